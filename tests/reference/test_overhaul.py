"""The overhaul interval of a coal-fired unit, by Wahyu and Wahjudi."""

import math

import numpy as np
import pytest

from relpipe.life.distributions import Weibull
from relpipe.maintenance.overhaul import Income, MajorFailure, OverhaulModel
from relpipe.maintenance.overhaul_search import search_overhaul
from relpipe.records.overhaul import OverhaulOutput
from tests.support import CONFIGS, run_study

SHUTDOWN, EXTRA, LOSS = 10_099_934_727, 5_870_282_017, 331_470_577_932 + 1_981_800_000


def paper(shutdown=SHUTDOWN, slope=0.0321):
    return OverhaulModel(
        Weibull(0.9755, 602.0508, 7.5942).sf,
        maintenance_cost=(32_653_877_360, 1_102_449),
        production_loss=(5e10, 468_547, 310.26),
        shutdown_cost=shutdown,
        major_failures=(MajorFailure(Weibull(2.9, 213_120), 52_747.2, LOSS),),
        human_reliability=0.9969,
        income=Income(290_000 * 0.88, 611.3, (2625.2, slope), 792.632 / 4813, "end_of_interval"),
    )


def run(folder, **overrides):
    study = CONFIGS / "overhaul.yaml"
    return run_study(study, folder, "overhaul", overrides={"overhaul": overrides})


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ({}, (7462.7, 17113.5, 2279.0, 23962.7)),
        ({"income": {"basis": "average"}}, (9674.9, 17113.5, 2183.4, 41932.4)),
        ({"shutdown_cost": SHUTDOWN + EXTRA}, (7695.3, 17646.1, 2449.7, 23798.7)),
    ],
)
def test_the_three_cases(tmp_path, overrides, expected):
    found = run(tmp_path, **overrides).results["overhaul"]
    times = (found["best_profit_h"], found["least_cost_h"], *found["break_even_h"])
    assert times == pytest.approx(expected, abs=0.05)
    assert found["solver"]["name"] == "genetic"
    assert found["solver"]["best_profit_h"] == pytest.approx(expected[0], rel=1e-3)
    assert found["solver"]["least_cost_h"] == pytest.approx(expected[1], rel=1e-3)


def test_the_printed_figures_follow_from_the_extra_constant_and_the_unrounded_slope():
    assert LOSS + SHUTDOWN + 5e10 + EXTRA == 399_422_594_676  # the constant of its expanded risk
    slope = 1347.47 / (290_000 * 0.88 * 792.632 / 4813)  # from its income line
    assert round(slope, 4) == 0.0321
    found = search_overhaul(paper(SHUTDOWN + EXTRA, slope))
    times = (found.best_profit.x, found.least_cost.x, *found.break_even)
    assert times == pytest.approx((7698, 17645, 2449, 23824), abs=1.5)


def test_290_mw_gives_the_printed_income():
    assert paper().income.rate(0) == pytest.approx(45_672_445.16, rel=1e-4)


def test_the_gain_over_today_by_the_formulas_written_out(tmp_path):
    def profit(t):
        failure = 1 - 0.9969 * math.exp(-(((t - 7.5942) / 602.0508) ** 0.9755))
        major = 1 - math.exp((52747.2 / 213120) ** 2.9 - ((52747.2 + t) / 213120) ** 2.9)
        loss = SHUTDOWN + 5e10 + 468547 * t + 310.26 * t**2
        cost = (failure * loss + LOSS * major + 32653877360 + 1102449 * t) / t
        return 290e3 * 0.88 * (611.3 - (2625.2 + 0.0321 * t) * 792.632 / 4813) - cost

    found = run(tmp_path)
    assert paper().profit_rate(300) == pytest.approx(profit(300))
    assert found.results["overhaul"]["gain_per_h"] == pytest.approx(profit(7462.7) - profit(8000))
    assert found.output(OverhaulOutput).wanted_h == 8000
    assert found.warnings("overhaul_failure_certain")


@pytest.mark.parametrize("solver", ["genetic", "differential_evolution"])
@pytest.mark.parametrize("seed", range(8))
def test_the_population_solvers_agree_with_the_exact_one(solver, seed):
    exact = search_overhaul(paper())
    found = search_overhaul(paper(), solver=solver, rng=np.random.default_rng(seed))
    assert found.best_profit.x == pytest.approx(exact.best_profit.x, rel=1e-3)
    assert found.least_cost.x == pytest.approx(exact.least_cost.x, rel=1e-3)
