"""From a `Plant` to the kernel's arrays."""

import math
from collections import Counter
from typing import Any, assert_never

import numpy as np

from relpipe.life import distributions as d
from relpipe.life.models import first_failure
from relpipe.life.processes import Kijima, PowerLaw
from relpipe.plant.output import trip_prices
from relpipe.plant.simulation.kernel import records as r
from relpipe.plant.simulation.model import Action, Intervention, Item, Plant, Start, Stops
from relpipe.plant.structure import IN, OUT, KOutOfN, Network, Node, Standby, Unit, walk
from relpipe.streams import stream_key

SETTLING_CYCLES = 6
"""A settled unit has a past of one to two times this many lives or intervals."""
_RULES: dict[Action | None, tuple[bool, bool, bool]] = {
    None: (False, False, False),
    "age": (True, False, False),
    "block": (False, True, False),
    "minimal_repair": (False, False, True),
}
"""Whether renewals go by age, whether by the calendar, and whether repairs are minimal."""


class _Lists:
    """The numbers of `World.lists`."""

    def __init__(self) -> None:
        self.numbers: list[int] = []

    def add(self, record: r.Record, name: str, numbers: list[int]) -> None:
        record[f"{name}_from"] = len(self.numbers)
        self.numbers += numbers
        record[f"{name}_to"] = len(self.numbers)


def lay_out(plant: Plant, horizon: float, seed: int) -> r.World:
    """The world in which `plant` is simulated. Its units are in the order of `structure.units`."""
    structure = plant.structure
    count = len(structure.units)
    if count >= 1 << r.SLOT_BITS:
        raise ValueError(
            f"the simulation takes fewer than {1 << r.SLOT_BITS:,} units, not {count:,}"
        )
    order = [*structure.units, *(node for node in structure.nodes if not isinstance(node, Unit))]
    index: dict[Node, int] = {node: number for number, node in enumerate(order)}
    lists = _Lists()
    nodes, links = _diagram(plant, index, lists, seed)
    vertices, arcs = _networks(index, nodes)
    units, stores = _units(plant, index, lists)
    modes, tables = _modes(plant, index, units)
    stops = plant.stops or Stops()
    shutdowns = _shutdowns(plant, index, lists)
    whole = np.zeros(1, r.PLANT)[0]
    scopes = [*plant.stopped_for.values(), *(each.scope for each in plant.shutdowns)]
    shares = {index[scope.node]: scope.share for scope in scopes if scope and scope.node}
    lists.add(whole, "stoppable", sorted(shares))
    nodes["first_limit"], nodes["share"] = nodes["limit"], 1.0
    nodes["share"][list(shares)] = list(shares.values())
    _fill(
        whole,
        horizon=horizon,
        capacity=plant.capacity,
        top=index[structure.top],
        crews=plant.crews or count + 1,
        output_first=plant.output_first,
        age_while_down=plant.age_while_down,
        units=count,
        nodes=len(nodes),
        links=len(links),
        spares=stores["stock"].sum(),
        shutdowns=len(shutdowns),
        most_events=1_000_000 + 2000 * count,
        discount=plant.discount,
        cost_per_trip=plant.cost_per_trip,
        runs_per_model=plant.runs_per_model,
        shares_stops=plant.stops is not None,
        stop_first=stops.first,
        stop_further=stops.each_further,
        stop_cost=stops.cost,
        stop_price=stops.cost_per_hour,
    )
    leaves = 1 << (count - 1).bit_length()
    return r.World(
        plant=whole,
        units=units,
        totals=np.zeros(count, r.UNIT_TOTALS),
        modes=modes,
        tables=tables,
        nodes=nodes,
        links=links,
        vertices=vertices,
        arcs=arcs,
        stores=stores,
        spares=np.zeros(whole["spares"]),
        shutdowns=shutdowns,
        lists=np.array(lists.numbers, np.int64),
        wear=np.full(2 * leaves, leaves, np.int64),
        work=np.full(2 * leaves, leaves, np.int64),
        blocks=np.full(2 * leaves, leaves, np.int64),
        out=np.zeros(count, np.int64),
        pending=np.zeros(count, np.int64),
        scratch=np.zeros(len(links) + 1, np.int64),
    )


def _fill(record: r.Record, **fields: Any) -> None:
    for name, value in fields.items():
        record[name] = value


