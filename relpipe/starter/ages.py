"""The columns of a table of ages: separate lives, or the repeated failures of some units."""

import numpy as np

from relpipe.errors import InputError
from relpipe.ingest.cells.time_units import names_starts, unit_hours, unit_name
from relpipe.ingest.rows.ages import closes_each_unit
from relpipe.ingest.words.vocabulary import has_word, means, says, words_of
from relpipe.starter.findings import Survey, described
from relpipe.starter.orders import find_tag
from relpipe.starter.profile import Profile

_MOST_OUTCOMES = 12


def is_age(column: Profile) -> bool:
    """Whether its caption and its values are those of an age."""
    named = column.says("age", "usage") or column.unit
    return bool(named) and column.numbers is not None and not _is_yes_or_no(column)


def outcomes(found: Survey) -> list[Profile]:
    """The columns whose values tell failures from survivors, the plainest first."""
    few = (c for c in found.unused() if 0 < len(c.values) <= _MOST_OUTCOMES)
    telling = [
        column
        for column in few
        if any(_is_no_failure(value) for value in column.values if len(value) > 1)
        or {value.lower() for value in column.values} in ({"f", "s"}, {"f", "c"})
    ]
    return sorted(telling, key=lambda column: len(column.values))


def find_ages(found: Survey) -> None:
    """Fill in the survey. Raises InputError where no column can be an age."""
    _find_outcome(found)
    numeric = [c for c in found.unused() if c.numbers is not None and not c.says("id")]
    entries = [column for column in numeric if column.says("entry")]
    counts = [c for c in numeric if c.says("count") and c.is_whole and not is_age(c)]
    rest = [column for column in numeric if column not in (*entries, *counts)]
    ages = list(filter(is_age, rest))
    if bounds := _bounds(ages if len(ages) > 1 else rest):
        age = bounds[0]
        found.take("time", age)
        found.take("failed_by", bounds[1])
    else:
        alone = found.type_caption or len(found.profiles) == 1
        chosen = found.choose("time", ages or (rest if alone else []))
        if chosen is None:
            raise _unusable(found, "no column holds dates, ages at failure or FMEA scores")
        age = chosen
    found.take("entry", *entries[:1])
    found.take("count", *counts[:1])
    if not (found.type_caption or bounds):
        _refuse_other_tables(found)
    find_tag(found)
    _find_kind(found, age)
    _find_unit(found, age)


def _is_yes_or_no(column: Profile) -> bool:
    answers = {value.lower().removesuffix(".0") for value in column.values}
    return bool(answers) and "f" not in answers and all(means(a, "yes", "no") for a in answers)


def _is_no_failure(text: str) -> bool:
    """Whether a caption or a cell speaks of a survivor, or of the end of a record."""
    return says(text, "censored", "surviving", "survivor_letter", "negation", "window")


def _find_outcome(found: Survey) -> None:
    """Words such as Censored mean the same everywhere. A 1 means what its caption says."""
    flags = [c for c in found.unused() if _is_yes_or_no(c) and not c.says("count", "entry", "tag")]
    worded = [column for column in outcomes(found) if column not in flags]
    named = [c for c in found.categories() if c.says("outcome") and c not in (*flags, *worded)]

    def doubt(column: Profile) -> tuple[bool, bool]:
        """A climate zone C or a stage called End is a weaker sign than a caption."""
        plain = any(has_word(value, "censored", "failed") for value in column.values)
        return column in named, not (column.says("outcome", "censored", "failed") or plain)

    if not (ranked := sorted([*worded, *flags, *named], key=doubt)):
        return
    column = ranked[0]
    if rivals := [each for each in ranked[1:] if doubt(each) == doubt(column)]:
        found.doubts["failure"] = f"check the column. These may tell too: {described(rivals)}"
    found.type_caption, values = column.caption, [value for value in column.counts if value]
    if column not in flags:
        others = [value for value in values if not _is_no_failure(value)]
        plain = [value for value in others if says(value, "failed")]
        found.failure_values = others if len(others) < len(values) else plain
    elif (survived := _is_no_failure(column.caption)) != column.says("failed", "outcome"):
        answer = "no" if survived else "yes"
        found.failure_values = [v for v in values if means(v.removesuffix(".0"), answer)]


