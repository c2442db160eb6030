"""The lists of models agree, and a model that is missing from them is refused."""

from dataclasses import dataclass
from typing import get_args

import numpy as np
import pytest

from relpipe.life import models, prediction
from relpipe.life.bounds import likelihood_region
from relpipe.life.competing import Competing
from relpipe.life.distributions import Distribution, Exponential
from relpipe.life.fitting import DISTRIBUTIONS, PROCESSES, Method, fit
from relpipe.life.history import Unit
from relpipe.life.lives import Lives
from relpipe.life.wording import TITLES
from relpipe.study.life import PARAMETERS, RESULT_KEYS, ModelName

LIVES = Lives.of([20.0, 50.0, 90.0])


@dataclass(frozen=True)
class Undecided(Distribution):
    """R(t) = exp(-(t / width)^2), without a word on wear-out."""

    width: float

    def logsf(self, t):
        return -((np.asarray(t) / self.width) ** 2)

    def logpdf(self, t):
        return np.log(2 * np.asarray(t) / self.width**2) + self.logsf(t)

    def age_at(self, cumulative_hazard):
        return self.width * np.sqrt(cumulative_hazard)

    def restricted_mean(self, t):
        raise NotImplementedError


class Unlisted(Undecided):
    def wears_out(self):
        return True


class UnlistedProcess:
    first_failure = Exponential(1.0)


def test_the_study_and_the_library_know_the_same_models():
    names = set(get_args(ModelName))
    assert set(PARAMETERS) == names
    assert set(models._RECORDS) == set(TITLES) == names - {"auto"}
    assert {*DISTRIBUTIONS, *PROCESSES} == names - {"auto", "never_fails"}


@pytest.mark.parametrize("name", TITLES)
def test_a_model_has_the_parameters_that_the_study_asks_for(name):
    model = models.from_record({"model": name, **dict.fromkeys(RESULT_KEYS, 0.5)})
    assert models.name_of(model) == name
    assert tuple(key.removesuffix("_h") for key in models.parameters(model)) == PARAMETERS[name]
    assert isinstance(model, Distribution) == (name not in PROCESSES)


def test_every_distribution_of_the_library_is_listed():
    defined = {c for c in Distribution.__subclasses__() if c.__module__.startswith("relpipe.")}
    listed = {build for build, _ in models._RECORDS.values()}
    assert defined - listed == {Competing}  # made of listed models, with no parameters of its own


def test_a_model_must_say_whether_it_wears_out():
    with pytest.raises(TypeError, match="wears_out"):
        Undecided(50.0)
    assert models.wears_out(Unlisted(50.0))


@pytest.mark.parametrize(
    ("use", "error", "named"),
    [
        (models.name_of, KeyError, "Unlisted"),
        (models.to_record, KeyError, "Unlisted"),
        (lambda model: models.rescaled(model, 2.0), KeyError, "width"),
        (lambda model: likelihood_region(Method(), LIVES, model), TypeError, "Unlisted"),
    ],
)
def test_an_unlisted_distribution_is_refused(use, error, named):
    with pytest.raises(error, match=named):
        use(Unlisted(50.0))


@pytest.mark.parametrize(
    "use",
    [
        models.wears_out,
        lambda model: models.age_after_failure(model, 1.0, 2.0),
        lambda model: prediction.current_age(model, Unit([5.0], [True], 9.0)),
    ],
)
def test_an_unlisted_process_is_not_taken_for_a_renewal(use):
    with pytest.raises(AttributeError, match="UnlistedProcess"):
        use(UnlistedProcess())


def test_an_unlisted_name_is_refused():
    with pytest.raises(ValueError, match="rayleigh"):
        fit("rayleigh", LIVES)
    with pytest.raises(ValueError, match="rayleigh"):
        models.from_record({"model": "rayleigh"})
