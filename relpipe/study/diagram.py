"""The `diagram` section: how the items combine into a plant."""

import re
from collections.abc import Callable, Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Annotated, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from relpipe.study.base import (
    Duration,
    Fraction,
    Known,
    Probability,
    Problem,
    Section,
    Text,
    Texts,
    as_list,
)

MOST_PARTS = 20_000
"""Units and blocks in one diagram, once every copy is counted."""
MOST_LEVELS = 100
MOST_IN_VOTE, MOST_IN_STANDBY = 3000, 20
KINDS = ("series", "parallel", "of", "standby", "network")
_COPIES = re.compile(r"([-+]?\d+(?:\.\d+)?)\s*[xX\N{MULTIPLICATION SIGN}]\s+(\S.*)")


class Member(NamedTuple):
    """One entry of a block. `copies` is None for a plain name, which may be shared."""

    name: str
    copies: int | None


def parse_member(text: str) -> Member:
    """Split `6 x cell` into its name and count."""
    match = _COPIES.fullmatch(text.strip())
    if not match:
        return Member(text, None)
    count, name = match.groups()
    if not count.isdigit() or not 1 <= float(count) <= MOST_PARTS:
        raise ValueError(
            f"'{text}': the number of copies must be a whole number from 1 to {MOST_PARTS:,}"
        )
    return Member(name, int(count))


def _pair(value: object) -> object:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError("an edge is a pair [from, to], such as [in, pump]")
    return value


Edge = Annotated[tuple[Text, Text], BeforeValidator(_pair)]


class Block(Section):
    """A group of items or other blocks, with the rule by which it works."""

    name: Text | None = Field(None, description="What the report calls the block.")
    series: Texts | None = Field(None, description="Members that must all work.")
    parallel: Texts | None = Field(None, description="Members of which one is enough.")
    at_least: int | None = Field(
        None,
        ge=1,
        description="How many members of `of` must work, or how many of `standby` run at once.",
    )
    of: Texts | None = Field(None, description="The members that `at_least` counts.")
    standby: Texts | None = Field(
        None, description="Members in their order of duty: the first runs and the others wait."
    )
    switch_success: Probability = Field(
        1.0, description="The probability that one changeover to a waiting member succeeds."
    )
    idle_ageing: Probability = Field(
        0.0,
        description="How fast a waiting member ages beside a running one: 0 is cold, 1 is hot.",
    )
    network: tuple[Edge, ...] | None = Field(
        None, description="Directed edges [from, to] that lead from `in` through members to `out`."
    )

    @property
    def kind(self) -> str:
        """The key that lists the members: one of `KINDS`."""
        return next(kind for kind in KINDS if getattr(self, kind) is not None)

    @property
    def members(self) -> tuple[Member, ...]:
        """The entries as written; a network's in order of first mention."""
        if self.network is None:
            return tuple(parse_member(text) for text in getattr(self, self.kind))
        names = dict.fromkeys(name for edge in self.network for name in edge)
        return tuple(Member(name, None) for name in names if name not in ("in", "out"))

    @property
    def size(self) -> int:
        """The number of members, copies included."""
        return sum(member.copies or 1 for member in self.members)

    @model_validator(mode="after")
    def _one_rule(self) -> Self:
        given = [kind for kind in KINDS if getattr(self, kind) is not None]
        if len(given) != 1:
            found = f"this one has {' and '.join(given)}" if given else "this one has none"
            raise ValueError(
                "a block needs exactly one of series, parallel, at_least with of, standby or "
                f"network; {found}"
            )
        if not self.members:
            raise ValueError(f"'{self.kind}' lists no members")
        if self.kind == "of" and self.at_least is None:
            raise ValueError("'of' needs 'at_least', the number of members that must work")
        if self.at_least is not None and self.kind not in ("of", "standby"):
            raise ValueError(f"'at_least' goes with 'of' or 'standby', not with '{self.kind}'")
        if (self.at_least or 1) > self.size:
            raise ValueError(
                f"at_least is {self.at_least}, but the block has only {self.size} "
                f"member{'s' * (self.size > 1)}; write copies as '6 x cell'"
            )
        if self.of is not None and self.size > MOST_IN_VOTE:
            raise ValueError(f"an at_least block holds at most {MOST_IN_VOTE:,} members")
        if self.standby is not None:
            self._check_standby()
        elif self.switch_success != 1 or self.idle_ageing != 0:
            raise ValueError("switch_success and idle_ageing belong to a standby block")
        if self.network is not None:
            _check_network(self.network)
        return self

    def _check_standby(self) -> None:
        if self.size <= (self.at_least or 1):
            raise ValueError(
                "this standby block has no member left to wait; add one, or write '2 x pump'"
            )
        if self.size > MOST_IN_STANDBY:
            raise ValueError(f"a standby block holds at most {MOST_IN_STANDBY} members")
        plain = [member.name for member in self.members if member.copies is None]
        for name in plain:
            if plain.count(name) > 1:
                raise ValueError(f"'{name}' cannot stand by for itself; write '2 x {name}'")


