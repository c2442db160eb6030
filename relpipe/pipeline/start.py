"""Snakemake as `relpipe run` starts it: a worker loads its libraries on another core meanwhile."""

import gc
import os

from relpipe.pipeline.workers import WORKERS

if __name__ == "__main__":
    gc.set_threshold(200_000, 50, 100)
    if (os.cpu_count() or 1) > 1:
        first = ("pipeline.runner", "stages.fit", "stages.advise", "stages.planning")
        WORKERS.prepare({f"relpipe.{name}": "analysis" for name in first})
    from snakemake.cli import main

    main()
