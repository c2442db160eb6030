"""Warnings about values that the study may hold by a slip of the pen."""

import re
from collections.abc import Callable, Iterator

from relpipe.display import money, number
from relpipe.records.history import IngestOutput, ItemHistory
from relpipe.records.notices import Code, Notice
from relpipe.study.base import KeyPath, Written
from relpipe.study.equipment import Equipment
from relpipe.study.files import walk
from relpipe.study.plausibility import item_doubts, simulation_doubts
from relpipe.study.root import Study
from relpipe.study.units import UNIT_HOURS
from relpipe.year import HOURS_PER_YEAR

_ENOUGH_FAILURES = 5
_BOOKED_MARGIN = 2
"""A mean of orders is rough, so a stated cost must be this many times out of line with it."""
_GROUPED = re.compile(r"([1-9]\d{0,2})\.(\d{3})\s*([A-Za-z]*)")
_WHOLE_AMOUNT = re.compile(r"(?:.*_)?costs?|.*_per_(?:hour|year|trip)")
_OTHER_AMOUNT = re.compile(r".*(?:price|tariff|_mw|_per_mwh).*|runs|samples|stock")
_LONG_TIMES = ("interval", "scale", "mean", "horizon", "every", "mtbf")


def slips(
    study: Study, written: Written, ingest: IngestOutput, history: Callable[[str], ItemHistory]
) -> Iterator[Notice]:
    """`written` is the study as text, which alone shows how a number was spelled."""
    yield from _thousands(written)
    shown = shown_mtbf(ingest)
    for name in ingest.items:
        item = study.equipment.get(name, study.defaults)
        for doubt in item_doubts(item, shown.get(name)):
            yield _implausible(name, doubt.path, doubt.message)
        if message := _swapped(item, name, history, study.study.currency):
            yield Notice(Code.COSTS_SWAPPED, name, message)
    for doubt in simulation_doubts(study.simulation) if study.simulation else ():
        yield _implausible("simulation", ("simulation", *doubt.path), doubt.message)


def shown_mtbf(ingest: IngestOutput) -> dict[str, float]:
    """The MTBF of each item that has failed often enough to show its size."""
    seen = ((name, item.observed) for name, item in ingest.items.items())
    return {n: own.mtbf_h for n, own in seen if own.mtbf_h and own.failures >= _ENOUGH_FAILURES}


def _implausible(subject: str, path: KeyPath, finding: str) -> Notice:
    message = f"{_dotted(path)} {finding}. It is used as written; check the number and its unit."
    return Notice(Code.IMPLAUSIBLE_TIME, subject, message)


def _thousands(written: Written) -> Iterator[Notice]:
    for path, value in walk(written):
        match = _GROUPED.fullmatch(value) if isinstance(value, str) else None
        if match and _may_be_thousands(path, match):
            whole, part, unit = match.groups()
            read, meant = f"{whole}.{part}".rstrip("0").rstrip("."), whole + part
            unit = f" {unit}" * bool(unit)
            subject, key = (path[1], path[2:]) if path[0] == "equipment" else (path[0], path)
            exact = read + "0" * (not part.endswith("0"))
            message = (
                f"{_dotted(key)} is written {value} and read as {read}{unit}, since a point is a "
                f"decimal point. Write {meant}{unit} if you mean thousands, or else {exact}{unit}."
            )
            yield Notice(Code.THOUSANDS_POINT, str(subject), message)


def _may_be_thousands(path: KeyPath, match: re.Match[str]) -> bool:
    """Nobody ends decimals in a zero, or costs a job to a tenth of a cent."""
    whole, part, unit = match.groups()
    key, padded = str(path[-1]), part.endswith("0")
    if not unit:
        return bool(_WHOLE_AMOUNT.fullmatch(key) or (padded and _OTHER_AMOUNT.fullmatch(key)))
    hours = UNIT_HOURS.get(unit.lower())
    if hours is None or int(whole + part) * hours > 100 * HOURS_PER_YEAR:
        return False
    return padded or (
        hours == 1 and int(whole) < 100 and key in _LONG_TIMES and "duration" not in path
    )


def _swapped(
    item: Equipment, name: str, history: Callable[[str], ItemHistory], currency: str | None
) -> str | None:
    """Where repairs leave an item as old as it was, its overhaul may well cost more than one."""
    repair, preventive = item.repair, item.preventive
    minimal = item.policy.kind == "minimal_repair" or item.life.model in ("power_law", "kijima")
    stated = repair.cost_ratio or repair.cost is not None or preventive.cost is not None
    if minimal or not stated or item.life.model == "never_fails":
        return None
    from relpipe.inputs.costs import costs_of  # the numeric library is slow to import

    costs = costs_of(item, history(name))
    failure, renewal = costs.repair_cost, costs.preventive_cost
    if failure is not None and renewal is not None:
        booked = not repair.cost_ratio and None in (repair.cost, preventive.cost)
        if renewal <= failure * (_BOOKED_MARGIN if booked else 1):
            return None
        dear, cheap = money(renewal, currency), money(failure, currency)
        found = f"A renewal costs {dear} and a failure only {cheap}"
        if booked:
            found += f" (the {'failure' if repair.cost is None else 'renewal'} as the orders show)"
    elif repair.cost_ratio and repair.cost_ratio < 1:
        found = f"A failure costs only {number(repair.cost_ratio)} of a renewal"
    else:
        return None
    key = "repair.cost_ratio" if repair.cost_ratio else "repair.cost"
    return (
        f"{found}, so renewing early can hardly pay. Check that {key} and preventive.cost are the "
        "right way round, and that the failure includes its lost production. If a repair only "
        "patches the item up, state policy.kind: minimal_repair."
    )


def _dotted(path: KeyPath) -> str:
    return "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in path)[1:]
