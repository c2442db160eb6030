"""The models that an item's history leaves open, as the simulation draws them run by run."""

from dataclasses import replace

import numpy as np

from relpipe.inputs.models import history_of
from relpipe.inputs.modes import ModeItem
from relpipe.inputs.open_models import MODELS
from relpipe.inputs.stored_models import hazards
from relpipe.life.arrays import Floats, floats
from relpipe.maintenance.advice.futures import Hazard
from relpipe.pipeline.job import Job
from relpipe.plant.simulation.model import Mode
from relpipe.records.advice import AdviseOutput
from relpipe.records.history import ItemHistory
from relpipe.streams import stream

DRAWS = 256
STEEPEST = 5
"""A rising trend is followed up to this many times the item's failure rate on record."""


class DrawnModels:
    """Every fourth of the models behind the advice, in an order that no other item shares."""

    def __init__(self, job: Job, name: str, places: list[int]) -> None:
        """`places` are those in the history of the units that start at their present ages."""
        item, history, seed = job.items[name], job.read(ItemHistory, name), job.study.study.seed
        self.sources: list[tuple[ModeItem, Mode]] = []
        self.whole_unit = False
        advice = job.read(AdviseOutput, name)
        if item.life.given or (models := advice.models) is None:
            return
        self.whole_unit = models.whole_unit
        rows = (2 * stream(seed, name, "draws").permutation(DRAWS) + 1) * MODELS // (2 * DRAWS)
        exposure = history_of(history).exposure
        usual = (history.failures + 1) / exposure if exposure else np.inf
        reach = max(advice.today.interval_h or 0.0, advice.advised.interval_h or 0.0)
        for of, hazard in hazards(models, item, history):
            own = hazard.of_models(rows, np.ones(DRAWS, bool))
            least = _least_mtbf(own, usual, reach)
            ages = own.ages[:, places]
            mode = Mode(own.log_age, own.log_hazard, own.q, ages, kind=own.kind, least_mtbf=least)
            self.sources.append((of, mode))


def in_calendar_hours(mode: Mode, clock_rate: float) -> Mode:
    """The mode of a unit whose clock runs at this rate."""
    if clock_rate == 1:
        return mode
    ages, least = mode.ages / clock_rate, mode.least_mtbf / clock_rate
    return replace(mode, log_age=mode.log_age - np.log(clock_rate), ages=ages, least_mtbf=least)


def _least_mtbf(hazard: Hazard, usual: float, reach: float) -> Floats:
    """Where a rising trend levels off, which is never before today's ages or the `reach`.

    Nobody would go on patching a unit that fails ever faster, and no record shows what it does.
    """
    (log_age, later), (log_hazard, more) = hazard.log_age.T[:2], hazard.log_hazard.T[:2]
    shape = (more - log_hazard) / (later - log_age)  # only Weibulls keep age through a repair
    rising = (hazard.q > 0) & (shape > 1)
    age = np.log(hazard.ages.max(axis=1, initial=max(reach, 1e-9)))
    rate = shape * np.exp(np.minimum(log_hazard + shape * (age - log_age) - age, 100))
    return floats(np.where(rising, 1 / np.maximum(rate, STEEPEST * usual), 0.0))
