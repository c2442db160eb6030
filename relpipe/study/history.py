"""The `history` section: the files that say what happened to the equipment."""

import codecs
import zoneinfo
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    TypeAdapter,
    field_validator,
    model_validator,
)

from relpipe.study.base import (
    AgeUnit,
    Counting,
    Duration,
    FilePattern,
    Probability,
    Section,
    Text,
    Texts,
    Unit,
)
from relpipe.study.filters import Filter
from relpipe.study.units import Date, beginning, ending

When = Annotated[Texts, Field(min_length=1, max_length=2)]
"""The caption of a date, or the captions of a date and its time of day."""
_TEXTS = TypeAdapter[tuple[str, ...]](Texts)


def _captions(value: object) -> str | tuple[str, ...]:
    captions = _TEXTS.validate_python(value)
    if not captions or len(set(captions)) < len(captions):
        raise ValueError("write one name, or several different ones such as [Labour, Material]")
    return captions if len(captions) > 1 else captions[0]


Captions = Annotated[
    str | tuple[str, ...],
    PlainValidator(_captions, json_schema_input_type=Texts),
    PlainSerializer(lambda captions: captions),
]
"""The caption of a field, or those of the columns that make it up."""


def each_caption(field: str | tuple[str, ...] | None) -> tuple[str, ...]:
    """The captions that a key of `columns` names."""
    return (field,) if isinstance(field, str) else field or ()


class Columns(Section):
    """The file's own captions for the fields that relpipe reads."""

    tag: Captions | None = Field(
        None,
        description="The equipment's tag or functional location. Several columns are joined with "
        "a hyphen, so that [Line, Unit] gives A-1.",
    )


class EventColumns(Columns):
    """Captions of a file whose rows can be failures."""

    component: Text | None = Field(
        None, description="The component, for items that list `components`."
    )
    mode: Text | None = Field(
        None, description="A damage or cause code. Each value is a failure mode of that name."
    )
    unused: Captions | None = Field(
        None,
        description="Columns that only seem to hold a time, flag, status, unit, count or the like. "
        "The others are not checked against them.",
    )


class OrderColumns(EventColumns):
    """Captions of a file of work orders."""

    id: Text | None = Field(None, description="The order's number.")
    start: When = Field(description="When the work or outage began: one caption, or [date, time].")
    finish: When | None = Field(None, description="When it ended: one caption, or [date, time].")
    duration: Text | None = Field(
        None, description="How long the equipment was down; where filled in, it overrides finish."
    )
    duration_unit: Text | None = Field(
        None, description="The unit of each row's duration, such as H or MIN."
    )
    cost: Captions | None = Field(
        None, description="What the order cost. Several columns are summed."
    )
    description: Text | None = Field(None, description="The order's text, shown in the report.")
    meter: Text | None = Field(None, description="The hour meter's reading at the order's start.")
    version: Text | None = Field(
        None, description="A number or date; of an order's rows, only those with the highest count."
    )
    lost_mw: Text | None = Field(
        None, description="The output that was lost. A partial loss is a derate, and no stop."
    )
    available_mw: Text | None = Field(None, description="In place of that, the output left.")
    capacity_mw: Text | None = Field(
        None, description="The unit's full output; the item's own capacity_mw wins."
    )

    @model_validator(mode="after")
    def _columns_go_together(self) -> Self:
        if self.duration_unit and not self.duration:
            raise ValueError("duration_unit needs duration, the column whose unit it gives")
        if self.lost_mw and self.available_mw:
            raise ValueError("name either lost_mw or available_mw, not both")
        if self.capacity_mw and not (self.lost_mw or self.available_mw):
            raise ValueError("capacity_mw needs lost_mw or available_mw")
        return self


class LifetimeColumns(EventColumns):
    """Captions of a file of lives."""

    time: Text = Field(description="The age at failure, or when last seen working.")
    failed_by: Text | None = Field(
        None,
        description="The age at the inspection that found the failure, which then lies between "
        "time and this; empty for a survivor.",
    )
    entry: Text | None = Field(
        None, description="The age at which observation began, for units that were not new then."
    )
    count: Text | None = Field(None, description="How many identical lives the row stands for.")


