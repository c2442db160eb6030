"""Dates the proposed cycles, so that the simulation can try them."""

from relpipe.pipeline.job import Job
from relpipe.records.planning import DraftOutput
from relpipe.records.tasks import ProposeOutput
from relpipe.stages.planning import dated


def run(job: Job) -> DraftOutput:
    """Neither a budget nor an accepted plan has a say yet."""
    return dated(job, job.read(ProposeOutput))
