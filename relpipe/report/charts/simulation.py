"""The simulated cases against today's practice, and where today's output is lost."""

from collections.abc import Iterator
from functools import partial

from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from relpipe.records.simulation import Estimate, PlantFigures
from relpipe.report.charts.kit import BLUE, GREEN, GREY, INK, RED, Chart, label, values
from relpipe.report.data import ReportData
from relpipe.report.views.simulation import alternatives

_MOST_BARS = 12


def charts(data: ReportData) -> Iterator[Chart]:
    """Up to two charts, where the plant was simulated."""
    today = data.results.simulation
    if today is None or today.shutdown_loss_share is None:
        return
    changes = [(title, case.difference) for title, case, _ in alternatives(data) if case.horizon_h]
    if any(figure and figure.mean for _, each in changes for figure in each.by_caption.values()):
        caption = (
            "The change from today's practice. Green is better, red is worse, and grey is too "
            "close to call. The thin lines show the simulation's noise (two standard errors)."
        )
        draw = partial(_changes, data.currency, changes[:_MOST_BARS])
        yield Chart("simulation-cases", caption, draw, wide=True, height=_height(len(changes)))
    shares = [(data.name(name), item.loss_share, BLUE) for name, item in today.ranked]
    shares = [*shares[: _MOST_BARS - 1], ("Planned shutdowns", today.shutdown_loss_share, GREY)]
    shares = sorted((s for s in shares if s[1].mean > 0), key=lambda share: -share[1].mean)
    if len(shares) > 1:
        caption = "What loses the most output today. The thin lines show the simulation's noise."
        draw = partial(_shares, shares)
        yield Chart("simulation-losses", caption, draw, wide=True, height=_height(len(shares)))


def _height(bars: int) -> float:
    return 0.6 + 0.19 * min(bars, _MOST_BARS)


def _bars(axes: Axes, figures: list[Estimate], colours: list[str], per: float = 1.0) -> None:
    means = values((figure.mean for figure in figures), per)
    errors = 2 * values((figure.standard_error for figure in figures), per)
    style = {"ecolor": INK, "elinewidth": 0.8}
    axes.barh(range(len(figures)), means, 0.62, xerr=errors, color=colours, error_kw=style)
    axes.set_ylim(len(figures) - 0.5, -0.5)
    axes.grid(visible=False, axis="y")


def _changes(currency: str, changes: list[tuple[str, PlantFigures]], first: Axes) -> None:
    figure, cases = first.figure, [change for _, change in changes]
    first.remove()
    left, right = figure.subplots(1, 2)
    if lost := [case.lost_mwh_per_year for case in cases if case.lost_mwh_per_year]:
        _panel(left, lost, "Lost MWh a year")
    else:
        gains = [case.availability for case in cases if case.availability]
        _panel(left, gains, "Availability (percentage points)", per=0.01, better=1)
    if costs := [case.cost_per_year for case in cases if case.cost_per_year]:
        _panel(right, costs, f"Cost a year ({currency})".removesuffix(" ()"))
    else:
        trips = [case.trips_per_year for case in cases if case.trips_per_year]
        _panel(right, trips, "Trips a year")
    left.set_yticks(range(len(changes)), [label(title) for title, _ in changes])


def _panel(
    axes: Axes, changes: list[Estimate], title: str, per: float = 1, better: int = -1
) -> None:
    """`better` is the sign of a change for the better."""
    colours = [(GREEN if better * c.mean > 0 else RED) if c.clear else GREY for c in changes]
    _bars(axes, changes, colours, per)
    axes.use_sticky_edges = False
    axes.axvline(0, color=INK, linewidth=0.7)
    axes.set(xlabel=title, yticks=[])


def _shares(shares: list[tuple[str, Estimate, str]], axes: Axes) -> None:
    _bars(axes, [share for _, share, _ in shares], [colour for _, _, colour in shares])
    axes.set_yticks(range(len(shares)), [label(name, 36) for name, _, _ in shares])
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.set(xlabel="Share of the lost output", xlim=(0, None))
