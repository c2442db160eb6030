"""The simulation from a study file to its results and its chapter."""

import math
import re
from dataclasses import replace

import pytest
from pytest import approx

from relpipe.errors import InputError
from relpipe.pipeline.catalogue import STAGES
from relpipe.records.simulation import CompareOutput
from tests.support import CONFIGS, run_study

PLANT = """
study: {name: test, currency: EUR, time_unit: d}
defaults:
  life: {model: weibull, shape: 3, scale: 400 d}
  repair: {cost: 1000, duration: 48 h, downtime_cost_per_hour: 500}
  preventive: {cost: 900, duration: 2 h, downtime_cost_per_hour: 500}
equipment:
  turbine: {name: <b>Turbine</b>, preventive: {interval: 1 year}}
  pump: {}
diagram:
  blocks:
    plant: {series: [turbine, pumps]}
    pumps: {parallel: [2 x pump]}
simulation:
  runs: 200
  crews: 1
  capacity_mw: 10
  value_per_mwh: 50
  spares: {turbine: {stock: 0, lead_time: 5 d}}
  scenarios:
    crew: {crews: 2, cost_per_year: 70000}
    spare: {spares: {turbine: {stock: 1, lead_time: 5 d}}}
    third: {name: <i>Third pump</i>, blocks: {pumps: {parallel: [3 x pump]}}}
    same: {intervals: {turbine: 1 year}}
    none: {intervals: {turbine: never}}
"""
ONE_ITEM = """
equipment:
  pump: {{life: {{model: exponential, mean: 90 h}}, repair: {{duration: 10 h}}}}
simulation: {}
"""


def near(figure, exact):
    return abs(figure["mean"] - exact) < 4 * figure["standard_error"] < 0.05 * exact


def warned(run, code):
    """The subject and the message of the one warning with this code."""
    (warning,) = run.warnings(code)
    return f"{warning['subject']}: {warning['message']}"


def chapter(run):
    page = run.file("report.html").read_text()
    return page[page.index('<h2 id="simulation"') :].partition("</section>")[0]


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    return run_study(PLANT, tmp_path_factory.mktemp("plant"), "html")


def test_the_least_study_gives_the_textbook_figures(tmp_path):
    run = run_study(ONE_ITEM.format("{runs: 100}"), tmp_path, "html")
    found = run.results["simulation"]
    assert near(found["availability"], 0.9)
    assert near(found["plant_failures"], 876.6)
    assert found["cost_per_year"] is found["lost_mwh_per_year"] is found["crew_load"] is None
    assert "None" not in chapter(run)


def test_no_section_no_simulation(tmp_path):
    run = run_study(PLANT.partition("simulation:")[0], tmp_path, "compare_cases")
    assert not {"simulate", "costing", "compare_cases"} & run.ran


def test_figures_fit_together(plant):
    found = plant.results["simulation"]
    lost = found["lost_mwh_per_year"]
    assert lost["mean"] == approx((1 - found["availability"]["mean"]) * 87_660)
    assert lost["p10"]["mean"] < lost["p50"]["mean"] < lost["p90"]["mean"]
    cost = found["cost_per_year"]["mean"]
    assert cost == approx(found["work_cost_per_year"]["mean"] + 50 * lost["mean"])
    assert cost == approx(sum(item["cost_per_year"]["mean"] for item in found["items"].values()))
    assert plant.output(CompareOutput).worst[0][0] == "turbine"
    saved = cost - found["recommended"]["cost_per_year"]["mean"]
    assert saved == approx(-found["recommended"]["difference"]["cost_per_year"]["mean"])
    assert saved > 0


def test_scenarios_share_todays_draws(plant):
    found = plant.results["simulation"]
    change = {name: case["difference"] for name, case in found["scenarios"].items()}
    assert all(figure == {"mean": 0, "standard_error": 0} for figure in change["same"].values())
    assert found["scenarios"]["none"] == found["run_to_failure"]
    assert change["crew"]["cost_per_year"]["mean"] == approx(70_000, rel=0.02)
    assert found["scenarios"]["crew"]["crew_wait_h"]["mean"] < found["crew_wait_h"]["mean"] / 10
    assert found["scenarios"]["spare"]["stockouts_per_year"]["mean"] == 0
    assert change["third"]["trips_per_year"]["mean"] < 0
    error = change["third"]["availability"]["standard_error"]
    assert 0 < error < found["availability"]["standard_error"] / 4


def test_renewing_a_redundant_pump_is_contradicted(plant):
    checks = plant.results["simulation"]["checks"]
    assert (checks["pump"]["verdict"], checks["turbine"]["verdict"]) == (
        "contradicted",
        "confirmed",
    )
    (warning,) = plant.warnings("simulation_contradicts")
    assert warning["subject"] == "pump"
    assert re.search(r"running it to failure costs [\d,]+ EUR a year less", warning["message"])


