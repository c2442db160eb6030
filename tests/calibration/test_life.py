"""A short, seeded run of benchmarks/life_calibration.py, pooled over 10 and 25 failures."""

import numpy as np
import pytest

from benchmarks import life_calibration as calibration

CASES = {name: case for name, case, _ in (*calibration.sizes(), *calibration.others())}


def share(name, histories):
    return np.mean([calibration.share(name, CASES[name], n, histories // 2) for n in (10, 25)])


@pytest.mark.parametrize(
    "name",
    [
        "laplace, constant rate",
        "mil_hdbk_189, three units",
        "lewis_robinson, Weibull renewals",
        "mann, Weibull renewals",
        "serial_correlation, Weibull renewals",
        "fit, Weibull renewals",
    ],
)
def test_true_claims_are_rejected_3_to_7_percent_of_the_time(name):
    assert 0.03 <= share(name, 800) <= 0.07


def test_auto_keeps_a_true_weibull():
    assert share("auto leaves a true Weibull", 100) <= 0.02
