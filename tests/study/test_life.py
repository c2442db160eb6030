"""What the life section accepts, and how it says what is wrong."""

import pytest
from pydantic import ValidationError

from relpipe.inputs.models import given_model
from relpipe.life.distributions import Lognormal, NeverFails, Normal, Weibull
from relpipe.life.fitting import Method
from relpipe.life.processes import Kijima
from relpipe.stages.fit import _method
from relpipe.study.life import Life


@pytest.mark.parametrize(
    ("keys", "model"),
    [
        ({"model": "weibull3", "shape": "2", "scale": "2 d", "location": "3 h"}, Weibull(2, 48, 3)),
        ({"model": "lognormal", "median": "1 d", "sigma": "0.5"}, Lognormal(24, 0.5)),
        ({"model": "normal", "mean": "1 d", "sd": "2 h"}, Normal(24, 2)),
        (
            {"model": "kijima", "shape": "2", "scale": "1 d", "q": "0", "kind": "2"},
            Kijima(2, 24, 0, 2),
        ),
        ({"model": "never_fails"}, NeverFails()),
        ({"model": "weibull", "shape": "2"}, None),
        ({}, None),
    ],
)
def test_all_parameters_make_a_model_given(keys, model):
    assert given_model(Life(**keys)) == model


def test_some_parameters_are_held_in_the_fit():
    assert _method(Life(model="kijima", q="0.3")) == Method("kijima", q=0.3)
    assert _method(Life(shape_between=["1.5", "4"])) == Method(shape_between=(1.5, 4))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"shape": "2", "scale": "1 d"}, "'scale' needs a model; add one, such as model: weibull"),
        ({"model": "weibull", "scale": "1 d"}, "lacks shape"),
        ({"model": "weibull", "mean": "1 d"}, "has no 'mean'; it takes shape and scale"),
        ({"model": "weibull", "shape": "2", "scale": "500"}, "has no unit"),
        ({"model": "weibull", "kind": "2"}, "kijima only"),
        ({"shape_between": ["4", "2"]}, "lower shape first"),
        ({"shape_between": ["2", "4"], "shape": "3"}, "not both"),
        ({"model": "lognormal", "shape_between": ["2", "4"]}, "works with the models"),
        ({"model": "gamma", "method": "least_squares"}, "use method: likelihood"),
        ({"shape": "2", "method": "least_squares"}, "needs method: likelihood"),
    ],
)
def test_faults_say_what_to_write(keys, message):
    with pytest.raises(ValidationError, match=message):
        Life(**keys)
