"""Freezes pyfuzzylite's answers for the paper's system into fuzzylite.json, and times it.

    python tests/risk/make_fuzzylite.py [MODES_TO_TIME]

Run it where pyfuzzylite 8 is installed; it needs nothing from relpipe and shares no code with it.
"""

import itertools
import json
import sys
import time
from fractions import Fraction
from pathlib import Path

import fuzzylite as fl
import numpy as np

# Each input term: left sigma, left centre, right sigma, right centre, weight.
INPUTS = {
    "s": [(0.4247, n, 0.4247, n, Fraction(n, 10)) for n in range(1, 11)],
    "o": [
        (0.008493, 0, 0.3397, 1, "0.2"),
        (0.34, 2, 0.34, 3, "0.4"),
        (0.3397, 4, 0.3397, 6, "0.6"),
        (0.3397, 7, 0.3397, 8, "0.8"),
        (0.3397, 9, 0.008493, 10, "1"),
    ],
    "d": [
        (0.008493, 0, 0.3397, 2, "0.17"),
        (0.3397, 3, 0.3397, 4, "0.33"),
        (0.34, 5, 0.34, 6, "0.5"),
        (0.3397, 7, 0.3397, 8, "0.67"),
        (0.4247, 9, 0.4247, 9, "0.83"),
        (0.3397, 10, 0.008493, 10, "1"),
    ],
}
RISK = [
    (0, 0, 25, 75),
    (25, 75, 75, 125),
    (75, 125, 125, 175),
    (125, 200, 200, 300),
    (200, 300, 300, 400),
    (300, 400, 400, 500),
    (400, 550, 550, 700),
    (500, 650, 650, 800),
    (700, 800, 800, 900),
    (800, 900, 1000, 1000),
]


def engine(low, high, resolution):
    """The centroid is taken at the middles of `resolution` equal steps from `low` to `high`."""
    inputs = [
        fl.InputVariable(
            name,
            minimum=0,
            maximum=10,
            terms=[
                fl.GaussianProduct(f"t{n}", a, sa, b, sb)
                for n, (sa, a, sb, b, _) in enumerate(terms)
            ],
        )
        for name, terms in INPUTS.items()
    ]
    output = fl.OutputVariable(
        "risk",
        minimum=low,
        maximum=high,
        aggregation=fl.Maximum(),
        defuzzifier=fl.Centroid(resolution),
        terms=[fl.Trapezoid(f"r{n}", *corners) for n, corners in enumerate(RISK, start=1)],
    )
    rules = []
    for (s, ts), (o, to), (d, td) in itertools.product(*map(enumerate, INPUTS.values())):
        tenths = 4 * Fraction(ts[4]) + 4 * Fraction(to[4]) + 2 * Fraction(td[4])
        risk = int(tenths + Fraction(1, 2))
        rules.append(
            fl.Rule.create(f"if s is t{s} and o is t{o} and d is t{d} then risk is r{risk}")
        )
    block = fl.RuleBlock(
        conjunction=fl.Minimum(), implication=fl.Minimum(), activation=fl.General(), rules=rules
    )
    return fl.Engine(input_variables=inputs, output_variables=[output], rule_blocks=[block])


def infer(machine, scores):
    machine.input_values = scores
    machine.process()
    return machine.output_values.ravel()


if __name__ == "__main__":
    rng, machine = np.random.default_rng(6), engine(-5, 1005, 101)
    if sys.argv[1:]:
        start = time.process_time()
        infer(machine, rng.uniform(1, 10, (int(sys.argv[1]), 3)))
        print(f"{time.process_time() - start:.2f} s of CPU")
    else:
        corners = list(itertools.product((1, 10), repeat=3))
        scores = np.vstack(
            [corners, rng.integers(1, 11, (32, 3)), rng.uniform(1, 10, (60, 3)).round(2)]
        )
        rows = np.column_stack([scores, infer(machine, scores).round(8)]).tolist()
        text = "[\n" + ",\n".join(map(json.dumps, rows)) + "\n]\n"
        Path(__file__).with_name("fuzzylite.json").write_text(text)
