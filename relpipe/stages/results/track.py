"""Today's practice as the models play it, against what the history shows."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from scipy import special

from relpipe.display import number
from relpipe.inputs.costs import costs_of
from relpipe.pipeline.job import Job
from relpipe.records.advice import AdviseOutput, YearsWork
from relpipe.records.history import IngestOutput, ItemHistory
from relpipe.records.notices import Code, Notice
from relpipe.records.planning import Track, TrackRecord, Yearly
from relpipe.records.questions import withholds
from relpipe.records.simulation import CostingOutput
from relpipe.records.tasks import DecideOutput
from relpipe.year import HOURS_PER_YEAR

_FAR, _FAR_IN_ALL, _BY_CHANCE = 2.0, 1.5, 0.01


class _Pair(NamedTuple):
    """A year's figure for the units in service, and the events that all the records hold."""

    recorded: float
    modelled: float
    seen: int
    expected: float
    """Were the model right."""
    slack: float = 0.0
    """By so much `modelled` hangs on where the horizon ends in a cycle."""


_Row = tuple[_Pair, _Pair, _Pair | None]


def track_record(job: Job, ingest: IngestOutput) -> TrackRecord | None:
    """For the items that have units with a history. None if there are none."""
    costing = job.find(CostingOutput)
    simulated = costing.today if costing else {}
    years = costing.plan.horizon_h / HOURS_PER_YEAR if costing and costing.plan else 10.0
    rows = {}
    for name in job.items:
        advice, history = job.read(AdviseOutput, name), job.read(ItemHistory, name)
        work = simulated.get(name) or advice.work_today
        known = history.in_service and not withholds(advice.held)
        if work and known and (row := _row(job, name, history, ingest, work, years)):
            rows[name] = row
    if not rows:
        return None
    items = {name: _track([row], _FAR) for name, row in rows.items()}
    whole = _track(list(rows.values()), _FAR_IN_ALL)
    return TrackRecord(**dict(whole), simulated=bool(simulated), items=items)


def _row(
    job: Job, name: str, history: ItemHistory, ingest: IngestOutput, work: YearsWork, horizon: float
) -> _Row | None:
    stretches, units = history.stretches, len(history.in_service)
    years = sum(unit.end_h for unit in stretches) / (history.clock_rate or 1.0) / HOURS_PER_YEAR
    if not years:
        return None
    renewals = sum(len(unit.renewals_h) for unit in stretches)
    failures = sum(sum(unit.failed) for unit in stretches)

    def pair(recorded: float, modelled: float, seen: int, rate: float, slack: float = 0) -> _Pair:
        return _Pair(recorded / years * units, modelled * units, seen, rate * years, slack * units)

    cycle = (job.read(DecideOutput).renewal(name).today_h or math.inf) / HOURS_PER_YEAR
    slack = min((1.0 if 2 * cycle > horizon else 0.5) / horizon, 1 / cycle)
    hours, downtime = ingest.items[name].observed.failure_downtime_h, None
    if hours is not None and history.repair_h:
        played = work.failures * costs_of(job.items[name], history).repair_h + work.waiting_h
        downtime = pair(hours, played, failures, played / history.repair_h)
    return (
        pair(renewals, work.renewals, renewals, work.renewals, slack),
        pair(failures, work.failures, failures, work.failures),
        downtime,
    )


def _track(rows: Sequence[_Row], far: float) -> Track:
    timed = [row[2] for row in rows if row[2]]
    return Track(
        renewals=_judged([row[0] for row in rows], far),
        failures=_judged([row[1] for row in rows], far),
        downtime_h=_judged(timed, far) if timed else None,
    )


def _judged(pairs: Sequence[_Pair], far: float) -> Yearly:
    recorded, modelled, seen, expected, slack = map(sum, zip(*pairs, strict=True))
    slack /= len(pairs) ** 0.5
    more = modelled - slack > far * recorded and special.pdtr(seen, expected) < _BY_CHANCE
    # The first few jobs of a new task are no habit that today's practice lacks.
    rare = special.pdtrc(seen - 1, max(expected, 0.5 * (not modelled))) < _BY_CHANCE
    less = recorded > far * (modelled + slack) and rare
    return Yearly(recorded=recorded, modelled=modelled, apart=bool(more or less))


def track_doubts(record: TrackRecord | None) -> Iterator[Notice]:
    """A warning for each item that is far from its history, or else for all of them together."""
    if record is None:
        return
    tracks: dict[str, Track] = {n: own for n, own in record.items.items() if own.apart}
    for subject, track in (tracks or {"planning": record}).items():
        found = [
            f"{number(own.modelled, 2)} {words} a year, where the history has "
            f"{number(own.recorded, 2)}"
            for words, own in track.by_name.items()
            if own.apart
        ]
        if found:
            message = (
                f"Today's practice is expected to bring {'; and '.join(found)}. Any saving is "
                "measured against the first figure. Either things are changing, or the study's "
                "interval, life or duration is not what the plant does."
            )
            yield Notice(Code.TODAY_UNLIKE_HISTORY, subject, message)
