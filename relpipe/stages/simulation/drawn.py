"""The models that an item's history leaves open, as the plant simulation plays them."""

from dataclasses import replace

import numpy as np

from relpipe.inputs.modes import ModeItem
from relpipe.inputs.stored_models import hazards
from relpipe.pipeline.job import Job
from relpipe.plant.simulation.model import Mode
from relpipe.records.advice import AdviseOutput
from relpipe.records.history import ItemHistory
from relpipe.streams import FIXED, stream

DRAWS = 256


class DrawnModels:
    """The advice's models, each as often as it is likely, in an order of the item's own."""

    def __init__(self, job: Job, name: str, places: list[int], reach: float) -> None:
        """`places` are those in the history of the units that start at their present ages.

        No failure rate rises beyond both the ages on record and the `reach`.
        """
        item, history = job.items[name], job.read(ItemHistory, name)
        self.sources: list[tuple[ModeItem, Mode]] = []
        self.whole_unit = False
        if item.life.given or (models := job.read(AdviseOutput, name).models) is None:
            return
        self.whole_unit = models.whole_unit
        order = stream(FIXED, name, "draws").permutation(DRAWS)
        for of, hazard in hazards(models, item, history):
            own = hazard.of_models(hazard.evenly(DRAWS)[order])
            level, ages = own.levels(reach)[:, 0], own.ages[:, places]
            mode = Mode(own.log_age, own.log_hazard, own.q, ages, kind=own.kind, level=level)
            self.sources.append((of, mode))


def in_calendar_hours(mode: Mode, clock_rate: float) -> Mode:
    """The mode of a unit whose clock runs at this rate."""
    if clock_rate == 1:
        return mode
    ages, level = mode.ages / clock_rate, mode.level / clock_rate
    return replace(mode, log_age=mode.log_age - np.log(clock_rate), ages=ages, level=level)
