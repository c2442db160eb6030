"""An item's costs and durations: from the study where it states them, else from the history."""

from relpipe.inputs.models import given_model
from relpipe.inputs.modes import ModeItem, mean_repair
from relpipe.life.distributions import Distribution
from relpipe.maintenance.costs import Costs
from relpipe.records.history import ItemHistory
from relpipe.study.equipment import Equipment
from relpipe.study.life import Life
from relpipe.study.work import Preventive, Repair, Work


def costs_of(item: Equipment, history: ItemHistory) -> Costs:
    """The whole cost and the mean duration, in calendar hours, of each kind of event."""
    return costs_of_work(mean_repair(item, history, history.modes).repair, item.preventive, history)


def costs_of_mode(mode: ModeItem, history: ItemHistory) -> Costs:
    """Like `costs_of`, for one mode or pool of the item that has this `history`."""
    repair = mean_repair(mode.item, history, mode.names).repair
    return costs_of_work(repair, mode.item.preventive, mode.history)


def costs_of_work(repair: Repair, preventive: Preventive, history: ItemHistory) -> Costs:
    """Like `costs_of`, from the two sections alone."""
    repair_h = mean_duration(repair, history.repair_h)
    preventive_h = mean_duration(preventive, history.preventive_h)
    preventive_cost = _whole(
        fixed_cost(preventive, history.preventive_cost), preventive, preventive_h
    )
    if repair.cost_ratio is None:
        repair_cost = _whole(fixed_cost(repair, history.repair_cost), repair, repair_h)
    elif preventive_cost is None:
        repair_cost = None
    else:
        repair_cost = _whole(repair.cost_ratio * preventive_cost, repair, repair_h)
    return Costs(repair_cost, preventive_cost, repair_h, preventive_h)


def duration_of(work: Work, from_history: float | None) -> Distribution | float:
    """The stated duration or distribution; failing that the history's mean; failing that 0."""
    if work.duration is None:
        return from_history or 0.0
    if not isinstance(work.duration, Life):
        return work.duration
    model = given_model(work.duration)
    assert isinstance(model, Distribution)  # the study admits nothing else as a duration
    return model


def mean_duration(work: Work, from_history: float | None) -> float:
    """The mean of `duration_of`, in hours."""
    duration = duration_of(work, from_history)
    return float(duration.mean()) if isinstance(duration, Distribution) else duration


def fixed_cost(work: Work, from_history: float | None) -> float | None:
    """The stated cost, else the history's mean. Orders booked at nothing, or less, give none."""
    if work.cost is not None:
        return work.cost
    return from_history if from_history is not None and from_history > 0 else None


def _whole(fixed: float | None, work: Work, hours: float) -> float | None:
    by_the_hour = (work.labour_per_hour + work.downtime_cost_per_hour) * hours
    return None if fixed is None and by_the_hour == 0 else (fixed or 0.0) + by_the_hour
