"""The `life` of an item: a model that is given, or how to fit one."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from relpipe.study.base import Age, Counting, PositiveAge, Probability
from relpipe.text import some_of

ModelName = Literal[
    "auto",
    "exponential",
    "weibull",
    "weibull3",
    "lognormal",
    "normal",
    "gamma",
    "loglogistic",
    "power_law",
    "kijima",
    "never_fails",
]
_Positive = Annotated[float, Field(gt=0)]

PARAMETERS: dict[str, tuple[str, ...]] = {
    "auto": (),
    "exponential": ("mean",),
    "weibull": ("shape", "scale"),
    "weibull3": ("shape", "scale", "location"),
    "lognormal": ("median", "sigma"),
    "normal": ("mean", "sd"),
    "gamma": ("shape", "scale"),
    "loglogistic": ("shape", "scale"),
    "power_law": ("shape", "scale"),
    "kijima": ("shape", "scale", "q"),
    "never_fails": (),
}
"""The keys that together make each model a given one."""

_ALL_PARAMETERS = ("mean", "shape", "scale", "location", "median", "sigma", "sd", "q")
TIMES = ("scale", "location", "mean", "sd", "median")
"""The parameters that are written as a duration, or in starts."""
RESULT_KEYS = ("shape", "scale_h", "location_h", "mean_h", "median_h", "sigma", "sd_h", "q")
"""The parameters as results.json names them."""
_HELD = {
    "auto": ("shape",),
    "weibull": ("shape",),
    "power_law": ("shape",),
    "kijima": ("shape", "q"),
}
"""Parameters that may be stated while the others are fitted."""
_NO_LEAST_SQUARES = ("kijima", "gamma")


class Life(Counting):
    """How an item fails. With all its parameters the model is given; otherwise it is fitted."""

    model: ModelName = Field(
        default="auto",
        description="The failure model; auto tests the history for a trend and then chooses.",
    )
    method: Literal["likelihood", "least_squares"] = Field(
        default="likelihood",
        description="How to fit: maximum likelihood, or least squares on the probability plot.",
    )
    shape: _Positive | None = Field(
        default=None,
        description="Above 1 the item wears out; without a scale, only the scale is fitted.",
    )
    scale: PositiveAge | None = Field(
        default=None,
        description="The scale; for a Weibull, the age by which 63% have failed, such as 4 years "
        "or 900 starts.",
    )
    location: Age | None = Field(
        default=None, description="The age before which a weibull3 item cannot fail."
    )
    mean: PositiveAge | None = Field(
        default=None, description="The mean of an exponential or normal model."
    )
    sd: PositiveAge | None = Field(
        default=None, description="The standard deviation of a normal model."
    )
    median: PositiveAge | None = Field(default=None, description="The median of a lognormal model.")
    sigma: _Positive | None = Field(
        default=None, description="The standard deviation of the logarithm, for a lognormal model."
    )
    q: Probability | None = Field(
        default=None,
        description="The share of age that a kijima repair leaves: 0 is as new, 1 is as old.",
    )
    kind: Annotated[int, Field(ge=1, le=2)] | None = Field(
        default=None,
        description="A kijima repair acts on the age since the last repair (1, the default) "
        "or on all age (2).",
    )
    shape_between: tuple[_Positive, _Positive] | None = Field(
        default=None,
        description="A range that you are 90% sure holds the shape: a prior that counts for less "
        "as failures accumulate.",
    )
    backtest: PositiveAge | None = Field(
        default=None,
        description="How much of the end of the history the backtest predicts (default: 30%).",
    )
    forecast: PositiveAge | None = Field(
        default=None, description="How far ahead the outlook counts failures (default: 1 year)."
    )

    @property
    def given(self) -> bool:
        """Whether the study states the whole model, so that nothing is fitted."""
        needed = PARAMETERS[self.model]
        return self.model != "auto" and all(getattr(self, key) is not None for key in needed)

    @property
    def in_starts(self) -> bool:
        """Whether its parameters are numbers of starts. A job's are always hours."""
        return not self.keys_in_starts.isdisjoint(TIMES)

    @model_validator(mode="after")
    def _one_measure(self) -> Self:
        timed = [key for key in TIMES if getattr(self, key) and key not in self.keys_in_starts]
        if timed and self.in_starts:
            raise ValueError(
                f"'{timed[0]}' is a time, but the rest of this life is in starts; write all of it "
                "in starts, or all of it as times"
            )
        return self

    @model_validator(mode="after")
    def _parameters_suit_the_model(self) -> Self:
        needed, held = PARAMETERS[self.model], _HELD.get(self.model, ())
        stated = [key for key in _ALL_PARAMETERS if getattr(self, key) is not None]
        foreign = [key for key in stated if key not in needed and key not in held]
        if foreign and self.model == "auto":
            raise ValueError(f"'{foreign[0]}' needs a model; add one, such as {_takers(stated)}")
        if foreign:
            takes = some_of(needed) if needed else "no parameters"
            raise ValueError(f"model {self.model} has no '{foreign[0]}'; it takes {takes}")
        if not self.given and any(key not in held for key in stated):
            missing = [key for key in needed if key not in stated]
            raise ValueError(
                f"model {self.model} lacks {some_of(missing)}; state {some_of(needed)}, "
                "or leave them out to fit the model to the history"
            )
        if self.kind is not None and self.model != "kijima":
            raise ValueError("'kind' belongs to model kijima only")
        return self

    @model_validator(mode="after")
    def _fit_is_possible(self) -> Self:
        if self.shape_between is not None:
            if self.shape_between[0] >= self.shape_between[1]:
                raise ValueError("shape_between needs the lower shape first, such as [1.5, 4]")
            if self.shape is not None:
                raise ValueError("state either 'shape' or 'shape_between', not both")
            if self.model not in _HELD:
                raise ValueError(f"shape_between works with the models {some_of(tuple(_HELD))}")
        if self.method == "least_squares" and not self.given:
            if self.model in _NO_LEAST_SQUARES:
                raise ValueError(
                    f"model {self.model} has no straight-line plot; use method: likelihood"
                )
            if self.shape is not None or self.shape_between is not None:
                raise ValueError("a stated shape or shape_between needs method: likelihood")
        return self


def _takers(keys: list[str]) -> str:
    """The first model that has all of `keys`, as a study would name it."""
    fitting = (name for name, needed in PARAMETERS.items() if set(keys) <= set(needed))
    return f"model: {next(fitting, 'weibull')}"
