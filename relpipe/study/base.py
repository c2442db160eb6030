"""What every section of a study is built from.

The loader hands each scalar over as text, so that `0010` and `NO` stay as typed; the field's
type then decides whether it becomes a number, a flag or a duration.
"""

import difflib
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema, model_validator
from pydantic_core import CoreSchema, core_schema

from relpipe.study.units import (
    NUMBER,
    parse_age,
    parse_age_unit,
    parse_duration,
    parse_positive_age,
    parse_positive_duration,
    parse_unit,
    starts_in,
)

KeyPath = tuple[str | int, ...]
Written = dict[str, Any]
"""Keys as the YAML has them, before they are checked."""


@dataclass(frozen=True)
class Problem:
    """A fault in the study, at a path of keys below the section that reports it."""

    path: KeyPath
    message: str


@dataclass(frozen=True)
class Known:
    """The names that one section may refer to in another."""

    items: Collection[str] | None
    """None until the history is read, where the study has no equipment section."""
    blocks: Collection[str]
    programmes: Collection[str]
    sections: Collection[str]

    def item(self, name: str, *path: str | int) -> Iterator[Problem]:
        """A problem at `path` unless `name` is an item."""
        if self.items is not None and name not in self.items:
            yield Problem(path, f"'{name}' is not in the equipment{suggest(name, self.items)}")

    def member(self, name: str, *path: str | int) -> Iterator[Problem]:
        """A problem at `path` unless `name` is an item or a block."""
        if self.items is not None and name not in self.items and name not in self.blocks:
            hint = suggest(name, [*self.items, *self.blocks])
            yield Problem(path, f"'{name}' is neither an item nor a block{hint}")


class Section(BaseModel):
    """A frozen part of a study that refuses unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def problems(self, known: Known) -> Iterator[Problem]:
        """Faults that need the rest of the study. The loader asks every nested section."""
        return iter(())

    def only(self, paths: Iterable[str]) -> Self:
        """A copy with only some keys, such as `diagram.blocks`, so that reading others raises."""
        copy, wanted = self.model_copy(), split_paths(paths)
        for key, value in self:
            if key not in wanted:
                del vars(copy)[key]
            elif wanted[key] and isinstance(value, Section):
                vars(copy)[key] = value.only(wanted[key])
        return copy

    if not TYPE_CHECKING:  # mypy would take any name for a key

        def __getattr__(self, name: str) -> Any:
            if name in type(self).model_fields:
                raise LookupError(f"the stage does not declare the study's key '{name}'")
            return super().__getattr__(name)


class Counting(Section):
    """A section in which some times may be written in starts, and then hold their number."""

    _in_starts: frozenset[str] = frozenset()

    @model_validator(mode="wrap")
    @classmethod
    def _note_starts(cls, keys: Any, handler: Callable[[Any], Self]) -> Self:
        section = handler(keys)
        if isinstance(keys, dict):
            times = (key for key in keys if isinstance(getattr(section, key, None), float))
            section._in_starts = frozenset(k for k in times if starts_in(keys[k], 1) is not None)
        return section

    @property
    def keys_in_starts(self) -> frozenset[str]:
        """The keys that hold starts."""
        return self._in_starts

    def in_hours(self, start_h: float) -> Self:
        """A copy in which each start has become so many hours."""
        copy = self.model_copy(update={k: getattr(self, k) * start_h for k in self._in_starts})
        copy._in_starts = frozenset()
        return copy


def split_paths(paths: Iterable[str]) -> dict[str, list[str]]:
    """For each first key of some dotted paths, those below it; none where it is wanted whole."""
    below: dict[str, list[str]] = {}
    for first, _, rest in (path.partition(".") for path in paths):
        below.setdefault(first, []).append(rest)
    return {key: [] if "" in rests else rests for key, rests in below.items()}


class FilePattern(str):
    """A path or glob relative to the study. The pipeline finds, hashes and archives its files."""

    __slots__ = ()

    @classmethod
    def __get_pydantic_core_schema__(cls, _source: Any, _handler: Any) -> CoreSchema:
        text = core_schema.str_schema(min_length=1)
        return core_schema.no_info_after_validator_function(cls, text)


def suggest(name: str, choices: Collection[str]) -> str:
    """The end of a message: the nearest of `choices`, or all of them if they are few."""
    by_case = {choice.casefold(): choice for choice in choices}
    close = difflib.get_close_matches(name.casefold(), list(by_case), n=1)
    if close:
        return f"; did you mean '{by_case[close[0]]}'?"
    return f"; choose from {', '.join(choices)}" if 0 < len(choices) <= 16 else ""


def as_list(value: object) -> object:
    """A single value stands for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def is_never(value: object) -> bool:
    return value is None or str(value).strip().casefold() == "never"


SCALAR = {"type": ["string", "number", "boolean"], "title": "text"}
_DURATION = WithJsonSchema(
    {"type": "string", "pattern": rf"^\s*{NUMBER}\s*[A-Za-z]+\s*$", "title": "duration"}
)

Text = Annotated[str, Field(min_length=1), WithJsonSchema(SCALAR)]
"""An id, a tag, a caption or a phrase."""
Texts = Annotated[
    tuple[Text, ...],
    BeforeValidator(as_list),
    WithJsonSchema({"anyOf": [SCALAR, {"type": "array", "items": SCALAR}]}),
]
"""A list of texts; a single one may stand without brackets."""
Duration = Annotated[float, BeforeValidator(parse_duration), _DURATION]
"""Hours, zero or more."""
PositiveDuration = Annotated[float, BeforeValidator(parse_positive_duration), _DURATION]
"""Hours, more than zero."""
_AGE = WithJsonSchema(
    {"type": "string", "pattern": rf"^\s*{NUMBER}[A-Za-z\s]+$", "title": "duration or starts"}
)
Age = Annotated[float, BeforeValidator(parse_age), _AGE]
"""Hours or starts, in a `Counting` section; zero or more."""
PositiveAge = Annotated[float, BeforeValidator(parse_positive_age), _AGE]
Interval = Annotated[
    float | None,
    BeforeValidator(lambda text: None if is_never(text) else parse_positive_duration(text)),
    WithJsonSchema({"type": "string", "title": "duration or never"}),
]
"""Hours, or None for `never`."""
Unit = Annotated[
    float, BeforeValidator(parse_unit), WithJsonSchema({"type": "string", "title": "unit"})
]
"""Hours in one unit of a column."""
AgeUnit = Annotated[
    float, BeforeValidator(parse_age_unit), WithJsonSchema({"type": "string", "title": "unit"})
]
"""Hours or starts in one unit of a column, in a `Counting` section."""
Money = Annotated[float, Field(ge=0)]
Probability = Annotated[float, Field(ge=0, le=1)]
"""From 0 to 1, both included."""
Fraction = Annotated[float, Field(gt=0, lt=1)]
"""Strictly between 0 and 1."""


def written_item(study: Written, name: str) -> Written:
    """An item's keys in a study that is held as text: its own, or else the defaults."""
    keys: Written = study.get("equipment", {}).get(name, study.get("defaults", {}))
    return keys
