"""Which of the plan's sums have moved since an earlier run."""

from collections.abc import Iterator
from typing import Any

from relpipe import display

_MOVED = 0.02
"""A sum is told once it moves by this share, and by more than its simulation's error."""


def moved(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    """From two results.json. If the first day has moved, only whole years are compared."""
    was, now, currency = old.get("planning", {}), new["planning"], new["study"].get("currency")

    def told(what: str, then: float | None, today: float | None, error: float = 0) -> list[str]:
        if then is None or today is None:
            return []
        if abs(today - then) <= max(_MOVED * max(abs(then), abs(today)), 2 * error):
            return []
        sums = (display.money(each, currency) for each in (then, today, abs(today - then)))
        return ["{} was {} and is now {}, which is {} ".format(what, *sums) + _way(then, today)]

    simulated = ((now["costing"] or {}).get("planned") or {}).get("saving_per_year") or {}
    savings = was.get("saving_per_year"), now["saving_per_year"]
    yield from told("The plan's yearly saving", *savings, simulated.get("standard_error", 0))
    whole = slice(None) if was.get("start") == now["start"] else slice(1, -1)
    before = {each["year"]: each for each in was.get("years", [])[whole]}
    for year in (each for each in now["years"][whole] if each["year"] in before):
        for key, words in (("spending", "Planned work"), ("total", "Total spending")):
            yield from told(f"{words} in {year['year']}", before[year["year"]].get(key), year[key])


def _way(then: float, today: float) -> str:
    return "more." if today > then else "less."
