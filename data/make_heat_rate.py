"""Writes the example plant's synthetic heat-rate readings.

    python data/make_heat_rate.py [FOLDER]

Scale on the turbine's nozzles raises the heat rate along the line below. There is one test a month
through two runs between overhauls. Nothing here was observed at a real plant.
"""

import random
import sys
from pathlib import Path

SEED = 2011
CLEAN, RISE_PER_HOUR, SCATTER = 4750, 0.042, 45  # kcal/kWh

if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent
    rng = random.Random(SEED)
    lines = [
        "# Synthetic data, written by make_heat_rate.py. No real plant is described.",
        "Run,Hours since overhaul,Heat rate",
    ]
    for run in (1, 2):
        for month in range(24):
            hours = round(730 * (month + rng.random()))
            lines.append(
                f"{run},{hours},{CLEAN + RISE_PER_HOUR * hours + rng.gauss(0, SCATTER):.0f}"
            )
    (folder / "geothermal-heat-rate.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
