import math

import numpy as np
import pytest
from scipy import stats

from relpipe.errors import InputError
from relpipe.records.diagram import DiagramOutput
from relpipe.starter.plant_check import check_plant
from relpipe.study.loader import load_study
from tests.support import SHARED, run_study, write_study

P = 0.9
EQUIPMENT = f"""
defaults: {{life: {{model: exponential, mean: {-1 / math.log(P)} h}}}}
equipment: {{pump: {{}}, bus: {{}}}}
"""
TRAINS = "trains: {parallel: [2 x train]}, train: {series: [pump, bus]}"


def solved(folder, blocks, keys=""):
    diagram = f"diagram: {{times: [1 h], blocks: {{{blocks}}}, {keys}}}"
    return run_study(EQUIPMENT + diagram, folder, "diagram")


def reliability(run):
    return {name: values[0] for name, values in run.results["diagram"]["reliability"].items()}


def warned(run, code):
    """The message of each warning with this code, by its subject."""
    return {warning["subject"]: warning["message"] for warning in run.warnings(code)}


def test_a_plain_name_in_two_places_is_one_unit(tmp_path):
    blocks = "top: {parallel: [a, b]}, a: {series: [1 x pump, bus]}, b: {series: [1 x pump, bus]}"
    run = solved(tmp_path, blocks)
    assert reliability(run)["top"] == pytest.approx(P * 0.99)
    assert run.results["diagram"]["single_points"] == ["bus"]
    assert not run.output(DiagramOutput).notices


def test_copies_share_nothing_unless_it_is_declared(tmp_path):
    blocks = f"top: {{series: [bus, trains]}}, {TRAINS}"
    apart, together = solved(tmp_path, blocks), solved(tmp_path, blocks, "shared: [bus]")
    assert reliability(apart)["top"] == pytest.approx(P * (1 - 0.19**2))
    assert [warning["subject"] for warning in apart.warnings("copied_not_shared")] == ["bus"]
    assert "bus is named in top and train" in warned(apart, "copied_not_shared")["bus"]
    assert apart.output(DiagramOutput).units == {"bus": 3, "pump": 2}
    assert reliability(together)["top"] == pytest.approx(P * 0.99)
    assert not together.warnings("copied_not_shared")


def test_one_unit_listed_twice_is_no_redundancy(tmp_path):
    run = solved(tmp_path, "top: {parallel: [pump, pump]}")
    assert reliability(run)["top"] == pytest.approx(P)
    assert "write '2 x pump'" in warned(run, "same_unit_twice")["top"]
    assert "does not hold bus" in warned(run, "not_in_diagram")["top"]


def test_blocks_in_a_standby_or_outside_the_plant_have_their_reliability(tmp_path):
    blocks = f"top: {{standby: [2 x train], switch_success: 0.5}}, {TRAINS}"
    found = reliability(solved(tmp_path, blocks, "top: top"))
    expected = {"top": 0.81 * (1 - math.log(P)), "trains": 1 - 0.19**2, "train": 0.81}
    assert found == pytest.approx(expected | {"pump": P, "bus": P}, abs=1e-7)


def test_a_standby_that_no_formula_covers_is_simulated_and_flagged(tmp_path):
    run = solved(tmp_path, "top: {standby: [2 x pump, 2 x bus], at_least: 2, idle_ageing: 0.5}")
    assert run.results["diagram"]["method"] == "simulated"
    assert "good to about 0.002" in warned(run, "standby_simulated")["top"]


def test_a_common_cause_is_ranked_and_is_a_cut_set(tmp_path):
    run = solved(tmp_path, TRAINS, "common_cause: {silt: {of: pump, share: 0.2}}")
    assert reliability(run)["trains"] == pytest.approx(P**0.2 * (1 - (1 - P**1.8) ** 2))
    found = run.results["diagram"]
    assert found["cut_sets"]["counts"] == [{"size": 1, "count": 1}, {"size": 2, "count": 4}]
    assert found["importance"]["common_cause"]["silt"]["birnbaum"] > 0.8


