"""What bounds the overhaul's cycle: stated limits, and the unsafe failures that have none."""

from collections.abc import Iterator

from relpipe.pipeline.job import Job
from relpipe.records.advice import AdviseOutput
from relpipe.records.fmea import RcmOutput
from relpipe.stages.overhaul.inputs import OverhaulInputs


def safe_h(job: Job, inputs: OverhaulInputs) -> float | None:
    """The longest cycle that keeps every stated `risk_limit`, if one binds at all."""
    longest = 2 * max(inputs.study.between[1], inputs.study.interval or 0)
    pairs = zip(inputs.study.major_failure, inputs.model.major_failures, strict=True)
    limits = (
        own.time_to(major.risk_limit, longest)
        for major, own in pairs
        if major.risk_limit
        and not (major.item and not major.life and job.read(AdviseOutput, major.item).life_in_doubt)
    )
    return min((limit for limit in limits if limit < longest), default=None)


def guards(job: Job, inputs: OverhaulInputs) -> Iterator[str]:
    """What the overhaul guards against without a limit, and how to state one."""
    rcm = job.find(RcmOutput)
    unlimited = rcm.unlimited if rcm else []
    for number, major in enumerate(inputs.study.major_failure, start=1):
        if not major.risk_limit and (major.health_loss or major.item in unlimited):
            yield (
                "a major failure that harms people. To allow a longer interval, state "
                f"overhaul.major_failure[{number}].risk_limit"
            )
    for title in rcm.at_overhauls if rcm else ():
        yield f"'{title}', whose task comes with each overhaul. Give that task its own interval"
    limited = {major.item for major in inputs.study.major_failure if major.risk_limit}
    for name in inputs.wearing(set(unlimited) - limited):
        if not job.read(AdviseOutput, name).today.interval_h:
            yield f"the unsafe mode of '{name}', which nothing else renews. State its risk_limit"
