"""The planner's tables: the plan, the due dates, the models and the warnings."""

from collections.abc import Callable, Sequence
from typing import Any

from relpipe.display import unit_label
from relpipe.pipeline.job import Json
from relpipe.study.life import RESULT_KEYS
from relpipe.study.root import Study
from relpipe.study.units import UNIT_HOURS

Columns = dict[str, list[Any]]


def tables(study: Study, results: Json) -> dict[str, Columns]:
    """Each table's columns, with times in the study's unit."""
    warnings = {
        caption: [warning[key] for warning in results["warnings"]]
        for caption, key in (("About", "subject"), ("Warning", "message"), ("Code", "code"))
    }
    if not results["plan"]:
        return {"warnings": warnings}
    unit = unit_label(study.study.time_unit)
    money = f" ({study.study.currency})" if study.study.currency else ""
    rows = [line | results["equipment"][line["item"]] for line in results["plan"]]

    def column(*path: str | int) -> list[Any]:
        return [_at(row, path) for row in rows]

    def times(*path: str | int) -> list[float | None]:
        return [None if hours is None else hours / UNIT_HOURS[unit] for hours in column(*path)]

    def parameter(key: str) -> tuple[str, list[Any]]:
        read: Callable[..., list[Any]] = times if key.endswith("_h") else column
        return key.replace("_h", f" ({unit})").capitalize(), read("life", key)

    names = {"Item": column("item"), "Name": column("name")}
    plan = names | {
        "Advice": column("advice"),
        "Change": column("change"),
        "Units": column("units"),
        f"Interval today ({unit})": times("policy", "current_interval_h"),
        f"Recommended interval ({unit})": times("interval_h"),
        f"Window from ({unit})": times("window_h", 0),
        f"Window to ({unit})": times("window_h", 1),
        "Clock": column("history", "clock"),
        "Next due": [min(filter(None, due.values()), default=None) for due in column("due")],
        f"Yearly saving{money}": column("saving_per_year"),
        f"Saving, low{money}": column("saving_range", 0),
        f"Saving, high{money}": column("saving_range", 1),
        "Evidence": column("evidence"),
        "Because": column("evidence_reason"),
    }
    models = names | {
        "Failures": column("history", "failures"),
        "Renewals": column("history", "renewals"),
        "Model": column("life", "model"),
        "Status": column("life", "status"),
        **{c: v for c, v in map(parameter, RESULT_KEYS) if any(x is not None for x in v)},
        "Reason": column("life", "reason"),
    }
    dates = sorted(
        (date, tag, row["item"], row["name"])
        for row in rows
        for tag, date in row["due"].items()
        if date
    )
    captions = ("Due", "Tag", "Item", "Name")
    due = {caption: [entry[at] for entry in dates] for at, caption in enumerate(captions)}
    return {"plan": plan, "due_dates": due, "models": models, "warnings": warnings}


def _at(value: Any, path: Sequence[str | int]) -> Any:
    for step in path:
        if value is not None:
            value = value.get(step) if isinstance(value, dict) else value[step]
    return value
