"""Compares maintenance programmes, and searches for the best one."""

from collections.abc import Mapping

from relpipe.analysis.diagram.plant_inputs import PlantInputs, refusals, repaired_model
from relpipe.analysis.diagram.programme_inputs import (
    other_repairs,
    run_search,
    schedule_of,
    terms_of,
)
from relpipe.analysis.diagram.programmes_notices import advice, notices
from relpipe.maintenance.programmes.counts import availability_at, own_best_interval
from relpipe.maintenance.programmes.model import Evaluation, Plant, Schedule, Terms
from relpipe.pipeline.job import Job, Json, Outcome
from relpipe.study.programmes import MONTHS


def run(job: Job) -> Outcome:
    """Evaluate each programme with its own durations, and again with the common ones."""
    section, inputs = job.study.programmes, PlantInputs.of(job)
    assert section is not None
    ages = inputs.ages() if section.ages == "today" else {}
    models = {i: repaired_model(inputs.models[i], job.items[i].policy.kind) for i in job.items}
    with refusals():
        exact = Plant(inputs.structure, models, section.horizon, ages)
    plant = exact
    if section.renewal_function == "jiang":
        plant = Plant(inputs.structure, models, section.horizon, ages, approximate=True)
    common = terms_of(job, inputs, plant, None)
    schedules = {name: schedule_of(plant, section, own) for name, own in section.compare.items()}
    terms = {name: terms_of(job, inputs, plant, own) for name, own in section.compare.items()}
    found = run_search(section, plant, common) if section.search else None
    if found is not None:
        schedules["best"], terms["best"] = found.schedule, common
    nothing = plant.evaluate({}, common)
    evaluated = {name: plant.evaluate(schedules[name], terms[name]) for name in schedules}

    def record(schedule: Schedule, own: Terms, result: Evaluation) -> Json:
        alike = result if own == common else plant.evaluate(schedule, common)
        checked = None if plant is exact else exact.evaluate(schedule, own).availability
        return {
            "availability": result.availability,
            "preventive_h": result.preventive_h,
            "unplanned_h": result.unplanned_h,
            "shutdowns": sum(work.stops_plant for work in result.work),
            "cost": result.cost,
            "schedule_effect": alike.availability - nothing.availability,
            "duration_effect": result.availability - alike.availability,
            "exact_availability": checked,
            "expected_failures": result.expected_failures,
            "schedule_h": {item: sorted(schedule.get(item, ())) for item in plant.models},
        }

    records = {name: record(schedules[name], terms[name], evaluated[name]) for name in schedules}
    results: Json = {
        "horizon_h": section.horizon,
        "no_preventive": record({}, common, nothing),
        "compared": {name: records[name] for name in section.compare},
        "best": found and records["best"] | {"gap": found.gap},
        "own_intervals": _own_intervals(plant, common),
    }
    detail = {
        "shutdowns": {name: [vars(work) for work in e.work] for name, e in evaluated.items()},
        "repair_h": {name: other_repairs(own, common) for name, own in terms.items()},
        "months": {
            name: [MONTHS[section.month_at(work.at_h) - 1] for work in result.work]
            for name, result in evaluated.items()
        },
        "stopping": [item for item in plant.models if item in plant.stopping],
        "advice": advice(section, results, job.study.study.time_unit),
        "aged": any(ages.values()),
    }
    _write_table(job, detail)
    every = records | {"no preventive work": results["no_preventive"]}
    warnings = notices(section, plant, common, every, evaluated, job.study.study.time_unit)
    return Outcome({"programmes": results}, detail, list(warnings))


def _own_intervals(plant: Plant, terms: Terms) -> Mapping[str, Json | None]:
    """Each item's interval of greatest availability, as if it were the whole plant."""
    found: dict[str, Json | None] = dict.fromkeys(plant.models)
    for item, model in plant.models.items():
        count = plant.wear[plant.units[item][0]].from_renewal
        durations = terms.costs[item].repair_h, terms.job_h(item)
        if interval := own_best_interval(model, count, plant.horizon, *durations):
            availability = availability_at(count, interval, *durations)
            found[item] = {"interval_h": interval, "availability": availability.item()}
    return found


def _write_table(job: Job, detail: Json) -> None:
    rows = [
        (
            name,
            work["at_h"],
            month,
            item,
            "yes" if work["stops_plant"] else "no",
            work["duration_h"],
        )
        for name, entries in detail["shutdowns"].items()
        for work, month in zip(entries, detail["months"][name], strict=True)
        for item in work["items"]
    ]
    captions = ("Programme", "At (h)", "Month", "Item", "Stops the plant", "Duration (h)")
    job.write_table("programmes", {c: [row[i] for row in rows] for i, c in enumerate(captions)})