def _bounds(columns: list[Profile]) -> tuple[Profile, Profile] | None:
    """The ages between which each unit failed. A survivor has no upper one."""
    if len(columns) != 2:
        return None
    for low, high in (columns, columns[::-1]):
        assert low.numbers is not None
        assert high.numbers is not None
        named = low.says("lower") and high.says("upper")
        if not (high.numbers < low.numbers).any() and (
            named or not np.isfinite(high.numbers).all()
        ):
            return low, high
    return None


def _refuse_other_tables(found: Survey) -> None:
    """Without an outcome, an age beside a count of failures or a reading is no life."""
    for column in found.unused():
        if column.says("failed") and column.is_whole:
            raise _unusable(
                found, f"'{column.caption}' counts failures without saying when they came"
            )
        if column.says("heat_rate"):
            raise _unusable(found, "these are readings for overhaul.costs, not failures")


def _find_kind(found: Survey, age: Profile) -> None:
    """A unit's ages rise from failure to failure, and only its last row can end its record."""
    assert age.numbers is not None
    tags = [found.profiles[caption].column.codes for caption in found.columns.get("tag", ())]
    units = (
        np.unique(tags, axis=1, return_inverse=True)[1].ravel()
        if tags
        else np.zeros(len(found.table), int)
    )
    if units.max() + 1 == len(units):  # Serial numbers: the rows are lives of one kind of part.
        found.columns.pop("tag", None)
        found.doubts.pop("tag", None)
        return
    order = np.argsort(units, kind="stable")
    same_unit = np.diff(units[order]) == 0
    rising = not (np.diff(age.numbers[order])[same_unit] < 0).any()
    survived = np.zeros(len(units), bool)
    if found.type_caption and found.failure_values:
        column = found.profiles[found.type_caption].column
        survived = column.map(lambda cell: cell not in found.failure_values, bool) & (
            age.numbers > 0
        )
    closed = closes_each_unit(units, age.numbers, survived)
    for caption in found.columns.get("count", ()):  # Several survivors are no single unit's end.
        counts = found.profiles[caption].numbers
        closed &= counts is not None and not (counts[survived] > 1).any()
    if found.columns.keys() & {"failed_by", "entry"} or not (rising or (closed and tags)):
        return
    if "count" in found.columns and not (closed and tags):
        return
    if closed or (tags and not survived.any()):
        found.kind = "recurrences"
    if found.kind == "recurrences" or not survived.any():
        found.doubts["kind"] = (
            "check the kind. Write recurrences if the ages run on from one failure of a unit to "
            "its next, and lifetimes if each row is a life that began at 0"
        )


def _find_unit(found: Survey, age: Profile) -> None:
    names = [c.values[0] for c in found.unused() if c.is_time_unit and len(c.values) == 1]
    names += [word for word in words_of(age.caption) if len(word) > 2]
    unit = age.unit or next((unit_name(hours) for hours in map(unit_hours, names) if hours), None)
    if unit:
        found.settings["unit"] = f"1000 {unit}" if age.says("thousand") else unit
    elif names_starts(age.caption):
        found.settings["unit"] = "starts"
    elif age.says("usage"):
        found.settings["unit"] = "h"
        found.doubts["unit"] = (
            f"{age} is no time. Write how long one of them takes, such as 2 min, or keep h and "
            "read each hour in the report as one of them"
        )
    else:
        found.settings["unit"] = ""
        found.doubts["unit"] = f"write the unit of {age}, such as h, d or years"


def _unusable(found: Survey, fault: str) -> InputError:
    return InputError(
        f"{found.table.name}: {fault}. init starts from work orders or outages with their dates, "
        "from ages at failure, or from an FMEA sheet. The columns are "
        f"{described(found.profiles.values(), 30)}"
    )
