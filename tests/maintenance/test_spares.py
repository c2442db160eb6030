"""The formula for a stock of spares, and the search around it."""

import pytest
from pytest import approx

from relpipe.maintenance.spares import formula_stock, search_stock, stock_cost


def test_the_published_example():
    """From stockpyl's documentation."""
    assert formula_stock(50, 0.18, 0.70) == 56
    assert stock_cost(56, 50, 0.18, 0.70) == approx(1.7972352, abs=1e-7)


@pytest.mark.parametrize("on_order", [0, 0.01, 0.7, 6, 120])
@pytest.mark.parametrize("shortage", [0, 0.2, 5, 3000])
def test_no_other_stock_costs_less(on_order, shortage):
    costs = [stock_cost(stock, on_order, 1, shortage) for stock in range(200)]
    assert costs[formula_stock(on_order, 1, shortage)] == approx(min(costs), abs=1e-9)


@pytest.mark.parametrize("start", [0, 55, 56, 900])
def test_the_search_finds_the_least_from_any_start_in_few_trials(start):
    search = search_stock(start)
    stock = next(search)
    with pytest.raises(StopIteration) as end:
        for _ in range(40):
            stock = search.send(stock_cost(stock, 50, 0.18, 0.70))
    assert end.value.value == 56
