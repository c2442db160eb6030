"""Numbers as a reader sees them: few digits, a unit, and the same in every locale."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from relpipe.study.units import UNIT_HOURS
from relpipe.year import HOURS_PER_YEAR

NO_VALUE = "\N{EN DASH}"
_LABELS = {UNIT_HOURS[label]: label for label in ("s", "min", "h", "d", "weeks", "months", "years")}


class Starts(NamedTuple):
    """The unit of an item whose life is counted in starts, each of so many hours on its clock."""

    hours: float


Unit = str | Starts


def number(value: float | None, digits: int = 3) -> str:
    """A number rounded to significant digits, with thousands separators: `12,300`."""
    if value is None or math.isinf(value):
        return NO_VALUE
    rounded = float(f"{value:.{digits}g}")
    if rounded == 0:
        return "0"
    exponent = math.floor(math.log10(abs(rounded)))
    if not -5 <= exponent < 15:
        return f"{rounded:.{digits}g}"
    text = f"{rounded:,.{max(0, digits - 1 - exponent)}f}"
    return text.rstrip("0").rstrip(".") if "." in text and rounded == value else text


def count(value: float | None) -> str:
    """A whole number with all its digits."""
    return NO_VALUE if value is None else f"{round(value):,}"


def percent(share: float | None, decimals: int = 0) -> str:
    """A share as a percentage. Only certainty is shown as 0% or 100%."""
    if share is None:
        return NO_VALUE
    step = 10.0**-decimals
    if 0 < 100 * share < step / 2:
        return f"<{step:.{decimals}f}%"
    if 0 < 100 - 100 * share <= step / 2:
        return f">{100 - step:.{decimals}f}%"
    return f"{round(100 * share, decimals) + 0.0:,.{decimals}f}%"


def chance(share: float) -> str:
    """A share of resamples as a probability. That all of them agree is not certainty."""
    return percent(min(max(share, 0.001), 0.999))


def yearly(rate: Any) -> Any:
    """A rate per hour, or a range of them, per year."""
    if isinstance(rate, list | tuple):
        return [yearly(end) for end in rate]
    return None if rate is None else rate * HOURS_PER_YEAR


def unit_label(unit: Unit) -> str:
    """The report's spelling of a unit."""
    return "starts" if isinstance(unit, Starts) else _LABELS[UNIT_HOURS[unit]]


def unit_hours(unit: Unit) -> float:
    """The hours in one of a unit."""
    return unit.hours if isinstance(unit, Starts) else UNIT_HOURS[unit]


def duration(hours: float | None, unit: Unit = "h", digits: int = 3) -> str:
    """Hours in a unit of the reader's choice: `500 d`."""
    if hours is None or math.isinf(hours):
        return NO_VALUE
    text, label = number(hours / unit_hours(unit), digits), unit_label(unit)
    return f"{text} {label.removesuffix('s') if text == '1' and len(label) > 3 else label}"


def cycle_unit(hours: float, running: bool) -> tuple[str, float]:
    """The unit in which a maintenance system counts a cycle, and the hours in one of it."""
    if running:
        return "running hours", 1.0
    for name, most in (
        ("years", math.inf),
        ("months", math.inf),
        ("weeks", 52),
        ("days", math.inf),
    ):
        times = hours / UNIT_HOURS[name]
        if 1 <= round(times) <= most and abs(times - round(times)) < 1e-9:
            return name, UNIT_HOURS[name]
    return ("hours", 1.0) if hours < 24 or hours == round(hours) else ("days", 24.0)


def cycle(hours: float | None, running: bool = False) -> str:
    """A task's cycle with all its digits, as the maintenance system gets it: `9 months`."""
    if hours is None or math.isinf(hours):
        return NO_VALUE
    unit, size = cycle_unit(hours, running)
    digits = max(4, len(str(round(hours / size))))
    figure = number(float(f"{hours / size:.{digits}g}"), digits)
    return f"{figure} {unit.removesuffix('s') if figure == '1' else unit}"


def every(hours: float | None, running: bool = False) -> str:
    """`every year`, or `every 9 months`."""
    return f"every {cycle(hours, running).removeprefix('1 ')}"


def money(amount: float | None, currency: str | None = None, digits: int = 3) -> str:
    """An amount with its currency: `18,300 USD`, `1.25 billion IDR`."""
    if amount is None or math.isinf(amount):
        return NO_VALUE
    text = number(amount, digits)
    for size, word in ((1e6, "million"), (1e9, "billion"), (1e12, "trillion")):
        if abs(float(f"{amount:.{digits}g}")) >= size:
            text = f"{number(amount / size, digits)} {word}"
    return f"{text} {currency}" if currency else text


def span(ends: Sequence[float | None] | None, show: Callable[[float], str] = number) -> str:
    """A range such as `360 to 746 d`; an end that is None is open."""
    if ends is None:
        return NO_VALUE
    low, high = ends
    if low is None or high is None:
        if low is not None:
            return f"{show(low)} or more"
        return "unbounded" if high is None else f"up to {show(high)}"
    first, last = show(low), show(high)
    if first == last:
        return first
    figure, _, unit = first.partition(" ")
    return f"{figure if unit == last.partition(' ')[2] else first} to {last}"
