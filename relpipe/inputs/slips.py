"""Questions about values that the study may hold by a slip of the pen."""

import re
from collections.abc import Iterator

from relpipe.display import money, number
from relpipe.ingest.words.text import misspelt
from relpipe.inputs.costs import costs_of
from relpipe.inputs.rates import failure_rate
from relpipe.records.history import IngestOutput, ItemHistory
from relpipe.records.notices import Code, Message, Notice, about_item
from relpipe.study.base import KeyPath, Written
from relpipe.study.equipment import Equipment
from relpipe.study.files import walk
from relpipe.study.plausibility import item_doubts, simulation_doubts
from relpipe.study.root import Study
from relpipe.study.units import UNIT_HOURS, starts_in
from relpipe.year import HOURS_PER_YEAR

_ENOUGH_FAILURES, _FREE_SHARE = 5, 0.25
_OF_THE_ADVICE = ("life", "repair", "preventive", "policy", "modes")
_BOOKED_MARGIN = 2
"""A mean of orders is rough, so a stated cost must be this many times out of line with it."""
_GROUPED = re.compile(r"([1-9]\d{0,2})\.(\d{3})\s*([A-Za-z]*)")
_WHOLE_AMOUNT = re.compile(r"(?:.*_)?costs?|.*_per_(?:hour|year|trip)")
_OTHER_AMOUNT = re.compile(r".*(?:price|tariff|_mw|_per_mwh).*|runs|samples|stock")
_LONG_TIMES = ("interval", "scale", "mean", "horizon", "every", "mtbf")


def study_slips(study: Study, written: Written) -> Iterator[Notice]:
    """Those outside the items. `written` is the study as text, which shows its spelling."""
    for section, keys in written.items():
        if section not in ("equipment", "defaults", "confirmed"):
            yield from (Notice(c, section, text) for c, text in _thousands({section: keys}))
    for doubt in simulation_doubts(study.simulation) if study.simulation else ():
        code, text = _implausible(("simulation", *doubt.path), doubt.message)
        yield Notice(code, "simulation", text)


def item_slips(name: str, item: Equipment, written: Written, history: ItemHistory) -> list[Notice]:
    """Those of one item, with its `written` keys."""
    keys = {key: value for key, value in written.items() if key in _OF_THE_ADVICE}
    seen = failure_rate(history, item.life) if history.failures >= _ENOUGH_FAILURES else None
    mtbf_h = history.clock_rate / seen.rate.value if seen and seen.failures else None
    doubts = item_doubts(item, mtbf_h, history.shown_in("h"), history.timeless)
    messages = [
        *_thousands(keys),
        *(_implausible(doubt.path, doubt.message) for doubt in doubts),
        *_swapped(item, history),
        *_unpriced(item, history),
        *_misnamed_modes(item, history),
    ]
    return about_item(name, messages)


def shown_mtbf(ingest: IngestOutput) -> dict[str, float]:
    """The MTBF of each item that has failed often enough to show its size."""
    seen = ((name, item.observed) for name, item in ingest.items.items())
    return {n: own.mtbf_h for n, own in seen if own.mtbf_h and own.failures >= _ENOUGH_FAILURES}


def _implausible(path: KeyPath, finding: str) -> Message:
    return Code.IMPLAUSIBLE_TIME, f"{_dotted(path)} {finding}. Check the number and its unit."


def _thousands(written: Written) -> Iterator[Message]:
    for path, value in walk(written):
        match = _GROUPED.fullmatch(value) if isinstance(value, str) else None
        if match and _may_be_thousands(path, match):
            whole, part, unit = match.groups()
            read, meant = f"{whole}.{part}".rstrip("0").rstrip("."), whole + part
            unit = f" {unit}" * bool(unit)
            exact = read + "0" * (not part.endswith("0"))
            message = (
                f"{_dotted(path)} is written {value} and read as {read}{unit}, since a point is a "
                f"decimal point. Write {meant}{unit} if you mean thousands, or else {exact}{unit}."
            )
            yield Code.THOUSANDS_POINT, message


