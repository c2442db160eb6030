"""Applying a source's filters to its rows."""

import operator
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from relpipe.ingest.cells import Flags, Floats
from relpipe.ingest.rows import Texts, distinct_numbers
from relpipe.ingest.tables import Table
from relpipe.ingest.text import fold, identity
from relpipe.records.notices import Code, Notice
from relpipe.study.base import suggest
from relpipe.study.filters import Condition

Filter = Sequence[Mapping[str, Condition]]
_BOUNDS = {
    "at_least": operator.ge,
    "at_most": operator.le,
    "above": operator.gt,
    "below": operator.lt,
}
_WORD_BREAK = re.compile(r"[\s,;]+")
_SUGGESTED_FROM = 500


def captions_of(*filters: Filter | None) -> list[str]:
    """The captions that the filters test."""
    return list(dict.fromkeys(caption for caption, _ in _conditions(filters)))


def named_values(caption: str, *filters: Filter | None) -> list[str]:
    """The values, words and phrases that the filters ask for in one column."""
    tests = (test for own, test in _conditions(filters) if fold(own) == fold(caption))
    return [v for test in tests for key, values in _lists(test) if key != "none_of" for v in values]


def select(table: Table, wanted: Filter | None, numbers: Callable[[str], Floats]) -> Flags:
    """The rows that meet all conditions of any alternative. `numbers` reads a column."""
    selected = np.zeros(len(table), bool)
    for alternative in wanted or ():
        meets = np.ones(len(table), bool)
        for caption, condition in alternative.items():
            for key, values in _lists(condition):
                found = table[caption].map(partial(_TESTS[key], _keys(key, values)), bool)
                meets &= ~found if key == "none_of" else found
            for key, compare in _BOUNDS.items():
                if (bound := getattr(condition, key)) is not None:
                    meets &= compare(numbers(caption), bound)
        selected |= meets
    return selected


def labels(table: Table, *filters: Filter | None) -> Texts:
    """Each row's values in the columns that the filters test for whole values or words."""
    tested = (c for c, test in _conditions(filters) if test.one_of or test.none_of or test.token)
    codes, texts = np.zeros(len(table), np.int64), [""]
    for column in map(table.__getitem__, dict.fromkeys(tested)):
        size = len(column.values)
        pairs, codes = distinct_numbers(codes * size + column.codes)
        texts = [
            f"{texts[pair // size]} / {column.values[pair % size] or '(empty)'}"
            for pair in pairs.tolist()
        ]
    labelled: Texts = np.array([text.removeprefix(" / ") for text in texts], object)[codes]
    return labelled


def idle_values(
    table: Table, key: str, wanted: Filter | None, subject: str
) -> Iterator[tuple[tuple[str, str], Notice]]:
    """Each caption and value of the filter `key` that no cell matches, with a warning."""
    seen = set()
    for caption, condition in _conditions([wanted]):
        cells = list(dict.fromkeys(table[caption].values))
        for test, values in _lists(condition):
            for value in values:
                matches = partial(_TESTS[test], _keys(test, [value]))
                if (caption, value) not in seen and not any(map(matches, cells)):
                    seen.add((caption, value))
                    few = len(cells) <= _SUGGESTED_FROM and test != "contains"
                    hint = suggest(value, sorted(filter(None, cells))) if few else ""
                    notice = Notice(
                        Code.FILTER_MATCHES_NOTHING,
                        subject,
                        f"The {key} filter looks for '{value}' in the column '{caption}' of "
                        f"{subject}, but no row has it. Check the spelling{hint}"
                        + ("" if hint.endswith("?") else "."),
                    )
                    yield (caption, value), notice


def _conditions(filters: Sequence[Filter | None]) -> Iterator[tuple[str, Condition]]:
    for each in filters:
        for alternative in each or ():
            yield from alternative.items()


def _lists(condition: Condition) -> Iterator[tuple[str, Sequence[str]]]:
    return ((key, values) for key in _TESTS if (values := getattr(condition, key)))


def _keys(test: str, values: Sequence[str]) -> frozenset[str]:
    return frozenset(map(identity if test in ("one_of", "none_of") else fold, values))


def _is_one_of(keys: frozenset[str], cell: str) -> bool:
    return identity(cell) in keys


def _has_token(keys: frozenset[str], cell: str) -> bool:
    words = f" {_WORD_BREAK.sub(' ', fold(cell))} "
    return any(f" {key} " in words for key in keys)


def _contains(keys: frozenset[str], cell: str) -> bool:
    text = fold(cell)
    return any(key in text for key in keys)


_TESTS: dict[str, Callable[[frozenset[str], str], bool]] = {
    "one_of": _is_one_of,
    "none_of": _is_one_of,
    "token": _has_token,
    "contains": _contains,
}
