"""The items' models and ages as the plant sees them: in calendar hours, unit by unit."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from relpipe.analysis.diagram.structure import build_structure
from relpipe.analysis.life.models import current_ages, fitted_model
from relpipe.analysis.policy.policy_setup import choose_kind
from relpipe.errors import InputError
from relpipe.life.distributions import Weibull
from relpipe.life.models import Model, rescaled
from relpipe.life.processes import PowerLaw
from relpipe.pipeline.job import Job, Json, Outcome
from relpipe.plant.structure import NoExactSolution, Standby, Structure, Unit, walk


@dataclass(frozen=True)
class PlantInputs:
    """What the diagram, its bands and the programmes start from."""

    structure: Structure
    fits: dict[str, Outcome]
    histories: dict[str, Json]
    paces: dict[str, float]
    """Hours on each item's clock in one hour on duty."""
    models: dict[str, Model]

    @classmethod
    def of(cls, job: Job) -> "PlantInputs":
        """Read the fits and histories of every item."""
        structure = build_structure(job.study.diagram, job.items)
        fits = {item: job.item_outcome("fit", item) for item in job.items}
        histories = {item: job.history(item) for item in job.items}
        paces = duty_paces(structure, {item: h["clock_rate"] for item, h in histories.items()})
        models = {item: rescaled(fitted_model(fit), 1 / paces[item]) for item, fit in fits.items()}
        return cls(structure, fits, histories, paces, models)

    def ages(self) -> dict[Unit, float]:
        """Each unit's age today, where its item has a dated history."""
        ages = {}
        for item, units in self.structure.units_of.items():
            known = current_ages(self.fits[item])
            places = stand_ins(known, len(units))
            for unit in units if known else ():
                ages[unit] = known[places[unit.copy]] / self.paces[item]
        return ages


def stand_ins(ages: Sequence[float], copies: int) -> list[int]:
    """Which of the history's units each of the diagram's copies stands for.

    Where their numbers differ, the oldest come first, and repeat if they are too few.
    """
    order = list(range(len(ages)))
    if len(ages) != copies:
        order.sort(key=lambda unit: -ages[unit])
    return [order[copy % len(order)] for copy in range(copies)] if order else []


def duty_paces(structure: Structure, clock_rates: dict[str, float]) -> dict[str, float]:
    """The clock rates, but full time for members of standby blocks.

    An hour meter or a duty shows such a unit idle for much of the time. The block already models
    that, and counting it twice would make the unit on duty look longer-lived than it is.
    """
    blocks = (node for node in structure.nodes if isinstance(node, Standby))
    inside = {node for block in blocks for node in walk(block)}
    paces = dict(clock_rates)
    for item, units in structure.units_of.items():
        if inside.issuperset(units):
            paces[item] = max(paces[item], 1.0)
    return paces


@contextmanager
def refusals() -> Iterator[None]:
    """A diagram without an exact solution is a fault in the study."""
    try:
        yield
    except NoExactSolution as error:
        raise InputError(f"diagram: {error}") from None


def repaired_model(model: Model, policy_kind: str) -> Model:
    """Where the policy says that repairs are minimal, a Weibull life stands for a power law."""
    if isinstance(model, Weibull) and choose_kind(model, policy_kind) == "minimal_repair":
        return PowerLaw(model.shape, model.scale)
    return model
