"""A study's programmes as the library takes them: their terms and their schedules."""

from dataclasses import replace

from relpipe.errors import InputError
from relpipe.inputs.costs import costs_of_work
from relpipe.inputs.plant import PlantInputs
from relpipe.life.distributions import NeverFails
from relpipe.maintenance.costs import Costs
from relpipe.maintenance.programmes.model import Plant, Schedule, Terms
from relpipe.maintenance.programmes.search import Found, best_schedule, slots_within
from relpipe.maintenance.programmes.techniques import Rules, caught_early, generate
from relpipe.pipeline.job import Job
from relpipe.study.programmes import Programme, Programmes
from relpipe.text import some_of


def terms_of(job: Job, inputs: PlantInputs, plant: Plant, own: Programme | None) -> Terms:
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


def schedule_of(plant: Plant, section: Programmes, programme: Programme) -> Schedule:
    """The schedule as it is written, or as its technique generates it."""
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


def run_search(section: Programmes, plant: Plant, terms: Terms) -> Found:
    """The best schedule within the allowed months."""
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
