"""Which unit of which item a row belongs to."""

import fnmatch
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from relpipe.errors import InputError
from relpipe.ingest.text import fold, identity
from relpipe.study.tracking import Tracking

_EXACT, _LOCATION, _PATTERN = 2, 1, 0


class Unit(NamedTuple):
    """One physical unit of an item."""

    item: str
    tag: str


@dataclass(frozen=True)
class Claim:
    """A unit's title to a tag. An exact tag outranks a location, and a location a pattern."""

    unit: Unit
    rank: tuple[int, int]
    written: str
    """The tag, location or pattern as the study has it."""


def is_pattern(tag: str) -> bool:
    """Whether a declared tag has wildcards."""
    return "*" in tag or "?" in tag


def spellings(tags: Mapping[str, int]) -> dict[str, str]:
    """For each identity among `tags`, which are counted, the spelling that names it."""

    def preference(tag: str) -> tuple[bool, int, str]:
        return tag[0].isdigit() and not tag.isdecimal(), -tags[tag], tag

    names: dict[str, str] = {}
    for tag in sorted(filter(None, tags), key=preference):
        names.setdefault(identity(tag), tag)
    return names


class Owners:
    """The study's tags, locations and patterns, arranged to look up an export's tags."""

    def __init__(self, items: Mapping[str, Tracking], whole_items: Collection[str] = ()) -> None:
        """`whole_items` are the values of the sources' `tag` keys, which may be items' ids."""
        self.declared: list[Claim] = []
        self._components = {name: {*map(identity, item.components)} for name, item in items.items()}
        self._exact = defaultdict[str, list[Claim]](list)
        self._by_prefix = defaultdict[str, list[Claim]](list)
        self._patterns: dict[str, re.Pattern[str]] = {}
        for name, item in items.items():
            for tag in dict.fromkeys(item.tags):
                (self._add_pattern if is_pattern(tag) else self._add_tag)(name, tag)
            for location in dict.fromkeys(item.locations):
                prefix = fold(location).rstrip("*")
                self.declared.append(
                    Claim(Unit(name, location), (_LOCATION, len(prefix)), location)
                )
                self._by_prefix[prefix].append(self.declared[-1])
            if not item.tags and not item.locations:
                self._add_tag(name, name)
        for name in whole_items:
            if name in items and not self.claims(name, name):
                self._exact[identity(name)].append(Claim(Unit(name, name), (_EXACT, 0), name))

    def _add_tag(self, name: str, tag: str) -> None:
        self.declared.append(Claim(Unit(name, tag), (_EXACT, 0), tag))
        self._exact[identity(tag)].append(self.declared[-1])

    def _add_pattern(self, name: str, pattern: str) -> None:
        folded = fold(pattern)
        literal = re.split(r"[*?]", folded)
        self.declared.append(Claim(Unit(name, ""), (_PATTERN, len("".join(literal))), pattern))
        self._by_prefix[literal[0]].append(self.declared[-1])
        self._patterns[pattern] = re.compile(fnmatch.translate(folded.replace("[", "[[]")))

    def claims(self, tag: str, spelling: str) -> list[Claim]:
        """Every claim to an export's `tag`. A pattern names its unit by `spelling`."""
        exact = self._exact.get(identity(tag), [])
        for same in (fold, str):
            if len({claim.written for claim in exact}) > 1:
                exact = [claim for claim in exact if same(claim.written) == same(tag)]
        found = dict.fromkeys(exact)
        if self._by_prefix:
            for text in dict.fromkeys((fold(tag), identity(tag), fold(spelling))):
                found |= dict.fromkeys(self._by_start(text, spelling))
        return list(found)

    def _by_start(self, text: str, spelling: str) -> Iterator[Claim]:
        for length in range(len(text) + 1):
            for claim in self._by_prefix.get(text[:length], ()):
                if claim.rank[0] == _PATTERN:
                    if self._patterns[claim.written].match(text):
                        yield Claim(Unit(claim.unit.item, spelling), claim.rank, claim.written)
                elif not _splits_a_word(text, length):
                    yield claim

    def units(self, tag: str, claims: Iterable[Claim]) -> dict[str | None, Unit]:
        """The unit that takes each component of a tag; under None, the one that takes the rest."""
        best: dict[str | None, Claim] = {}
        for claim in sorted(claims, key=lambda claim: claim.rank, reverse=True):
            components: list[str | None] = [*sorted(self._components[claim.unit.item])]
            for component in components or [None]:
                first = best.setdefault(component, claim)
                if first.rank == claim.rank and first.unit.item != claim.unit.item:
                    raise InputError(
                        f"equipment: the tag '{tag}' belongs to both '{first.unit.item}' and "
                        f"'{claim.unit.item}', so its failures would count twice. Give it to one "
                        "of them, or give each its own components"
                    )
        return {component: claim.unit for component, claim in best.items()}


def items_from_tags(tags: Counter[str], defaults: Tracking) -> dict[str, Tracking]:
    """Without an equipment section, each tag is one item."""
    plain = defaults.model_copy(update={"tags": (), "locations": ()})
    return dict.fromkeys(sorted(spellings(tags).values()), plain)


def _splits_a_word(text: str, at: int) -> bool:
    """P-1 is not above P-10, but 10LAC is above 10LAC20."""
    pair = text[at - 1 : at + 1]
    return len(pair) == 2 and (pair.isdecimal() or pair.isalpha())
