"""What each kind of model takes from a history."""

import numpy as np
import pytest

from relpipe.life.distributions import Weibull
from relpipe.life.history import History, Unit
from relpipe.life.lives import Lives
from relpipe.life.prediction import current_age
from relpipe.life.processes import Kijima, PowerLaw


def unit(new_at_start):
    """Failures at 10, 50, 65 and 90, a renewal at 30, watched to 100."""
    return Unit([10, 30, 50, 65, 90], [True, False, True, True, True], 100, new_at_start)


def test_renewals_and_the_open_end_are_suspensions():
    lives = History((unit(True),)).lives
    assert lives.time.tolist() == [10, 20, 20, 15, 25, 10]
    assert lives.failed.tolist() == [True, False, True, True, True, False]


def test_a_stretch_of_unknown_age_counts_for_the_rate_but_is_no_life():
    history = History((unit(False),))
    assert history.lives.time.tolist() == [20, 20, 15, 25, 10]
    assert (history.rate_lives.failures, history.rate_lives.exposure) == (4, 100)


def test_only_a_renewal_resets_the_age_of_runs():
    runs = History((unit(True),)).runs
    assert runs.age.tolist() == [0, 10, 0, 20, 35, 60]
    assert runs.spans.tolist() == [30, 70]
    assert runs.virtual_ages(0.5, kind=1).tolist() == [0, 5, 0, 10, 17.5, 30]
    assert runs.virtual_ages(0.5, kind=2).tolist() == [0, 5, 0, 10, 12.5, 18.75]


def test_runs_of_unknown_age_are_used_only_where_they_hold_most_failures():
    mostly_known = History((unit(False),))
    assert (mostly_known.assumes_new, mostly_known.runs.spans.tolist()) == (False, [70])
    never_renewed = History((Unit([10, 50, 65], [True] * 3, 100, new_at_start=False),))
    assert (never_renewed.assumes_new, never_renewed.runs.spans.tolist()) == (True, [100])


def test_todays_age_depends_on_the_model():
    kinds = (Weibull(2.0, 1.0), PowerLaw(2.0, 1.0), Kijima(2.0, 1.0, 0.5), Kijima(2.0, 1.0, 0.5, 2))
    assert [current_age(model, unit(True)) for model in kinds] == [10, 70, 40, 28.75]


def test_failures_at_one_moment_count_for_rates_but_end_no_life():
    history = History((Unit([0, 20, 20, 40], [True] * 4, 40, new_at_start=False),))
    assert history.lives.time.tolist() == [20, 20]
    assert history.instant_failures == 1
    assert history.runs.failures == 3
    assert (history.rate_lives.failures, history.rate_lives.exposure) == (4, 32 + 8)


def test_units_and_separate_lives_pool():
    history = History((unit(True), unit(False)), Lives.of([7, 9], [True, False], [2, 3]))
    assert (history.failures, history.lives.failures, history.exposure) == (10, 9, 241)


@pytest.mark.parametrize("events", [[5, 3], [-1, 3], [3, 11], [3, np.nan]])
def test_events_must_ascend_within_the_observation(events):
    with pytest.raises(ValueError, match="ascend"):
        Unit(events, [True, True], 10)
