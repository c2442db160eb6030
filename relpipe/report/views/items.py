"""The chapter on the equipment, with each detailed item's advice and model."""

import math
from collections import defaultdict

from relpipe.display import chance, count, cycle, number, percent, span, yearly
from relpipe.records.advice import AdviseOutput
from relpipe.records.base import Range
from relpipe.records.fit import FitOutput, FitVerdict, LifeResults, Verdict
from relpipe.records.history import IngestOutput
from relpipe.records.notices import Notice
from relpipe.records.policy import BootstrapOutput, OptimiseOutput, PolicyResults
from relpipe.records.results import PlanLine
from relpipe.report.data import ReportData
from relpipe.report.views.cycles import trail
from relpipe.report.views.history import ItemHistoryView
from relpipe.report.views.modes import ModesView
from relpipe.report.views.parts import WORTH_TELLING, Cut, Tile

_PRINTED = 60
_TOLD_RATIOS = (2, 5, 10, 20, 80)
MOST_ITEMS_WITH_SWEEPS = 5
"""With more detailed items, the sweep is a sentence and not a chart."""
_LABELS = {
    "shape": "Shape",
    "scale_h": "Scale",
    "location_h": "Location",
    "median_h": "Median",
    "sigma": "Sigma",
    "mean_h": "Mean",
    "sd_h": "Standard deviation",
    "q": "Age left by a repair",
    "b10_h": "B10 life",
    "mean_life_h": "Mean life",
}


class ItemsView:
    """Every item, and the pages of those with most at stake."""

    def __init__(self, data: ReportData) -> None:
        results, lines = data.results, {line.item: line for line in data.results.plan}
        self.every = Cut([(line, results.equipment[line.item]) for line in results.plan], _PRINTED)
        self.some_lack_pages = len(data.detailed) == data.study.report.detailed_items < len(lines)
        about = defaultdict(list)
        for warning in results.warnings:
            about[warning.subject].append(warning)
        for question in results.questions:
            for name in question.items:
                about[name] = [question, *(w for w in about[name] if w.code != question.code)]
        self.pages = [ItemPage(data.of(name), lines[name], about[name]) for name in data.detailed]
        self.on_paper = Cut(self.pages, len(self.pages) - len(data.unprinted))

        lives = [item.life for item in results.equipment.values()]
        self.models, self.statuses = {x.model for x in lives}, {x.status for x in lives}
        self.has_models = self.statuses != {"withheld"}
        self.criteria = {life.method for life in lives if life.status == "fitted"}
        self.chooses = self.criteria and any(i.life.model == "auto" for i in data.items.values())
        self.tests_fit = any(life.fit_test for life in lives)
        self.backtests = any(life.backtest for life in lives)
        policies = {name: item.policy for name, item in results.equipment.items() if item.policy}
        self.actions = {policy.action for policy in policies.values()}
        self.has_floors = any(data.items[name].policy.reliability_floor for name in policies)
        self.objectives = {data.items[name].policy.objective for name in policies}
        self.learning = results.learning
        self.weighs = any(not data.items[name].life.given for name in policies)
        self.has_ranges = any(item.bootstrap for item in results.equipment.values())
        self._tracked = data.read(IngestOutput).items

    def known_as(self, item_id: str) -> str:
        """The id and the tags by which the filter finds an item, beside its name."""
        return " ".join(dict.fromkeys((item_id, *self._tracked[item_id].tags)))


class ItemPage:
    """One item's pages."""

    def __init__(self, data: ReportData, line: PlanLine, warnings: list[Notice]) -> None:
        self.data = data
        self.line, self.item = line, data.results.equipment[line.item]
        self.warnings, self.held = warnings, line.item not in data.modelled
        self.policy, self.life = PolicyView(data, line.item), LifeView(data, line.item)
        self.history = ItemHistoryView(data, line.item)
        self.advice, self.modes = AdviceView(data, line), ModesView(data, line.item)


class AdviceView:
    """An item's decided cycle, the steps to it, what it is worth, and what to expect."""

    def __init__(self, data: ReportData, line: PlanLine) -> None:
        self.own = own = data.read(AdviseOutput, line.item)
        task = data.decided.renewal(line.item)
        self.trail, self.watch, self.figures = trail(task), task.watch, []
        self.remark = own.reason.removeprefix(data.read(OptimiseOutput, line.item).instead)
        """What is left to say of an item that can have no cycle."""
        if line.interval_h:
            window = task.window_h and f"within 1% of its cost: {data.durations(task.window_h, 3)}"
            shown = cycle(line.interval_h, task.running)
            if data.units.in_starts:
                shown = data.duration(line.interval_h)
            self.figures.append(Tile("Cycle", shown, window))
        if line.saving_per_year is not None:
            spread = line.saving_range and f"{data.level} range {data.amounts(line.saving_range)}"
            saving = data.money(line.saving_per_year, 2)
            self.figures.append(Tile("Expected saving a year", saving, spread))
        beyond = line.saving_beyond_records_per_year or 0
        if beyond > WORTH_TELLING * (line.saving_per_year or 0):
            remark = "at ages that no unit has reached"
            self.figures.append(Tile("Perhaps a further", data.money(beyond, 2), remark))
        if line.p_saving is not None and own.knowledge:
            self.figures.append(Tile("Chance that it beats today", chance(line.p_saving)))
        if own.outlook.expected:
            metered = data.results.equipment[line.item].history.clock != "calendar"
            label = f"Failures in {(data.duration if metered else cycle)(own.outlook.period_h)}"
            spread = "as maintained today"
            if own.outlook.range and own.outlook.range[1] != 0:
                spread += f"; {data.level} range {span(own.outlook.range, count)}"
            self.figures.append(Tile(label, number(own.outlook.expected, 2), spread))
        learnt = own.knowledge and own.knowledge.own_share < 1
        self.own_share = own.knowledge.own_share if own.knowledge and learnt else None