def _check_network(edges: tuple[tuple[str, str], ...]) -> None:
    after: dict[str, list[str]] = {}
    before: dict[str, list[str]] = {}
    for start, end in edges:
        if start == "out" or end == "in":
            raise ValueError(f"the edge [{start}, {end}] runs backwards: flow goes from in to out")
        if start == end or (start, end) == ("in", "out"):
            raise ValueError(f"the edge [{start}, {end}] passes through nothing; remove it")
        after.setdefault(start, []).append(end)
        before.setdefault(end, []).append(start)
    fed, drained = _reach("in", after.get), _reach("out", before.get)
    if "out" not in fed:
        raise ValueError("no path of edges leads from 'in' to 'out'")
    for name in [*after, *before]:
        if _COPIES.fullmatch(name):
            raise ValueError(f"a network cannot hold copies; put '{name}' in a block of its own")
        if name not in fed:
            raise ValueError(f"no path leads from 'in' to '{name}'; add an edge or remove it")
        if name not in drained:
            raise ValueError(f"no path leads from '{name}' to 'out'; add an edge or remove it")


def _reach(start: str, links: Callable[[str], list[str] | None]) -> dict[str, None]:
    """`start` and all that it leads to, depth first."""
    found: dict[str, None] = {}
    waiting = [start]
    while waiting:
        if (name := waiting.pop()) not in found:
            found[name] = None
            waiting.extend(reversed(links(name) or []))
    return found


class CommonCause(Section):
    """Units that one cause can fail together (the beta-factor model)."""

    of: Texts = Field(min_length=1, description="The items; every unit of each is in the group.")
    share: Probability = Field(
        description="The share of a unit's failures that strike the whole group (beta)."
    )