def _may_be_thousands(path: KeyPath, match: re.Match[str]) -> bool:
    """Nobody ends decimals in a zero, or costs a job to a tenth of a cent."""
    whole, part, unit = match.groups()
    key, padded = str(path[-1]), part.endswith("0")
    if not unit:
        return bool(_WHOLE_AMOUNT.fullmatch(key) or (padded and _OTHER_AMOUNT.fullmatch(key)))
    if starts_in(match[0]) is not None:
        return True
    hours = UNIT_HOURS.get(unit.lower())
    if hours is None or int(whole + part) * hours > 100 * HOURS_PER_YEAR:
        return False
    return padded or (
        hours == 1 and int(whole) < 100 and key in _LONG_TIMES and "duration" not in path
    )


def _swapped(item: Equipment, history: ItemHistory) -> Iterator[Message]:
    """Where repairs leave an item as old as it was, its overhaul may well cost more than one."""
    repair, preventive = item.repair, item.preventive
    minimal = item.policy.kind == "minimal_repair" or item.life.model in ("power_law", "kijima")
    stated = repair.cost_ratio or repair.cost is not None or preventive.cost is not None
    if minimal or not stated or item.life.model == "never_fails":
        return
    costs = costs_of(item, history)
    failure, renewal = costs.repair_cost, costs.preventive_cost
    if failure is not None and renewal is not None:
        booked = not repair.cost_ratio and None in (repair.cost, preventive.cost)
        if renewal <= failure * (_BOOKED_MARGIN if booked else 1):
            return
        dear, cheap = money(renewal, None), money(failure, None)
        found = f"A renewal costs {dear} and a failure only {cheap}"
        if booked:
            found += f" (the {'failure' if repair.cost is None else 'renewal'} as the orders show)"
    elif repair.cost_ratio and repair.cost_ratio < 1:
        found = f"A failure costs only {number(repair.cost_ratio)} of a renewal"
    else:
        return
    key = "repair.cost_ratio" if repair.cost_ratio else "repair.cost"
    yield (
        Code.COSTS_SWAPPED,
        f"{found}, so renewing early can hardly pay. Check that {key} and preventive.cost are the "
        "right way round, and that the failure includes its lost production. If a repair only "
        "patches the item up, state policy.kind: minimal_repair.",
    )


def _unpriced(item: Equipment, history: ItemHistory) -> Iterator[Message]:
    """Costs that the study or the orders seem to hold, and that would count for nothing."""
    costs = costs_of(item, history)
    pairs = (
        ("repair", item.repair, costs.repair_h),
        ("preventive", item.preventive, costs.preventive_h),
    )
    for key, work, hours in pairs if costs.known and item.life.model != "never_fails" else ():
        hourly = work.labour_per_hour + work.downtime_cost_per_hour
        if hourly and work.duration is None and not hours:
            yield (
                Code.NO_DURATION,
                f"Its {key} work has an hourly cost but no duration, so that cost would count for "
                f"nothing. State {key}.duration, which may be 0 h.",
            )
    booked = [
        cost
        for unit in history.stretches
        for cost, failed in zip(unit.costs, unit.failed, strict=False)
        if failed and cost is not None
    ]
    from_orders = item.repair.cost is None and item.repair.cost_ratio is None
    free = booked.count(0)
    if from_orders and costs.known and any(booked) and free > max(1, _FREE_SHARE * len(booked)):
        yield (
            Code.ZERO_COSTS,
            (
                f"{free:,} of its {len(booked):,} failures have a cost of zero in the orders. If "
                "their costs were booked elsewhere, their mean is too low: state repair.cost."
            ),
        )


def _misnamed_modes(item: Equipment, history: ItemHistory) -> Iterator[Message]:
    for name in (name for name in item.modes if name not in history.modes):
        if meant := misspelt(name, [mode for mode in history.modes if mode not in item.modes]):
            text = (
                f"None of its failures has the mode '{name}' under modes; did you mean '{meant}'?"
            )
            yield Code.MISSPELT, text


def _dotted(path: KeyPath) -> str:
    return "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in path)[1:]
