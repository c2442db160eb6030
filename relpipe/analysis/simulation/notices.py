"""Warnings about simulated figures that cannot be taken at their word."""

from collections.abc import Iterator

import numpy as np

from relpipe.analysis.simulation.gathering import CaseFigures
from relpipe.display import percent
from relpipe.pipeline.job import Json, Notice

_FEW_LOSSES = 30
_TREND_SHARE = 0.1


def case_notices(cases: dict[str, CaseFigures]) -> Iterator[Notice]:
    """Cases that could not be run, and too few trips to trust."""
    for name, case in cases.items():
        if case.endless is not None:
            yield Notice(
                "simulation_endless",
                case.endless,
                f"It fails or is renewed so often that the case '{name}' could not be simulated. "
                "Check the units of its life and interval, give its repairs a duration, or "
                "shorten simulation.horizon.",
            )
    runs = cases["today"].runs
    if runs is not None and runs.plant["failures"].any():
        stopped = int(np.count_nonzero(runs.plant["trips"]))
        if stopped < min(_FEW_LOSSES, len(runs.plant["trips"])):
            yield Notice(
                "simulation_few_trips",
                "simulation",
                f"The plant tripped in {stopped} of the {len(runs.plant['trips']):,} runs, too few "
                "for the trips, the forced outages and their errors to be trusted. Raise "
                "simulation.runs.",
            )


def trend_notices(never_renewed: list[str], items: Json) -> Iterator[Notice]:
    """Items whose rising trend, never renewed, makes much of the loss."""
    for item in never_renewed:
        if item in items and (share := items[item]["loss_share"]["mean"]) >= _TREND_SHARE:
            yield Notice(
                "simulation_extrapolates",
                item,
                "Its failure rate is rising and today's practice never renews it, so the "
                f"simulation follows that trend to the end of the horizon. That gives "
                f"{percent(share)} of the lost output, and much of any saving. If it would be "
                "overhauled sooner, state preventive.interval.",
            )
