"""Page one."""

from collections.abc import Callable, Iterator

from relpipe.display import chance, number, percent, span
from relpipe.records.advice import AdviseOutput
from relpipe.records.diagram import DiagramOutput
from relpipe.records.fmea import FmeaOutput, RcmOutput
from relpipe.records.history import IngestOutput
from relpipe.records.planning import TrackRecord
from relpipe.records.programmes import ProgrammesOutput
from relpipe.records.simulation import CompareOutput, PlanCosting, Ranged
from relpipe.report.data import ReportData
from relpipe.report.views.cycles import CycleRow, CyclesView
from relpipe.report.views.doubts import Doubt, doubts, names, questions
from relpipe.report.views.parts import WORTH_TELLING, Cut, Tile
from relpipe.report.views.plan import PlanView
from relpipe.text import some_of
from relpipe.year import HOURS_PER_YEAR

_ROOM, _ROOM_IF_CROWDED, _MOST_FOR_SAFETY = 10, 7, 3
_STEPS, _DOUBTS, _NAMED = 8, 4, 3
_MOST_RARER = 60
"""On paper, where the names of a whole fleet would take pages."""
_FEW_LINES = 6
"""So many lines always fit on page one."""
_FORCES = {
    "safety": "the limits for safety",
    "reliability_floor": "the reliability floors",
    "at_most": "the longest allowed cycles",
    "notice": "the notice for overdue work",
    "accepted": "what was accepted",
    "months": "the allowed months",
    "budget": "the budget",
    "decided": "the plant's own decisions",
}


class DecisionView:
    """The plan's worth, first days and purchases, and the doubts.

    Without a plan, each item's advice and the other chapters' answers take its place.
    """

    def __init__(self, data: ReportData, plan: PlanView | None, cycles: CyclesView) -> None:
        results, simulation = data.results, data.find(CompareOutput)
        self.changes, self.item_count = results.changes, len(results.plan)
        own = (data.decided.renewal(line.item) for line in results.plan)
        self.advised = [task for task in own if task.weighed and task.tags and not task.held]
        known = (data.read(AdviseOutput, line.item).knowledge for line in results.plan)
        self.no_wear = all(each and each.p_wears_out < 0.5 for each in known)
        self.questions, self.held = Cut(questions(data), _NAMED), len(data.held)
        self.changed = {line.item for line in self.changes}
        costing = results.planning.costing
        self.outside = simulation.scope.outside if simulation else 0
        self._purchases(data, costing)
        self._worth(data, costing)
        self._other_answers(data, planned=bool(plan and (self.advised or self.changed)))
        self._trouble(data, simulation)
        room = _DOUBTS - len(self.questions.shown) - bool(self.unlike)
        self.doubts = doubts(data, self.changed, room, weighed=bool(self.advised))

        self.rows = [] if plan else self._rows(cycles)
        self.more_changes = len(self.changes) - len(self.rows)
        idle = not self.changed and not (plan and plan.plan.jobs)
        self.kept: dict[str, list[str]] = {}
        for task in self.advised if idle and self.item_count <= _FEW_LINES else ():
            reason = task.cause.why if task.cause and task.cause.by == "advice" else ""
            advice = task.advice if self.item_count > 1 else f"{task.advice} {reason}"
            self.kept.setdefault(advice, []).append(task.item or "")
        self.new_cycles = len(cycles.changed.all)
        self.named_cycles = (
            [*cycles.renewals.values()]
            if plan and self.new_cycles == len(self.changed) <= _NAMED
            else []
        )
        self.rarer = Cut(cycles.rarer, _MOST_RARER)
        self.rules_cost = cycles.rules_cost
        crowding = (
            results.follow_up,
            results.follow_up and (results.follow_up.outside or results.planning.proposals),
            len(self.rarer.all) > _FEW_LINES,
            self.tiles,
            self.own_answers and self.others,
            results.planning.put_off,
            results.planning.clashes,
            self.questions.all,
            self.unlike,
            self.beyond,
            self.unprotected.all,
            self.overhaul and not self.own_answers,
            any(item.modes for item in results.equipment.values()),
        )
        room = max(_STEPS - sum(map(bool, crowding)), _NAMED)
        self.steps, self.more_steps = plan.steps(room) if plan else ([], 0)

    def _worth(self, data: ReportData, costing: PlanCosting | None) -> None:
        plan = data.results.planning
        differs = bool(self.changed or self.purchases.all or self.surplus or plan.put_off)
        differs |= bool(costing and costing.planned.cost_per_year != costing.today.cost_per_year)
        total = (plan.saving_per_year or 0) if differs else 0
        self.forced_by = some_of([_FORCES[each.by] for each in plan.forced_by], len(_FORCES))
        self.saving, self.net_cost = max(total, 0), max(-total, 0)
        error = costing and costing.planned.saving_per_year
        self.about_even = bool(total and error and abs(total) <= 2 * error.standard_error)
        beyond = plan.saving_beyond_records_per_year or 0
        self.beyond = beyond if differs and beyond > WORTH_TELLING * abs(total) else 0
        track = plan.track_record
        self.unlike = _unlike(data, track) if track else None
        self.simulated = bool(costing and costing.planned.saving_per_year)
        low, high = (total and plan.saving_range) or (None, None)
        self.outcomes = None
        if low is not None and high is not None and data.money(low, 2) != data.money(high, 2):
            ends = [data.money(abs(end), 2) for end in (low, high)]
            if low < 0 < high:
                self.outcomes = "a loss of {} and a saving of {}".format(*ends)
            else:
                self.outcomes = " and ".join(ends if high > 0 else reversed(ends))
        self.tiles = list(_tiles(costing, differs)) if costing and not data.held_in_plant else []

    def _purchases(self, data: ReportData, costing: PlanCosting | None) -> None:
        spares = costing.spares if costing else {}
        ranked = sorted(spares.items(), key=lambda each: -each[1].saving_per_year)
        more = [(name, own.stock - own.stock_today, own) for name, own in ranked]
        self.weighs_stock = bool(spares)
        self.purchases = Cut([each for each in more if each[1] > 0], _NAMED)
        self.holding = sum(count * own.holding_per_year for _, count, own in self.purchases.all)
        self.surplus = names(data, [name for name, count, _ in more if count < 0], 2)
        self.option, self.option_gain = "", 0.0
        if costing and costing.options and data.study.simulation:
            name, case = next(iter(costing.options.items()))
            self.option = f"\u201c{data.study.simulation.scenarios[name].name or name}\u201d"
            self.option_gain = case.saving_per_year.mean if case.saving_per_year else 0.0

    def _other_answers(self, data: ReportData, planned: bool) -> None:
        results, study = data.results, data.study
        self.overhaul, self.human_error = results.overhaul, results.human_error
        self.programmes = None if self.tiles else data.find(ProgrammesOutput)
        self.fmea = results.fmea
        self.others = sum(map(bool, (self.overhaul, self.programmes, self.fmea)))
        self.own_answers = not planned and any((self.others, self.human_error, study.criticality))
        self.critical_modes = [m for m in self.fmea.modes if m.critical] if self.fmea else []
        ranking, rcm = data.find(FmeaOutput), data.find(RcmOutput)
        ranked = ranking.results.ranked if ranking else []
        self.worst_mode = next((mode for mode in ranked if mode.critical or mode.unsafe), None)
        self.unprotected = Cut(rcm.unprotected if rcm else [], _NAMED)

    def _trouble(self, data: ReportData, simulation: CompareOutput | None) -> None:
        losses = simulation.worst[:_NAMED] if simulation and not data.held_in_plant else []
        self.worst_by_loss = [each for each in losses if each[1] >= 0.01]
        self.diagram = (
            None if self.worst_by_loss or data.held_in_plant else data.find(DiagramOutput)
        )
        held, failed = set(data.held), data.read(IngestOutput).pareto.failures
        self.worst_by_failures = [each for each in failed if each.item not in held][:_NAMED]
        outlooks = [item.outlook for item in data.results.equipment.values()]
        yearly = all(o.expected is not None and o.period_h == HOURS_PER_YEAR for o in outlooks)
        expected = sum(each.expected or 0 for each in outlooks) if yearly else 0
        self.failures_ahead = expected if expected >= 2 and not held else None
        tags = list(dict.fromkeys(actor.tag for actor in data.results.bad_actors))
        self.bad_actors, self.bad_actor_count = some_of(tags, _NAMED), len(tags)

    def _rows(self, cycles: CyclesView) -> list[CycleRow]:
        # A change made for safety has no saving to rank it by, and is never left off this page.
        rows = [cycles.renewals[line.item] for line in self.changes]
        limited = (row for row in rows if any(s.by == "limit" for s in row.cycle.steps))
        for_safety = list(limited)[:_MOST_FOR_SAFETY]
        crowded = self.others > 1 or self.tiles or self.questions.all or self.unprotected.all
        room = (_ROOM_IF_CROWDED if crowded else _ROOM) - len(for_safety)
        return [row for row in rows if row not in for_safety][:room] + for_safety