class Diagram(Section):
    """The reliability block diagram."""

    top: Text | None = Field(
        None, description="The block that stands for the plant; by default the one no other uses."
    )
    blocks: dict[Text, Block] = Field({}, description="The blocks, by id.")
    shared: Texts = Field(
        (), description="Items or blocks that stay one physical unit even inside copied blocks."
    )
    common_cause: dict[Text, CommonCause] = Field({}, description="Common-cause groups, by id.")
    subsystems: Texts = Field(
        (),
        description="The blocks or items among which the critical one is named; by default the "
        "members of the top block.",
    )
    times: Annotated[tuple[Duration, ...], BeforeValidator(as_list)] = Field(
        (), max_length=2000, description="When to state reliability; by default a few round times."
    )
    targets: Annotated[tuple[Fraction, ...], BeforeValidator(as_list)] = Field(
        (0.99, 0.97, 0.95, 0.9, 0.85, 0.8),
        min_length=1,
        max_length=100,
        description="Plant reliabilities for which to find the time and the critical subsystem.",
    )

    @property
    def outermost(self) -> list[str]:
        """The blocks that no other block uses."""
        used = {member.name for block in self.blocks.values() for member in block.members}
        return [name for name in self.blocks if name not in used]

    @property
    def plant(self) -> str:
        """The id of the top block."""
        return self.top or self.outermost[0]

    def below(self, name: str) -> list[str]:
        """A name and every name inside it, each once, in reading order."""

        def inside(outer: str) -> list[str]:
            return [m.name for m in self.blocks[outer].members] if outer in self.blocks else []

        return list(_reach(name, inside))

    def problems(self, known: Known) -> Iterator[Problem]:
        """Undefined names, cycles, and diagrams too large to build."""
        yield from self._names(known)
        uses = {
            name: [member.name for member in block.members if member.name in self.blocks]
            for name, block in self.blocks.items()
        }
        try:
            order = list(TopologicalSorter(uses).static_order())
        except CycleError as error:
            cycle = error.args[1][::-1]
            shown = cycle if len(cycle) <= 12 else [*cycle[:6], "...", *cycle[-2:]]
            message = f"blocks contain each other in a cycle: {' -> '.join(shown)}; remove one link"
            yield Problem(("blocks", cycle[0]), message)
            return
        if self.top is None and len(outermost := self.outermost) != 1:
            choices = f" (one of {', '.join(outermost[:8])})" if outermost else ""
            yield Problem((), f"add 'top' to say which block stands for the plant{choices}")
        elif self.subsystems:
            inside = set(self.below(self.plant))
            for index, name in enumerate(self.subsystems):
                if name not in inside and not any(known.member(name)):
                    message = f"'{name}' is no part of '{self.plant}', so it cannot be critical"
                    yield Problem(("subsystems", index), message)
        yield from self._limits(order, uses)

    def _names(self, known: Known) -> Iterator[Problem]:
        if self.top is not None:
            yield from known.member(self.top, "top")
        for name, block in self.blocks.items():
            if known.items is not None and name in known.items:
                yield Problem(("blocks", name), f"'{name}' is both an item and a block; rename one")
            for index, member in enumerate(block.members):
                if block.network is not None and member.name not in (known.items or ()):
                    index = next(i for i, edge in enumerate(block.network) if member.name in edge)
                yield from known.member(member.name, "blocks", name, block.kind, index)
        for key in ("shared", "subsystems"):
            for index, name in enumerate(getattr(self, key)):
                yield from known.member(name, key, index)
        grouped: dict[str, str] = {}
        for name, group in self.common_cause.items():
            for index, item in enumerate(group.of):
                path = ("common_cause", name, "of", index)
                if item in self.blocks:
                    yield Problem(path, f"'{item}' is a block; list the items that share the cause")
                elif item in grouped:
                    yield Problem(path, f"'{item}' is already in the group '{grouped[item]}'")
                else:
                    yield from known.item(item, *path)
                grouped[item] = name

    def _limits(self, order: list[str], uses: Mapping[str, list[str]]) -> Iterator[Problem]:
        levels: dict[str, int] = {}
        for name in order:
            levels[name] = 1 + max((levels[inner] for inner in uses[name]), default=0)
            if levels[name] > MOST_LEVELS:
                message = f"blocks are nested more than {MOST_LEVELS} deep here, which is the limit"
                yield Problem(("blocks", name), message)
                return
        members = {name: block.members for name, block in self.blocks.items()}
        plain = {
            name: [member.name for member in entries if member.copies is None]
            for name, entries in members.items()
        }
        whole = {m.name for entries in members.values() for m in entries if m.copies is not None}
        whole.update(self.outermost)
        parts: dict[str, int] = {}
        for name in (name for name in order if name in whole):
            parts[name] = sum(
                1 + sum((m.copies or 0) * parts.get(m.name, 1) for m in members.get(inner, ()))
                for inner in _reach(name, plain.get)
            )
            if parts[name] > MOST_PARTS:
                yield Problem(
                    ("blocks", name),
                    f"with its copies this block holds {parts[name]:,} units and blocks; the "
                    f"limit is {MOST_PARTS:,}",
                )
                return
