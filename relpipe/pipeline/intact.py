"""The hashes of a run's inputs, without reading old exports that nothing has touched."""

import json
import os
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from relpipe.pipeline.storage import write_bytes
from relpipe.pipeline.workspace import Workspace

SETTLED_S = 10
"""A younger file could change again within one tick of a file system's coarse clock."""
ALWAYS_READ = 2
"""A path or glob has at least this many of its files, those that changed last, hashed anew."""


def keep_inputs(
    files: Mapping[str, Mapping[str, Path]], workspace: Workspace
) -> dict[str, dict[str, str]]:
    """Copy each pattern's files into the work folder, and give their hashes by name.

    The system moves a file's ctime at every write, and no program can set it back. On Windows it
    is the time of creation, so there every file is read.
    """
    path, known, settled = workspace.root / "hashes.json", {}, {}
    with suppress(OSError, ValidationError):
        known = TypeAdapter(dict[str, str]).validate_json(path.read_bytes())
    before_s = time.time() - SETTLED_S
    hashes: dict[str, dict[str, str]] = {}
    for pattern, found in files.items():
        states = {name: file.stat() for name, file in found.items()}
        old = set(sorted(states, key=lambda name: states[name].st_ctime_ns)[:-ALWAYS_READ])
        hashes[pattern] = {}
        for name, file in found.items():
            state = states[name]
            mark = f"{name} {state.st_ino} {state.st_size} {state.st_mtime_ns} {state.st_ctime_ns}"
            trusted = name in old and os.name == "posix" and state.st_ctime < before_s
            hashes[pattern][name] = workspace.keep_input(file, known.get(mark) if trusted else None)
            if trusted:
                settled[mark] = hashes[pattern][name]
    if settled != known:
        write_bytes(path, json.dumps(settled).encode())
    return hashes
