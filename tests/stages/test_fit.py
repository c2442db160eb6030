"""The fit stage and its part of the report, from study files."""

import html

import numpy as np
import pytest

from relpipe.inputs.models import fitted_model, history_of
from relpipe.life.distributions import Exponential, NeverFails
from relpipe.life.fitting import Method, fit
from relpipe.life.models import wears_out
from relpipe.life.selection import sample_for
from relpipe.records.fit import FitOutput
from relpipe.records.history import ItemHistory
from relpipe.stages import fit as stage
from tests.support import CONFIGS, run_study

STUDY = """
history:
  - kind: recurrences
    file: events.csv
    unit: h
    columns: {tag: tag, time: hours}
    failure: {event: [failure]}
  - kind: lifetimes
    file: lives.csv
    unit: h
    columns: {tag: tag, time: hours, count: count}
    failure: {event: [failure]}
equipment:
  steady: {life: {backtest: 1000 h}}
  ageing: {}
  imperfect: {life: {model: kijima}}
  pair: {tags: [good, bad], life: {model: weibull}}
  quiet: {}
  twice: {}
  guided: {life: {shape_between: [2, 4]}}
  doubled: {}
  misjudged: {life: {model: weibull, shape: 40, scale: 1 h}}
  perfect: {life: {model: never_fails}}
  tied: {life: {model: weibull}}
  remote: {life: {model: weibull}}
  unknown: {}
bootstrap: {samples: 0}
"""


def write_history(folder):
    rng = np.random.default_rng(0)
    steady = np.cumsum(100 * rng.weibull(3, 45))
    steady = steady[steady < 3000]
    ageing = 3000 * np.sort(rng.random(30)) ** (1 / 3)
    failures = {
        **dict.fromkeys(("steady", "good", "misjudged", "perfect"), steady),
        **dict.fromkeys(("ageing", "imperfect"), ageing),
        **dict.fromkeys(("twice", "guided"), (1200, 2500)),
        "bad": np.cumsum(40 * rng.weibull(3, 60)),
        "quiet": (),
        "doubled": (300, 900, 900, 1700, 2100),
    }
    rows = [f"{tag},{hour:.2f},failure" for tag, hours in failures.items() for hour in hours]
    rows += [f"{tag},3000,end" for tag in failures]
    (folder / "events.csv").write_text("\n".join(["tag,hours,event", *rows]))
    lives = [f"remote,{hour},1,failure" for hour in (0.5, 0.5, 1, 3, 8, 15, 40, 90, 210, 480)]
    lives += ["remote,2000,3000,running", "tied,25,3,failure"]
    (folder / "lives.csv").write_text("\n".join(["tag,hours,count,event", *lives]))


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("life")
    write_history(folder)
    return run_study(STUDY, folder, "html")


def codes(run, item):
    return {warning["code"] for warning in run.results["warnings"] if warning["subject"] == item}


def model_of(run, item):
    return fitted_model(run.output(FitOutput, item).life)


@pytest.mark.parametrize(
    ("item", "model", "status", "warning"),
    [
        ("ageing", "power_law", "fitted", "renewal_unproven"),
        ("imperfect", "kijima", "fitted", "renewal_unproven"),
        ("pair", "weibull", "fitted", "units_differ"),
        ("quiet", "never_fails", "no_failures", "no_failures"),
        ("unknown", "never_fails", "no_failures", "no_history"),
        ("twice", "exponential", "too_few_failures", "too_few_failures"),
        ("doubled", "weibull", "fitted", "instant_failures"),
        ("misjudged", "weibull", "given", "backtest_failed"),
        ("perfect", "never_fails", "given", "backtest_failed"),
        ("tied", "exponential", "no_maximum", "no_maximum"),
        ("remote", "weibull", "fitted", "far_outside_data"),
    ],
)
def test_each_items_trouble_is_a_status_and_a_warning(run, item, model, status, warning):
    life = run.results["equipment"][item]["life"]
    assert (life["model"], life["status"]) == (model, status)
    assert warning in codes(run, item)
    assert "broke_down" not in codes(run, item)


def test_a_sound_item_has_no_warning(run):
    output = run.output(FitOutput, "steady")
    life = output.life
    assert output.notices == []
    assert life.bounds["shape"][0] < 3 < life.bounds["shape"][1]
    assert life.backtest.period_h == 1000


def test_no_failures_bound_the_rate(run):
    output = run.output(FitOutput, "quiet")
    assert output.life.rate_upper_per_h == pytest.approx(-np.log(0.05) / 3000)
    assert model_of(run, "quiet") == NeverFails()
    assert "MTBF is probably above 1,000 h" in run.warnings("no_failures")[0]["message"]


def test_two_failures_show_wear_only_with_a_prior(run):
    assert model_of(run, "twice") == Exponential(1500)
    assert wears_out(model_of(run, "guided"))


def test_ages_today(run):
    assert run.output(FitOutput, "twice").ages_h == [500]
    assert run.output(FitOutput, "ageing").ages_h == pytest.approx([3000])
    assert run.output(FitOutput, "remote").ages_h == []


@pytest.mark.parametrize("item", ["steady", "ageing", "imperfect", "guided", "twice", "remote"])
def test_later_stages_can_repeat_the_fit(run, item):
    method = Method(**dict(run.output(FitOutput, item).method))
    sample = sample_for(history_of(run.output(ItemHistory, item)), method)
    assert fit(method, sample) == model_of(run, item)


def test_the_report_gives_the_reason_the_ranking_and_the_checks(run):
    page = html.unescape(run.file("report.html").read_text())
    assert run.results["equipment"]["ageing"]["life"]["reason"] in page
    for words in ("AICc points", "Anderson-Darling", "Units alike", "Backtest.", "Weibull plot"):
        assert words in page


def test_a_numerical_fault_stops_no_run(tmp_path, monkeypatch):
    def broken(history, *arguments):
        if history.failures == 5:
            raise FloatingPointError("overflow")
        return choose(history, *arguments)

    choose = stage.choose
    monkeypatch.setattr(stage, "choose", broken)
    write_history(tmp_path)
    study = STUDY.partition("equipment:")[0] + "equipment: {doubled: {}, guided: {}}"
    run = run_study(study, tmp_path, "fit")
    assert model_of(run, "doubled") == Exponential(600)
    assert [warning["subject"] for warning in run.warnings("broke_down")] == ["doubled"]


def test_textbook_study(shared, tmp_path):
    items = run_study(shared / "studies/textbook.yaml", tmp_path, "fit").results["equipment"]
    cage, halfbeak = items["bearing-cage"]["life"], items["halfbeak"]
    assert (cage["shape"], cage["scale_h"]) == pytest.approx((2.035319, 11792.178))
    assert cage["bounds"]["b10_h"] == pytest.approx([2094.3, 22144], rel=1e-4)
    assert halfbeak["life"]["model"] == "power_law"
    assert halfbeak["life"]["scale_h"] == pytest.approx(5447, abs=0.5)
    assert halfbeak["trend"]["lewis_robinson"]["statistic"] == pytest.approx(4.7035, abs=5e-5)


def test_cooling_motor_study(tmp_path):
    items = run_study(CONFIGS / "cooling-motor.yaml", tmp_path, "fit").results["equipment"]
    life = items["fitted"]["life"]
    assert (life["shape"], life["scale_h"]) == pytest.approx((3.29632, 11082.91))
    assert items["published"]["life"]["status"] == "given"