class RecurrenceColumns(EventColumns):
    """Captions of a file of ages at events."""

    time: Text = Field(description="The unit's age at the event.")
    count: Text | None = Field(
        None, description="How many such events came at that age, up to 1,000; 0 is none."
    )


class ReadingColumns(Columns):
    """Captions of a file of hour-meter readings."""

    date: When = Field(description="When the meter was read: one caption, or [date, time].")
    reading: Text = Field(description="The operating time, or the starts, that the meter showed.")


class Gap(Section):
    """A stretch of time of which there are no records."""

    from_: Date = Field(alias="from", description="Its first day.")
    to: Date = Field(description="Its last day, which is included.")

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        _check_forwards(self.from_, self.to)
        return self


def _check_forwards(first: str | None, last: str | None) -> None:
    if first and last and ending(last) <= beginning(first):
        raise ValueError(f"to ({last}) is before from ({first})")


class Observed(Section):
    """The period in which every failure would have been recorded."""

    from_: Date | None = Field(
        None, alias="from", description="Its first day; by default that of the file's first row."
    )
    to: Date | None = Field(
        None, description="Its last day, which is included; by default the file's last row."
    )
    new_at_start: bool = Field(
        False, description="Whether the equipment was new when the period began."
    )
    per_tag: bool = Field(
        False,
        description="Whether each tag is observed only from its own first row to its own last; "
        "`observed: per_tag` says the same.",
    )
    gaps: tuple[Gap, ...] | None = Field(
        None,
        description="Stretches without records, which do not count as observed; `[]` says that "
        "there are none, however long the rows are silent.",
    )

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        _check_forwards(self.from_, self.to)
        return self


def _observed(value: Any) -> Any:
    if isinstance(value, str) and value != "per_tag":
        raise ValueError("write per_tag, or a period such as {from: 2020-01-01, to: 2024-12-31}")
    return {"per_tag": True} if value == "per_tag" else value


class TableFile(Section):
    """A table in a file, and what to say where the file alone leaves a doubt."""

    file: FilePattern = Field(description="A path or glob, relative to the study.")
    sheet: Captions | None = Field(
        None,
        description="The workbook's sheet, or several that are read as one, in which * matches "
        "any text; by default the one that has the columns.",
    )
    encoding: Text | None = Field(
        None, description="The code page of a text file that is neither Unicode nor Windows-1252."
    )
    decimal: Literal["point", "comma"] | None = Field(
        None, description="The decimal mark, where numbers such as 1.234 could be read either way."
    )

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            if name is not None:
                "".encode(codecs.lookup(name).name)
        except (LookupError, UnicodeError):
            raise ValueError(f"'{name}' is not an encoding, such as cp1250 or shift_jis") from None
        return name


Consent = Annotated[bool | int, Field(union_mode="left_to_right")]
"""Yes or no, or the least number of rows to accept."""


class _Source(TableFile, Counting):
    columns: Columns
    tag: Text | None = Field(None, description="The item, where the file has no tag column.")
    ignore: Filter | None = Field(None, description="Rows to set aside, whatever else they match.")
    max_unreadable: Probability | None = Field(
        None,
        description="The share of a file's rows that may be unreadable before the run stops; by "
        "default 0.05, or in a small file three rows, but no more than a quarter.",
    )
    allow_shrink: Consent = Field(
        False,
        description="Publishes one run although the export has far fewer rows than in the last: "
        "true, or the least number of rows to accept. It counts only when it is newly written.",
    )

    @property
    def in_starts(self) -> bool:
        """Whether its ages or readings are numbers of starts."""
        return "unit" in self.keys_in_starts

    @model_validator(mode="after")
    def _has_one_tag(self) -> Self:
        if self.tag is None and self.columns.tag is None:
            raise ValueError(
                "say whose rows these are: name the tag column under columns, "
                "or write tag: with the item's id"
            )
        if self.tag is not None and self.columns.tag is not None:
            raise ValueError(
                "tag: is for a file without a tag column; remove it, or remove columns.tag. "
                'To pool every tag into one item, give that item tags: ["*"]'
            )
        return self


