"""Compares maintenance programmes, and searches for the best one."""

from relpipe.inputs.plant import PlantInputs, refusals
from relpipe.inputs.policies import policy_kind, repaired_model
from relpipe.maintenance.programmes.counts import availability_at, own_best_interval
from relpipe.maintenance.programmes.model import Evaluation, Outage, Plant, Schedule, Terms
from relpipe.pipeline.job import Job
from relpipe.records import programmes as records
from relpipe.stages.programmes.notices import advice, notices
from relpipe.stages.programmes.terms import run_search, schedule_of, terms_of
from relpipe.study.programmes import MONTHS, Programmes


def run(job: Job) -> records.ProgrammesOutput:
    """Evaluate each programme with its own durations, and again with the common ones."""
    section, inputs, unit = job.study.programmes, PlantInputs.of(job), job.study.study.time_unit
    assert section is not None
    ages = inputs.ages() if section.ages == "today" else {}
    models = {i: repaired_model(m, policy_kind(m, job.items[i])) for i, m in inputs.models.items()}
    with refusals():
        plant = exact = Plant(inputs.structure, models, section.horizon, ages)
    if section.renewal_function == "jiang":
        plant = Plant(inputs.structure, models, section.horizon, ages, approximate=True)
    common = terms_of(job, inputs, plant, None)
    schedules = {name: schedule_of(plant, section, own) for name, own in section.compare.items()}
    terms = {name: terms_of(job, inputs, plant, own) for name, own in section.compare.items()}
    if found := run_search(section, plant, common) if section.search else None:
        schedules[records.BEST], terms[records.BEST] = found.schedule, common
    nothing = plant.evaluate({}, common)
    evaluated = {name: plant.evaluate(schedules[name], terms[name]) for name in schedules}

    def figures(schedule: Schedule, own: Terms, result: Evaluation) -> records.ProgrammeResults:
        alike = result if own == common else plant.evaluate(schedule, common)
        checked = None if plant is exact else exact.evaluate(schedule, own).availability
        return records.ProgrammeResults(
            availability=result.availability,
            preventive_h=result.preventive_h,
            unplanned_h=result.unplanned_h,
            shutdowns=sum(outage.stops_plant for outage in result.outages),
            cost=result.cost,
            schedule_effect=alike.availability - nothing.availability,
            duration_effect=result.availability - alike.availability,
            exact_availability=checked,
            expected_failures=result.expected_failures,
            schedule_h={item: sorted(schedule.get(item, ())) for item in models},
        )

    named = {name: figures(schedules[name], terms[name], evaluated[name]) for name in schedules}
    results = records.ProgrammesResults(
        horizon_h=section.horizon,
        no_preventive=figures({}, common, nothing),
        compared={name: named[name] for name in section.compare},
        best=records.BestResults(**dict(named[records.BEST]), gap=found.gap) if found else None,
        own_intervals={item: _own_interval(plant, common, item) for item in models},
    )
    outages = {name: [_dated(section, o) for o in own.outages] for name, own in evaluated.items()}
    captions = ("Programme", "At (h)", "Month", "Item", "Stops the plant", "Duration (h)")
    rows = [
        (name, each.at_h, each.month, item, "yes" if each.stops_plant else "no", each.duration_h)
        for name, own in outages.items()
        for each in own
        for item in each.items
    ]
    job.write_tuples("programmes", captions, rows)
    return records.ProgrammesOutput(
        results=results,
        advice=advice(section, results, unit),
        outages=outages,
        repair_h={
            name: {
                i: c.repair_h
                for i, c in own.costs.items()
                if c.repair_h != common.costs[i].repair_h
            }
            for name, own in terms.items()
        },
        aged=any(ages.values()),
        notices=list(notices(section, plant, common, results, outages, unit)),
    )


def _own_interval(plant: Plant, terms: Terms, item: str) -> records.OwnInterval | None:
    count = plant.wear[plant.units[item][0]].from_renewal
    durations = terms.costs[item].repair_h, terms.job_h(item)
    if interval := own_best_interval(plant.models[item], count, plant.horizon, *durations):
        availability = availability_at(count, interval, *durations).item()
        return records.OwnInterval(interval_h=interval, availability=availability)
    return None


def _dated(section: Programmes, outage: Outage) -> records.DatedOutage:
    return records.DatedOutage(
        at_h=outage.at_h,
        month=MONTHS[section.month_at(outage.at_h) - 1],
        duration_h=outage.duration_h,
        items=outage.items,
        stops_plant=outage.stops_plant,
    )
