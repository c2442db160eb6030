"""Compiled templates, kept in the user's cache folder. Compiling is most of a page's work."""

import hashlib
import pickle
from contextlib import suppress
from functools import cache
from pathlib import Path

import jinja2
from jinja2.bccache import Bucket
from platformdirs import user_cache_path

from relpipe import __version__


class _Cache(jinja2.FileSystemBytecodeCache):
    """One that cannot be read or written costs only time."""

    def get_source_checksum(self, source: str) -> str:
        return hashlib.sha256(_compiler() + source.encode()).hexdigest()

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            Path(self.directory).mkdir(parents=True, exist_ok=True)
            super().dump_bytecode(bucket)


def template_cache() -> jinja2.BytecodeCache | None:
    """None where the account has no home."""
    try:
        folder = user_cache_path("relpipe", "relpipe") / "templates"
    except RuntimeError:
        return None
    return _Cache(str(folder)) if folder.is_absolute() else None


@cache
def _compiler() -> bytes:
    """All but its source that a template's code depends on. html.py holds Jinja's settings."""
    settings = Path(__file__).with_name("html.py").read_bytes()
    return f"{__version__} {jinja2.__version__}".encode() + settings
