import numpy as np
import pytest

from relpipe.plant.bands import centred_reliabilities, centred_times


def test_centring_keeps_the_ratios_between_draws():
    draws = np.array([[1.0, 0.0], [2.0, np.inf], [8.0, np.inf]])
    assert centred_times(draws, np.array([6.0, 5.0])).tolist() == [
        [3, 0],
        [6, np.inf],
        [24, np.inf],
    ]


def test_reliabilities_are_centred_on_their_hazards_and_certainty_stays():
    draws = np.array([[0.9, 1.0, 0.0], [0.5, 1.0, 0.0], [0.1, 1.0, 0.2]])
    centred = centred_reliabilities(draws, np.array([0.25, 1.0, 0.0]))
    assert centred == pytest.approx(np.array([[0.81, 1, 0], [0.25, 1, 0], [0.01, 1, 0.2]]))
