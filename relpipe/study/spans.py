"""A limit as a maker or an insurer states it: in time, hours or starts, whichever comes first."""

import math
import re
from dataclasses import dataclass
from typing import Annotated

from pydantic import BeforeValidator, PlainValidator, WithJsonSchema

from relpipe.study.base import is_never
from relpipe.study.units import (
    NUMBER,
    parse_positive_age,
    parse_positive_duration,
    parse_unit,
    starts_in,
)

_METERED = re.compile(r"\s*(?:(?:equivalent|running|operating)\s+(?:h|hours?)|eoh)$", re.IGNORECASE)


@dataclass(frozen=True)
class Span:
    """What is not stated is infinite."""

    calendar_h: float = math.inf
    """Written in days or any longer unit."""
    running_h: float = math.inf
    """Written in hours, which are those of the item's meter or duty if it has one."""
    starts: float = math.inf


def parse_span(value: object) -> Span:
    """From one text such as `900 starts`, or a list of them."""
    if isinstance(value, Span):
        return value
    parts: dict[str, float] = {}
    for text in (str(each).strip() for each in (value if isinstance(value, list) else [value])):
        key, amount = _part(text)
        if key in parts:
            raise ValueError(
                f"'{text}' is the second of its kind; write at most one calendar time, one "
                "number of hours and one of starts, without thousands separators"
            )
        parts[key] = amount
    if not parts:
        raise ValueError("write a time such as 2 years, or a list such as [24000 h, 900 starts]")
    return Span(**parts)


def _part(text: str) -> tuple[str, float]:
    if starts_in(text) is not None:
        return "starts", parse_positive_age(text)
    hours = parse_positive_duration(text := _METERED.sub(" h", text))
    unit = re.sub(NUMBER, "", text, count=1)
    return "running_h" if parse_unit(unit) < 24 else "calendar_h", hours


def interval_span(value: object) -> Span:
    """An interval in use. A time that stands alone is on the item's clock, whatever its unit."""
    if not isinstance(value, list) and is_never(value):
        return Span()
    span = parse_span(value)
    alone = math.isinf(span.starts) and math.inf in (span.calendar_h, span.running_h)
    return Span(running_h=min(span.calendar_h, span.running_h)) if alone else span


def _stated_hours(value: object) -> float | None:
    span = interval_span(value)
    return hours if (hours := min(span.calendar_h, span.running_h)) < math.inf else None


_TEXT = {"type": "string", "title": "duration or starts"}
Whichever = Annotated[
    Span,
    PlainValidator(parse_span),
    WithJsonSchema({"anyOf": [_TEXT, {"type": "array", "items": _TEXT}]}),
]
FirstReached = Annotated[
    float | None,
    BeforeValidator(_stated_hours),
    WithJsonSchema(
        {
            "anyOf": [
                _TEXT | {"title": "duration, starts or never"},
                {"type": "array", "items": _TEXT},
            ]
        }
    ),
]
"""The hours of an interval, as far as they are known without the item's rates; None for never."""
