import itertools
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from relpipe.risk import terms
from relpipe.risk.fuzzy import FuzzySystem
from relpipe.risk.ranking import rank_correlation, ranks, shifted_weights, stability
from relpipe.risk.terms import Term
from relpipe.study.fuzzy import DEFAULT_TERMS

PAPER = FuzzySystem()


def term(curve, *parameters, label="T", weight=0.5):
    return Term(label, label, curve, parameters, weight)


@pytest.mark.parametrize(
    ("shape", "x", "expected"),
    [
        (term("gaussmf", 2, 5), [5, 3, 9], np.exp([0, -0.5, -2])),
        (term("gauss2mf", 1, 4, 2, 6), [3, 4, 5, 6, 10], np.exp([-0.5, 0, 0, 0, -2])),
        (term("gauss2mf", 1, 6, 1, 4), [5], np.exp([-1])),
        (term("triangular", 2, 4, 8), [1, 3, 4, 7, 9], [0, 0.5, 1, 0.25, 0]),
        (term("triangular", 1, 1, 5), [0.9, 1, 3], [0, 1, 0.5]),
        (term("trapezoidal", 1, 3, 5, 9), [2, 4, 8, 10], [0.5, 1, 0.25, 0]),
        (term("trapezoidal", 2, 2, 5, 5), [1.9, 2, 5, 5.1], [0, 1, 1, 0]),
    ],
)
def test_membership(shape, x, expected):
    assert shape.membership(x) == pytest.approx(expected)


@pytest.mark.parametrize(
    "curve", [("gaussmf", 0, 5), ("gaussmf", 1), ("triangular", 3, 2, 5), ("bell", 1, 2)]
)
def test_a_malformed_term_is_refused(curve):
    with pytest.raises(ValueError, match="term T"):
        term(*curve)


def test_the_study_knows_the_same_default_terms():
    for variable, names in DEFAULT_TERMS.items():
        assert names == tuple(each.label for each in getattr(PAPER, variable))


def test_inference_agrees_with_pyfuzzylite():
    *scores, expected = np.transpose(
        json.loads(Path(__file__).with_name("fuzzylite.json").read_text())
    )
    assert PAPER.infer(*scores) == pytest.approx(expected, abs=1e-6)


def test_a_mode_does_not_depend_on_its_neighbours():
    scores = np.random.default_rng(1).uniform(1, 10, (3, 2500))
    together = PAPER.infer(*scores)
    for index in (0, 1023, 1024, 2499):
        assert together[index] == pytest.approx(PAPER.infer(*scores[:, index]), rel=1e-13)


def test_scores_broadcast():
    assert PAPER.infer([[2], [8]], [1, 5, 9], 4)[1, 2] == pytest.approx(PAPER.infer(8, 9, 4))
    assert PAPER.infer([], [], []).shape == (0,)


def test_a_higher_score_never_gives_a_lower_label():
    whole = np.arange(1, 11)
    labels = PAPER.classify(PAPER.infer(*np.ix_(whole, whole, whole)))
    assert all(np.diff(labels, axis=axis).min() >= 0 for axis in range(3))


def test_a_narrow_risk_term_is_resolved():
    anything = (term("trapezoidal", 1, 1, 10, 10),)
    risk = (term("triangular", 101, 103, 111), term("triangular", 800, 900, 1000, weight=1))
    assert FuzzySystem(anything, anything, anything, risk).infer(5, 5, 5) == pytest.approx(105)


def test_a_stated_rule_replaces_only_itself():
    changed = replace(PAPER, rules={("HWOW", "VL", "VH"): "AN"})
    assert np.argwhere(changed.conclusions != PAPER.conclusions).tolist() == [[9, 0, 0]]
    assert changed.fired(10, 1, 1)[0][0] == ("HWOW", "VL", "VH", "AN", 1)


def test_fired_rules_come_strongest_first():
    (rules,) = PAPER.fired(6.25, 5, 5.5)
    assert [rule[:4] for rule in rules] == [
        ("M", "M", "M", "H"),
        ("H", "M", "M", "H"),
        ("L", "M", "M", "M"),
    ]
    strengths = np.exp(-0.5 * (np.array([0.25, 0.75, 1.25]) / 0.4247) ** 2)
    assert [rule[4] for rule in rules] == pytest.approx(strengths)


def test_labels_go_up_at_a_tie_and_to_the_nearer_term_in_a_gap():
    assert PAPER.labels([249.9, 250, 1000]) == ["L", "M", "AN"]
    apart = replace(PAPER, risk=(terms.RISK[0], terms.RISK[-1]))
    assert apart.labels([200, 700]) == ["U", "AN"]


@pytest.mark.parametrize("score", [0.99, 10.01, np.nan])
def test_a_score_off_the_scale_is_refused(score):
    with pytest.raises(ValueError, match="occurrence must lie between 1 and 10"):
        PAPER.infer(5, [5, score], 5)


def test_a_gap_between_bells_is_refused_though_their_tails_are_not_zero():
    gapped = replace(PAPER, occurrence=(terms.OCCURRENCE[0], *terms.OCCURRENCE[3:]))
    assert gapped.in_gap("occurrence", [1, 4, 7]).tolist() == [False, True, False]
    with pytest.raises(ValueError, match="no rule fires"):
        gapped.infer(5, 4, 5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"weights": (0.5, 0.4, 0.2)}, "sum to 1"),
        ({"risk": terms.RISK[::-1]}, "out of order"),
        ({"risk": (*terms.RISK, term("triangular", 1100, 1200, 1300))}, "outside 0 to 1000"),
    ],
)
def test_an_unsound_system_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        FuzzySystem(**change)


def test_ties_share_the_better_rank():
    assert ranks([10, 30.01, 30.02, 50]).tolist() == [4, 2, 2, 1]


def test_rank_correlation_is_spearmans():
    a, b = np.random.default_rng(2).integers(1, 8, (2, 60))
    assert rank_correlation(a, a + b) == pytest.approx(stats.spearmanr(a, a + b).statistic)
    assert rank_correlation([3, 3], [1, 2]) is None


@pytest.mark.parametrize(("own", "count"), [((8, 8, 4), 19), ((20, 0, 0), 6)])
def test_shifted_weights_are_all_the_near_sets(own, count):
    near = {
        tuple(part / 20 for part in parts)
        for parts in itertools.product(range(21), repeat=3)
        if sum(parts) == 20 and np.abs(np.subtract(parts, own)).max() <= 2
    }
    assert set(shifted_weights(tuple(part / 20 for part in own), 0.1)) == near
    assert len(near) == count


def test_stability_finds_the_modes_that_the_weights_decide():
    # The middle two swap places as weight moves between severity and occurrence.
    scores = np.array([[10, 10, 10], [9, 1, 2], [2, 8, 2], [1, 1, 1], [9, 1, 2]])
    found = stability(PAPER, scores)
    assert found.best_rank.tolist() == [1, 2, 2, 5, 2]
    assert found.worst_rank.tolist() == [1, 3, 4, 5, 3]
    assert found.borderline.tolist() == [False, True, True, False, True]
    critical = [PAPER.critical(replace(PAPER, weights=w).infer(9, 1, 2)) for w in found.weights]
    assert found.critical_share[1] == np.mean(critical)
    assert found.least_correlation < 1
