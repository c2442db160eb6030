import pytest

from relpipe.risk.slim import calibrate, human_reliability, success_index


def test_the_index_is_the_weighted_mean_rating():
    assert success_index([[8, 2, 5], [1, 1, 9]], [50, 30, 20]) == pytest.approx([5.6, 2.6])


def test_the_line_passes_through_both_anchors():
    line = calibrate((2, 1e-2), (8, 1e-5))
    assert (line.slope, line.intercept) == pytest.approx((-0.5, -1))
    assert line.error_probability([2, 4, 8]) == pytest.approx([1e-2, 1e-3, 1e-5])


def test_a_probability_never_exceeds_one():
    assert calibrate((5, 0.1), (6, 0.001)).error_probability(1) == 1


def test_reliability_is_the_product_over_every_time_a_task_is_done():
    assert human_reliability([0.1, 0.2, 1.0], [1, 2, 0]) == pytest.approx(0.9 * 0.8 * 0.8)


@pytest.mark.parametrize(
    ("second", "message"),
    [((2, 1e-3), "must differ"), ((8, 1e-2), "must differ"), ((8, 0.1), "lower probability")],
)
def test_anchors_that_set_no_scale_are_refused(second, message):
    with pytest.raises(ValueError, match=message):
        calibrate((2, 1e-2), second)
