"""What needs a person today, apart from the open questions."""

from collections import defaultdict
from collections.abc import Iterator

from relpipe import display
from relpipe.records.notices import Code
from relpipe.records.results import Results
from relpipe.study.accepted import Accepted
from relpipe.text import some_of

_URGENT = (Code.BEYOND_LIMIT, Code.ACCEPTED_PLAN_OVERRULED, Code.ACCEPTED_PLAN_DIFFERS)


def attention(results: Results, accepted: Accepted | None) -> Iterator[str]:
    """Limits first, then overdue jobs, broken promises and proposals."""
    plan, found, currency = results.planning, results.follow_up, results.study.currency
    for code in _URGENT:
        own = (each for each in results.warnings if each.code is code)
        yield from (f"{x.subject}: " * (x.subject != "planning") + x.message for x in own)
    if found is None or accepted is None:
        return
    yield from (each.message for each in plan.clashes if each.limits[-1] not in accepted.breaks)
    ahead = {(job.task_id, job.tag): job.date for job in reversed(plan.jobs)}
    overdue = defaultdict[tuple[str, str, str | None], list[str]](list)
    for job in (job for job in found.jobs if job.state == "overdue"):
        overdue[job.item, job.date, ahead.get((job.task_id, job.tag))].append(job.tag or job.item)
    for (item, day, now), tags in overdue.items():
        later = f" Its next date is {now}." if now else ""
        yield f"{item}: no order shows the renewal of {some_of(tags)}, booked for {day}.{later}"
    yield from found.verdicts(currency)
    for each in plan.proposals:
        gain = each.gain_per_year
        worth = f" It gains {display.money(gain, currency, 2)} a year." if gain and gain > 0 else ""
        yield f"Proposal for {each.item or each.task_id}: {each.reason}{worth}"
    if found.lapsed:
        yield "The plan was accepted more than a year ago. Review it, and accept it again."
