"""Times that are valid but hardly meant, as when minutes are written for months."""

from collections.abc import Iterator

from relpipe.display import Starts, Unit, duration
from relpipe.study.base import Problem
from relpipe.study.equipment import Equipment
from relpipe.study.life import Life
from relpipe.study.simulation import Simulation
from relpipe.study.units import UNIT_HOURS
from relpipe.study.work import Work
from relpipe.year import HOURS_PER_YEAR as YEAR

_MINUTE, _HOUR, _DAY = 1 / 60, 1.0, 24.0
_STEEPEST = 100


def in_words(hours: float) -> str:
    """A time in the largest unit of which it is one or more."""
    unit = next((unit for unit in ("years", "d", "h", "min") if hours >= UNIT_HOURS[unit]), "s")
    return duration(hours, unit)


def typical_life(life: Life) -> tuple[str, float] | None:
    """The key that sets the size of a given model, and roughly the time to its first failure."""
    for key in ("scale", "mean", "median"):
        if life.given and not life.in_starts and (hours := getattr(life, key)):
            stages = life.shape if life.model == "gamma" else None
            return key, hours * (stages or 1) + (life.location or 0)
    return None


def typical_duration(work: Work) -> float:
    """Roughly how long the study says that a job takes; 0 where it does not say."""
    if isinstance(work.duration, Life):
        return (typical_life(work.duration) or ("", 0.0))[1]
    return work.duration or 0.0


def too_short(hours: float, job_h: float) -> str | None:
    """Why a life or an interval cannot be so short, before a job that takes `job_h`."""
    if hours < job_h:
        return f"less than the {in_words(job_h)} that the job itself takes"
    return "less than an hour" if hours < _HOUR else None


def item_doubts(
    item: Equipment, mtbf_h: float | None, unit: Unit = "h", timeless: bool = False
) -> Iterator[Problem]:
    """An item's doubtful times. `mtbf_h` is the history's, where enough failures show it."""

    def age(hours: float) -> str:
        return duration(hours, unit) if isinstance(unit, Starts) else in_words(hours)

    life_h = mtbf_h
    if stated := typical_life(item.life):
        key, life_h = stated
        reason = too_short(life_h, typical_duration(item.repair))
        if life_h > 2000 * YEAR and item.life.model != "exponential":
            reason = "longer than anything takes to wear out"
        reason = None if timeless else reason
        renews = item.life.model not in ("power_law", "kijima")
        if mtbf_h and renews and not 1 / 20 < life_h / mtbf_h < 20:
            reason = f"while the history has a failure every {age(mtbf_h)}"
        if reason:
            yield Problem(("life", key), f"gives a life of about {age(life_h)}, {reason}")
    if item.life.model == "weibull" and (shape := item.life.shape or 0) > _STEEPEST:
        yield Problem(("life", "shape"), f"is {shape:,g}, so that all units fail at the same age")
    if interval := item.preventive.interval:
        reason = too_short(interval, typical_duration(item.preventive))
        if interval > 100 * YEAR:
            reason = "longer than a plant lasts"
        elif life_h and interval < min(_DAY, life_h / 100):
            reason = f"for a life of about {age(life_h)}"
        if reason:
            yield Problem(("preventive", "interval"), f"is {age(interval)}, {reason}")
    for name, work in (("repair", item.repair), ("preventive", item.preventive)):
        if (hours := typical_duration(work)) and not _MINUTE <= hours <= 3 * YEAR:
            yield Problem((name, "duration"), f"is {in_words(hours)} for one job")


def simulation_doubts(simulation: Simulation) -> Iterator[Problem]:
    """The doubtful times of the simulation's own section."""
    if not _DAY <= simulation.horizon <= 200 * YEAR:
        yield Problem(("horizon",), f"is {in_words(simulation.horizon)}, unlike a plant's life")
    for name, spares in simulation.spares.items():
        if spares.lead_time > 10 * YEAR:
            message = f"is {in_words(spares.lead_time)} for one delivery"
            yield Problem(("spares", name, "lead_time"), message)
    for name, scenario in simulation.scenarios.items():
        for item, interval in scenario.intervals.items():
            if interval and not _HOUR <= interval <= 100 * YEAR:
                message = f"is {in_words(interval)} between renewals"
                yield Problem(("scenarios", name, "intervals", item), message)
