"""The processes that run jobs. Each serves many, so imports are paid for once for each core."""

import atexit
import json
import os
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from relpipe.pipeline.launch import ONE_THREAD

MOST_BYTES_KEPT = 450e6
"""A worker that holds more after a job is replaced, since Python seldom gives memory back."""


class _Worker:
    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "relpipe.pipeline"],
            env=os.environ | ONE_THREAD | {"PYTHONUTF8": "1"},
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
        self._guard = threading.Lock()

    def prepare(self, modules: Sequence[str], count: int) -> None:
        """Have `count` workers import modules whenever they have no job."""
        with self._guard:
            while len(self._idle) < count:
                self._idle.insert(0, _Worker())
            for worker in self._idle:
                worker.send(list(modules))

    def run(self, folder: Path) -> tuple[int, str]:
        """Run a job. Gives its exit status and, unless that is 0, the cause."""
        with self._guard:
            self._idle = [each for each in self._idle if each.process.poll() is None]
            worker = self._idle.pop() if self._idle else _Worker()
        worker.send(str(folder.absolute()))
        status, cause = worker.answer()
        # A failure can leave a library in any state, so no later job meets that process.
        if status or not worker.is_lean():
            worker.stop()
        else:
            with self._guard:
                self._idle.append(worker)
        return status, cause

    def stop(self) -> None:
        """End the workers that have no job."""
        with self._guard:
            while self._idle:
                self._idle.pop().stop()


WORKERS = Workers()
atexit.register(WORKERS.stop)