def test_a_short_horizon_alone_contradicts_nothing(tmp_path):
    study = """
    equipment:
      fan:
        life: {model: weibull, shape: 2.5, scale: 3 years}
        repair: {cost: 5000}
        preventive: {cost: 1000}
    simulation: {horizon: 20 months, runs: 20000}
    """
    results = run_study(study, tmp_path, "compare_cases").results
    found, policy = results["simulation"], results["equipment"]["fan"]["policy"]
    assert found["recommended"]["difference"]["cost_per_year"]["mean"] > 0
    rival = found["checks"]["fan"]["rivals"]["run_to_failure"]["extra_cost_per_year"]
    assert abs(rival["mean"] - 8766 * policy["saving_per_h"]) < 4 * rival["standard_error"]
    assert found["checks"]["fan"]["verdict"] == "confirmed"


def test_the_chapter_shows_the_cases_and_keeps_text_as_text(plant):
    text = chapter(plant)
    assert text.count("<svg") == 2
    assert "contradicts the best interval of" in text
    assert "Best intervals" in text
    assert "recommend" not in text.lower()
    assert "&lt;i&gt;Third pump" in text
    assert "<i>" not in text
    assert "<b>Turbine" not in text
    assert "third,Availability," in plant.file("tables/simulation.csv").read_text()


@pytest.mark.parametrize("parts", [3, 40])
def test_the_split_into_parts_changes_no_digit(plant, tmp_path, monkeypatch, parts):
    monkeypatch.setitem(STAGES, "simulate", replace(STAGES["simulate"], parts=lambda _: parts))
    split = run_study(PLANT, tmp_path, "compare_cases")
    assert len(split.graph.folders("simulate")) == parts
    assert split.output(CompareOutput) == plant.output(CompareOutput)


def test_unsupported_advice_keeps_todays_practice(tmp_path):
    # The optimum of these lives lies far beyond the oldest of them.
    rows = ["100,F", "160,F", "230,F", "280,F", "330,F", "390,F", *["400,S"] * 200]
    (tmp_path / "lives.csv").write_text("\n".join(["age,end", *rows]))
    study = """
    history:
      - {kind: lifetimes, file: lives.csv, tag: fan, unit: d, columns: {time: age},
         failure: {end: [F]}}
    defaults: {life: {model: weibull}, repair: {cost: 3, duration: 1 h}, preventive: {cost: 1}}
    simulation: {runs: 50, horizon: 40 years}
    """
    results = run_study(study, tmp_path, "compare_cases").results
    policy = results["equipment"]["fan"]["policy"]
    assert policy["interval_h"]
    assert results["simulation"]["recommended"]["difference"]["cost_per_year"]["mean"] == 0
    assert results["simulation"]["checks"] == {}


@pytest.mark.parametrize(("ages", "exact"), [("today", 3**2 - 2**2), ("new", 1)])
def test_a_trend_goes_on_from_todays_age_on_the_items_clock(tmp_path, ages, exact):
    (tmp_path / "events.csv").write_text("age,event\n500,F\n1500,F\n2000,end\n")
    study = f"""
    history:
      - {{kind: recurrences, file: events.csv, tag: motor, unit: h, columns: {{time: age}},
         failure: {{event: [F]}}}}
    equipment:
      motor: {{life: {{model: power_law, shape: 2, scale: 1000 h}}, repair: {{duration: 1 min}},
              duty: 0.5}}
    simulation: {{horizon: 2000 h, runs: 10000, ages: {ages}}}
    """
    run = run_study(study, tmp_path, "compare_cases")
    assert near(run.results["simulation"]["plant_failures"], exact)
    assert re.match("motor: .* rising .* (100|>99)% of", warned(run, "simulation_extrapolates"))


def test_planned_shutdowns_recur(tmp_path):
    settings = "{runs: 20, shutdowns: [{every: 2 years, first: 6 months, duration: 10 d}]}"
    run = run_study(ONE_ITEM.format(settings), tmp_path, "compare_cases")
    assert run.output(CompareOutput).planned_h == approx(120)


def test_programmes_run_over_their_own_horizon(tmp_path):
    names = ("yearly", "cbm", "integrated", "best")
    study = (CONFIGS / "maintenance-programmes.yaml").read_text()
    study = study.replace("renewal_function: jiang", "renewal_function: exact")
    study += "simulation:\n  scenarios:\n"
    study += "".join(f"    {name}: {{programme: {name}}}\n" for name in names)
    results = run_study(study, tmp_path, "compare_cases").results
    planned = results["programmes"]["compared"] | {"best": results["programmes"]["best"]}
    for name in names:
        case = results["simulation"]["scenarios"][name]
        assert case["horizon_h"] == 26_298
        # The formula lets items fail while the plant is down, so it gives a little less.
        assert 0 < case["availability"]["mean"] - planned[name]["availability"] < 0.035
    change = results["simulation"]["scenarios"]["cbm"]["difference"]["availability"]["mean"]
    assert math.isclose(change, 0.04, abs_tol=0.01)  # a third off 14% of the time in repair


