"""Snakemake as `relpipe run` starts it: a worker loads its libraries on another core meanwhile."""

import gc
import os

from relpipe.pipeline.workers import WORKERS

if __name__ == "__main__":
    gc.set_threshold(200_000, 50, 100)
    if (os.cpu_count() or 1) > 1:
        first = ("fit", "advise", "ingest", "planning")
        modules = ["relpipe.pipeline.runner", *(f"relpipe.stages.{name}" for name in first)]
        WORKERS.prepare(dict.fromkeys(modules, "analysis"))
    from snakemake.cli import main

    main()
