"""A place for the libraries' caches, where the account has no home that it can write to."""

import atexit
import os
import shutil
import tempfile
from pathlib import Path

from platformdirs import user_cache_path

_LASTING = Path(".relpipe", ".cache")
_VARIABLES = ("XDG_CACHE_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA")
"""Snakemake follows these, and fontconfig and numba the first."""


def provide_caches(lasting: bool = False) -> None:
    """Point this process and its children at a writable cache, unless the user's own is one.

    A `lasting` one lies among the work files. Any other goes when the process ends.
    """
    try:
        if _writable(user_cache_path("snakemake", "snakemake")):
            return
    except RuntimeError:  # The system knows no home for the account.
        pass
    if not (lasting and _writable(cache := _LASTING.absolute())):
        cache = Path(tempfile.mkdtemp(prefix="relpipe-"))
        atexit.register(shutil.rmtree, cache, ignore_errors=True)
    os.environ.update(dict.fromkeys(_VARIABLES, str(cache)))
    os.environ.setdefault("MPLCONFIGDIR", str(cache / "matplotlib"))


def _writable(folder: Path) -> bool:
    if not folder.is_absolute():
        return False
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK | os.X_OK)
