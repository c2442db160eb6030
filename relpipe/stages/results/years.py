"""Each year's whole spending on maintenance."""

from collections import Counter
from datetime import date, timedelta

from relpipe.pipeline.job import Job
from relpipe.records.planning import PlannedYear, PlanningOutput, SpendingOutput
from relpipe.records.simulation import PlanCosting


def with_totals(job: Job, costing: PlanCosting | None) -> list[PlannedYear]:
    """A year counts its days within the plan. Without any price of a repair, it has no total."""
    plan, repairs = job.read(PlanningOutput).results, job.read(SpendingOutput).repairs
    if plan.start is None:
        return []
    start, chosen = date.fromisoformat(plan.start), costing.spares if costing else {}
    days = Counter((start + timedelta(day)).year for day in range(int(plan.horizon_h / 24)))
    stores = job.study.simulation.spares if job.study.simulation else {}
    holding = sum((x.holding_per_year or 0.0) * chosen.get(n, x).stock for n, x in stores.items())
    found = []
    for at, year in enumerate(plan.years):
        spares = holding * days[year.year] / date(year.year, 12, 31).timetuple().tm_yday
        known, own = year.spending + year.shutdowns + spares, repairs[at] if repairs else None
        ends = own and (min(own.low, own.mean), max(own.high, own.mean))
        update = {
            "spares": spares,
            "repairs": own and own.mean,
            "total": own and known + own.mean,
            "total_range": ends and tuple(max(known + end, 0.0) for end in ends),
        }
        found.append(year.model_copy(update=update))
    return found
