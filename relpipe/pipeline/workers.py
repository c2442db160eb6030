"""The processes that run jobs. Each serves many, so imports are paid for once for each core."""

import atexit
import json
import os
import subprocess
import sys
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import psutil

from relpipe.pipeline.launch import ONE_THREAD

MOST_BYTES_KEPT = 450e6
"""A worker that holds more after a job is replaced, since Python seldom gives memory back."""
PATIENCE_S = 1.2
"""How long a job waits for a busy worker that has its libraries: as long as loading them takes.
It waits a quarter of that where an idle worker has begun to load them."""
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**24), "MALLOC_TRIM_THRESHOLD_": str(2**25)}
"""Else glibc gives each large array back to the system, which slows a bootstrap by a fifth."""


class _Worker:
    def __init__(self) -> None:
        self.libraries: set[str] = set()
        self.loading: set[str] = set()
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "relpipe.pipeline"],
            env=_KEEP_MEMORY | os.environ | ONE_THREAD | {"PYTHONUTF8": "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            encoding="ascii",
        )

    def send(self, request: str | list[str]) -> None:
        with suppress(OSError):  # it has died, which the missing answer shows
            print(json.dumps(request), file=self.process.stdin, flush=True)

    def answer(self) -> tuple[int, str]:
        assert self.process.stdout is not None
        if line := self.process.stdout.readline():
            status, cause = json.loads(line)
            return status, cause
        return 1, f"its process ended with status {self.process.wait()}"

    def is_lean(self) -> bool:
        try:
            # On Windows, a virtual environment's Python starts the real one as its child.
            own = psutil.Process(self.process.pid)
            family = [own, *own.children()] if sys.platform == "win32" else [own]
            return bool(sum(each.memory_info().rss for each in family) <= MOST_BYTES_KEPT)
        except psutil.Error:
            return False

    def stop(self) -> None:
        with suppress(OSError), self.process:
            self.process.kill()


class Workers:
    """As many workers as jobs have run at once. Snakemake's threads share them."""

    def __init__(self) -> None:
        self._idle: list[_Worker] = []
        self._busy: list[_Worker] = []
        self._changed = threading.Condition()

    def prepare(self, *shares: Mapping[str, str]) -> None:
        """Have a worker load each share while it has no job: modules, with their `libraries`."""
        with self._changed:
            while len(self._idle) < len(shares):
                self._idle.append(_Worker())
            taken: set[str] = set()
            for worker, share in zip(self._idle, shares, strict=False):
                # Of two that load the same libraries, the first has them sooner.
                worker.loading.update(share.values())
                worker.libraries |= worker.loading - taken
                taken |= worker.libraries
                worker.send(list(share))

    def run(self, folder: Path, libraries: str) -> tuple[int, str]:
        """Run a job. Gives its exit status and, unless that is 0, the cause."""
        worker = self._take(libraries)
        worker.send(str(folder.absolute()))
        status, cause = worker.answer()
        # A failure can leave a library in any state, so no later job meets that process.
        if not (kept := not status and worker.is_lean()):
            worker.stop()
        with self._changed:
            self._busy.remove(worker)
            self._idle += [worker] * kept
            self._changed.notify_all()
        return status, cause

    def stop(self) -> None:
        """End the workers that have no job."""
        with self._changed:
            while self._idle:
                self._idle.pop().stop()

    def _take(self, libraries: str) -> _Worker:
        def suited(workers: list[_Worker]) -> list[_Worker]:
            return [each for each in workers if libraries in each.libraries]

        with self._changed:
            begun = any(libraries in each.loading for each in self._idle)
            patience = PATIENCE_S / 4 if begun else PATIENCE_S
            self._changed.wait_for(lambda: suited(self._idle) or not suited(self._busy), patience)
            self._idle = [each for each in self._idle if each.process.poll() is None]
            worker = (suited(self._idle) or self._idle or [_Worker()])[0]
            self._idle = [each for each in self._idle if each is not worker]
            self._busy.append(worker)
            worker.libraries.add(libraries)
            return worker


WORKERS = Workers()
atexit.register(WORKERS.stop)
