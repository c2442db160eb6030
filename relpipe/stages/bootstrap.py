"""Refits and re-optimises resamples of each item's history, for ranges and bands."""

from relpipe.analysis.policy.ranges import resampled
from relpipe.pipeline.job import ItemJob, Notice, Outcome


def run_item(job: ItemJob) -> Outcome:
    """Resample one item. Trouble with its numbers leaves it without ranges, and stops nothing."""
    try:
        outcome = resampled(job)
        outcome.record()  # raises on NaN
    except (ArithmeticError, ValueError) as error:
        message = (
            f"Its bootstrap broke down ({error}), so it has no ranges. Treat its figures as "
            "rough, and check that its model suits its history."
        )
        return Outcome({"bootstrap": None}, {}, [Notice("bootstrap_broke_down", job.id, message)])
    return outcome
