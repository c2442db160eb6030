"""Compares maintenance programmes, and searches for the best one."""

from collections.abc import Mapping
from dataclasses import replace

from relpipe import display
from relpipe.analysis.diagram.plant_inputs import PlantInputs, refusals, repaired_model
from relpipe.analysis.diagram.programmes_notices import notices
from relpipe.analysis.policy.economics import costs_of_work
from relpipe.analysis.remarks import some_of
from relpipe.errors import InputError
from relpipe.life.distributions import NeverFails
from relpipe.maintenance.costs import Costs
from relpipe.maintenance.programmes.counts import availability_at, own_best_interval
from relpipe.maintenance.programmes.model import Evaluation, Plant, Schedule, Terms
from relpipe.maintenance.programmes.search import Found, best_schedule, slots_within
from relpipe.maintenance.programmes.techniques import Rules, caught_early, generate
from relpipe.pipeline.job import Job, Json, Outcome
from relpipe.study.programmes import MONTHS, Programme, Programmes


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
    common = _terms(job, inputs, plant, None)
    schedules = {name: _schedule(plant, section, own) for name, own in section.compare.items()}
    terms = {name: _terms(job, inputs, plant, own) for name, own in section.compare.items()}
    found = _search(section, plant, common) if section.search else None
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
        "repair_h": {name: _other_repairs(own, common) for name, own in terms.items()},
        "months": {
            name: [MONTHS[section.month_at(work.at_h) - 1] for work in result.work]
            for name, result in evaluated.items()
        },
        "stopping": [item for item in plant.models if item in plant.stopping],
        "advice": _advice(section, results, job.study.study.time_unit),
        "aged": any(ages.values()),
    }
    _write_table(job, detail)
    every = records | {"no preventive work": results["no_preventive"]}
    warnings = notices(section, plant, common, every, evaluated, job.study.study.time_unit)
    return Outcome({"programmes": results}, detail, list(warnings))


def _terms(job: Job, inputs: PlantInputs, plant: Plant, own: Programme | None) -> Terms:
    """The common durations and costs, or those of one programme."""
    section = job.study.programmes
    assert section is not None
    repair_h = own.repair_duration if own else None
    costs: dict[str, Costs] = {}
    for name, item in job.items.items():
        priced = section.downtime_cost_per_hour is not None and name in plant.stopping
        both = {"downtime_cost_per_hour": 0.0} if priced else {}
        repair = both if repair_h is None else both | {"duration": repair_h}
        costs[name] = costs_of_work(
            item.repair.model_copy(update=repair),
            item.preventive.model_copy(update=both),
            inputs.histories[name],
        )
        if priced:  # work whose only cost is its downtime is now free, not unknown
            costs[name] = replace(
                costs[name],
                repair_cost=costs[name].repair_cost or 0.0,
                preventive_cost=costs[name].preventive_cost or 0.0,
            )
    terms = Terms(costs, downtime_cost_per_hour=section.downtime_cost_per_hour or 0.0)
    for shutdown in filter(None, (section.shutdown, own.shutdown if own else None)):
        cost = shutdown.cost or terms.shutdown_cost
        terms = replace(
            terms, first=shutdown.first, each_further=shutdown.each_further, shutdown_cost=cost
        )
    if own is not None and own.technique == "cbm":
        terms = caught_early(terms, repair_h)
    return terms


def _schedule(plant: Plant, section: Programmes, programme: Programme) -> Schedule:
    if programme.at is not None:
        end = section.horizon - 1e-6  # a renewal at the very end opens the next period
        return {item: [t for t in times if t < end] for item, times in programme.at.items()}
    if programme.technique == "cbm":
        return {}
    rules = Rules(
        programme.reliability_floor,
        programme.technique in ("rcm", "integrated"),
        programme.lead_interval,
        programme.high_risk,
        programme.risk_limit,
    )
    return generate(plant, section.step, rules)


def _search(section: Programmes, plant: Plant, terms: Terms) -> Found:
    search = section.search
    assert search is not None
    slots = slots_within(section.horizon, section.step)
    if search.months is not None:
        slots = [slot for slot in slots if section.month_at(slot * section.step) in search.months]
    unknown = [
        item
        for item, model in plant.models.items()
        if not terms.costs[item].known and not isinstance(model, NeverFails)
    ]
    if search.goal == "cost" and unknown:
        raise InputError(
            "programmes.search.goal: the least cost cannot be found without the repair and "
            f"preventive costs of {some_of(unknown)}; state them, or search for availability"
        )
    return best_schedule(plant, terms, section.step, search.goal, slots)


def _other_repairs(own: Terms, common: Terms) -> dict[str, float]:
    return {
        item: costs.repair_h
        for item, costs in own.costs.items()
        if costs.repair_h != common.costs[item].repair_h
    }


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


def _advice(section: Programmes, results: Json, unit: str) -> str:
    """One sentence for the first page. Schedules are judged with the same durations."""
    nothing, best = results["no_preventive"], results["best"]
    over = f"Over {display.duration(section.horizon, unit)},"
    without = display.percent(nothing["availability"], 2)
    if section.search is None:
        name = max(results["compared"], key=lambda n: results["compared"][n]["schedule_effect"])
        gain = results["compared"][name]["schedule_effect"]
        if gain <= 0:
            return f"{over} no schedule compared beats the {without} of no preventive work."
        subject = f"the best schedule compared, {name},"
    elif not any(best["schedule_h"].values()):
        aim = "lowers the cost" if section.search.goal == "cost" else "raises the availability"
        return f"{over} no preventive schedule {aim} of a plant that is available {without}."
    else:
        gain, stops = best["schedule_effect"], best["shutdowns"]
        subject = (
            f"the best schedule for {section.search.goal}, with {stops or 'no'} "
            f"shutdown{'s' * (stops != 1)},"
        )
    reached = display.percent(nothing["availability"] + gain, 2)
    if nothing["exact_availability"] is not None:
        exactly = display.percent(nothing["exact_availability"], 2)
        without += f" by Jiang's formula, or {exactly} counted exactly"
    return f"{over} {subject} gives {reached} availability; no preventive work gives {without}."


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