def _unlike(data: ReportData, track: TrackRecord) -> Doubt | None:
    """Where today's practice, as it is modelled, is far from the history."""
    items = [name for name, own in track.items.items() if own.apart]
    if not (items or track.apart):
        return None
    own = track.items[items[0]] if items else track
    figure, words = next((x, words) for words, x in own.by_name.items() if x.apart)
    whose = "For the first, it" if len(items) > 1 else "It"
    return Doubt(
        names(data, items) or "The plant",
        f"{whose} brings {number(figure.modelled, 2)} {words} a year, where the records show "
        f"{number(figure.recorded, 2)}.",
    )


def _tiles(costing: PlanCosting, differs: bool) -> Iterator[Tile]:
    today, planned = costing.today, costing.planned
    if differs and planned.p_saving is not None:
        yield Tile("Chance that it pays", chance(planned.p_saving), "against today's practice")
    label = "Equivalent availability" if costing.derates else "Availability"
    rows: tuple[tuple[str, Ranged | None, Ranged | None, Callable[[float], str]], ...] = (
        (
            label,
            today.equivalent_availability,
            planned.equivalent_availability,
            lambda x: percent(x, 1),
        ),
        (
            "Output lost a year",
            today.lost_mwh_per_year,
            planned.lost_mwh_per_year,
            lambda x: f"{number(x, 2)} MWh",
        ),
    )
    for label, now, then, show in rows:
        if now and then:
            shown = then if differs else now
            ends = span(shown.range, show)
            remarks = (ends * (ends != show(shown.mean)), f"today {show(now.mean)}" * differs)
            yield Tile(
                label + ", as planned" * differs, show(shown.mean), "; ".join(filter(None, remarks))
            )