def _diagram(plant: Plant, index: dict[Node, int], lists: _Lists, seed: int) -> tuple[Any, Any]:
    nodes = np.zeros(len(index), r.NODE)
    links: list[tuple[int, ...]] = []
    parents: dict[Node, list[int]] = {node: [] for node in index}
    has_rating: dict[Node, bool] = {}
    copies: Counter[str] = Counter()
    for node, number in index.items():
        record = nodes[number]
        record["limit"] = min(plant.carries.get(node.name, math.inf), plant.capacity)
        record["floor"] = plant.derated.get(node.name, 0.0)
        copy = node.copy if isinstance(node, Unit) else copies[node.name]
        copies[node.name] += 1
        has_rating[node] = node.name in plant.carries or node.name in plant.derated
        if isinstance(node, Unit | Standby):
            record["key"] = stream_key(seed, node.name, f"simulation {copy}")
        if isinstance(node, Unit):
            continue
        record["rated"] = any(has_rating[member] for member in node.members)
        has_rating[node] |= bool(record["rated"])
        size = len(node.members)
        _fill(record, members_from=len(links), members_to=len(links) + size, working=size)
        rank = 0
        for place, member in enumerate(node.members):
            rank += place > 0 and member.name != node.members[place - 1].name
            on_duty = not isinstance(node, Standby) or place < node.k
            parents[member].append(len(links))
            links.append((number, index[member], rank, on_duty, on_duty, 0))
        if isinstance(node, KOutOfN):
            _fill(record, kind=r.SERIES if node.k == size else r.K_OUT_OF_N, needed=node.k)
        elif isinstance(node, Standby):
            _fill(record, kind=r.STANDBY, needed=node.k, idle_ageing=node.idle_ageing)
            record["switch_success"] = node.switch_success
            below = sorted((index[inner] for inner in walk(node)), reverse=True)
            lists.add(record, "below", below[1:])
        elif isinstance(node, Network):
            record["kind"] = r.NETWORK
        else:
            assert_never(node)
    for node in reversed(index):
        record = nodes[index[node]]
        lists.add(record, "parents", parents[node])
        record["parent"] = links[parents[node][0]][0] if parents[node] else -1
        uses = ((nodes[links[link][0]], links[link][3]) for link in parents[node])
        record["first_pace"] = max(
            (above["first_pace"] * (on_duty or above["idle_ageing"]) for above, on_duty in uses),
            default=1.0,
        )
    return nodes, np.array(links, r.LINK)


def _networks(index: dict[Node, int], nodes: Any) -> tuple[Any, Any]:
    """Each member becomes an arc between two vertices of its own, which limits its flow."""
    first_arc: list[int] = []
    arcs: list[tuple[float, float, int, int, int]] = []

    def join(start: int, end: int, member: int) -> None:
        for tail, head, most, through in ((start, end, math.inf, member), (end, start, 0.0, -1)):
            arcs.append((0.0, most, head, first_arc[tail], through))
            first_arc[tail] = len(arcs) - 1

    for node, number in index.items():
        if not isinstance(node, Network):
            continue
        inlet = len(first_arc)
        _fill(nodes[number], vertices_from=inlet, arcs_from=len(arcs))
        first_arc += [-1] * (2 + 2 * len(node.members))
        for place, member in enumerate(node.members):
            join(inlet + 2 + 2 * place, inlet + 3 + 2 * place, index[member])
        for start, end in node.edges:
            tail = inlet if start == IN else inlet + 3 + 2 * start
            join(tail, inlet + 1 if end == OUT else inlet + 2 + 2 * end, -1)
        nodes[number]["arcs_to"] = len(arcs)
    vertices = np.zeros(len(first_arc), r.VERTEX)
    vertices["first_arc"] = first_arc
    return vertices, np.array(arcs, r.ARC)


def _units(plant: Plant, index: dict[Node, int], lists: _Lists) -> tuple[Any, Any]:
    units = np.zeros(len(plant.structure.units), r.UNIT_STATE)
    stores: list[tuple[float, int, int, int]] = []
    spares, renewed = 0, {name for shutdown in plant.shutdowns for name in shutdown.items}
    for name, copies in plant.structure.units_of.items():
        item = plant.items[name]
        common = _item_record(item)
        if owed := item.owed:
            _fill(common, owed_price=owed.price, owed_cycle=owed.cycle, owed_by_age=owed.by_age)
        _fill(common, lead=index[copies[0]], in_shutdowns=name in renewed)
        if item.store is not None:
            common["store"] = len(stores)
            stores.append((item.store.lead_time, item.store.stock, spares, 0))
            spares += item.store.stock
        for unit in copies:
            units[index[unit]] = common
            if unit.copy < len(item.starts) and (item.modes or not common["settle_for"]):
                _start(units[index[unit]], item, item.starts[unit.copy])
                units[index[unit]]["idle"] = plant.idle
    prices = trip_prices(plant.structure, plant.trip_costs)
    units["trip_price"] = [prices.get(unit, -1.0) for unit in plant.structure.units]
    units["stops"] = r.AS_DRAWN
    for unit, scope in plant.stopped_for.items():
        units["stops"][index[unit]] = (
            index[scope.node or plant.structure.top] if scope else r.NOTHING
        )
    for cause in plant.structure.common_causes:
        members = [index[unit] for unit in cause.units]
        lists.add(lead := units[members[0]], "group", members)
        for field in ("group_from", "group_to"):
            units[field][members] = lead[field]
        units["share"][members] = cause.share
    return units, np.array(stores, r.STORE)


