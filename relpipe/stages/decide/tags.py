"""The units on which the tasks of an FMEA row are done."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase

from relpipe.ingest.words.text import fold
from relpipe.pipeline.job import Job
from relpipe.records.fmea import RankedMode
from relpipe.records.history import ItemHistory

Tags = tuple[str | None, ...]


class RowTags:
    """A row's tag never takes a task away from a unit of its item that no other row looks after."""

    def __init__(self, job: Job, modes: Sequence[RankedMode], units: Mapping[str, Tags]) -> None:
        """`units` are each item's in service."""
        self._job, self._units = job, units
        self._named = defaultdict[str | None, set[str]](set)
        for mode in modes:
            self._named[mode.item].update(self._of_its_item(mode))

    def of(self, mode: RankedMode) -> Tags:
        """Empty where all of them are retired."""
        written = [tag.strip() for tag in re.split(r"[,;\n]", mode.tag or "") if tag.strip()]
        if mode.item is None:
            return tuple(dict.fromkeys(written)) or (None,)
        units, named = self._units[mode.item], self._named[mode.item]
        if own := self._of_its_item(mode):
            return tuple(tag for tag in units if tag in own or tag not in named)
        # The tag of a part, such as the pump's motor, where that can only mean one unit.
        of_a_part = units == (None,) or (len(units) == 1 and " " not in "".join(written))
        return tuple(dict.fromkeys(written)) if written and of_a_part else units

    def _of_its_item(self, mode: RankedMode) -> list[str]:
        """Those that its cell names, whether or not they are still in service."""
        if not (mode.item and mode.tag):
            return []
        known = [
            *self._units[mode.item],
            *(u.tag for u in self._job.read(ItemHistory, mode.item).units),
        ]
        cell = fold(mode.tag).replace("[", "[[]")
        words = [cell, *re.split(r"\s*[,;\n]\s*", cell), *re.split(r"[,;/&+\s]+", cell)]
        return [tag for tag in known if tag and any(fnmatchcase(fold(tag), word) for word in words)]
