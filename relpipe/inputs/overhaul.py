"""What the overhaul costs at any cycle, as its own chapter weighs that."""

import numpy as np

from relpipe.records.overhaul import OverhaulOutput


def upkeep_per_h(found: OverhaulOutput, hours: float) -> float:
    """All but the overhaul's own price: risk and upkeep, less any income."""
    return float(np.interp(np.log(hours), np.log(found.risk_times_h), found.upkeep_per_h))


def cost_per_h(found: OverhaulOutput, hours: float) -> float:
    """With that price."""
    return upkeep_per_h(found, hours) + found.price / hours
