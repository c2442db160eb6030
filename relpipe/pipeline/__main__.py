"""A worker: it runs the jobs that `workers.py` sends it, one after another.

Each line of standard input names a job's folder, or lists modules to import while no job waits.
Such a module may have a `prepare()` that loads more.
Each job is answered by a line on standard output, with its exit status and the cause of a failure.
"""

import gc
import json
import os
import threading
import traceback
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import NoReturn

from relpipe.errors import RelpipeError, describe

_PAUSE_S, _AFTER_INGEST_S = 0.05, 0.25
"""The next job often follows within this time, and an import that had begun would hold it up."""


def serve() -> NoReturn:
    """Work until standard input closes, which it does however the run ends."""
    # Libraries get other streams, so that nothing they print or read can garble the requests.
    requests, answers = os.dup(0), os.fdopen(os.dup(1), "w", buffering=1)
    with Path(os.devnull).open("r+b") as nothing:
        os.dup2(nothing.fileno(), 0)
        os.dup2(nothing.fileno(), 1)
    jobs: SimpleQueue[Path] = SimpleQueue()
    ahead: list[str] = []

    def listen() -> None:
        try:
            for request in map(json.loads, os.fdopen(requests)):
                if isinstance(request, list):
                    ahead.extend(request)
                else:
                    jobs.put(Path(request))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    # Jobs build many small objects that stay alive; looking for garbage among them is in vain.
    gc.set_threshold(200_000, 50, 100)
    pause = 0.0
    while True:
        try:
            folder = jobs.get(timeout=pause)
        except Empty:
            pause = 0.0 if ahead else _PAUSE_S
            if ahead:
                with suppress(Exception):  # the job that needs the module will say what is wrong
                    getattr(import_module(ahead.pop(0)), "prepare", lambda: None)()
        else:
            pause = _AFTER_INGEST_S if folder.parent.name == "ingest" else _PAUSE_S
            print(json.dumps(_outcome(folder)), file=answers)


def _outcome(folder: Path) -> tuple[int, str]:
    from relpipe.pipeline.runner import run_job
    from relpipe.pipeline.workspace import LOG

    try:
        with (folder / LOG).open("wb") as log:
            os.dup2(log.fileno(), 2)
        run_job(folder)
    except (RelpipeError, OSError, MemoryError) as error:
        return getattr(error, "exit_status", 1), describe(error)
    except Exception as error:
        traceback.print_exc()
        return 1, " ".join(["relpipe itself is at fault:", *traceback.format_exception_only(error)])
    finally:
        # Windows cannot delete a log that is still open.
        os.dup2(1, 2)
    return 0, ""


if __name__ == "__main__":
    serve()
