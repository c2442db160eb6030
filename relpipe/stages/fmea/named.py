"""The rows of the FMEA against the failure modes that the history names."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from relpipe.inputs.remarks import first_of
from relpipe.pipeline.job import Job
from relpipe.records.fmea import MissingMode
from relpipe.records.history import UNCLASSIFIED, ItemHistory
from relpipe.records.notices import Code, Notice
from relpipe.study.base import suggest
from relpipe.study.failure_mode import Mode

_COSTLY_SHARE = 0.05


def named_mode(row: Mode, modes: Collection[str]) -> str | None:
    """The one of an item's `modes` that a row of the FMEA is about."""
    by_key = {_key(name): name for name in modes}
    names = [row.history_mode] if row.history_mode else [row.mode, row.part]
    return next((by_key[key] for key in map(_key, names) if key in by_key), None)


def _key(name: str) -> str:
    return " ".join(name.casefold().split())


def unknown_modes(job: Job, rows: Sequence[Mode]) -> list[Notice]:
    """A misspelt name must not pass for a mode that has never failed."""
    notices = []
    for row in rows:
        if row.item and row.history_mode:
            modes = job.read(ItemHistory, row.item).modes
            if named_mode(row, modes) is None:
                hint = suggest(row.history_mode, modes)
                message = (
                    f"'{row.part}: {row.mode}' names the mode '{row.history_mode}', but no failure "
                    "of the item has it. It is checked against the failures that no other row "
                    f"names. Check the spelling{hint}{'' if hint.endswith('?') else '.'}"
                )
                notices.append(Notice(Code.FMEA_MODE_NOT_IN_HISTORY, row.item, message))
    return first_of(notices, "fmea")


def missing_modes(job: Job, rows: Sequence[Mode]) -> tuple[MissingMode, ...]:
    """The costly modes that no row names, the dearest first. A row without an item is any's."""
    by_item = defaultdict[str | None, list[Mode]](list)
    for row in rows:
        by_item[row.item].append(row)
    missing = []
    for item in job.items:
        history = job.read(ItemHistory, item)
        if history.modes.keys() - {UNCLASSIFIED}:
            named = {named_mode(row, history.modes) for row in (*by_item[item], *by_item[None])}
            missing += [m for m in _costly(item, history) if m.mode not in {*named, UNCLASSIFIED}]
    return tuple(sorted(missing, key=lambda m: (-(m.cost or 0), -m.failures, m.item, m.mode)))


def _costly(item: str, history: ItemHistory) -> Iterator[MissingMode]:
    """A mode without costs of its own is weighed at the item's mean."""
    weights = {
        name: mode.failures * (mode.repair_cost or history.repair_cost or 1)
        for name, mode in history.modes.items()
    }
    total = sum(weights.values())
    for name, mode in history.modes.items():
        if weights[name] >= _COSTLY_SHARE * total:
            yield MissingMode(
                item=item,
                mode=name,
                failures=mode.failures,
                cost=mode.repair_cost and mode.failures * mode.repair_cost,
                downtime_h=mode.repair_h and mode.failures * mode.repair_h,
                share=weights[name] / total,
            )
