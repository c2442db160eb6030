"""Handing the rows to the units, by the tags, locations and patterns that the study declares."""

import fnmatch
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np

from relpipe.errors import InputError
from relpipe.ingest.cells.parsed import Flags, Floats, Indices
from relpipe.ingest.rows.store import Reason, Role, Rows, Texts, distinct, distinct_numbers
from relpipe.ingest.words.text import fold, identity, spellings
from relpipe.study.history import Source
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
                (self._add_pattern if "*" in tag or "?" in tag else self._add_tag)(name, tag)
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


@dataclass(frozen=True)
class Assignment:
    """The units, and a link for each row of each of them.

    A row of a machine that is split into components is linked to all its units, since it shows
    that they were observed. It is the unit's `own` where it names that unit's component.
    """

    units: list[Unit]
    row: Indices
    unit: Indices
    item: Indices
    """For each unit, its item's position in the study."""
    own: Flags
    applies: Flags
    """Whether the row is an event of this unit: its own, or a renewal of the whole machine."""
    item_of_row: Texts
    unmatched: list[Claim]
    """The study's tags, locations and patterns that no row has."""
    names: list[str]
    """The items, in the study's order."""
    counters: dict[str, list[Unit]]
    """For each tag of a start counter, whose starts it counts. Those need have no other rows."""

    def count(self, weights: Flags | Floats) -> Floats:
        """For each item, the sum over the rows that are its events."""
        own = weights[self.row] * self.applies
        return np.bincount(self.item[self.unit], own, len(self.names)).astype(float)

    def named(self, which: Flags) -> tuple[str, ...]:
        """The items at these places."""
        return tuple(compress(self.names, which))

    def items_of(self, rows: Flags) -> tuple[str, ...]:
        """The items whose events these rows are."""
        return self.named(self.count(rows) > 0)


def assign(
    rows: Rows, sources: Sequence[Source], items: Mapping[str, Tracking], given: Collection[str]
) -> Assignment:
    """Link rows to units, and set aside those that no item wants.

    A declared unit without a row is still a unit, one that has not failed, unless its item has
    no rows at all and is among `given`, whose life the study states.
    """
    owners = Owners(items, [source.tag for source in sources if source.tag])
    tag_codes, tags = distinct(rows.tag)
    names = spellings(dict(zip(tags, np.bincount(tag_codes).tolist(), strict=True)))
    claims = [owners.claims(tag, names[identity(tag)]) if tag else [] for tag in tags]
    takers = [owners.units(tag, each) for tag, each in zip(tags, claims, strict=True)]

    in_events = np.zeros(len(tags), bool)
    in_events[tag_codes[rows.role != Role.READING]] = True
    present = np.flatnonzero(in_events).tolist()
    matched = {(claim.unit.item, claim.written) for at in present for claim in claims[at]}
    unmatched = [c for c in owners.declared if (c.unit.item, c.written) not in matched]
    found = {unit for at in present for unit in takers[at].values()}
    with_rows = {unit.item for unit in found}
    unmatched = [c for c in unmatched if c.unit.item in with_rows or c.unit.item not in given]
    # A file without a tag column can name an item by its id, whatever its tags are.
    whole = {source.tag for source in sources} & with_rows
    unmatched = [claim for claim in unmatched if claim.unit.item not in whole]
    found.update(claim.unit for claim in unmatched if claim.unit.tag)
    place = {name: at for at, name in enumerate(items)}
    units = sorted(found, key=lambda unit: (place[unit.item], identity(unit.tag), unit.tag))
    index = {unit: at for at, unit in enumerate(units)}

    component_codes, components = distinct(rows.component)
    pairs, pair_codes = distinct_numbers(tag_codes * len(components) + component_codes)
    linked: list[list[int]] = []
    owner = np.full(len(pairs), -1)
    for at, pair in enumerate(pairs.tolist()):
        tag, component = divmod(pair, len(components))
        taker = {key: index[unit] for key, unit in takers[tag].items() if unit in index}
        linked.append(sorted(set(taker.values())))
        owner[at] = taker.get(identity(components[component]), taker.get(None, -1))

    row, unit = _expand(linked, pair_codes)
    own = owner[pair_codes[row]] == unit
    applies = own | ((rows.role == Role.RENEWAL) & (rows.component == ""))[row]
    item_of_row = np.array([unit.item for unit in units] + [""], object)[owner[pair_codes]]
    counting = np.array([s.in_starts and s.kind == "meter_readings" for s in sources])[rows.source]
    counting &= np.array(list(map(bool, takers)))[tag_codes]
    counters = {
        tags[at]: list(dict.fromkeys(takers[at].values())) for at in np.unique(tag_codes[counting])
    }
    _set_aside_strangers(
        rows, sources, items, np.append(row, np.flatnonzero(counting)), row[applies]
    )
    item = np.array([place[unit.item] for unit in units], np.intp)
    return Assignment(
        units, row, unit, item, own, applies, item_of_row, unmatched, list(items), counters
    )


def _expand(linked: Sequence[Sequence[int]], codes: Indices) -> tuple[Indices, Indices]:
    """A link from each row to each unit in `linked[its code]`."""
    sizes = np.array(list(map(len, linked)), np.intp)
    flat = np.array([unit for units in linked for unit in units], np.intp)
    repeats = sizes[codes]
    row = np.repeat(np.arange(len(codes)), repeats)
    nth = np.arange(len(row)) - (np.cumsum(repeats) - repeats)[row]
    return row, flat[(np.cumsum(sizes) - sizes)[codes[row]] + nth]


def _set_aside_strangers(
    rows: Rows,
    sources: Sequence[Source],
    items: Mapping[str, Tracking],
    claimed: Indices,
    applying: Indices,
) -> None:
    known, wanted = np.zeros((2, len(rows)), bool)
    known[claimed], wanted[applying] = True, True
    meters = {identity(item.meter) for item in items.values() if item.meter}
    readings = np.flatnonzero(rows.role == Role.READING)
    codes, tags = distinct(rows.tag[readings])
    known[readings] |= np.array([identity(tag) in meters for tag in tags], bool)[codes]
    rows.set_aside(~known, Reason.TAG_NOT_IN_STUDY)
    rows.set_aside(rows.role == Role.NONE, Reason.UNCLASSIFIED)
    # Among lifetimes, a failure of another component is a suspension of this one.
    in_lives = np.array([source.kind == "lifetimes" for source in sources])[rows.source]
    events = np.isin(rows.role, (Role.FAILURE, Role.RENEWAL))
    rows.role[events & ~wanted & in_lives & rows.used] = Role.SUSPENSION
    rows.set_aside(events & ~wanted & ~in_lives, Reason.COMPONENT_NOT_IN_STUDY)
