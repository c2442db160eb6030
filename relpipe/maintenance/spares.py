"""How many spares to hold, where each one that is used is ordered again at once."""

import math
from collections.abc import Generator

import numpy as np
from scipy import special

MOST = 10_000


def shortfall(stock: int, on_order: float) -> float:
    """The mean number of spares lacking, where a Poisson number with this mean is on order."""
    at_least = special.gammainc(stock, on_order) if stock else 1.0
    return float(on_order * at_least - stock * special.gammainc(stock + 1, on_order))


def stock_cost(stock: int, on_order: float, holding: float, shortage: float) -> float:
    """Holding and shortage per unit of time."""
    short = shortfall(stock, on_order)
    return float(holding * (stock - on_order + short) + shortage * short)


def formula_stock(on_order: float, holding: float, shortage: float) -> int:
    """The stock of least `stock_cost`: the least with P(on order <= it) >= p / (p + h)."""
    if not shortage:
        return 0
    stocks = np.arange(min(math.ceil(on_order + 8 * math.sqrt(on_order)) + 8, MOST))
    runs_out = special.gammainc(stocks + 1, on_order)
    return int((runs_out > max(holding / (shortage + holding), 1e-9)).sum())


def search_stock(start: int) -> Generator[int, float, int]:
    """Yields stocks to try and is sent their costs. Returns one that no neighbour undercuts.

    Steps double while they gain, so a poor start takes few trials. A tie goes to the lesser stock.
    """
    costs = {start: (yield start)}
    best, step = start, 1
    while step:
        for stock in (max(best - step, 0), min(best + step, MOST)):
            if stock not in costs:
                costs[stock] = yield stock
            if (costs[stock], stock) < (costs[best], best):
                best, step = stock, 2 * step
                break
        else:
            step //= 2
    return best
