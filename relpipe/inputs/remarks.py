"""Errors and warnings about many rows, kept to a length that someone will read."""

from collections.abc import Sequence

from relpipe.errors import InputError
from relpipe.records.notices import Notice

MOST_FAULTS = 50
_NOTICES_OF_A_KIND = 25


def refuse(faults: Sequence[str]) -> None:
    """Raise one InputError for all the faults, if there are any."""
    if len(faults) > MOST_FAULTS:
        faults = [*faults[:MOST_FAULTS], f"and {len(faults) - MOST_FAULTS:,} more"]
    if faults:
        raise InputError("\n".join(faults))


def first_of(notices: Sequence[Notice], table: str) -> list[Notice]:
    """The first few warnings of one kind, and one more that counts the rest."""
    shown, rest = list(notices[:_NOTICES_OF_A_KIND]), len(notices) - _NOTICES_OF_A_KIND
    if rest > 0:
        message = f"There are {rest:,} more warnings of this kind; see tables/{table}.csv."
        shown.append(Notice(notices[0].code, table, message))
    return shown
