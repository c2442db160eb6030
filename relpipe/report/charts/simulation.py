"""The simulated cases against today's practice, and where today's output is lost."""

from collections.abc import Iterator
from functools import partial

from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from relpipe.report.charts.kit import BLUE, GREEN, GREY, INK, RED, Chart, label, values
from relpipe.report.data import Json, ReportData

_MOST_BARS = 12
_PRACTICES = {"recommended": "Recommended", "run_to_failure": "Run to failure"}


def charts(data: ReportData) -> Iterator[Chart]:
    """Up to two charts, where the plant was simulated."""
    detail, settings = data.detail("simulation"), data.study.simulation
    if detail is None or settings is None or data.results["simulation"]["availability"] is None:
        return
    found = data.results["simulation"]
    cases = [(title, found[name]) for name, title in _PRACTICES.items()]
    cases += [(s.name or name, found["scenarios"][name]) for name, s in settings.scenarios.items()]
    changes = [(title, case["difference"]) for title, case in cases if case["availability"]]
    if any(figure and figure["mean"] for _, change in changes for figure in change.values()):
        caption = (
            "The change from today's practice, with two standard errors either side. "
            "Green is better, red is worse, and grey is within the error."
        )
        draw = partial(_changes, data, changes[:_MOST_BARS])
        yield Chart("simulation-cases", caption, draw, wide=True, height=_height(len(changes)))
    shares = [(data.name(i), found["items"][i]["loss_share"], BLUE) for i in detail["ranked"]]
    shares = [*shares[: _MOST_BARS - 1], ("Planned shutdowns", found["shutdown_loss_share"], GREY)]
    shares = sorted((s for s in shares if s[1]["mean"] > 0), key=lambda share: -share[1]["mean"])
    if len(shares) > 1:
        caption = "The greatest shares of the output lost today, with two standard errors."
        draw = partial(_shares, shares)
        yield Chart("simulation-losses", caption, draw, wide=True, height=_height(len(shares)))


def _height(bars: int) -> float:
    return 0.6 + 0.19 * min(bars, _MOST_BARS)


def _bars(axes: Axes, figures: list[Json], colours: list[str], per: float = 1.0) -> None:
    means = values((figure["mean"] for figure in figures), per)
    errors = 2 * values((figure["standard_error"] for figure in figures), per)
    style = {"ecolor": INK, "elinewidth": 0.8}
    axes.barh(range(len(figures)), means, 0.62, xerr=errors, color=colours, error_kw=style)
    axes.set_ylim(len(figures) - 0.5, -0.5)
    axes.grid(visible=False, axis="y")


def _changes(data: ReportData, changes: list[tuple[str, Json]], first: Axes) -> None:
    today = data.results["simulation"]
    # For each panel: the figure, its title, its unit, and the sign of a change for the better.
    panels = [
        ("lost_mwh_per_year", "Lost MWh a year", 1.0, -1)
        if today["lost_mwh_per_year"]
        else ("availability", "Availability (percentage points)", 0.01, 1),
        ("cost_per_year", f"Cost a year ({data.currency})".removesuffix(" ()"), 1.0, -1)
        if today["cost_per_year"]
        else ("trips_per_year", "Trips a year", 1.0, -1),
    ]
    figure = first.figure
    first.remove()
    for axes, (key, title, per, better) in zip(figure.subplots(1, 2), panels, strict=True):
        figures = [change[key] for _, change in changes]
        _bars(axes, figures, [_colour(entry, better) for entry in figures], per)
        axes.use_sticky_edges = False
        axes.axvline(0, color=INK, linewidth=0.7)
        axes.set(xlabel=title, yticks=[])
    figure.axes[0].set_yticks(range(len(changes)), [label(title) for title, _ in changes])


def _colour(change: Json, better: int) -> str:
    if abs(change["mean"]) <= 2 * change["standard_error"]:
        return GREY
    return GREEN if better * change["mean"] > 0 else RED


def _shares(shares: list[tuple[str, Json, str]], axes: Axes) -> None:
    _bars(axes, [share for _, share, _ in shares], [colour for _, _, colour in shares])
    axes.set_yticks(range(len(shares)), [label(name, 36) for name, _, _ in shares])
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.set(xlabel="Share of the lost output", xlim=(0, None))
