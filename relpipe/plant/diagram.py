"""The reliability of a block diagram over time, without repair."""

import copy
from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from relpipe.life.arrays import Floats, floats
from relpipe.life.competing import Age, log_survival
from relpipe.life.models import Model, first_failure
from relpipe.plant.curves import Curve, Table, mean_of, times_at
from relpipe.plant.gates import Event, Gate, timed_circuit
from relpipe.plant.logic import Logic
from relpipe.plant.standby import FINE, Accuracy, is_sampled, standby_curve, table_times
from relpipe.plant.structure import CommonCause, Node, Standby, Structure, Unit


class BlockDiagram:
    """The reliability of a `structure` without repair, with times in hours.

    `models` holds a failure model under each unit's name. A model may be a batch with (n, 1)
    parameters, and `sf` then has one row for each. Blocks combine as `series`, `parallel` and
    `KOutOfN` say, and shared units are allowed for exactly; `accuracy` matters only to standby
    blocks (docs/methods/diagram.md). Raises NoExactSolution for a diagram it cannot solve.
    """

    def __init__(
        self, structure: Structure, models: Mapping[str, Model], accuracy: Accuracy = FINE
    ) -> None:
        missing = [name for name in structure.units_of if name not in models]
        if missing:
            raise ValueError(f"there is no model for {', '.join(missing)}")
        self.structure = structure
        self.logic = Logic(timed_circuit(structure))
        self._accuracy = accuracy
        self._lives = {name: first_failure(models[name]) for name in structure.units_of}
        self._common = {u: cause.share for cause in structure.common_causes for u in cause.units}
        self._ages: Mapping[Unit, Age] = {}
        self._tables: dict[Hashable, Table] = {}

    def from_ages(self, ages: Mapping[Unit, Age]) -> Self:
        """The same plant with every unit working, at `ages` in hours; units left out are new."""
        if not all(0 <= age < np.inf for own in ages.values() for age in np.ravel(own)):
            raise ValueError("ages must be finite and zero or more")
        aged = copy.copy(self)
        aged._ages, aged._tables = dict(ages), {}
        return aged

    @property
    def method(self) -> Literal["exact", "numerical", "simulated"]:
        """Standby blocks are integrated, or sampled if several run and several wait."""
        blocks = [node for node in self.structure.nodes if isinstance(node, Standby)]
        if any(is_sampled(block) for block in blocks):
            return "simulated"
        return "numerical" if blocks else "exact"

    def sf(self, t: ArrayLike) -> Floats:
        """The probability that the plant runs through to time `t`."""
        return self.curve(self.logic)(_times(t))

    def reliabilities(self, t: ArrayLike) -> dict[Node, Floats]:
        """The reliability of every node at time `t`, except those inside standby blocks."""
        values = self.gate_values(self.logic, _times(t))
        return {node: values[gate] for node, gate in self.logic.gates.items()}

    def mean(self) -> float:
        """The mean time to the plant's first failure; infinite if it may never fail."""
        return mean_of(self.sf)

    def time_at(self, reliabilities: ArrayLike) -> Floats:
        """When the plant falls to each of `reliabilities`; infinite if it never does."""
        targets = floats(reliabilities)
        if not np.all((targets > 0) & (targets < 1)):
            raise ValueError("a target reliability lies strictly between 0 and 1")
        times = times_at(self.sf, targets.ravel())
        return times.reshape(times.shape[:-1] + targets.shape)

    def curve(self, logic: Logic) -> Curve:
        """The reliability of the plant's `logic`, or of that of one standby member."""
        return lambda t: self.gate_values(logic, t)[logic.top] * np.ones(t.shape)

    def gate_values(self, logic: Logic, t: Floats) -> dict[Gate, Floats]:
        """The reliability of each gate of `logic` at times `t`."""
        known: dict[Hashable, Floats] = {}

        def works(event: Event) -> Floats:
            key = self._likeness(event, logic)
            if key not in known:
                if isinstance(event, Standby):
                    known[key] = self._table(event, logic, key)(t)
                else:
                    assert isinstance(event, Unit | CommonCause)
                    known[key] = self.survival(event, t)
            return known[key]

        return logic.probabilities(works)

    def survival(self, event: Unit | CommonCause, t: Floats) -> Floats:
        """The probability that `event`, a unit's own failure or a group's, has not come by `t`."""
        if isinstance(event, Unit):
            share = 1 - self._common.get(event, 0.0)
            log = self._log_survival(event.name, self._ages.get(event, 0.0), t)
        else:
            alike = Counter((unit.name, self._ages.get(unit, 0.0)) for unit in event.units)
            share = event.share / len(event.units)
            log = floats(sum(n * self._log_survival(*unit, t) for unit, n in alike.items()))
        if share == 0:
            return np.ones(log.shape)
        return np.exp(log if share == 1 else share * log)

    def _log_survival(self, item: str, age: Age, t: Floats) -> Floats:
        return log_survival(self._lives[item], age, t)

    def _table(self, block: Standby, logic: Logic, key: Hashable) -> Table:
        if key not in self._tables:
            members = [self.curve(member) for member in logic.standbys[block]]
            times = table_times(members, self._accuracy)
            # A member that is a block is dear to evaluate, and the integrals ask very often.
            members = [
                Table(times, curve(times)) if len(member.steps) > 4 else curve
                for curve, member in zip(members, logic.standbys[block], strict=True)
            ]
            self._tables[key] = standby_curve(block, members, times, self._accuracy)
        return self._tables[key]

    def _likeness(self, event: Event, logic: Logic) -> Hashable:
        """Equal for events with the same curve, such as copies of one age."""
        if isinstance(event, Unit):
            return event.name, self._ages.get(event, 0.0), self._common.get(event, 0.0)
        if not isinstance(event, Standby):
            return event
        members = tuple(self._wiring(member) for member in logic.standbys[event])
        return event.k, event.switch_success, event.idle_ageing, members

    def _wiring(self, logic: Logic) -> Hashable:
        position = {step.gate: i for i, step in enumerate(logic.steps)}
        return tuple(
            self._likeness(step.gate.event, logic)
            if step.gate.event is not None
            else (step.gate.k, id(step.bdd), *(position[gate] for gate in step.inputs))
            for step in logic.steps
        )


def _times(t: ArrayLike) -> Floats:
    times = floats(t)
    if not np.all(times >= 0):
        raise ValueError("times must be zero or more")
    return times