def test_an_endless_case_is_a_warning(tmp_path):
    study = """
    equipment:
      motor: {life: {model: power_law, shape: 6, scale: 100 d}, repair: {cost: 5},
              preventive: {cost: 1, interval: 80 d}}
    simulation: {runs: 10}
    """
    run = run_study(study, tmp_path, "html")
    assert run.results["simulation"]["run_to_failure"]["availability"] is None
    assert run.results["simulation"]["availability"]["mean"] == 1
    assert re.match("motor: .* 'run_to_failure' could not be", warned(run, "simulation_endless"))
    assert "simulation: Repairs of motor take no time" in warned(run, "simulation_no_duration")
    assert "could not be simulated" in chapter(run)
    run = run_study(study.replace(", interval: 80 d", ""), tmp_path, "html")
    assert run.results["simulation"]["availability"] is None
    assert "could not be simulated under today" in chapter(run)


def test_rare_trips_and_missing_costs_are_pointed_out(tmp_path):
    study = """
    defaults: {life: {model: exponential, mean: 5 years}, repair: {duration: 1 h}}
    equipment: {a: {repair: {cost: 10}}, b: {}, c: {}}
    diagram:
      blocks: {top: {parallel: [one, two]}, one: {parallel: [a, c]}, two: {parallel: [b, c]}}
    simulation: {runs: 50, capacity_mw: 10, carries_mw: {c: 5}}
    """
    run = run_study(study, tmp_path, "compare_cases")
    assert "simulation: The plant tripped in 0 of the 50 runs" in warned(
        run, "simulation_few_trips"
    )
    assert "simulation: Work on b and c is free" in warned(run, "simulation_no_cost")
    assert "simulation: The megawatts of c count" in warned(run, "simulation_shared_capacity")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("{horizon: 10}", "has no unit"),
        ("{spares: {pmup: {stock: 1, lead_time: 1 d}}}", "did you mean 'pump'"),
        ("{spares: {idle: {stock: 1, lead_time: 1 d}}}", "'idle' is not in the diagram"),
        ("{value_per_mwh: 70}", "needs capacity_mw"),
        ("{carries_mw: {pump: 5}}", "needs simulation.capacity_mw"),
        ("{capacity_mw: 20, carries_mw: {pump: 5}}", "carries 10 of the plant's 20 MW"),
        ("{capacity_mw: 20, derated_mw: {pump: 20}}", "less than the 20 MW"),
        ("{shutdowns: [{duration: 5 d}]}", "say when"),
        ("{shutdowns: [{duration: 5 d, every: 4 d}]}", "shorter than 'every'"),
        ("{shutdowns: [{duration: 5 d, every: 12 years}]}", "would not start"),
        ("{scenarios: {today: {crews: 2}}}", "built-in case"),
        ("{scenarios: {x: {name: Nothing}}}", "changes nothing"),
        ("{scenarios: {x: {programme: best}}}", "not in the programmes"),
        ("{scenarios: {x: {blocks: {pums: {parallel: [3 x pump]}}}}}", "did you mean 'pumps'"),
        ("{scenarios: {x: {blocks: {pumps: {series: [pumps]}}}}}", "scenarios.x.* cycle"),
    ],
)
def test_faults_name_their_cause(tmp_path, settings, message):
    study = f"""
    defaults: {{life: {{model: exponential, mean: 1 year}}}}
    equipment: {{pump: {{}}, idle: {{}}}}
    diagram: {{blocks: {{pumps: {{parallel: [2 x pump]}}}}}}
    simulation: {settings}
    """
    with pytest.raises(InputError, match=message):
        run_study(study, tmp_path, "compare_cases")


WORN = """
equipment:
  seal:
    life: {{model: weibull, shape: 2.5, scale: 1000 h}}
    repair: {{cost: 5}}
    preventive: {{cost: 1, interval: {}}}
simulation: {{runs: 10, horizon: 1 year}}
report: {{detailed_items: 0}}
"""


def test_an_interval_that_the_plan_keeps_is_kept_among_the_best_intervals(tmp_path):
    run = run_study(WORN.format("520 h"), tmp_path, "results")
    assert not run.published["plan"][0]["change"]
    assert run.results["simulation"]["recommended"]["difference"]["cost_per_year"]["mean"] == 0


@pytest.mark.parametrize(("limit", "overruled"), [(0.01, True), (0.5, False)])
def test_the_chapter_says_where_the_fmea_overrules_what_was_simulated(tmp_path, limit, overruled):
    mode = "part: a, mode: b, item: seal, severity: 9, detection: 5, consequence: safety"
    study = WORN.format("900 h") + f"fmea: {{modes: [{{{mode}, risk_limit: {limit}}}]}}"
    page = run_study(study, tmp_path, "html").file("report.html").read_text(encoding="utf-8")
    assert ("(simulated: every 493 h)" in page) == overruled