def _modes(plant: Plant, index: dict[Node, int], units: Any) -> tuple[Any, Any]:
    """A record for each mode of each unit, and the tables that the units of an item share."""
    units_of = plant.structure.units_of
    modes = np.zeros(
        sum(len(plant.items[n].modes) * len(own) for n, own in units_of.items()), r.MODE
    )
    tables, filled, end = [np.zeros(0)], 0, 0
    for name, copies in units_of.items():
        item, start = plant.items[name], end
        count = len(item.modes)
        end += count * len(copies)
        for place, mode in enumerate(item.modes):
            level = np.broadcast_to(mode.level, mode.q.shape)
            table = np.column_stack([mode.q, level, mode.log_age, mode.log_hazard, mode.ages])
            own, known = modes[start + place : end : count], mode.ages.shape[1]
            (models, width), points = table.shape, mode.log_age.shape[1]
            _fill(own, table=filled, models=models, width=width, points=points)
            own["age_column"] = [(u.copy < known) * (width - known + u.copy) for u in copies]
            own["keeps_whole_age"] = mode.kind == 2
            own[0]["repair"] = _intervention(mode.repair)
            own["repair"] = own[0]["repair"]
            tables.append(table.ravel())
            filled += table.size
        for first, unit in zip(range(start, end, count or 1), copies, strict=False):
            _fill(units[index[unit]], mode=first, modes_from=first, modes_to=first + count)
    return modes, np.concatenate(tables)


def _start(record: r.Record, item: Item, start: Start) -> None:
    restarted = start.since_renewal - start.since_event
    age = start.virtual_age if isinstance(item.life, Kijima) else record["kept"] * restarted
    _fill(record, start_run=start.since_renewal, start_restarted_at=restarted, start_age=age)
    if today := age + start.since_event:
        record["start_hazard"] = -first_failure(item.life).logsf(today)


def _item_record(item: Item) -> r.Record:
    record = np.zeros(1, r.UNIT_STATE)[0]
    action = item.renewal.action if item.renewal else None
    interval = item.renewal.interval if item.renewal else math.inf
    by_age, by_calendar, minimal = _RULES[action]
    match item.life:
        case Kijima(q=q, kind=kind):
            _fill(record, kept=q, keeps_whole_age=kind == 2)
        case PowerLaw():
            record["kept"] = 1.0
        case d.Distribution():
            record["kept"] = minimal
        case other:
            assert_never(other)
    life = first_failure(item.life)
    _fill(
        record,
        life=_source(life),
        repair=_intervention(item.repair),
        preventive=_intervention(item.preventive),
        interval=interval,
        by_age=by_age,
        by_calendar=by_calendar,
        store=-1,
        mode=-1,
        whole_unit=item.whole_unit,
    )
    if item.settled:
        cycle = interval
        if item.modes and action is None:
            cycle = float(np.median(np.min([mode.lives for mode in item.modes], axis=0)))
        elif not item.modes and record["kept"] == 0 and action in (None, "age"):
            cycle = min(interval, float(life.mean()))
        if math.isfinite(cycle):  # a unit that is never made new has no long run to settle into
            record["settle_for"] = SETTLING_CYCLES * cycle
    return record


def _intervention(work: Intervention) -> tuple[Any, ...]:
    costs = (work.cost, work.labour_per_hour, work.downtime_cost_per_hour)
    return (*costs, work.mean_duration, _source(work.duration))


def _source(duration: d.Distribution | float) -> tuple[Any, ...]:
    return (0, _law(duration), 0, 0.0)


def _law(law: d.Distribution | float) -> tuple[Any, ...]:
    match law:
        case d.Weibull(shape, scale, location):
            return (scale, 1 / shape, location, r.WEIBULL)
        case d.Exponential(mean):
            return (mean, 1.0, 0.0, r.WEIBULL)
        case d.Lognormal(median, sigma):
            return (median, sigma, 0.0, r.LOGNORMAL)
        case d.Normal(mean, sd):
            return (mean, sd, 0.0, r.NORMAL)
        case d.Gamma(shape, scale):
            return (scale, shape, 0.0, r.GAMMA)
        case d.Loglogistic(shape, scale):
            return (scale, 1 / shape, 0.0, r.LOGLOGISTIC)
        case d.NeverFails():
            return (math.inf, 0.0, 0.0, r.FIXED)
        case float() | int() | np.number():
            return (law, 0.0, 0.0, r.FIXED)
    raise ValueError(f"the simulation cannot draw from {type(law).__name__}")


def _shutdowns(plant: Plant, index: dict[Node, int], lists: _Lists) -> Any:
    shutdowns = np.zeros(len(plant.shutdowns), r.SHUTDOWN)
    ordered = sorted(plant.shutdowns, key=lambda shutdown: shutdown.at)
    for record, shutdown in zip(shutdowns, ordered, strict=True):
        scope = shutdown.scope
        _fill(
            record,
            at=shutdown.at,
            duration=r.OWN_DURATION if shutdown.duration is None else shutdown.duration,
            cost=shutdown.cost,
            downtime_cost=shutdown.downtime_cost_per_hour,
            node=index[scope.node or plant.structure.top] if shutdown.stops_plant else r.NOTHING,
        )
        units_of = plant.structure.units_of
        units = [u for item in shutdown.items for u in units_of.get(item, ()) if scope.holds(u)]
        lists.add(record, "units", [index[unit] for unit in (*units, *shutdown.units)])
    return shutdowns
