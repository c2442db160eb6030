"""The pieces that several chapters are made of."""

from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar

_T = TypeVar("_T")

WORTH_TELLING = 0.05
"""What lies beyond the records is named once it exceeds this share of the saving."""


class Tile(NamedTuple):
    """A headline figure, for the macro `figures`."""

    label: str
    figure: str
    remark: str | None = None


class Cut(Generic[_T]):
    """A list of which only the first few are printed."""

    def __init__(self, every: Sequence[_T], most: int) -> None:
        self.all, self.shown, self.rest = every, every[:most], every[most:]