def test_cut_sets_too_tangled_to_count_are_left_out_and_flagged(tmp_path):
    names = [f"u{i}" for i in range(72)]
    votes = {f"v{n}": {"at_least": 36 // n, "of": names[::n]} for n in (1, 2, 3)}
    blocks, equipment = {"top": {"series": list(votes)}} | votes, {name: {} for name in names}
    study = f"""
        defaults: {{life: {{model: exponential, mean: 100 h}}}}
        equipment: {equipment}
        diagram: {{blocks: {blocks}}}
    """
    run = run_study(study, tmp_path, "diagram")
    assert run.results["diagram"]["cut_sets"] is None
    assert run.results["diagram"]["method"] == "exact"
    assert "so none are listed" in warned(run, "cut_sets_not_counted")["top"]


def test_sharing_with_2_to_the_99_paths_stays_small(tmp_path):
    levels = [f"b{i}: {{series: [b{i + 1}, b{i + 1}]}}" for i in range(99)]
    run = solved(tmp_path, ", ".join([*levels, "b99: {series: [pump]}"]))
    assert reliability(run)["b0"] == pytest.approx(P)


@pytest.mark.parametrize(
    ("blocks", "keys", "message"),
    [
        ("top: {series: [s, bus]}, s: {standby: [pump, bus]}", "", "no exact solution"),
        (
            "top: {series: [pump]}",
            "common_cause: {x: {of: pump, share: 0.1}}",
            "at least two units",
        ),
    ],
)
def test_what_cannot_be_solved_is_a_fault_in_the_study(tmp_path, blocks, keys, message):
    with pytest.raises(InputError, match=message):
        solved(tmp_path, blocks, keys)


SUBSYSTEMS = """
    equipment:
      relay: {life: {model: exponential, mean: 20000 h}}
      fan: {life: {model: weibull, shape: 4, scale: 1000 h}}
      frame: {life: {model: never_fails}}
    diagram:
      targets: [0.99, 0.8]
      blocks:
        unit: {series: [mechanical, electrical]}
        mechanical: {series: [tower, civil]}
        tower: {series: [frame, fan]}
        civil: {series: [1 x frame]}
        electrical: {series: [relay]}
"""


def test_the_critical_subsystem_changes_with_the_target(tmp_path):
    run = run_study(SUBSYSTEMS, tmp_path, "diagram")
    rows = run.results["diagram"]["targets"]
    assert [(row["critical"], row["equipment"]) for row in rows] == [
        ("electrical", ["relay"]),
        ("tower", ["fan", "frame"]),
    ]
    output = run.output(DiagramOutput)
    assert (output.critical_block, output.critical_items) == ("tower", ["fan"])
    assert output.results.single_points == ["fan", "relay", "frame"]
    named = run_study(SUBSYSTEMS + "      subsystems: [mechanical, relay]", tmp_path, "diagram")
    assert [row["critical"] for row in named.results["diagram"]["targets"]] == [
        "relay",
        "mechanical",
    ]


def test_a_plant_that_cannot_fail_has_a_report(tmp_path):
    study = "equipment: {frame: {life: {model: never_fails}}}\ndiagram: {top: frame}"
    run = run_study(study, tmp_path, "html")
    found = run.results["diagram"]
    assert found["mttf_h"] is None
    assert {(row["time_h"], row["critical"]) for row in found["targets"]} == {(None, None)}
    assert "Nothing that can fail stops the plant" in run.file("report.html").read_text("utf-8")


def with_history(folder, rows, equipment, diagram, *stages):
    lines = [f"{tag},{time},{event}" for tag, time, event in rows]
    (folder / "events.csv").write_text("\n".join(["tag,hours,event", *lines]), encoding="utf-8")
    study = f"""
        history:
          - kind: recurrences
            file: events.csv
            unit: h
            columns: {{tag: tag, time: hours}}
            failure: {{event: [failed]}}
        equipment: {equipment}
        diagram: {diagram}
    """
    return run_study(study, folder, *stages)


def test_today_starts_from_each_units_age(tmp_path):
    rows = [("P1", 300, "failed"), ("P1", 1000, "end"), ("P2", 900, "failed"), ("P2", 1000, "end")]
    equipment = "{pump: {tags: [P1, P2], life: {model: weibull, shape: 3, scale: 800 h}}}"
    diagram = "{times: [200 h], blocks: {pumps: {parallel: [2 x pump]}}}"
    found = with_history(tmp_path, rows, equipment, diagram, "diagram").results["diagram"]
    life = stats.weibull_min(3, scale=800)
    expected = 1 - math.prod(1 - life.sf(age + 200) / life.sf(age) for age in (700, 100))
    assert found["today"]["reliability"] == pytest.approx([expected])
    one = with_history(tmp_path, rows, equipment, "{top: pump, times: [200 h]}", "diagram")
    assert one.results["diagram"]["today"]["reliability"] == pytest.approx(
        life.sf([900]) / life.sf(700)
    )
    assert "2 units, but the diagram has 1" in warned(one, "fewer_units_in_diagram")["pump"]


def test_a_duty_slows_ageing_except_where_standby_already_does(tmp_path):
    def mean(block):
        equipment = "{pump: {duty: 0.25, life: {model: exponential, mean: 100 h}}}"
        study = f"equipment: {equipment}\ndiagram: {{blocks: {{top: {block}}}}}"
        return run_study(study, tmp_path, "diagram").results["diagram"]["mttf_h"]

    assert mean("{series: [pump]}") == pytest.approx(400)
    assert mean("{standby: [2 x pump]}") == pytest.approx(200)


def test_an_item_without_failures_counts_at_its_outlook_unless_it_never_fails(tmp_path):
    def median_life(relay):
        equipment = f"{{relay: {relay}, fan: {{life: {{model: exponential, mean: 1000 h}}}}}}"
        diagram = "{targets: [0.5], blocks: {top: {series: [relay, fan]}}}"
        run = with_history(tmp_path, [("relay", 3000, "end")], equipment, diagram, "diagram")
        assert not run.warnings("counted_as_perfect")
        return run.results["diagram"]["targets"][0]["time_h"]

    # Jeffreys's prior counts as half a failure.
    rate = 0.001 + 0.5 / 3000
    assert median_life("{life: {model: exponential}}") == pytest.approx(
        math.log(2) / rate, rel=0.01
    )
    assert median_life("{life: {model: never_fails}}") == pytest.approx(1000 * math.log(2))


def test_an_item_of_which_nothing_is_known_is_flagged_as_perfect(tmp_path):
    fan = "{life: {model: exponential, mean: 1000 h}}"
    diagram = "{blocks: {top: {series: [relay, fan]}}}"
    study = f"equipment: {{relay: {{}}, fan: {fan}}}\ndiagram: {diagram}"
    (warning,) = run_study(study, tmp_path, "diagram").warnings("counted_as_perfect")
    assert warning["subject"] == "top" and "counts relay as perfect" in warning["message"]


def test_the_band_of_one_constant_rate_is_its_chi_squared_interval(tmp_path):
    times = np.random.default_rng(0).exponential(100, 40).cumsum()
    rows = [("fan", time, "failed") for time in times]
    equipment, diagram = "{fan: {life: {model: exponential}}}", "{top: fan, times: [50 h]}"
    found = with_history(tmp_path, rows, equipment, diagram, "bands").results["diagram"]
    rates = stats.chi2(80).ppf([0.975, 0.025]) / (2 * times[-1])
    # With 200 draws, an end of the range has a standard error of about 3%.
    assert -np.log(found["bands"]["reliability"][0]) / 50 == pytest.approx(rates, rel=0.09)
    assert found["bands"]["target_times_h"][-1] == pytest.approx(-math.log(0.8) / rates, rel=0.09)
    assert found["bands"]["p_critical"] == {"fan": 1}


def test_real_outages_give_the_vote_of_their_fits(tmp_path, shared):
    found = run_study(SHARED / "studies" / "caiso.yaml", tmp_path, "diagram").results["diagram"]
    units = ["moss-landing", "moss-landing", "mountainview-3", "mountainview-4", "alamitos"]
    for i, value in enumerate(found["reliability"]["portfolio"]):
        chances = [found["reliability"][unit][i] for unit in units]
        assert value == pytest.approx(stats.poisson_binom(chances).sf(2), abs=1e-12)
    assert found["single_points"] == []


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        (
            "diagram: {blocks: {p: {series: [x, y]}, x: {standby: [a, c]}, y: {standby: [b, c]}}}",
            "One spare for two duties",
        ),
        ("diagram: {top: a, common_cause: {g: {of: a, share: 0.1}}}", "at least two units"),
        (
            "diagram: {top: a}\nsimulation: {spares: {b: {stock: 1, lead_time: 1 d}}}",
            "'b' is not in the diagram",
        ),
    ],
)
def test_a_check_refuses_the_structures_that_a_run_refuses(tmp_path, sections, message):
    lives = "defaults: {life: {model: exponential, mean: 1 year}}"
    path = write_study(tmp_path, f"{lives}\nequipment: {{a: {{}}, b: {{}}, c: {{}}}}\n{sections}")
    with pytest.raises(InputError, match=message):
        run_study(path, tmp_path)
    with pytest.raises(InputError, match=message):
        check_plant(load_study(path, None).study, ["a", "b", "c"])


def test_stated_subsystems_that_cannot_stop_the_plant_are_not_called_critical(tmp_path):
    study = """
    equipment:
      seal: {life: {model: exponential, mean: 100 h}}
      wall: {life: {model: never_fails}}
      crane: {life: {model: exponential, mean: 1 h}}
    diagram: {blocks: {plant: {series: [seal, wall]}}, subsystems: [wall]}
    report: {detailed_items: 0}
    """
    run = run_study(study, tmp_path, "html")
    assert {row["critical"] for row in run.results["diagram"]["targets"]} == {None}
    assert "Nothing that can fail" not in run.file("report.html").read_text(encoding="utf-8")
    with pytest.raises(InputError, match="'crane' is no part of 'plant'"):
        run_study(study.replace("[wall]", "[seal, crane]"), tmp_path)


def test_a_plant_that_cannot_fail_has_no_critical_item(tmp_path):
    study = """
    equipment: {pump: {life: {model: exponential, mean: 100 h}}, tank: {life: {model: never_fails}}}
    diagram: {blocks: {plant: {parallel: [pump, tank]}}}
    """
    assert run_study(study, tmp_path, "diagram").output(DiagramOutput).critical_block is None