class LifeView:
    """An item's model and the tests of it."""

    def __init__(self, data: ReportData, item_id: str) -> None:
        self.fit = data.read(FitOutput, item_id)
        life, trend = self.fit.life, self.fit.trend
        self.least_gap_h = life.rate_upper_per_h and 1 / life.rate_upper_per_h
        figures = {**life.parameters, "b10_h": life.b10_h}
        figures["mean_life_h"] = None if life.mean_h else life.mean_life_h
        self.figures = [_tile(data, life, k, v) for k, v in figures.items() if v is not None]
        fit_test = "Cramér-von Mises" if life.model == "power_law" else "Anderson-Darling"
        tests: dict[str, Verdict | FitVerdict | None] = {
            "Trend: Laplace": trend.laplace,
            "Trend: MIL-HDBK-189": trend.mil_hdbk_189,
            "Trend: Lewis-Robinson": trend.lewis_robinson,
            "Trend: Mann": trend.mann,
            "Serial correlation": trend.serial_correlation,
            f"Fit: {fit_test}": life.fit_test,
            "Units alike: log-rank": life.pooling,
        }
        self.tests = {name: test for name, test in tests.items() if test and test.p is not None}


def _tile(data: ReportData, life: LifeResults, key: str, value: float) -> Tile:
    ends, digits = life.bounds.get(key), 4 if life.status == "given" else 3
    if key == "q":
        return Tile(_LABELS[key], percent(value), ends and " to ".join(map(percent, ends)))
    if key.endswith("_h"):
        return Tile(_LABELS[key], data.duration(value, digits), ends and data.durations(ends))
    return Tile(_LABELS[key], number(value, digits), ends and span(ends))


class PolicyView:
    """The optimum of an item's best fit, with its checks and its ranges."""

    def __init__(self, data: ReportData, item_id: str) -> None:
        self._data, self.best = data, data.read(OptimiseOutput, item_id)
        self.resampled = data.find(BootstrapOutput, item_id) or BootstrapOutput()
        best, policy, ranges = self.best, self.best.policy, self.resampled.ranges
        self._unit, self._for_uptime = data.units.one, False
        self.figures = []
        self.cost_of_coming_year = False
        if policy and best.terms:
            self._for_uptime = best.terms.objective == "availability"
            self.figures = self._figures(policy)
            if best.terms.kind == "minimal_repair":
                self.cost_of_coming_year = not policy.interval_h and policy.cost_per_h is not None
        sweep = best.checks.sweep if len(data.detailed) > MOST_ITEMS_WITH_SWEEPS else None
        told = (sweep.interval_h[sweep.ratio.index(r)] for r in _TOLD_RATIOS) if sweep else ()
        self.swept = [data.duration(h, 2) if math.isfinite(h) else "none" for h in told]
        self.parameters: list[tuple[str, str]] = []
        if ranges and not data.read(FitOutput, item_id).life.bounds:
            bare = {"shape": ranges.shape, "sigma": ranges.sigma, "q": ranges.q}
            times = {"scale": ranges.scale_h, "location": ranges.location_h}
            times |= {"median": ranges.median_h, "mean": ranges.mean_h, "sd": ranges.sd_h}
            self.parameters += [(name, span(ends)) for name, ends in bare.items() if ends]
            self.parameters += [
                (name, data.durations(ends)) for name, ends in times.items() if ends
            ]
        if check := best.checks.cycles:
            self.cycle_error = number(100 * check.loss_error / check.loss, 1)

    def loss(self, value: float) -> str:
        """A loss per hour, in the terms of the item's objective."""
        if self._for_uptime:
            return f"{number(100 * value, 4)}% of the time down"
        if self.best.in_money:
            return f"{self._rate(value, 4)} per {self._unit}"
        return f"{number(value * self._data.unit_hours, 4)} renewal costs per {self._unit}"

    def costs(self, per_h: Range) -> str:
        """A range of costs for each hour, as those of a year or of a start."""
        data = self._data
        if data.units.in_starts:
            return f"{span(per_h, lambda each: self._rate(each, 2))} per start"
        return f"{data.amounts(yearly(per_h))} a year"

    def _rate(self, per_h: float, digits: int = 3) -> str:
        return self._data.money(per_h * self._data.unit_hours, digits)

    def _figures(self, policy: PolicyResults) -> list[Tile]:
        data, ranges, tiles = self._data, self.resampled.ranges, []
        if policy.window_h:
            spread = f"{data.level} range {data.durations(ranges.interval_h)}" if ranges else None
            tiles.append(Tile("Its optimum", data.duration(policy.interval_h), spread))
        if policy.cost_per_h is not None:
            against, unplanned = None, policy.run_to_failure_cost_per_h
            if policy.current_cost_per_h is not None:
                against = f"today {self._rate(policy.current_cost_per_h)}"
            elif policy.interval_h and unplanned is not None:
                against = f"run to failure {self._rate(unplanned)}"
            tiles.append(Tile(f"Cost per {self._unit}", self._rate(policy.cost_per_h), against))
        if self._for_uptime and policy.availability is not None:
            tiles.append(Tile("Availability", percent(policy.availability, 2)))
        if ranges and ranges.p_preventive_pays is not None:
            pays = chance(ranges.p_preventive_pays)
            tiles.append(Tile("Chance that renewal pays", pays, "on this model alone"))
        return tiles
