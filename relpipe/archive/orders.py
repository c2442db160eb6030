"""The failures and renewals whose orders were corrected or deleted between two runs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta

from relpipe.archive.store import Archive
from relpipe.records.run import Manifest, Orders

_Row = tuple[str, str, int, int | None, bool, float | None]
"""Number, tag, start, finish, whether it is a failure, and cost."""
_Name = str | tuple[str, int]


class OrderChanges:
    """A sentence for each such order. An early archive, which lists no orders, gives none."""

    def __init__(self, archive: Archive, before: Manifest, after: Manifest) -> None:
        self.corrected: list[str] = []
        self.deleted: list[str] = []
        hashes = [each.orders_sha256 for each in (before, after) if each.orders_sha256]
        if len(set(hashes)) < 2 or before.inputs == after.inputs:
            return
        old, new = (Orders.model_validate_json(archive.read(h), extra="ignore") for h in hashes)
        changed = {_name(row) for row in set(_rows(old)).symmetric_difference(_rows(new))}
        was, now = _by_name(old, changed), _by_name(new, changed)
        was_aside, now_aside = (changed.intersection(each.set_aside) for each in (old, new))
        for name, rows in was.items():
            if name in now:
                one, other = _values(rows), _values(now[name])
                pairs = (f"{k} was {v}, is now {other[k]}" for k, v in one.items() if v != other[k])
                self.corrected.append(f"{_title(rows[0])}: {'; '.join(pairs) or 'its rows moved'}.")
            elif name in now_aside:
                self.corrected.append(f"{_title(rows[0])}: was {_told(rows)}, is now set aside.")
            else:
                self.deleted.append(f"{_title(rows[0])}: was {_told(rows)}.")
        self.corrected += (
            f"{_title(rows[0])}: was set aside, is now {_told(rows)}."
            for name, rows in now.items()
            if name in was_aside and name not in was
        )


def _rows(each: Orders) -> Iterator[_Row]:
    return zip(
        each.order, each.tag, each.start_s, each.finish_s, each.failed, each.cost, strict=True
    )


def _name(row: _Row) -> _Name:
    return row[0] or (row[1], row[2])


def _by_name(orders: Orders, names: set[_Name]) -> dict[_Name, list[_Row]]:
    """The rows of some orders, the latest order first. An outage may have several rows."""
    found = defaultdict[_Name, list[_Row]](list)
    for row in sorted((r for r in _rows(orders) if _name(r) in names), key=lambda r: -r[2]):
        found[_name(row)].insert(0, row)
    return found


def _title(row: _Row) -> str:
    return f"Order {row[0]} of {row[1]}" if row[0] else f"The order of {row[1]} at {_time(row[2])}"


def _values(rows: list[_Row]) -> dict[str, str]:
    def joined(texts: Iterable[str]) -> str:
        return " and ".join(dict.fromkeys(texts))

    return {
        "kind": joined("failure" if row[4] else "renewal" for row in rows),
        "tag": joined(row[1] for row in rows),
        "start": joined(_time(row[2]) for row in rows),
        "finish": joined(_time(row[3]) for row in rows),
        "cost": joined("empty" if row[5] is None else f"{row[5]:.15g}" for row in rows),
    }


def _told(rows: list[_Row]) -> str:
    values = _values(rows)
    given = (
        f"{key} {values[key]}" for key in ("start", "finish", "cost") if values[key] != "empty"
    )
    return f"a {values['kind']} ({', '.join(given)})"


def _time(wall_s: int | None) -> str:
    if wall_s is None:
        return "empty"
    text = (datetime(1970, 1, 1) + timedelta(seconds=wall_s)).isoformat(" ", "seconds")
    return text.removesuffix(" 00:00:00") if wall_s % 86_400 == 0 else text.removesuffix(":00")
