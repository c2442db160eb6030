"""What ingest has to tell the user, short of stopping the run."""

from typing import NamedTuple


class Finding(NamedTuple):
    """A warning: its code, the item or file that it is about, and a sentence."""

    code: str
    subject: str
    message: str
