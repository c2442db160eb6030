"""A limit as a maker or an insurer states it: in time, hours or starts, whichever comes first."""

import math
import re
from dataclasses import dataclass
from typing import Annotated

from pydantic import PlainValidator, WithJsonSchema

from relpipe.study.units import NUMBER, parse_positive_duration, parse_unit

_STARTS = re.compile(rf"({NUMBER})\s*(?:equivalent\s+)?starts?", re.IGNORECASE)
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
    if found := _STARTS.fullmatch(text):
        if not 0 < (starts := float(found[1])) < math.inf:
            raise ValueError(f"'{text}' must be more than zero")
        return "starts", starts
    hours = parse_positive_duration(text := _METERED.sub(" h", text))
    unit = re.sub(NUMBER, "", text, count=1)
    return "running_h" if parse_unit(unit) < 24 else "calendar_h", hours


_TEXT = {"type": "string", "title": "duration or starts"}
Whichever = Annotated[
    Span,
    PlainValidator(parse_span),
    WithJsonSchema({"anyOf": [_TEXT, {"type": "array", "items": _TEXT}]}),
]
