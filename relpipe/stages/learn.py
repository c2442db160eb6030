"""Learns from all the items how shapes, rates, ages and the effects of repairs are spread."""

from relpipe.inputs.cases import case_of
from relpipe.life.learning import GROUP_SHAPES, learn, start_age
from relpipe.pipeline.job import Job
from relpipe.records.advice import ItemPrior, LearningResults, LearnOutput
from relpipe.records.history import ItemHistory
from relpipe.records.questions import withholds


def run(job: Job) -> LearnOutput:
    """An item whose model the study gives neither teaches nor learns. Nor does a doubted one.

    Starts that have no rate cannot be set beside the hours of the others.
    """
    histories = ((n, job.read(ItemHistory, n)) for n, i in job.items.items() if not i.life.given)
    items = {n: job.items[n] for n, own in histories if not (withholds(own.held) or own.timeless)}
    cases = [case_of(item, job.read(ItemHistory, name)) for name, item in items.items()]
    age = start_age(cases)
    cases = [case.begun_at(age) for case in cases]
    priors, spread = learn(cases)
    stored = {
        name: ItemPrior(groups=prior.groups.tolist(), rates=prior.rates, start_age_h=age).stored()
        for name, prior in zip(items, priors, strict=True)
    }
    teachers = [p.groups for p, case in zip(priors, cases, strict=True) if case.history.exposure]
    if spread is None or len(teachers) < 2:
        return LearnOutput(results=None, priors=stored)
    groups = sum(teachers[1:], teachers[0]) / len(teachers)
    results = LearningResults(
        items=len(teachers),
        wearing_share=groups[:, GROUP_SHAPES > 1].sum(),
        renewing_share=groups[0].sum(),
        rate_shape=spread.shape,
        rate_time_h=spread.hours,
    )
    return LearnOutput(results=results, priors=stored)
