"""What every record is built from, and the one way in which records become JSON."""

import math
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, ClassVar, Protocol, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict
from pydantic_core import to_json

from relpipe.records.notices import Notice

Figure = Annotated[
    float | None, AfterValidator(lambda x: None if x in (math.inf, -math.inf) else x)
]
"""A number, or None where it is absent or unbounded. A plain `float` keeps its infinity."""
Range = tuple[Figure, Figure]
Band = tuple[list[float], list[float]]
"""The low and the high end at each point of a curve."""


class Record(BaseModel):
    """Frozen and built by keyword. A field left at its default is left out of the JSON."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", defer_build=True, ser_json_inf_nan="strings"
    )

    def stored(self) -> bytes:
        """JSON for a work file, from which `model_validate_json` gives the record back."""
        content = self.model_dump_json(exclude_unset=True).encode()
        if b'"NaN"' in content:
            plain(self)  # raises, unless that was someone's text
        return content + b"\n"


class Output(Record):
    """All that one stage found, for the plant or for one item."""

    stage: ClassVar[str]
    notices: list[Notice] = []


OutputT = TypeVar("OutputT", bound=Output)


class Outputs(Protocol):
    """The outputs of earlier stages, by their type. `find` gives None for a skipped stage."""

    def find(self, kind: type[OutputT], item_id: str | None = None) -> OutputT | None: ...

    def read(self, kind: type[OutputT], item_id: str | None = None) -> OutputT: ...


class NotANumberError(ArithmeticError):
    """A result holds NaN. The message is the path of keys that leads to it."""


def published(value: Record | Mapping[str, Any]) -> bytes:
    """JSON for users, in which an unbounded value is null."""
    if isinstance(value, Record):
        # This takes a tenth of the time and memory, but spells such values out.
        content = value.model_dump_json(indent=2, exclude_unset=True).encode()
        if b'Infinity"' not in content and b'"NaN"' not in content:
            return content + b"\n"
    return to_json(plain(value), indent=2) + b"\n"


def plain(value: Any) -> Any:
    """The value in JSON's own types: arrays become lists and infinity None. NaN is refused."""
    if isinstance(value, float):
        if math.isnan(value):
            raise NotANumberError("is not a number")
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Record):
        value = value.model_dump(exclude_unset=True)
    if isinstance(value, Mapping):
        result = {}
        for key, member in value.items():
            try:
                result[key] = plain(member)
            except NotANumberError as error:
                raise NotANumberError(f"{key} {error}") from None
        return result
    return (
        [plain(member) for member in value] if isinstance(value, Iterable) else plain(value.item())
    )
