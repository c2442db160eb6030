"""The advice that a study gets, and what is said where it cannot be firm."""

import math

import numpy as np
import pytest
from pytest import approx

from relpipe.errors import InputError
from relpipe.maintenance import optimum
from relpipe.records.advice import AdviseOutput
from relpipe.records.policy import BootstrapOutput, OptimiseOutput
from relpipe.records.tasks import DecideOutput
from relpipe.stages import bootstrap, optimise
from tests.support import run_study

WORN = "life: {model: weibull, shape: 2.5, scale: 1000 h}"
COSTS = "repair: {cost: 5}, preventive: {cost: 1}"


class Item:
    """One item, `pump`, run from its keys and any recurrences: (hours, status)."""

    def __init__(self, folder, keys, events=None, more=""):
        study = f"equipment:\n  pump: {{{keys}}}\n{more}\n"
        if events is not None:
            rows = "".join(f"{hours},{status}\n" for hours, status in events)
            (folder / "events.csv").write_text(f"hours,status\n{rows}")
            study += (
                "history:\n  - {kind: recurrences, file: events.csv, tag: pump, unit: h, "
                "columns: {time: hours}, failure: {status: [fail]}, renewal: {status: [renew]}}\n"
            )
        self.run = run_study(study, folder, "bootstrap", "decide")
        results = self.run.results
        self.policy = results["equipment"]["pump"]["policy"]
        self.ranges = results["equipment"]["pump"].get("bootstrap")
        self.warnings = {warning["code"]: warning["message"] for warning in results["warnings"]}
        self.advice = self.run.output(AdviseOutput, "pump")
        self.best = self.run.output(OptimiseOutput, "pump")
        self.task = self.run.output(DecideOutput).renewal("pump")


def history(shape, lives, renewed_at=math.inf):
    """Lives at even quantiles of a Weibull of scale 1000 h, in a seeded order."""
    ages = 1000 * (-np.log1p(-(np.arange(lives) + 0.5) / lives)) ** (1 / shape)
    ages = np.random.default_rng(0).permutation(ages)
    times = np.cumsum(np.minimum(ages, renewed_at))
    events = [
        (t, "fail" if age < renewed_at else "renew") for t, age in zip(times, ages, strict=True)
    ]
    return [*events, (times[-1] + 1, "end")]


def test_an_event_costs_its_fixed_part_and_its_hours(tmp_path):
    repair = "cost: 100, labour_per_hour: 2, downtime_cost_per_hour: 8"
    duration = "duration: {model: lognormal, median: 10 h, sigma: 0.5}"
    item = Item(tmp_path, f"{WORN}, repair: {{{repair}, {duration}}}, preventive: {{cost: 30}}")
    hours = 10 * math.exp(0.125)
    mean_life = 1000 * math.gamma(1.4)
    assert item.policy["run_to_failure_cost_per_h"] == approx(
        (100 + 10 * hours) / (mean_life + hours)
    )


def test_the_saving_is_against_todays_interval(tmp_path):
    item = Item(tmp_path, f"{WORN}, repair: {{cost: 5}}, preventive: {{cost: 1, interval: 100 h}}")
    assert item.policy["current_cost_per_h"] == approx(0.010135, rel=1e-4)
    assert item.policy["saving_per_h"] == approx(0.010135 - 0.003462, rel=1e-3)
    assert item.task.advice == "Renew at an age of 493 running hours instead of 100 running hours."
    assert item.ranges is None


def test_on_a_duty_clock_a_repair_loses_only_the_running_hours_within_it(tmp_path):
    keys = f"{WORN}, duty: 0.25, repair: {{cost: 5, duration: 400 h}}, preventive: {{cost: 1}}"
    item = Item(tmp_path, keys)
    assert item.policy["run_to_failure_cost_per_h"] == approx(5 / (1000 * math.gamma(1.4) + 100))
    assert item.task.advice.endswith("running hours.")


def test_an_interval_inside_the_window_is_kept(tmp_path):
    item = Item(tmp_path, f"{WORN}, repair: {{cost: 5}}, preventive: {{cost: 1, interval: 510 h}}")
    assert not item.task.change
    assert item.task.advice == "Keep renewing at an age of 510 running hours."


@pytest.mark.parametrize(
    ("keys", "code", "missing"),
    [
        ("", "no_costs", "repair.cost and preventive.cost"),
        ("repair: {cost: 5}, preventive: {cost: 0}", "no_costs", "without preventive.cost."),
        (f"{COSTS}, policy: {{objective: availability}}", "no_durations", "repair.duration"),
    ],
)
def test_a_missing_input_is_named(tmp_path, keys, code, missing):
    item = Item(tmp_path, f"{WORN}, {keys}")
    assert item.policy is None
    assert missing in item.warnings[code]


