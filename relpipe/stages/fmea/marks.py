"""Finds the columns of an FMEA sheet that hold each row's id, tag and craft."""

import re
from collections.abc import Collection, Sequence

from relpipe.ingest.files.tables import Column
from relpipe.ingest.words.captions import candidates
from relpipe.ingest.words.vocabulary import has_word, means, says

MARKS = ("id", "tag", "craft")
_CODE = re.compile(r"(?=\S{3})\S*\d\S*|.*\d.*\d.*")


def find_marks(columns: Sequence[Column], items: Collection[str]) -> dict[str, Column]:
    """By its caption. A column of tags must also hold codes, and not names or the items' ids."""
    filled = [column for column in columns if any(column.values)]
    known = candidates("tag", [column.caption for column in filled])
    of_equipment = [c for c in filled if c.caption in known or says(c.caption, "tag", "location")]
    of_equipment.sort(key=lambda column: -len(column.values))
    tagged = {column.caption for column in of_equipment}
    numbered = [
        c for c in filled if c.caption not in tagged and has_word(c.caption, "id", "row_id")
    ]
    found = {
        "id": sorted(numbered, key=lambda column: not means(column.caption, "id", "row_id")),
        "tag": [column for column in of_equipment if _holds_tags(column, items)],
        "craft": [column for column in filled if has_word(column.caption, "craft")],
    }
    return {key: own[0] for key, own in found.items() if own}


def _holds_tags(column: Column, items: Collection[str]) -> bool:
    cells = list(filter(None, column.values))
    codes = sum(bool(_CODE.fullmatch(cell)) for cell in cells)
    named = says(column.caption, "name", "text", "type") or all(cell in items for cell in cells)
    return 2 * codes > len(cells) and not named
