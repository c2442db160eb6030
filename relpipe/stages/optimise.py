"""Finds each item's best interval, and says how far the evidence supports it."""

from relpipe.analysis.policy.decision import decide
from relpipe.pipeline.job import ItemJob, Notice, Outcome


def run_item(job: ItemJob) -> Outcome:
    """Optimise one item. Trouble with its numbers leaves it without a policy, and stops nothing."""
    try:
        outcome = decide(job)
        outcome.record()  # raises on NaN
    except (ArithmeticError, ValueError) as error:
        message = (
            f"The search for its interval broke down ({error}), so it gets no advice. Look for "
            "extreme values in its life, costs and durations."
        )
        detail = {"recommendation": "No advice; the search for an interval broke down."}
        return Outcome({"policy": None}, detail, [Notice("optimise_broke_down", job.id, message)])
    return outcome