@pytest.mark.parametrize(
    "keys",
    [
        "repair: {cost_ratio: 5}",
        "repair: {duration: 50 h}, preventive: {duration: 10 h}, policy: {objective: availability}",
    ],
)
def test_a_ratio_or_durations_give_the_interval_but_no_money(tmp_path, keys):
    policy = Item(tmp_path, f"{WORN}, {keys}").policy
    assert policy["interval_h"] == approx(493.047, abs=1e-3)
    assert (policy["cost_per_h"], policy["saving_per_h"]) == (None, None)


@pytest.mark.parametrize("failures", [0, 1, 3])
@pytest.mark.parametrize("stated", [", interval: 500 h", ""])
def test_an_item_that_seldom_fails_under_renewal_is_not_left_to_fail(tmp_path, failures, stated):
    early = [(500 * cycle + 10 * cycle, "fail") for cycle in range(1, failures + 1)]
    events = sorted([*early, *((500 * cycle, "renew") for cycle in range(1, 41))])
    item = Item(tmp_path, f"repair: {{cost: 5}}, preventive: {{cost: 1{stated}}}", events)
    assert (item.policy["current_interval_h"], item.task.today_h) == (500, 500)
    assert (item.policy["saving_per_h"] is None) == (failures < 3)
    assert item.task.interval_h <= 3 * 500


def test_two_failures_give_no_optimum_unless_the_shape_is_stated(tmp_path):
    events = [(900, "fail"), (2000, "fail"), (2500, "end")]
    thin = Item(tmp_path, COSTS, events)
    assert (thin.policy["action"], thin.policy["saving_per_h"]) == ("run_to_failure", None)
    assert thin.ranges is None
    assert len(thin.run.output(BootstrapOutput, "pump").draws.parameters["mean_h"]) == 200
    known = Item(tmp_path, f"life: {{shape: 2.5}}, {COSTS}", events)
    assert known.policy["interval_h"] == approx(
        0.493047 * ((900**2.5 + 1100**2.5 + 500**2.5) / 2) ** 0.4
    )
    assert known.ranges["interval_h"][1] > 2 * known.ranges["interval_h"][0]


def test_no_wear_out_within_todays_interval_is_only_a_lead(tmp_path):
    keys = "repair: {cost: 5}, preventive: {cost: 1, interval: 300 h}"
    item = Item(tmp_path, keys, history(0.9, 60, renewed_at=300))
    assert item.policy["action"] == "run_to_failure"
    assert item.task.interval_h is not None or item.advice.beyond_records


def test_renewals_that_come_too_late_to_hide_wear_can_be_stopped(tmp_path):
    keys = "repair: {cost: 5}, preventive: {cost: 1, interval: 1500 h}"
    item = Item(tmp_path, keys, history(0.7, 60, renewed_at=1500))
    assert (item.policy["action"], item.task.interval_h) == ("run_to_failure", None)
    assert item.ranges["saving_per_h"][0] > 0
    assert item.ranges["unbounded"] > 0.95 * item.ranges["samples"]
    assert item.ranges["interval_h"] == [None, None]


def test_a_fitted_gain_under_one_percent_starts_no_renewals(tmp_path):
    item = Item(tmp_path, "repair: {cost: 4}, preventive: {cost: 1}", history(1.18, 40))
    assert item.policy["action"] == "run_to_failure"
    assert "gains under 1%" in item.policy["reason"]
    assert 0.3 < item.ranges["p_preventive_pays"] < 0.9


@pytest.mark.parametrize("method", ["parametric", "non_parametric"])
def test_ranges_and_bands_enclose_the_estimate_and_the_truth(tmp_path, method):
    item = Item(tmp_path, COSTS, history(2.5, 40), f"bootstrap: {{method: {method}}}")
    for key, truth in (("shape", 2.5), ("interval_h", 493.0), ("cost_per_h", 0.003462)):
        low, high = item.ranges[key]
        assert truth / 1.6 < low < truth < high < truth * 1.6
    assert item.ranges["saving_per_h"][0] > 0
    assert item.ranges["p_preventive_pays"] > 0.99
    bands, curve = item.run.output(BootstrapOutput, "pump"), item.best.curve
    for (low, high), line in (
        (bands.loss_band, curve.loss),
        (bands.reliability_band, curve.reliability),
    ):
        assert np.all((np.array(low) < line) & (line < np.array(high)))


