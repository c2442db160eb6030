"""The chapter on the plant simulation."""

from collections.abc import Iterator
from typing import get_args

from relpipe.display import count, number, percent
from relpipe.records.notices import Code
from relpipe.records.simulation import ComparedCase, CompareOutput, Estimate, TrialVerdict
from relpipe.report.data import ReportData
from relpipe.report.views.costing import CostingView
from relpipe.report.views.parts import Cut, Tile
from relpipe.year import HOURS_PER_YEAR

_ABOUT_ITEMS = (Code.SIMULATION_ENDLESS, Code.SIMULATION_EXTRAPOLATES)


class SimulationView:
    """Today's figures, the alternatives, the items that lose most, and the trials."""

    def __init__(self, data: ReportData) -> None:
        settings = data.study.simulation
        assert settings is not None
        self.simulated = data.read(CompareOutput)
        self.today, self.scope = today, scope = self.simulated.results, self.simulated.scope
        self.best, self.losers = today.recommended, Cut(today.ranked, 12)
        self.years = f"{round(settings.horizon / HOURS_PER_YEAR, 2):g}"
        extra = self.best.difference.cost_per_year
        self.best_costs_more = extra is not None and extra.mean > 0
        costing = data.results.planning.costing
        self.plan = CostingView(data, costing) if costing else None
        self.derates = bool(self.simulated.derated_h)
        self.tiles = list(_tiles(data, self.derates))
        self.alternatives = list(alternatives(data))
        self.warnings = [
            w for w in data.results.warnings if w.subject == "simulation" or w.code in _ABOUT_ITEMS
        ]
        tasks = (data.decided.renewal(name) for name in scope.best_h)
        self.overruled = [t.item for t in tasks if any(s.by in ("guard", "limit") for s in t.steps)]
        """The items for which the plan departs from the simulated best interval, for safety."""
        cost = [f"Cost a year ({data.currency})".removesuffix(" ()")] if scope.costed else []
        in_mwh = ["Equivalent availability", "Equivalent forced outage rate", "Lost MWh a year"]
        losses = in_mwh if settings.capacity_mw else ["Forced outage rate"]
        self.case_captions = ["", "Availability", "Trips a year", *losses, *cost]
        self.item_captions = ["Item", "Share of the loss", "Failures a year", "Trips a year"]
        self.item_captions += ["Stock-outs a year", *cost] if settings.spares else cost
        self.limited = any(c.crews or c.spares for c in (settings, *settings.scenarios.values()))
        self.trials = [
            (item, check, name, rival)
            for verdict in get_args(TrialVerdict)
            for item, check in today.checks.items()
            for name, rival in check.rivals.items()
            if rival.verdict == verdict
        ]

    @staticmethod
    def cell(figure: Estimate, share: bool, change: bool) -> tuple[float, str, str]:
        """A figure over its standard error, for the macro `cell`. A change carries its sign."""
        mean, error = figure.mean, figure.standard_error
        if share:
            points = "0.00" if abs(mean) < 0.00005 else f"{100 * mean:+.2f}"
            return mean, points if change else percent(mean, 2), f"± {number(100 * error, 1)}"
        sign, digits = "+" if change and mean > 0 else "", 2 if abs(mean) < 30 * error else 3
        return mean, sign + number(mean, digits), f"± {number(error, 2 if error >= 10 else 1)}"


def alternatives(data: ReportData) -> Iterator[tuple[str, ComparedCase, str]]:
    """Each case other than today's, between its title and what the reader should know of it."""
    settings, simulated = data.study.simulation, data.read(CompareOutput)
    assert settings is not None
    today, changed = simulated.results, count(simulated.scope.changed)
    kept = "planned shutdowns are kept" if settings.shutdowns else ""
    cases = [
        ("Best intervals", today.recommended, f"intervals changed: {changed}"),
        ("Run to failure", today.run_to_failure, kept),
    ]
    for name, own in settings.scenarios.items():
        price = f"with its own {data.money(own.cost_per_year)} a year" if own.cost_per_year else ""
        cases.append((own.name or name, today.scenarios[name], price))
    for title, case, remark in cases:
        period = "could not be simulated" if case.horizon_h is None else ""
        if case.horizon_h and case.horizon_h < settings.horizon:
            period = f"over the programme's {data.duration(case.horizon_h)}"
        yield title, case, "; ".join(filter(None, (period, remark)))


def _tiles(data: ReportData, derates: bool) -> Iterator[Tile]:
    today = data.read(CompareOutput).results
    shares = {"Availability": today.availability, "Forced outage rate": today.forced_outage_rate}
    if derates:
        shares = {"Equivalent availability": today.equivalent_availability} | shares
    for label, x in shares.items():
        if x:
            yield Tile(label, percent(x.mean, 2), f"± {number(100 * x.standard_error, 1)} points")
    if x := today.lost_mwh_per_year:
        energy = f"{number(x.mean)} MWh"
        yield Tile("Lost energy a year", energy, f"± {number(x.standard_error, 2)}")
    if x := today.cost_per_year:
        yield Tile("Cost a year", data.money(x.mean), f"± {number(x.standard_error, 2)}")
