import numpy as np
import pytest
from pytest import approx

from relpipe.maintenance.solvers import minimise, minimise_rows

SOLVERS = pytest.mark.parametrize("solver", ["auto", "differential_evolution", "genetic"])


def solve(f, low, high, solver, seed=0):
    return minimise(f, low, high, solver, np.random.default_rng(seed))


@SOLVERS
@pytest.mark.parametrize("seed", range(3))
def test_a_closed_form_minimum_is_found_below_zero_too(solver, seed):
    found = solve(lambda t: 400 / t + t / 25 - 50, 1e-2, 1e7, solver, seed)
    assert (found.x, found.value, found.at_bound) == (approx(100, rel=1e-5), approx(-42), None)
    assert list(found.trace) == sorted(found.trace, reverse=True)


@SOLVERS
def test_the_deeper_of_two_dips_wins(solver):
    def dips(t):
        return -np.exp(-(np.log(t / 3) ** 2)) - 1.2 * np.exp(-4 * np.log(t / 5000) ** 2)

    assert solve(dips, 0.1, 1e5, solver).x == approx(5000, rel=1e-4)


@SOLVERS
@pytest.mark.parametrize(
    ("f", "end"), [(np.sqrt, "low"), (np.reciprocal, "high"), (lambda t: 1 + np.exp(-t), "high")]
)
def test_an_end_of_the_range_is_called_one(solver, f, end):
    assert solve(f, 1, 1000, solver).at_bound == end


def test_the_same_seed_gives_the_same_search():
    first, second = (solve(lambda t: 4 / t + t, 0.1, 100, "genetic") for _ in range(2))
    assert first == second


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [((5, 1), "low < high"), ((1, 5, "newton"), "not a solver"), ((1, 5, "genetic"), "generator")],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        minimise(np.sqrt, *arguments)


def test_rows_are_minimised_each_on_its_own():
    best = np.array([[0.5], [1.05], [30.0], [990.0], [5000.0]])
    x, value, inside = minimise_rows(lambda t: best / t + t / best, 1.0, 1000.0)
    assert inside.ravel().tolist() == [False, True, True, True, False]
    assert x[1:4] == approx(best[1:4], rel=1e-6)
    assert value[1:4] == approx(2)
