"""Our fits against frozen answers of surpyval, within 1e-4."""

import json
from pathlib import Path

import numpy as np
import pytest

from relpipe.life.fitting import Method, fit
from relpipe.life.history import History, Unit
from relpipe.life.lives import Lives
from relpipe.life.models import parameters
from relpipe.life.nonparametric import kaplan_meier, mean_cumulative

FROZEN = json.loads(Path(__file__).with_name("surpyval.json").read_text())
FITS = [
    (kind, criterion, name)
    for kind, case in FROZEN["lives"].items()
    for criterion in ("likelihood", "least_squares")
    for name in case[criterion]
]
REPAIRABLE = FROZEN["repairable"]
RUNS = History(
    tuple(Unit(u["events"], [True] * len(u["events"]), u["end"]) for u in REPAIRABLE["units"])
).runs


def close(expected):
    return pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(("kind", "criterion", "name"), FITS)
def test_life_distributions(kind, criterion, name):
    case = FROZEN["lives"][kind]
    model = fit(Method(name, criterion), Lives.of(**case["sample"]))
    assert parameters(model) == close(case[criterion][name])


def test_three_parameter_weibull():
    case = FROZEN["weibull3"]
    assert parameters(fit("weibull3", Lives.of(**case["sample"]))) == close(case["answer"])


@pytest.mark.parametrize("kind", ["suspended", "counted", "truncated"])
def test_kaplan_meier_and_its_bounds(kind):
    case = FROZEN["lives"][kind]
    steps = kaplan_meier(Lives.of(**case["sample"]))
    assert steps.value[:-1] == close(case["kaplan_meier"]["value"])
    bounds = np.column_stack([steps.low, steps.high])[:-1]
    assert bounds == close(np.array(case["kaplan_meier"]["bounds"]))


def test_power_law_of_several_units():
    assert parameters(fit("power_law", RUNS)) == close(REPAIRABLE["power_law"])


@pytest.mark.parametrize("kind", [1, 2])
def test_kijima(kind):
    model = fit(Method("kijima", kind=kind), RUNS)
    assert parameters(model) == close(REPAIRABLE["kijima"][str(kind)])


def test_mean_cumulative_function_and_its_robust_bounds():
    frozen = REPAIRABLE["mean_cumulative"]
    steps = mean_cumulative(RUNS, at=frozen["ages"])
    assert steps.value == close(frozen["value"])
    assert np.column_stack([steps.low, steps.high]) == close(np.array(frozen["bounds"]))
