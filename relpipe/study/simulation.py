"""The `simulation` section: the plant's resources, its output, and the scenarios to compare."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from relpipe.study.base import (
    Duration,
    Interval,
    Known,
    Money,
    PositiveDuration,
    Problem,
    Section,
    Text,
    suggest,
)
from relpipe.study.diagram import Block
from relpipe.study.shutdowns import Outage
from relpipe.year import HOURS_PER_YEAR

PRACTICES = ("today", "recommended", "run_to_failure")
"""The cases that need no scenario."""
MOST_SHUTDOWNS = 10_000


Megawatts = Annotated[float, Field(gt=0)]
Crews = Annotated[int, Field(ge=1, le=100_000)]


class Spares(Section):
    """The spares of one item. Each failure uses one and orders its replacement."""

    stock: int = Field(ge=0, le=10_000, description="How many spares the store holds when full.")
    lead_time: Duration = Field(description="The time from ordering a spare to having it.")
    holding_per_year: Money | None = Field(
        None,
        description="What one spare costs to own and store for a year; with it, the plan chooses "
        "the stock.",
    )


class Resources(Section):
    """What a scenario may change. Its mappings are merged with the study's, id by id."""

    crews: Crews | None = Field(
        None, description="How many repairs or renewals can go on at once; by default no limit."
    )
    spares: dict[Text, Spares] = Field(
        {}, description="Stock and lead time, by item; other items never wait for a part."
    )
    shutdowns: tuple[Outage, ...] | None = Field(
        None, description="Shutdowns that are held whatever the plan says."
    )
    carries_mw: dict[Text, Megawatts] = Field(
        {},
        description="The plant output that one unit of an item, or a block, can carry; by default "
        "all of it.",
    )
    derated_mw: dict[Text, Megawatts] = Field(
        {}, description="The plant output that remains while an item or block is out and bypassed."
    )

    def _resource_problems(self, known: Known) -> Iterator[Problem]:
        for item in self.spares:
            yield from known.item(item, "spares", item)
        for index, outage in enumerate(self.shutdowns or ()):
            for place, item in enumerate(outage.renews):
                yield from known.item(item, "shutdowns", index, "renews", place)
        for key in ("carries_mw", "derated_mw"):
            for name in getattr(self, key):
                yield from known.member(name, key, name)


class Scenario(Resources):
    """A change to the plant or its maintenance, compared with today's on the same draws."""

    name: Text | None = Field(None, description="What the report calls the scenario.")
    blocks: dict[Text, Block] = Field(
        {}, description="Blocks that replace those of the diagram with the same id, or join them."
    )
    practice: Literal["today", "recommended", "run_to_failure"] = Field(
        "today", description="The preventive intervals from which the scenario starts."
    )
    programme: Text | None = Field(
        None, description="A programme whose schedule takes the place of those intervals."
    )
    intervals: dict[Text, Interval] = Field(
        {}, description="Other preventive intervals, by item: a duration, or never."
    )
    cost_per_year: float = Field(
        0.0, description="What the change itself costs each year, such as a crew's wages."
    )

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        fields = type(self).model_fields
        keys = [key for key in fields if key not in ("name", "cost_per_year")]
        if all(getattr(self, key) == fields[key].default for key in keys):
            raise ValueError(f"this scenario changes nothing; give it one of {', '.join(keys)}")
        if self.programme is not None and self.practice != "today":
            raise ValueError("a programme replaces the intervals, so remove 'practice'")
        return self

    def problems(self, known: Known) -> Iterator[Problem]:
        """Undefined names."""
        wider = replace(known, blocks=[*known.blocks, *self.blocks])
        yield from self._resource_problems(wider)
        for item in self.intervals:
            yield from known.item(item, "intervals", item)
        if self.programme is not None and self.programme not in known.programmes:
            hint = suggest(self.programme, known.programmes)
            yield Problem(("programme",), f"'{self.programme}' is not in the programmes{hint}")
        if self.blocks and "diagram" not in known.sections:
            yield Problem(("blocks",), "the study has no diagram section for these to change")
        for name, block in self.blocks.items():
            for member in block.members:
                yield from wider.member(member.name, "blocks", name, block.kind)


class Simulation(Resources):
    """The simulation of the plant's coming years."""

    horizon: PositiveDuration = Field(
        10 * HOURS_PER_YEAR, description="The period that one run covers."
    )
    runs: int = Field(
        1000, ge=2, le=100_000, description="How many runs; four times as many halve the errors."
    )
    ages: Literal["today", "new"] = Field(
        "today", description="Whether units start at the ages that their history gives, or as new."
    )
    age_while_down: bool = Field(
        False, description="Whether units go on ageing, and can fail, while the plant is down."
    )
    repair_order: Literal["output_first", "first_come"] = Field(
        "output_first",
        description="Whether a free crew first takes a unit that is costing output, or always the "
        "one that has waited longest.",
    )
    capacity_mw: Megawatts | None = Field(None, description="The plant's full output.")
    value_per_mwh: Money | None = Field(
        None, description="What a lost MWh costs; it replaces the items' downtime costs."
    )
    cost_per_trip: Money = Field(
        0.0,
        description="What each forced stop of the plant costs. A failure that costs part of the "
        "output, as of one train, is charged that share.",
    )
    trip_costs: dict[Text, Money] = Field(
        {}, description="In place of that share, what the trip of a block or an item costs."
    )
    scenarios: dict[Text, Scenario] = Field({}, description="The changes to compare, by id.")

    def problems(self, known: Known) -> Iterator[Problem]:
        """Undefined names, and megawatts that do not fit the plant's."""
        yield from self._resource_problems(known)
        if self.value_per_mwh is not None and self.capacity_mw is None:
            yield Problem(("value_per_mwh",), "this needs capacity_mw, the plant's full output")
        for name in self.trip_costs:
            yield from known.member(name, "trip_costs", name)
        yield from self._fit(self, ())
        for name, scenario in self.scenarios.items():
            if name in PRACTICES:
                yield Problem(("scenarios", name), f"'{name}' is a built-in case; rename this one")
            yield from self._fit(scenario, ("scenarios", name))

    def _fit(self, case: Resources, path: tuple[str, ...]) -> Iterator[Problem]:
        for index, outage in enumerate(case.shutdowns or ()):
            if outage.every is not None and self.horizon / outage.every > MOST_SHUTDOWNS:
                message = f"this makes more than {MOST_SHUTDOWNS:,} shutdowns within the horizon"
                yield Problem((*path, "shutdowns", index, "every"), message)
            elif not outage.dated and outage.first_h >= self.horizon:
                message = "this shutdown would not start before the end of the horizon"
                yield Problem((*path, "shutdowns", index), message)
        if self.capacity_mw is None:
            for key in ("carries_mw", "derated_mw"):
                if getattr(case, key):
                    message = "this needs simulation.capacity_mw, the plant's full output"
                    yield Problem((*path, key), message)
            return
        carries = self.carries_mw | case.carries_mw
        for name, left in case.derated_mw.items():
            if left >= (full := min(carries.get(name, self.capacity_mw), self.capacity_mw)):
                message = f"this must be less than the {full:g} MW that '{name}' carries when sound"
                yield Problem((*path, "derated_mw", name), message)
