"""The policy part of an item's pages, for each kind of advice."""

import re

import pytest

from relpipe.records.tasks import DecideOutput
from tests.support import run_study

STUDY = """
study: {name: test, currency: EUR, time_unit: d}
history:
  - kind: recurrences
    file: events.csv
    unit: d
    columns: {tag: tag, time: days}
    failure: {status: [fail]}
    renewal: {status: [renew]}
optimisation: {solver: genetic}
bootstrap: {samples: 200}
equipment:
  worn: {repair: {cost: 9000}, preventive: {cost: 1000, interval: 90 d}}
  quiet: {repair: {cost: 9000}, preventive: {cost: 1000, interval: 90 d}}
  ratio: {life: {model: weibull, shape: 1.3, scale: 100 d}, repair: {cost_ratio: 6}}
  uptime:
    life: {model: lognormal, median: 100 d, sigma: 0.3}
    repair: {duration: 3 d}
    preventive: {duration: 8 h}
    policy: {kind: block, objective: availability}
  unpriced: {life: {model: weibull, shape: 2, scale: 100 d}}
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    rows = [f"worn,{day},fail" for day in (50, 115, 150, 230, 285, 330, 400, 460)]
    rows += [f"quiet,{90 * cycle},renew" for cycle in range(1, 6)] + ["quiet,470,fail"]
    (folder / "events.csv").write_text("\n".join(["tag,days,status", *rows, ""]))
    return run_study(STUDY, folder, "html")


def pages_of(run, item):
    html = run.file("report.html").read_text(encoding="utf-8")
    part = re.split(r"<h[23] ", html.split(f'<h3 id="item-{item}')[1])[0]
    return " ".join(re.sub(r"<[^>]+>", " ", part).split())


def test_fitted_advice_comes_with_its_ranges_checks_and_charts(run):
    text = pages_of(run, "worn")
    assert run.output(DecideOutput).renewal("worn").advice in text
    for phrase in (
        "Pale blue is the 95% range",
        "Of 200 resamples, 0 could not be fitted",
        "Generation",
    ):
        assert phrase in text
    assert re.search(r"simulated cycles give [\d.]+ EUR per day \(standard error", text)


def test_a_thin_history_shows_its_advice_and_outlook_but_no_optimum(run):
    text = pages_of(run, "quiet")
    assert run.output(DecideOutput).renewal("quiet").advice in text
    assert "comes from its own history" in text and "Failures in 1 year" in text
    assert "Its optimum" not in text


@pytest.mark.parametrize(
    ("item", "phrase"),
    [
        ("ratio", "Renewal costs per day"),
        ("uptime", "of the time down"),
        ("unpriced", "Add repair.cost and preventive.cost"),
    ],
)
def test_no_money_is_shown_where_none_was_given(run, item, phrase):
    text = pages_of(run, item)
    assert phrase in text
    assert "EUR" not in text
