"""The chapter on the overhaul interval and on human error."""

from itertools import zip_longest

from relpipe.display import cycle, yearly
from relpipe.records.overhaul import HumanErrorOutput, OverhaulOutput
from relpipe.records.tasks import OVERHAUL
from relpipe.report.data import ReportData
from relpipe.report.views.cycles import trail
from relpipe.report.views.parts import Cut, Tile


class HumanErrorView:
    """The tasks that are done, the worst first, and the factors by what they are worth."""

    def __init__(self, data: ReportData) -> None:
        found = data.read(HumanErrorOutput)
        self.reliability = found.results.reliability
        self.tasks = Cut([task for task in found.results.tasks if task.times], 25)
        self.factors = sorted(found.factors, key=lambda factor: -factor.improved)


class OverhaulView:
    """The best interval, and what it rests on."""

    def __init__(self, data: ReportData) -> None:
        self.output = data.read(OverhaulOutput)
        self.found = found = data.results.overhaul or self.output.results
        task = data.decided.by_id[OVERHAUL]
        self.trail, self.cycle = trail(task), cycle(task.interval_h, task.running)
        self.overruled = not (task.cause and task.cause.by in ("advice", "outages"))
        self.majors = list(
            zip_longest(self.output.major_failures, data.decided.major_failure_chances)
        )
        self.with_income = found.profitable is not None
        self.warnings = [each for each in data.results.warnings if each.subject == "overhaul"]
        self.captions = ["", "Interval", "Chance of a plant failure", "Risk", "Maintenance", "Cost"]
        optima = {"Best profit at": found.best_profit_h, "Least cost at": found.least_cost_h}
        self.figures = [Tile(label, data.duration(h)) for label, h in optima.items() if h]
        if self.with_income:
            self.captions += ["Income", "Profit"]
            ends, profitable = found.break_even_h, "none"
            if ends:
                profitable = data.durations(ends, 3) if any(ends) else "all those tried"
            self.figures.append(Tile("Profitable intervals", profitable))
        if found.gain_per_h is not None:
            gain = data.money(yearly(found.gain_per_h), 2)
            self.figures.append(
                Tile("Gain of the best over today", gain, "for each 8,766 h of operation")
            )
        if line := found.heat_rate:
            self.rise_per_1000_h = 1000 * line.slope_per_h
            self.least_rise, self.most_rise = (1000 * end for end in line.slope_range)
