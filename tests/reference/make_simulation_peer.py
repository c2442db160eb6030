"""Freeze repyability's answers in simulation_peer.json. Needs the `peers` extra.

Each case is described in plain values, from which test_simulation.py builds relpipe's plant.
A group is [k, units]; a unit is [shape, scale] of its Weibull life; the groups are in series.
"""

import json
from pathlib import Path

import numpy as np
import repyability
import surpyval

HORIZON = 20_000.0
BATCHES = 20
MIXED = [
    [1, [[1.0, 3000]]],
    [1, [[2.5, 900], [1.5, 1100]]],
    [2, [[1.2, 1000], [2.0, 1400], [0.8, 1800]]],
    [3, [[1.8, 1500], [2.2, 2000], [1.0, 2500], [1.4, 3000]]],
]
IN_SERIES = [[1, [[2.5, 1000]]], [1, [[3.0, 1700]]]]
BRIDGE = ["in 0", "in 1", "0 2", "1 2", "0 3", "1 4", "2 3", "2 4", "3 out", "4 out"]
CASES = {
    "no limit on crews": {"groups": MIXED},
    "one crew": {"groups": MIXED, "crews": 1},
    "two crews": {"groups": MIXED, "crews": 2},
    "kijima 1": {"groups": MIXED, "kijima": [1, 0.1]},
    "kijima 2": {"groups": MIXED, "kijima": [2, 0.6]},
    "minimal repair": {"groups": [[1, [[1.6, 2500], [1.3, 2000]]]], "kijima": [1, 1.0]},
    "age renewal": {"groups": IN_SERIES, "renewal": ["age", 700, 20]},
    "block renewal": {"groups": IN_SERIES, "renewal": ["block", 700, 20]},
    "bridge": {"groups": [[1, [[1.5, 300 + 50 * n] for n in range(5)]]], "edges": BRIDGE},
    "warm standby": {"groups": [[1, [[2.0, 400]] * 2]], "standby": [0.3, 0.9]},
    "common cause": {"groups": [[2, [[1.0, 900]] * 3]], "common_cause": 0.2},
    "derated": {"groups": [[1, [[1.5, 500], [2.0, 700], [1.0, 900]]]], "carries": [60, 50, 30]},
}


def plant(case):
    units = [unit for _, group in case["groups"] for unit in group]
    parts = {
        str(n): {
            "reliability": surpyval.Exponential.from_params([1 / scale])
            if "common_cause" in case
            else surpyval.Weibull.from_params([scale, shape]),
            "repairability": surpyval.LogNormal.from_params([np.log(60), 0.6]),
        }
        for n, (shape, scale) in enumerate(units)
    }
    for part in parts.values():
        if "kijima" in case:
            part["repair"] = {"model": f"kijima{case['kijima'][0]}", "q": case["kijima"][1]}
        if "renewal" in case:
            policy, interval, hours = case["renewal"]
            duration = surpyval.Exponential.from_params([1 / hours])
            part["preventive"] = {"policy": policy, "interval": interval, "duration": duration}
    if "edges" in case:
        return repyability.RepairableRBD([tuple(edge.split()) for edge in case["edges"]], parts)
    if "standby" in case:
        idle, success = case["standby"]
        pair = parts["0"] | {"standby": {"dormancy_factor": idle, "switching_probability": success}}
        return repyability.RepairableRBD([("in", "pair"), ("pair", "out")], {"pair": pair})
    options, names = {}, list(parts)
    if "common_cause" in case:
        share = repyability.BetaFactor(case["common_cause"])
        options["ccf_groups"] = [repyability.CCFGroup(names, share)]
    if "carries" in case:
        options["capacity"] = dict(zip(names, case["carries"], strict=True))
    edges, needed, before, remaining = [], {}, "in", iter(names)
    for number, (k, group) in enumerate(case["groups"]):
        vote = f"vote {number}"
        for name in (next(remaining) for _ in group):
            edges += [(before, name), (name, vote)]
        parts[vote], needed[vote], before = repyability.PerfectReliability, k, vote
    edges.append((before, "out"))
    crews = case.get("crews")
    return repyability.RepairableRBD(edges, parts, k=needed, repair_crews=crews, **options)


def answers(case):
    diagram, rows = plant(case), []
    demand = {"demand": 100} if "carries" in case else {}
    for seed in range(BATCHES):
        result = diagram.availability(
            HORIZON,
            mc_samples=50,
            seed=seed,
            engine="python",
            control_variate=False,
            conditional=False,
            **demand,
        )
        available = result.sample_mean_availability
        delivered = result.sample_delivered_fraction if demand else available
        rows.append((available, delivered, result.system_failures / result.n_simulations))
    means, errors = np.mean(rows, axis=0), np.std(rows, axis=0, ddof=1) / np.sqrt(BATCHES)
    names = ("availability", "equivalent_availability", "trips")
    return {name: [mean, error] for name, mean, error in zip(names, means, errors, strict=True)}


if __name__ == "__main__":
    frozen = {
        "peer": f"repyability {repyability.__version__}",
        "horizon_h": HORIZON,
        "cases": {name: case | {"answers": answers(case)} for name, case in CASES.items()},
    }
    lines = json.dumps(frozen).replace("}}, ", "}},\n  ").replace('"cases": {', '"cases": {\n  ')
    Path(__file__).with_name("simulation_peer.json").write_text(lines + "\n")
