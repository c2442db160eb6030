"""Items' outputs, in one file a job: a fleet's single files would take longer to write and scan.

The first line maps each item's key to the start and length of its output in the rest of the file.
"""

from collections.abc import Iterable, Mapping
from itertools import accumulate
from pathlib import Path

from pydantic_core import from_json, to_json

from relpipe.pipeline.storage import write_bytes
from relpipe.pipeline.workspace import ITEMS


def write_pack(folder: Path, contents: Mapping[str, bytes]) -> None:
    """Store outputs by key in a job's folder."""
    lengths = [len(content) for content in contents.values()]
    places = zip(accumulate(lengths, initial=0), lengths, strict=False)
    index = to_json(dict(zip(contents, places, strict=True)))
    write_bytes(folder / ITEMS, b"".join([index, b"\n", *contents.values()]))


class Packs:
    """The outputs that some jobs have stored, by key."""

    def __init__(self, folders: Iterable[Path]) -> None:
        self._places: dict[str, tuple[Path, int, int]] = {}
        # An older relpipe's job has no such file.
        for path in filter(Path.exists, (folder / ITEMS for folder in folders)):
            with path.open("rb") as file:
                index = file.readline()
            for key, (start, length) in from_json(index).items():
                self._places[key] = path, len(index) + start, length

    def __contains__(self, key: str) -> bool:
        return key in self._places

    def __getitem__(self, key: str) -> bytes:
        path, start, length = self._places[key]
        with path.open("rb") as file:
            file.seek(start)
            return file.read(length)