def test_a_lower_confidence_narrows_the_range_and_no_samples_give_none(tmp_path):
    events = history(2.5, 20)
    usual = Item(tmp_path, COSTS, events).ranges["shape"]
    narrow = Item(tmp_path, COSTS, events, "bootstrap: {confidence: 0.5}").ranges["shape"]
    assert usual[0] < narrow[0] < narrow[1] < usual[1]
    assert Item(tmp_path, COSTS, events, "bootstrap: {samples: 0}").ranges is None


def test_an_optimum_that_may_well_lose_says_so(tmp_path):
    keys = "repair: {cost: 5}, preventive: {cost: 1, interval: 700 h}"
    item = Item(tmp_path, keys, history(2.0, 5))
    assert item.ranges["saving_per_h"][0] < 0 < item.ranges["saving_per_h"][1]
    assert item.ranges["p_saving"] < 0.8


def test_renewals_in_the_history_ask_for_todays_interval(tmp_path):
    item = Item(tmp_path, COSTS, history(2.5, 30, renewed_at=900))
    assert "typically at an age of 900 h" in item.warnings["interval_not_stated"]


def test_an_optimum_beyond_the_search_range_is_not_cut_to_its_end(tmp_path):
    search = "optimisation: {solver: genetic, between: [10 h, 200 h]}"
    item = Item(tmp_path, f"{WORN}, {COSTS}", more=search)
    assert item.policy["interval_h"] == approx(493.047, rel=1e-5)
    assert "optimum_outside_range" in item.warnings


def test_a_solver_that_misses_the_optimum_is_named_and_overruled(tmp_path, monkeypatch):
    exact = optimum.minimise

    def stuck(loss, low, high, solver="auto", rng=None):
        return exact(loss, low if solver == "auto" else 600, high, solver, rng)

    monkeypatch.setattr(optimum, "minimise", stuck)
    item = Item(tmp_path, f"{WORN}, {COSTS}", more="optimisation: {solver: genetic}")
    assert item.policy["interval_h"] == approx(493.047, rel=1e-5)
    assert "genetic did not come within 0.1%" in item.warnings["solver_disagrees"]


def test_standing_idle_is_not_sold_as_a_saving(tmp_path):
    item = Item(tmp_path, f"{WORN}, repair: {{cost: 5}}, preventive: {{cost: 1, duration: 400 h}}")
    assert item.policy["interval_h"] == approx(493.047, abs=1e-3)
    assert "downtime_not_priced" in item.warnings


@pytest.mark.parametrize(
    ("keys", "code", "action"),
    [
        (f"{WORN}, policy: {{kind: block}}", None, "block"),
        (f"{WORN}, policy: {{kind: minimal_repair}}", None, "minimal_repair"),
        ("life: {model: kijima, shape: 2, scale: 9 h, q: 0.5}", None, "minimal_repair"),
        ("life: {model: never_fails}, policy: {kind: block}", None, "run_to_failure"),
        (
            "life: {model: power_law, shape: 2, scale: 9 h}, policy: {kind: age}",
            "policy_replaced",
            "minimal_repair",
        ),
        (
            "life: {model: exponential, mean: 9 h}, policy: {reliability_floor: 0.9}",
            "floor_without_wear_out",
            "age",
        ),
        (
            "life: {model: normal, mean: 9 h, sd: 3 h}, policy: {reliability_floor: 0.9999}",
            "floor_unreachable",
            "age",
        ),
    ],
)
def test_the_kind_of_policy_follows_the_model_and_the_study(tmp_path, keys, code, action):
    item = Item(tmp_path, f"{keys}, {COSTS}")
    assert item.policy["action"] == action
    assert list(item.warnings) == ([code] if code else [])


def test_an_hourly_rate_without_a_duration_is_pointed_out(tmp_path):
    keys = f"{WORN}, repair: {{cost: 5, downtime_cost_per_hour: 9}}, preventive: {{cost: 1}}"
    assert "repair.duration" in Item(tmp_path, keys).warnings["no_duration"]


@pytest.mark.parametrize(
    ("keys", "more", "says"),
    [
        ("repair: {cost: 5, cost_ratio: 2}", "", "not both"),
        ("repair: {duration: 8}", "", "has no unit"),
        ("repair: {duration: {model: lognormal}}", "", "needs median and sigma"),
        ("repair: {duration: {model: never_fails}}", "", "a duration is a time"),
        ("policy: {reliability_floor: 90}", "", "reliability_floor"),
        (WORN, "optimisation: {between: [9 h, 1 h]}", "shorter interval first"),
        (WORN, "bootstrap: {samples: -5}", "samples"),
    ],
)
def test_a_wrong_key_says_what_to_write(tmp_path, keys, more, says):
    with pytest.raises(InputError, match=says):
        Item(tmp_path, keys, more=more)


