"""Replaces one folder by another, so that no reader sees a part of each."""

import ctypes
import os
import shutil
import sys
from pathlib import Path

from relpipe.pipeline.storage import move

_CURRENT_FOLDER, _EXCHANGE = -100, 2


def replace_folder(new: Path, target: Path) -> None:
    """Put `new` in the place of `target`, and delete what was there."""
    if not target.exists():
        move(new, target)
    elif _exchange(new, target):
        shutil.rmtree(new, ignore_errors=True)
    else:
        # Without an exchange the folder is absent for a moment, which `recover` makes good.
        move(target, _set_aside(target))
        try:
            move(new, target)
        finally:
            recover(target)


def recover(target: Path) -> None:
    """Finish or undo a replacement that was cut short."""
    old = _set_aside(target)
    if old.exists() and not target.exists():
        move(old, target)
    shutil.rmtree(old, ignore_errors=True)


def _set_aside(target: Path) -> Path:
    return target.with_name(f".{target.name}.old")


def _exchange(first: Path, second: Path) -> bool:
    """Swap two folders in one step, where the system and the file system can."""
    rename = None
    if sys.platform == "linux":
        rename = getattr(ctypes.CDLL(None), "renameat2", None)
    if rename is None:
        return False
    paths = (_CURRENT_FOLDER, os.fsencode(first), _CURRENT_FOLDER, os.fsencode(second))
    return bool(rename(*paths, _EXCHANGE) == 0)
