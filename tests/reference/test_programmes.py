"""Pariaman et al. (2017): five components in series under five maintenance techniques."""

import pytest

from relpipe.life.distributions import Weibull
from tests.support import CONFIGS, run_study

MONTH = 730.5
EXACT = {"renewal_function: jiang": "renewal_function: exact"}


def programmes(folder, changes):
    text = (CONFIGS / "maintenance-programmes.yaml").read_text(encoding="utf-8")
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    return run_study(text, folder, "programmes")


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    cases = {"jiang": {}, "exact": EXACT, "slow": EXACT | {"duration: 360 h": "duration: 480 h"}}
    return {name: programmes(tmp_path_factory.mktemp(name), case) for name, case in cases.items()}


@pytest.fixture(scope="module")
def found(runs):
    return {name: run.results["programmes"] for name, run in runs.items()}


def months(record):
    return {item: [time / MONTH for time in times] for item, times in record["schedule_h"].items()}


@pytest.mark.parametrize(
    ("case", "failures", "cbm", "yearly"),
    [
        ("jiang", [7.722, 3.256, 2.512, 1.671, 1.398], 0.84889, 0.83045),
        ("exact", [4.067, 2.713, 2.373, 1.649, 1.394], 0.88869, 0.83020),
    ],
)
def test_failures_and_availability(found, case, failures, cbm, yearly):
    compared = found[case]["compared"]
    assert list(compared["cbm"]["expected_failures"].values()) == pytest.approx(failures, abs=5e-4)
    assert compared["cbm"]["availability"] == pytest.approx(cbm, abs=5e-6)
    assert compared["yearly"]["availability"] == pytest.approx(yearly, abs=5e-6)
    assert (compared["cbm"]["preventive_h"], compared["yearly"]["preventive_h"]) == (0, 1440)


@pytest.mark.parametrize(
    ("case", "shutdowns", "availability"),
    [("jiang", [18], 0.83239), ("exact", [], 0.83304), ("slow", [6, 12, 18, 24, 30], 0.79784)],
)
def test_the_search_finds_and_proves_the_optimum(found, case, shutdowns, availability):
    best = found[case]["best"]
    assert sorted({month for own in months(best).values() for month in own}) == shutdowns
    assert best["availability"] == pytest.approx(availability, abs=5e-6)
    assert best["gap"] == 0


@pytest.mark.parametrize(
    ("name", "schedule", "hours"),
    [
        ("conventional", [[10, 20, 30], [15, 30], [19], [24], [28]], 1800),
        ("rcm", [[6, 12, 18, 24, 30], [12, 24], [18], [24], [24]], 1800),
        ("rbm", [[10, 19, 29], [15, 19, 34], [19], [19], [19]], 1680),
        ("integrated", [[10, 20, 30], [10, 20, 30], [19], [20], [20]], 1092),
    ],
)
def test_each_technique_gives_the_schedule_of_its_rule(found, name, schedule, hours):
    # Reliability falls to 0.2 at 10.7, 15.7, 19.8, 24.8 and 28.9 months.
    record = found["jiang"]["compared"][name]
    assert list(months(record).values()) == schedule
    assert record["preventive_h"] == hours


def test_the_risk_of_c_sets_its_interval(found):
    life = Weibull(1.7, 15.0)
    assert life.cdf([24, 18]) == pytest.approx([0.892, 0.744], abs=5e-4)
    (interval,) = months(found["jiang"]["compared"]["rbm"])["C"]
    assert life.cdf(interval) < 0.8 < life.cdf(interval + 1)


@pytest.mark.parametrize(
    ("printed", "failures", "repair_h", "shutdown_h"),
    [
        (80.99, [2.984, 2.127, 1.902, 1.280, 1.289], 360, 1560),
        (84.92, [7.722, 3.256, 2.512, 1.671, 1.398], 240, 0),
        (81.56, [1.302, 1.494, 1.533, 1.018, 0.818], 360, 2640),
        (81.02, [3.491, 2.198, 1.913, 1.610, 1.347], 360, 1200),
        (90.07, [2.964, 1.614, 1.577, 1.128, 1.280], 168, 1176),
    ],
)
def test_the_printed_availabilities_need_a_horizon_of_26352_hours(
    tmp_path, printed, failures, repair_h, shutdown_h
):
    def availability(horizon):
        """One item with the printed number of failures, and one shutdown of the printed length."""
        study = f"""
            equipment:
              all:
                life: {{model: exponential, mean: {horizon / sum(failures)} h}}
                repair: {{duration: {repair_h} h}}
            programmes:
              horizon: {horizon} h
              shutdown: {{first: {shutdown_h} h}}
              compare: {{printed: {{at: {{all: [1 month]}}}}}}
        """
        results = run_study(study, tmp_path, "programmes").results
        return 100 * results["programmes"]["compared"]["printed"]["availability"]

    assert availability(26_352) == pytest.approx(printed, abs=0.01)
    assert availability(26_298) != pytest.approx(printed, abs=0.01)


def test_the_integrated_technique_owes_its_lead_to_its_durations(found):
    compared, nothing = found["exact"]["compared"], found["exact"]["no_preventive"]
    integrated = compared["integrated"]
    assert max(compared, key=lambda name: compared[name]["availability"]) == "integrated"
    down = 360 * sum(integrated["expected_failures"].values()) + 360 + 240 + 600 + 360
    same_durations = 1 - down / (36 * MONTH)
    assert integrated["schedule_effect"] == pytest.approx(same_durations - nothing["availability"])
    assert integrated["duration_effect"] == pytest.approx(
        integrated["availability"] - same_durations
    )
    assert integrated["schedule_effect"] < 0 < integrated["duration_effect"]


def test_jiang_beyond_the_scale_is_flagged_beside_the_exact_figure(runs, found):
    (warning,) = runs["jiang"].warnings("jiang_out_of_range")
    assert warning["subject"] == "programmes"
    assert "77.33% where the exact count gives 83.30%" in warning["message"]
    assert not runs["exact"].warnings("jiang_out_of_range")
    for name, record in found["jiang"]["compared"].items():
        assert record["exact_availability"] == found["exact"]["compared"][name]["availability"]
