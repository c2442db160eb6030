"""The keys that tie an item to its rows in the history, and set its clock."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from relpipe.study.base import Section, Text, Texts
from relpipe.study.units import Date, beginning, ending

EVERY_UNIT = "*"


def _by_tag(value: Any) -> Any:
    return value if isinstance(value, dict) else {EVERY_UNIT: value}


DateByTag = Annotated[
    dict[Text, Date], BeforeValidator(_by_tag, json_schema_input_type=Date | dict[str, Date])
]


def no_rate(name: str, because: str) -> str:
    """The message for an item that needs to know how often it starts."""
    return (
        f"equipment.{name}: {because}, but nothing shows how often it starts. State "
        "starts_per_year, or add a source of kind meter_readings with unit: starts"
    )


class Tracking(Section):
    """How an item is found in the history."""

    tags: Texts = Field(
        (),
        description="The item's tags in the history, by default its id; each tag is one of "
        "several identical units, and * and ? match any text and any one character.",
    )
    locations: Texts = Field(
        (),
        description="Functional locations; each is one unit, with everything that lies below it.",
    )
    components: Texts = Field(
        (),
        description="The values of the history's component column that belong to this item, "
        "where one machine is split into several items.",
    )
    in_service: DateByTag | None = Field(
        None, description="The date on which the item entered service as new, or one for each tag."
    )
    retired: DateByTag | None = Field(
        None, description="The item's last day in service, or one for each retired tag."
    )
    duty: float | None = Field(
        None,
        gt=0,
        le=1,
        description="The share of the time that the item runs while it is not under repair; "
        "its ages and intervals are then operating hours.",
    )
    meter: Text | None = Field(
        None,
        description="The tag whose hour meter or start counter gives this item's age; by default "
        "each unit's own, where the history has any.",
    )
    starts_per_year: float | None = Field(
        None,
        gt=0,
        description="How often one unit starts in a year in service, where the history has no "
        "start counter for it.",
    )
    life_in: Literal["starts"] | None = Field(
        None,
        description="Counts the ages at its work orders in starts, and fits its life in those; a "
        "table of ages or a stated life that is in starts says the same.",
    )
    equivalent_hours: bool | None = Field(
        None,
        description="Whether its meter adds hours for starts and trips, and so may run faster "
        "than the calendar; by default the readings show it.",
    )
    capacity_mw: float | None = Field(
        None,
        gt=0,
        description="The full output of one unit, against which columns.lost_mw or "
        "columns.available_mw is read.",
    )

    @model_validator(mode="after")
    def _retires_after_entering_service(self) -> Self:
        starts, ends = self.in_service or {}, self.retired or {}
        for tag in [*starts, *ends]:
            start = starts.get(tag, starts.get(EVERY_UNIT))
            end = ends.get(tag, ends.get(EVERY_UNIT))
            if start and end and ending(end) <= beginning(start):
                raise ValueError(f"retired ({end}) is before in_service ({start})")
        return self
