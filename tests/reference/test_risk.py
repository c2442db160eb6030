"""The fuzzy FMEA of a geothermal steam turbine, by Nasruddin, Kurniawan and Prasetyadi."""

import csv

import numpy as np
import pytest

from relpipe.risk.fuzzy import FuzzySystem
from tests.support import CONFIGS, ROOT, run_study

with (ROOT / "data" / "turbine-fmea.csv").open(encoding="utf-8") as file:
    PRINTED = list(csv.DictReader(file))
SCORES = [tuple(int(row[key]) for key in "SOD") for row in PRINTED]
EXCEPTIONS = {(6, 4, 6), (7, 1, 7), (2, 4, 3)}
PAPER = FuzzySystem()


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return run_study(CONFIGS / "turbine-fmea.yaml", tmp_path_factory.mktemp("fmea"), "rcm").results


def test_all_27_labels_and_12_critical_modes(results):
    modes = results["fmea"]["modes"]
    assert [(m["part"], m["mode"], m["label"]) for m in modes] == [
        (row["part"], row["mode"], row["published_label"]) for row in PRINTED
    ]
    assert [mode["critical"] for mode in modes] == [True] * 12 + [False] * 15


def test_every_value_is_near_the_printed_one(results):
    for mode, row, scores in zip(results["fmea"]["modes"], PRINTED, SCORES, strict=True):
        tolerance = 5 if scores in EXCEPTIONS else 0.5
        assert mode["fuzzy_rpn"] == pytest.approx(float(row["published_rpn"]), abs=tolerance)
        assert mode["rpn"] == np.prod(scores)


def test_two_rules_explain_two_of_the_three_exceptions():
    # Their sums, 0.654 and 0.346, look like ties at the two decimals of the paper's rule table.
    rounded = FuzzySystem(rules={("H", "M", "R"): "H", ("N", "M", "H"): "L"})
    for row, scores in zip(PRINTED, SCORES, strict=True):
        if scores != (7, 1, 7):
            assert rounded.infer(*scores) == pytest.approx(float(row["published_rpn"]), abs=0.11)


def test_the_repaired_terms():
    assert PAPER.occurrence[3].parameters == (0.3397, 7, 0.3397, 8)
    for score, term in enumerate(PAPER.severity, start=1):
        assert term.membership([score, score + 0.5]) == pytest.approx([1, 0.5], abs=1e-4)


def test_the_300_rules_take_the_nearest_weight_and_ties_go_up():
    assert PAPER.conclusions.size == 300
    assert PAPER.fired(1, 5, 3)[0][0] == ("N", "M", "H", "VL", 1)  # the paper's example, 0.346
    halves = FuzzySystem(weights=(0.5, 0.5, 0))
    assert halves.fired(7, 5, 1)[0][0] == ("H", "M", "VH", "VH", 1)  # 0.65


def test_a_severe_mode_gains_on_its_classic_rank(results):
    valve = results["fmea"]["modes"][5]  # (8, 2, 3)
    assert valve["rank"] == 6
    assert valve["rpn_rank"] == 1 + sum(np.prod(scores) > 48 for scores in SCORES) == 13


def test_scores_alone_decide_no_task(results):
    assert results["rcm"]["counts"] == {"needs_review": 27}
    assert [warning["code"] for warning in results["warnings"]] == ["rcm_needs_review"]
