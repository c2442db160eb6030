"""Handing the rows to the units."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from relpipe.ingest.cells import Flags, Indices
from relpipe.ingest.rows import Reason, Role, Rows, Texts, distinct
from relpipe.ingest.tags import Claim, Owners, Unit, spellings
from relpipe.ingest.text import identity
from relpipe.study.history import Source
from relpipe.study.tracking import Tracking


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


def count_tags(tags: Texts) -> Counter[str]:
    """How many rows have each tag."""
    codes, values = distinct(tags)
    return Counter(dict(zip(values, np.bincount(codes).tolist(), strict=True)))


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
    pairs, pair_codes = np.unique(
        tag_codes * len(components) + component_codes, return_inverse=True
    )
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
    _set_aside_strangers(rows, sources, items, row, applies)
    item = np.array([place[unit.item] for unit in units], np.intp)
    return Assignment(units, row, unit, item, own, applies, item_of_row, unmatched)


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
    row: Indices,
    applies: Flags,
) -> None:
    known, wanted = np.zeros((2, len(rows)), bool)
    known[row], wanted[row[applies]] = True, True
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