@pytest.mark.parametrize("samples", [1, 20])
def test_a_tiny_bootstrap_runs_with_a_warning(tmp_path, samples):
    item = Item(tmp_path, COSTS, history(3, 20), f"bootstrap: {{samples: {samples}}}")
    assert item.ranges["samples"] == samples
    assert item.ranges["interval_h"][0] <= item.policy["interval_h"]
    assert "few_resamples" in item.warnings


@pytest.mark.parametrize("kind", [1, 2])
def test_a_kijima_optimum_of_hundreds_of_failures_is_found(tmp_path, kind):
    life = f"life: {{model: kijima, shape: 2, scale: 1000 h, q: 1, kind: {kind}}}"
    item = Item(tmp_path, f"{life}, repair: {{cost: 1}}, preventive: {{cost: 200}}")
    assert item.policy["interval_h"] == approx(1000 * math.sqrt(200), rel=0.01)
    assert item.policy["cost_per_h"] == approx(2 * math.sqrt(200) / 1000, rel=0.01)


def test_free_repairs_cost_nothing(tmp_path):
    life = "life: {model: power_law, shape: 2, scale: 1000 h}"
    item = Item(tmp_path, f"{life}, repair: {{cost: 0}}, preventive: {{cost: 9, interval: 90 h}}")
    assert (item.policy["cost_per_h"], item.policy["saving_per_h"]) == (0, approx(0.1))
    assert item.policy["reason"] == "A failure costs nothing, so no renewal can pay."


@pytest.mark.parametrize(("hours", "warned"), [(100, False), (300, True)])
def test_the_block_formula_is_doubted_where_repairs_are_long(tmp_path, hours, warned):
    work = f"repair: {{cost: 5, duration: {hours} h}}, preventive: {{cost: 1}}"
    item = Item(tmp_path, f"{WORN}, {work}, policy: {{kind: block}}")
    assert ("long_repairs" in item.warnings) == warned


def test_failures_like_clockwork_are_questioned(tmp_path):
    item = Item(tmp_path, COSTS, [(1000, "fail"), (2001, "fail"), (3003, "fail")])
    assert "planned work" in item.warnings["too_regular"]


@pytest.mark.parametrize(
    ("stage", "field", "key", "code"),
    [
        (optimise, "policy", "policy", "broke_down"),
        (bootstrap, "ranges", "bootstrap", "bootstrap_broke_down"),
    ],
)
def test_a_nan_in_one_item_stops_no_run(tmp_path, monkeypatch, stage, field, key, code):
    sound = stage.run_item

    def faulty(job):
        output = sound(job)
        if job.id != "pump":
            return output
        number = "interval_h" if field == "policy" else "p_preventive_pays"
        part = getattr(output, field).model_copy(update={number: math.nan})
        return output.model_copy(update={field: part})

    monkeypatch.setattr(stage, "run_item", faulty)
    item = Item(tmp_path, COSTS, history(3, 20), f"  fan: {{{WORN}, {COSTS}}}")
    equipment = item.run.results["equipment"]
    assert equipment["pump"][key] is None
    assert equipment["fan"]["policy"]["interval_h"] == approx(493.047)
    assert code in item.warnings


def test_an_optimum_below_the_search_is_not_called_running_to_failure(tmp_path):
    life = "life: {model: power_law, shape: 1.5, scale: 1000 h}"
    item = Item(tmp_path, f"{life}, repair: {{cost: 1000000000}}, preventive: {{cost: 0.000001}}")
    assert item.policy is None
    assert "broke_down" in item.warnings


def test_a_cheap_standstill_does_not_hide_the_optimum(tmp_path):
    work = "repair: {cost: 50000}, preventive: {cost: 100, duration: 48 h}"
    item = Item(tmp_path, f"life: {{model: weibull, shape: 1.15, scale: 1000 h}}, {work}")
    ages = np.linspace(0.01, 200, 20_000)
    survive = np.exp(-((ages / 1000) ** 1.15))
    costs = (100 * survive + 50_000 * (1 - survive)) / (0.01 * np.cumsum(survive))
    assert item.policy["interval_h"] == approx(ages[costs.argmin()], rel=0.01)
    assert "downtime_not_priced" in item.warnings
