"""The kernel's cache, tried on a kernel of two lines so that compiling is quick."""

import os
import subprocess
import sys

import pytest

ENTRY = """
from inner import value
from relpipe.compiling import cached

def entry(x):
    return x + value()

kernel = cached(entry, 1)
print(kernel(1), "loaded" if kernel.stats.cache_hits else "compiled")
"""
INNER = """
from relpipe.compiling import compiled

@compiled
def value():
    return {}
"""


@pytest.fixture
def folder(tmp_path):
    source = tmp_path / "a kernel"
    source.mkdir()
    (source / "entry.py").write_text(ENTRY)
    (source / "inner.py").write_text(INNER.format(10))
    return source


def start(folder):
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment["XDG_CACHE_HOME"] = str(folder.parent / "user")
    command = [sys.executable, "-B", str(folder / "entry.py")]
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)


def said(process):
    return process.communicate(timeout=300)[0].strip()


def test_one_process_compiles_and_a_change_or_damage_is_noticed(folder):
    together = [start(folder), start(folder)]
    assert sorted(map(said, together)) == ["11 compiled", "11 loaded"]
    (folder / "inner.py").write_text(INNER.format(20))
    assert said(start(folder)) == "21 compiled"
    for path in folder.glob("__pycache__/*.nb?"):
        path.write_bytes(path.read_bytes()[:40])
    assert said(start(folder)) == "21 compiled"


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache folder is set the Linux way")
def test_a_read_only_install_caches_for_the_user_or_not_at_all(folder):
    (folder / "__pycache__").touch()  # a file in the way stops root as well
    (folder.parent / "user").touch()
    assert said(start(folder)) == "11 compiled"
    (folder.parent / "user").unlink()
    assert [said(start(folder)) for _ in range(2)] == ["11 compiled", "11 loaded"]


FULL_DISK = """
import errno
from numba.core.caching import IndexDataCacheFile

def full(*arguments):
    raise OSError(errno.ENOSPC, "No space left on device")

IndexDataCacheFile.{} = full
"""


@pytest.mark.parametrize("step", ["_save_data", "load"])
def test_a_cache_that_fails_costs_only_time(folder, step):
    (folder / "entry.py").write_text(FULL_DISK.format(step) + ENTRY)
    assert said(start(folder)) == "11 compiled"
    assert not list(folder.glob("__pycache__/*.nbi"))
