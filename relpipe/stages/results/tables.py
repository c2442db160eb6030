"""The planner's tables: the jobs, the advice, the due dates, the models and the warnings."""

from relpipe.display import unit_label
from relpipe.pipeline.job import Job
from relpipe.records.advice import ModeResults
from relpipe.records.results import PlanLine, Results
from relpipe.records.tasks import DecideOutput
from relpipe.study.life import RESULT_KEYS
from relpipe.study.units import UNIT_HOURS


def write_tables(job: Job, results: Results) -> None:
    """Times are in the study's unit."""
    warnings = [(notice.subject, notice.message, str(notice.code)) for notice in results.warnings]
    job.write_tuples("warnings", ("About", "Warning", "Code"), warnings)
    job.write_rows(
        "questions",
        results.questions,
        lambda each: {
            "Held": ", ".join(each.items) or each.subject,
            "Question": each.message,
            "Code": str(each.code),
        },
    )
    _write_schedule(job, results)
    if not results.plan:
        return
    unit, items = unit_label(results.study.time_unit), results.equipment
    money = f" ({results.study.currency})" if results.study.currency else ""
    used = [key for key in RESULT_KEYS if any(key in i.life.parameters for i in items.values())]

    decided = job.read(DecideOutput)

    def time(hours: float | None) -> float | None:
        return None if hours is None else hours / UNIT_HOURS[unit]

    counts = {name for name, item in items.items() if item.history.clock == "starts"}

    def sized(name: str, key: str, value: float | None) -> dict[str, object]:
        """A life's parameter, in a column of its own where that is in starts."""
        if not key.endswith("_h"):
            return {key.capitalize(): value}
        title, own = key.removesuffix("_h").capitalize(), name in counts
        starts = value and value / (items[name].history.start_h or 1.0)
        cells: dict[str, object] = {f"{title} ({unit})": None if own else time(value)}
        return cells | ({f"{title} (starts)": starts if own else None} if counts else {})

    def plan(line: PlanLine) -> dict[str, object]:
        item = items[line.item]
        window, saving = line.window_h or (None, None), line.saving_range or (None, None)
        return {
            "Item": line.item,
            "Name": item.name,
            "Advice": line.advice,
            "Change": line.change,
            "Units": line.units,
            f"Interval today ({unit})": time(decided.renewal(line.item).today_h),
            f"Recommended interval ({unit})": time(line.interval_h),
            f"Window from ({unit})": time(window[0]),
            f"Window to ({unit})": time(window[1]),
            "Clock": item.history.clock,
            "Next due": line.next_due,
            f"Yearly saving{money}": line.saving_per_year,
            f"Saving, low{money}": saving[0],
            f"Saving, high{money}": saving[1],
            "Evidence": line.evidence,
            "Because": line.evidence_reason,
            f"Saving beyond the records{money}": line.saving_beyond_records_per_year,
        }

    def model(line: PlanLine) -> dict[str, object]:
        item = items[line.item]
        own = (sized(line.item, key, item.life.parameters.get(key)) for key in used)
        return {
            "Item": line.item,
            "Name": item.name,
            "Failures": item.history.failures,
            "Renewals": item.history.renewals,
            "Model": item.life.model,
            "Status": item.life.status,
            **{caption: cell for cells in own for caption, cell in cells.items()},
            "Reason": item.life.reason,
        }

    job.write_rows("plan", results.plan, plan)

    def mode(row: tuple[str, str, ModeResults]) -> dict[str, object]:
        item, name, own = row
        return {
            "Item": item,
            "Mode": name,
            "Failures": own.failures,
            f"Cost{money}": own.cost,
            "Downtime (h)": own.downtime_h,
            "Pattern": own.pattern,
            "Model": own.life.model,
            "Shape": own.life.shape,
            **sized(item, "scale_h", own.life.scale_h),
            "Cost ratio from which renewal pays": own.break_even_ratio,
            "Pooled": own.pooled,
        }

    modes = ((item, *pair) for item, own in items.items() for pair in own.modes.items())
    job.write_rows("modes", modes, mode)
    job.write_rows("models", results.plan, model)
    due = [(day, tag, x.item) for x in results.plan for tag, day in x.due.items() if day]
    rows = [(day, tag or None, item, items[item].name) for day, tag, item in sorted(due)]
    job.write_tuples("due_dates", ("Due", "Tag", "Item", "Name"), rows)


def _write_schedule(job: Job, results: Results) -> None:
    plan, currency = results.planning, results.study.currency
    money = f" ({currency})" if currency else ""
    names = {name: item.name for name, item in results.equipment.items()}
    job.write_rows(
        "jobs",
        plan.jobs,
        lambda each: {
            "Date": each.date,
            "Tag": each.tag,
            "Task": each.task,
            "Item": each.item,
            "Name": names.get(each.item or ""),
            "Kind": each.kind,
            "Duration (h)": each.duration_h,
            f"Cost{money}": each.cost,
            "In an outage": each.outage is not None,
            "Due since": each.due,
            "Rank if overdue": each.rank,
            "Bound by a limit": each.limited,
            "Repeats every (h)": each.repeats_h,
            "Id": each.id,
            "Task id": each.task_id,
            "Craft": each.craft,
            "Moved by": each.moved_by,
            "Stops": each.outage and (each.stops or "the plant"),
            "Booked": each.booked,
        },
    )
    job.write_rows(
        "outages",
        plan.outages,
        lambda each: {
            "Date": each.start,
            "Duration (h)": each.duration_h,
            "Cause": each.cause,
            "Renews": ", ".join(names[item] for item in each.items),
            f"Cost of stopping{money}": each.cost,
            f"Lost output{money}": each.lost_output_cost,
            "Stops": each.stops or "the plant",
        },
    )
    job.write_rows(
        "spending",
        plan.years if plan.jobs or any(each.total for each in plan.years) else [],
        lambda each: {
            "Year": each.year,
            f"Planned work{money}": each.spending,
            f"Budget{money}": each.budget,
            f"Shutdowns{money}": each.shutdowns,
            f"Spares{money}": each.spares,
            f"Repairs{money}": each.repairs,
            f"Total{money}": each.total,
            f"Total, low{money}": each.total_range and each.total_range[0],
            f"Total, high{money}": each.total_range and each.total_range[1],
        },
    )
    job.write_rows(
        "put_off",
        plan.put_off,
        lambda each: {
            "Tag": each.tag,
            "Item": each.item,
            "Name": names.get(each.item or ""),
            "Wanted date": each.wanted,
            "Planned date": each.date,
            f"Further cost{money}": each.extra_cost,
            "Task id": each.task_id,
        },
    )
    job.write_rows(
        "proposals",
        plan.proposals,
        lambda each: {
            "Task id": each.task_id,
            "Item": each.item,
            "Name": names.get(each.item or ""),
            "Proposal": each.reason,
            f"Yearly gain{money}": each.gain_per_year,
        },
    )
    job.write_rows(
        "follow_up",
        results.follow_up.jobs if results.follow_up else [],
        lambda each: {
            "Date": each.date,
            "Tag": each.tag,
            "Item": each.item,
            "Name": names.get(each.item),
            "State": each.state,
            "Done on": each.done_on,
            "Task id": each.task_id,
        },
    )
