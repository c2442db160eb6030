"""Hashes, JSON and writes that either happen whole or not at all."""

import hashlib
import json
import math
import os
import uuid
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic_core import from_json, to_json

Json = dict[str, Any]
KEY_LENGTH = 20
_WRITERS = 16
_AS_THEY_ARE = {str, int, bool, type(None)}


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


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path that becomes `path` if the block ends well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def write_bytes(path: Path, content: bytes) -> None:
    """Write a file whole or not at all."""
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def write_many(files: Iterable[tuple[Path, bytes]]) -> None:
    """Write files as they come, each whole or not at all, without waiting for the disk between."""
    with ThreadPoolExecutor(_WRITERS) as pool:
        for written in [pool.submit(write_bytes, *file) for file in files]:
            written.result()


def json_bytes(value: Any, indent: int | None = None) -> bytes:
    """JSON text for a value that `plain` has prepared."""
    if indent is None:
        # A fleet's work files hold millions of numbers, which pydantic writes far faster.
        return to_json(value) + b"\n"
    return (json.dumps(value, indent=indent, ensure_ascii=False, allow_nan=False) + "\n").encode()


def read_json(path: Path) -> Json:
    """A JSON object from a file."""
    value: Json = from_json(path.read_bytes())
    return value


class NotANumberError(ArithmeticError):
    """A result holds NaN. The message is the path of keys that leads to it."""


def plain(value: Any) -> Any:
    """The value in JSON's own types: arrays become lists and infinity None. NaN is refused."""
    if isinstance(value, float):
        if math.isnan(value):
            raise NotANumberError("is not a number")
        return float(value) if math.isfinite(value) else None
    if type(value) in _AS_THEY_ARE:
        return value
    if isinstance(value, (dict, Mapping)):
        result = {}
        for key, member in value.items():
            try:
                result[str(key)] = member if type(member) in _AS_THEY_ARE else plain(member)
            except NotANumberError as error:
                raise NotANumberError(f"{key} {error}") from None
        return result
    if isinstance(value, list | tuple):
        # Most of a fleet's values are long lists of texts or ordinary numbers.
        kinds = set(map(type, value))
        if kinds == {str} or (kinds <= {float, int, bool} and math.isfinite(sum(value))):
            return list(value)
        return [plain(member) for member in value]
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, str):
        return str(value)
    raise TypeError(f"a {type(value).__name__} cannot be stored as JSON")
