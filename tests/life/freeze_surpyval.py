"""Writes surpyval.json: synthetic samples, and what surpyval 0.30 makes of them.

Needs the `peers` extra:  python tests/life/freeze_surpyval.py
"""

import json
from pathlib import Path

import numpy as np
import surpyval
from surpyval import recurrent

FAMILIES = {
    "exponential": (surpyval.Exponential, lambda rate: {"mean_h": 1 / rate}),
    "weibull": (surpyval.Weibull, lambda scale, shape: {"shape": shape, "scale_h": scale}),
    "lognormal": (surpyval.LogNormal, lambda mu, sigma: {"median_h": np.exp(mu), "sigma": sigma}),
    "normal": (surpyval.Normal, lambda mean, sd: {"mean_h": mean, "sd_h": sd}),
    "gamma": (surpyval.Gamma, lambda shape, rate: {"shape": shape, "scale_h": 1 / rate}),
    "loglogistic": (surpyval.LogLogistic, lambda scale, shape: {"shape": shape, "scale_h": scale}),
}


def samples(rng):
    """One sample for each kind of censoring, as the arguments of `Lives.of`."""
    for kind in ("complete", "suspended", "counted", "truncated", "inspected", "mixed"):
        n = 30
        life = np.round(1000 * rng.weibull(2.4, n) + 20, 1)
        limit = np.round(rng.uniform(300, 1800, n), 1) if kind != "complete" else np.inf
        time, failed = np.minimum(life, limit), life <= limit
        count = rng.integers(1, 6, n) if kind in ("counted", "mixed") else np.ones(n, dtype=int)
        hidden = failed & (rng.random(n) < {"inspected": 1, "mixed": 0.5}.get(kind, 0))
        until = np.where(hidden, 100 + np.ceil((time - 100) / 250) * 250, time)
        time = np.where(hidden, np.maximum(until - 250, 10), time)
        late = (rng.random(n) < 0.5) & (kind in ("truncated", "mixed"))
        entry = np.round(late * time * rng.uniform(0.1, 0.6, n), 1)
        yield kind, {"time": time, "failed": failed, "count": count, "entry": entry, "until": until}


def arguments(sample):
    time, until = sample["time"], sample["until"]
    flags = np.where(until > time, 2, np.where(sample["failed"], 0, 1))
    given = {"x": np.column_stack([time, until]) if np.any(until > time) else time}
    if sample["entry"].any():
        given["tl"] = np.where(sample["entry"] > 0, sample["entry"], -np.inf)
    return given | {"c": flags, "n": sample["count"]}


def life_data(rng):
    for kind, sample in samples(rng):
        given = arguments(sample)
        case = {"sample": sample, "likelihood": {}, "least_squares": {}}
        for name, (family, record) in FAMILIES.items():
            case["likelihood"][name] = record(*family.fit(**given).params)
            if kind in ("complete", "suspended") and name not in ("gamma", "exponential"):
                fit = family.fit(**given, how="MPP", rr="x", heuristic="Benard")
                case["least_squares"][name] = record(*fit.params)
        if kind in ("suspended", "counted", "truncated"):
            ages = np.unique(sample["time"][sample["failed"]])[:-1]
            estimate = surpyval.KaplanMeier.fit(**given)
            case["kaplan_meier"] = {"value": estimate.sf(ages), "bounds": estimate.cb(ages)}
        yield kind, case


def with_location(rng):
    time = np.round(400 + 600 * rng.weibull(2.2, 60), 1)
    time, failed = np.minimum(time, 1300), time < 1300
    fit = surpyval.Weibull.fit(x=time, c=1 - failed, offset=True)
    answer = {"shape": fit.params[1], "scale_h": fit.params[0], "location_h": fit.gamma}
    return {"sample": {"time": time, "failed": failed}, "answer": answer}


def repairable(rng):
    units = []
    for end in np.round(rng.uniform(1500, 3000, 12)):
        events, clock, age = [], 0.0, 0.0
        while True:
            run = 500 * ((age / 500) ** 2.5 + rng.exponential()) ** 0.4 - age
            clock, age = clock + run, age + 0.3 * run
            if clock >= end:
                break
            events.append(round(clock, 2))
        units.append({"events": events, "end": end})
    given = {
        "x": [time for unit in units for time in (*unit["events"], unit["end"])],
        "i": [n for n, unit in enumerate(units) for _ in range(len(unit["events"]) + 1)],
        "c": [flag for unit in units for flag in [0] * len(unit["events"]) + [1]],
    }
    scale, shape = recurrent.CrowAMSAA.fit(**given).params
    case = {"units": units, "power_law": {"shape": shape, "scale_h": scale}, "kijima": {}}
    for kind in ("i", "ii"):
        fit = recurrent.GeneralizedRenewal.fit(**given, kijima=kind)
        scale, shape = fit.model.params
        case["kijima"][len(kind)] = {"shape": shape, "scale_h": scale, "q": fit.q}
    ages, mean = [500.0, 1400.0, 2000.0, 2500.0], recurrent.NonParametricCounting.fit(**given)
    case["mean_cumulative"] = {"ages": ages, "value": mean.mcf(ages), "bounds": mean.mcf_cb(ages)}
    return case


if __name__ == "__main__":
    generator = np.random.default_rng(4)
    frozen = {
        "about": f"Synthetic samples with the answers of surpyval {surpyval.__version__}.",
        "lives": dict(life_data(generator)),
        "weibull3": with_location(generator),
        "repairable": repairable(generator),
    }
    text = json.dumps(frozen, default=lambda array: array.tolist())
    Path(__file__).with_name("surpyval.json").write_text(text + "\n")