class _Events(_Source):
    failure: Filter | None = Field(
        None, description="Rows that are failures; by default all that are not otherwise selected."
    )
    renewal: Filter | None = Field(
        None, description="Rows of preventive work that leaves the item as new."
    )
    modes: Annotated[dict[Text, Filter], BeforeValidator(lambda rules: rules or {})] = Field(
        default_factory=dict,
        description="A filter for each failure mode. The first that matches names a failure, "
        "or else columns.mode does, or else it is `unclassified`.",
    )


class _Dated(_Source):
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None, description="The order of day, month and year, where the dates do not show it."
    )
    time_zone: Text | None = Field(
        None,
        description="The zone of times that carry no offset, such as Europe/Berlin, so that "
        "durations across a change of the clocks are true.",
    )

    @field_validator("time_zone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        try:
            if name is not None:
                zoneinfo.ZoneInfo(name)
        except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(f"'{name}' is not a time zone, such as UTC or Asia/Jakarta") from None
        return name


class WorkOrders(_Events, _Dated):
    """A file in which a row is a dated order or outage."""

    kind: Literal["work_orders"] = Field(description="A row is a dated order or outage.")
    columns: OrderColumns = Field(description="The file's captions.")
    unit: Unit = Field(
        1.0,
        description="The unit of plain numbers in the duration column. Left out, it is the one "
        "that the file shows, or else hours.",
    )
    exchange_rates: dict[Text, Annotated[float, Field(gt=0)]] = Field(
        default_factory=dict,
        description="What one unit of each currency in the file is worth in the study's, such as "
        "{EUR: 1.08}.",
    )
    done: Texts = Field(
        (), description="Statuses of your own that say that the work was carried out."
    )
    reserve: Filter | None = Field(
        None,
        description="Rows in which a generating unit could run but was not needed. They give its "
        "service hours, and so its forced outage rates.",
    )
    merge_within: Duration = Field(
        0.0, description="Failures of one tag that lie no further apart than this are one failure."
    )
    observed: Annotated[
        Observed, BeforeValidator(_observed, json_schema_input_type=Observed | Literal["per_tag"])
    ] = Field(
        default_factory=Observed,
        description="The period that the file covers, or per_tag for each tag's first to last row.",
    )
    missing_orders: Literal["auto", "drop", "keep"] = Field(
        "auto",
        description="What becomes of an order that a newer file of the same dates lacks; auto "
        "drops a few as deleted, and keeps many with a warning.",
    )


class Lifetimes(_Events):
    """A file in which a row is one life, ended by failure or suspended."""

    kind: Literal["lifetimes"] = Field(description="A row is one life, failed or suspended.")
    columns: LifetimeColumns = Field(description="The file's captions.")
    cumulative: bool | None = Field(
        None,
        description="Of several files, whether a newer one replaces the older ones' lives of its "
        "tags; by default it does if it repeats all their failures.",
    )
    unit: AgeUnit = Field(description="The unit of the ages, such as h, d, 1000 h or starts.")


class Recurrences(_Events):
    """A file in which a row is a unit's age at an event."""

    kind: Literal["recurrences"] = Field(
        description="A row is a unit's age at an event; it is observed from 0 to its last row."
    )
    columns: RecurrenceColumns = Field(description="The file's captions.")
    unit: AgeUnit = Field(description="The unit of the ages, such as h, d, 1000 h or starts.")


class MeterReadings(_Dated):
    """A file in which a row is a reading of an hour meter or a start counter."""

    kind: Literal["meter_readings"] = Field(
        description="A row is a reading of an hour meter or a start counter."
    )
    columns: ReadingColumns = Field(description="The file's captions.")
    unit: AgeUnit = Field(1.0, description="The unit of the readings; starts for a start counter.")


Source = Annotated[
    WorkOrders | Lifetimes | Recurrences | MeterReadings, Field(discriminator="kind")
]
