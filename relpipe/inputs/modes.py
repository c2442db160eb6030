"""An item's failure modes, each as an item of its own."""

from collections.abc import Collection
from dataclasses import dataclass

from relpipe.records.history import ItemHistory, SeparateLives, UnitHistory
from relpipe.study.equipment import Equipment, ModeKeys
from relpipe.study.life import Life

_FEWEST_FAILURES, _MOST_APART = 3, 8


@dataclass(frozen=True)
class ModeItem:
    """One mode, or several rare ones pooled, with the keys and the history that are its own."""

    names: list[str]
    item: Equipment
    history: ItemHistory


def renews_unit(item: Equipment, history: ItemHistory) -> bool:
    """Whether a repair renews all of a unit, and not only the part that failed."""
    return item.repair_renews == "unit" or not history.units


def mode_names(item: Equipment, history: ItemHistory) -> list[str]:
    """Those that have failed, and those that have not but whose life the study gives."""
    given = (name for name, keys in item.modes.items() if keys.life and keys.life.given)
    return list(dict.fromkeys([*history.modes, *given])) if history.modes else []


def mode_groups(item: Equipment, history: ItemHistory) -> list[ModeItem]:
    """The modes that are weighed apart, and last the pool of those that are rare."""
    names = mode_names(item, history)
    stated = [name for name in names if (keys := item.modes.get(name)) and keys.life]
    common = [n for n, mode in history.modes.items() if mode.failures >= _FEWEST_FAILURES]
    common.sort(key=lambda n: -history.modes[n].failures * (history.modes[n].repair_cost or 1e-9))
    apart = list(dict.fromkeys([*stated, *common[:_MOST_APART]]))
    pool = [name for name in names if name not in apart]
    return [mode_item(item, history, own) for own in [*([n] for n in apart), pool] if own]


def mode_item(item: Equipment, history: ItemHistory, names: list[str]) -> ModeItem:
    """The other modes' failures are suspensions if they renew the unit, and else no events."""
    keys = item.modes.get(names[0], ModeKeys()) if len(names) == 1 else ModeKeys()
    # The item's shape is that of all its failures together, and none of one mode.
    whole = item.life.given or item.life.shape or item.life.shape_between
    life = keys.life or (Life() if whole else item.life)
    records = [history.modes[name] for name in names if name in history.modes]
    hours = _mean([(mode.failures, mode.repair_h) for mode in records])
    cost = _mean([(mode.failures, mode.repair_cost) for mode in records])
    as_one = renews_unit(item, history)
    own = ItemHistory(
        units=[_unit(unit, names, as_one) for unit in history.units],
        before_gaps=[_unit(unit, names, as_one) for unit in history.before_gaps],
        lives=_lives(history.lives, names),
        clock=history.clock,
        clock_rate=history.clock_rate,
        dated=history.dated,
        repair_h=history.repair_h if hours is None else hours,
        repair_cost=cost or history.repair_cost,
        preventive_h=history.preventive_h,
        preventive_cost=history.preventive_cost,
    ).counting(history.in_starts, history.start_h)
    return ModeItem(names, item.model_copy(update={"life": life}), own)


def mean_repair(item: Equipment, history: ItemHistory, names: Collection[str]) -> Equipment:
    """The item with the mean cost and duration of these modes, if the study states any of them."""
    costs, hours, repair = [], [], item.repair
    stated = [item.modes.get(name, ModeKeys()).repair for name in names]
    for name, keys in zip(names, stated, strict=True):
        seen = history.modes.get(name)
        weight = seen.failures if seen else 1
        of_orders = (seen and seen.repair_cost, history.repair_cost)
        costs.append((weight, _first(keys.cost, repair.cost, *of_orders)))
        usual = repair.duration if isinstance(repair.duration, float) else None
        hours.append((weight, _first(keys.duration, usual, seen and seen.repair_h)))
    if any(keys.cost is not None for keys in stated):
        repair = repair.model_copy(update={"cost": _mean(costs), "cost_ratio": None})
    if any(keys.duration is not None for keys in stated):
        repair = repair.model_copy(update={"duration": _mean(hours)})
    return item if repair is item.repair else item.model_copy(update={"repair": repair})


def _first(*values: object) -> float | None:
    return next((value for value in values if isinstance(value, float)), None)


def _mean(weighted: list[tuple[int, float | None]]) -> float | None:
    known = [(weight, value) for weight, value in weighted if value is not None]
    return sum(w * value for w, value in known) / sum(w for w, _ in known) if known else None


def _unit(unit: UnitHistory, names: list[str], as_one: bool) -> UnitHistory:
    events = zip(unit.events_h, unit.failed, unit.modes, strict=True)
    kept = [
        (at, mode in names) for at, failed, mode in events if as_one or not failed or mode in names
    ]
    return UnitHistory(
        tag=unit.tag,
        new_at_start=unit.new_at_start,
        end_h=unit.end_h,
        events_h=[at for at, _ in kept],
        failed=[failed for _, failed in kept],
        retired=unit.retired,
    )


def _lives(lives: SeparateLives, names: list[str]) -> SeparateLives:
    """A life that another mode ended between two inspections lasted to their middle."""
    rows = list(zip(lives.low_h, lives.high_h, lives.modes, strict=True))
    return SeparateLives(
        low_h=[low if mode in names else (low + (high or low)) / 2 for low, high, mode in rows],
        high_h=[high if mode in names else None for _, high, mode in rows],
        count=lives.count,
        entry_h=lives.entry_h,
    )
