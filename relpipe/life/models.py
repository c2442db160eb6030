"""Every failure model under one name, and its record in `results.json`."""

import dataclasses
from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from relpipe.life.arrays import Floats, Parameter, floats
from relpipe.life.competing import Competing
from relpipe.life.distributions import (
    Distribution,
    Exponential,
    Gamma,
    Loglogistic,
    Lognormal,
    NeverFails,
    Normal,
    Weibull,
)
from relpipe.life.processes import Kijima, PowerLaw

Model = Distribution | PowerLaw | Kijima
_M = TypeVar("_M", bound=Model)

_SHAPE_SCALE = {"shape": "shape", "scale": "scale_h"}
_RECORDS: dict[str, tuple[Callable[..., Model], dict[str, str]]] = {
    "exponential": (Exponential, {"mean_life": "mean_h"}),
    "weibull": (Weibull, _SHAPE_SCALE),
    "weibull3": (Weibull, _SHAPE_SCALE | {"location": "location_h"}),
    "lognormal": (Lognormal, {"median": "median_h", "sigma": "sigma"}),
    "normal": (Normal, {"mean_life": "mean_h", "sd": "sd_h"}),
    "gamma": (Gamma, _SHAPE_SCALE),
    "loglogistic": (Loglogistic, _SHAPE_SCALE),
    "power_law": (PowerLaw, _SHAPE_SCALE),
    "kijima": (Kijima, _SHAPE_SCALE | {"q": "q"}),
    "never_fails": (NeverFails, {}),
}
"""For each name: the class, and the key of each parameter. Keys of times end in `_h`."""
_NAMES = {build: name for name, (build, _) in _RECORDS.items()}
_KEYS = {field: key for _, keys in _RECORDS.values() for field, key in keys.items()}


def name_of(model: Model) -> str:
    """The model's name in a study, such as `weibull3`."""
    if isinstance(model, Weibull):
        return "weibull3" if np.any(floats(model.location) > 0) else "weibull"
    return _NAMES[type(model)]


def parameters(model: Model) -> dict[str, Parameter]:
    """The parameters under their keys in `results.json`."""
    return {key: getattr(model, field) for field, key in _RECORDS[name_of(model)][1].items()}


def to_record(model: Model) -> dict[str, Any]:
    """The model as plain JSON values; the parameters of a batch become flat lists."""
    values = parameters(model)
    record: dict[str, Any] = {"model": name_of(model)}
    for key, value in zip(values, np.broadcast_arrays(*values.values()), strict=True):
        record[key] = value.ravel().tolist() if value.ndim else float(value)
    if isinstance(model, Kijima):
        record["kind"] = model.kind
    return record


def from_record(record: Mapping[str, Any]) -> Model:
    """The inverse of `to_record`; lists become (n, 1) arrays. Other keys are ignored."""
    if record["model"] not in _RECORDS:
        raise ValueError(f"'{record['model']}' is not a model")
    build, keys = _RECORDS[record["model"]]
    values: dict[str, Any] = {
        field: floats(record[key]).reshape(-1, 1) if np.ndim(record[key]) else float(record[key])
        for field, key in keys.items()
    }
    if build is Kijima:
        values["kind"] = int(record.get("kind", 1))
    return build(**values)


def rescaled(model: _M, factor: Parameter) -> _M:
    """The same model with all its times multiplied by `factor`."""
    return _changed(model, lambda key, value: value * factor if key.endswith("_h") else value)


def take(model: _M, rows: ArrayLike) -> _M:
    """Part of a batch: a smaller batch for an index array or a mask, one model for an integer."""
    index = np.asarray(rows)

    def pick(_key: str, value: Parameter) -> Parameter:
        if np.ndim(value) == 0:
            return value
        chosen = floats(value).reshape(-1, 1)[index]
        return floats(chosen) if index.ndim else float(chosen[0])

    return _changed(model, pick)


def first_failure(model: Model) -> Distribution:
    """The distribution of the age at which a new item first fails."""
    return model if isinstance(model, Distribution) else model.first_failure


def age_after_failure(model: Model, age: ArrayLike, run: ArrayLike) -> Floats:
    """The model's age after an item of `age` has run for `run`, failed and been repaired."""
    if isinstance(model, Distribution):
        return np.zeros_like(floats(age) + floats(run))
    return model.age_after_repair(age, run)


def wears_out(model: Model) -> bool:
    """Whether the failure rate of one model rises with age, at least at first."""
    return model.wears_out()


def _changed(model: _M, change: Callable[[str, Parameter], Parameter]) -> _M:
    instance: Any = model
    if isinstance(model, Competing):
        modes = tuple(_changed(mode, change) for mode in model.modes)
        return cast(_M, Competing(modes, model.whole_unit))
    fields = [field.name for field in dataclasses.fields(instance) if field.name != "kind"]
    result: _M = dataclasses.replace(
        instance, **{field: change(_KEYS[field], getattr(model, field)) for field in fields}
    )
    return result
