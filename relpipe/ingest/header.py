"""Finding the header among titles and notes, and a caption in the header."""

import difflib
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import islice

from relpipe.errors import InputError
from relpipe.ingest.formats.grid import Grid
from relpipe.ingest.text import clean, fold, listing, quoted

_SEARCHED_ROWS = 200
_NUMBERED = re.compile(r"(.*?)\s*#(\d{1,4})")


@dataclass(frozen=True)
class Header:
    """The row of captions, in the reading of the file that has it."""

    grid: Grid
    line: int
    captions: tuple[str, ...]

    def positions(self, caption: str) -> list[int]:
        """The columns called `caption`; `Description #2` is the second of that name."""
        same = [i for i, own in enumerate(self.captions) if fold(own) == fold(caption)]
        numbered = _NUMBERED.fullmatch(caption)
        if not same and numbered and (place := int(numbered[2])) > 0:
            return self.positions(numbered[1])[place - 1 : place]
        exact = [i for i in same if self.captions[i] == caption]
        return exact if len(exact) == 1 else same

    def unique_captions(self) -> list[str]:
        """Each column's caption as a study has to write it."""
        return [
            caption
            if len(same := self.positions(caption)) == 1
            else f"{caption} #{same.index(i) + 1}"
            for i, caption in enumerate(self.captions)
            if caption
        ]

    def locate(self, captions: Collection[str], name: str) -> dict[str, int]:
        """The one column of each caption, or an error that lists every fault."""
        found = {caption: self.positions(caption) for caption in captions}
        faults = [self._fault(caption, at, name) for caption, at in found.items() if len(at) != 1]
        if not all(found.values()):
            own = listing(map(quoted, filter(None, self.captions)), 30)
            faults.append(f"The captions on line {self.line} are {own}")
        if faults:
            raise InputError("\n".join(faults))
        return {caption: at[0] for caption, at in found.items()}

    def _fault(self, caption: str, at: list[int], name: str) -> str:
        if at:
            return (
                f"{name}, line {self.line}: {len(at)} columns are called '{caption}'; "
                f'write "{caption} #1" for the first or "{caption} #2" for the second, in quotes'
            )
        folded = {fold(own): own for own in self.captions}
        close = difflib.get_close_matches(fold(caption), list(folded), n=1)
        hint = f"; did you mean '{folded[close[0]]}'?" if close else ""
        return f"{name} has no column '{caption}'{hint}"


def find_header(grids: Sequence[Grid], captions: Collection[str], name: str) -> Header:
    """The row that holds most of `captions`; failing that, the first that looks like a header."""
    wanted = {fold(caption) for caption in captions}
    wanted |= {match[1] for match in map(_NUMBERED.fullmatch, wanted) if match}
    ranked = [best for grid in grids if (best := _best_row(grid, wanted))]
    if not ranked:
        raise InputError(f"{name} is empty; check the job that exports it")
    _, header = max(ranked, key=lambda pair: pair[0])
    complete = [
        other for _, other in ranked if other.grid.sheet and all(map(other.positions, captions))
    ]
    if len(complete) > 1:
        sheets = listing(f"'{other.grid.sheet}'" for other in complete)
        raise InputError(f"{name} has these columns in {sheets}; choose one with the key sheet")
    return header


def _best_row(grid: Grid, wanted: set[str]) -> tuple[tuple[int, int, int], Header] | None:
    rows = [
        (line, [clean(cell) for cell in row])
        for line, row in islice(grid.rows(), _SEARCHED_ROWS)
        if any(map(str.strip, row))
    ]
    if not rows:
        return None
    usual_width = Counter(len(row) for _, row in reversed(rows)).most_common(1)[0][0]

    def rank(row: list[str]) -> tuple[int, int]:
        words = sum(cell[:1].isalpha() for cell in row)
        return len(wanted.intersection(map(fold, row))), min(words, usual_width)

    line, row = max(rows, key=lambda pair: rank(pair[1]))
    fitting = sum(len(other) == len(row) for at, other in rows if at > line)
    return (*rank(row), fitting), Header(grid, line, tuple(row))
