"""Hashes, and writes that either happen whole or not at all."""

import hashlib
import json
import os
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from relpipe.records.base import Record

KEY_LENGTH = 20
PAUSES_S = (0.1, 0.2, 0.4, 0.8, 1.5)
_WRITERS = 16
_R = TypeVar("_R", bound=Record)


def file_hash(path: Path) -> str:
    """The SHA-256 of a file."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def bytes_hash(content: bytes) -> str:
    """The SHA-256 of some bytes."""
    return hashlib.sha256(content).hexdigest()


def content_key(value: Any) -> str:
    """A short name for a plain JSON value."""
    return bytes_hash(json.dumps(value).encode())[:KEY_LENGTH]


def move(source: Path, target: Path) -> None:
    """Rename a file or folder. Windows refuses while it is open, as in a virus scanner."""
    for pause in PAUSES_S:
        try:
            source.replace(target)
        except PermissionError:
            time.sleep(pause)
        else:
            return
    source.replace(target)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path that becomes `path` if the block ends well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        move(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)


def write_bytes(path: Path, content: bytes) -> None:
    """Write a file whole or not at all."""
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def side_by_side(calls: Iterable[Callable[[], object]]) -> None:
    """Make each call as it comes, in threads, so that none waits for another's write."""
    with ThreadPoolExecutor(_WRITERS) as pool:
        for made in [pool.submit(call) for call in calls]:
            made.result()


def load(kind: type[_R], path: Path) -> _R:
    """The record in a file."""
    return kind.model_validate_json(path.read_bytes())
