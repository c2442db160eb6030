"""At least k of n independent members: its probability, and how that depends on each member."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from relpipe.life.arrays import Floats, floats

_MANY = 64


def at_least(k: int, members: Sequence[Floats]) -> Floats:
    """The probability that `k` or more work. The members' probabilities broadcast together."""
    n, first = len(members), members[0]
    if k == n:
        for member in members[1:]:
            first = first * member
        return first
    if k == 1:
        for member in members[1:]:
            first = first + (1 - first) * member
        return first
    if n > 8 and all(member is first for member in members):
        return floats(special.betainc(k, n - k + 1, first))
    stacked = np.stack(np.broadcast_arrays(*members))
    if n < _MANY:
        return _count(k, stacked)
    # By Bernstein's inequality, a count this far from k decides the vote to within 1e-17.
    surplus = stacked.sum(axis=0) - k
    open_ = np.abs(surplus) < 28 + 9 * np.sqrt((stacked * (1 - stacked)).sum(axis=0))
    result = np.where(surplus > 0, 1.0, 0.0)
    if open_.any():
        pieces = _pieces(stacked[:, open_], 50_000 // min(k, n - k))
        result[open_] = np.concatenate([_count(k, piece) for piece in pieces])
    return result


def _pieces(columns: Floats, width: int) -> list[Floats]:
    """Few enough columns at a time for the work on them to stay small."""
    step = max(width, 1)
    return [columns[:, start : start + step].copy() for start in range(0, columns.shape[1], step)]


def _count(k: int, members: Floats) -> Floats:
    """Take the members from last to first; `enough[j]` is P(j or more of those taken work)."""
    n = len(members)
    enough = np.zeros((k + 1, *members.shape[1:]))
    enough[0] = 1.0
    for i in reversed(range(n)):
        low, high = max(1, k - i), min(k, n - i) + 1
        gain = enough[low - 1 : high - 1] - enough[low:high]
        gain *= members[i]
        enough[low:high] += gain
    return floats(enough[k])


def decisive(k: int, members: Sequence[Floats]) -> Floats:
    """For each member, the probability that exactly k - 1 of the others work."""
    stacked = np.stack(np.broadcast_arrays(*members))
    n = len(stacked)
    wanted, counted = (k - 1, stacked) if k - 1 <= n - k else (n - k, 1 - stacked)
    results = [
        (_tallies(wanted, piece) * _tallies(wanted, piece[::-1])[::-1, ::-1]).sum(axis=1)
        for piece in _pieces(counted.reshape(n, -1), 2_000_000 // (n * (wanted + 1)))
    ]
    return floats(np.hstack(results).reshape(stacked.shape))


def _tallies(most: int, chances: Floats) -> Floats:
    """`[i, j]`: the probability that exactly j of the events before the i-th happen."""
    tally = np.zeros((len(chances), most + 1, *chances.shape[1:]))
    tally[0, 0] = 1.0
    for i, chance in enumerate(chances[:-1]):
        tally[i + 1] = tally[i] * (1 - chance)
        tally[i + 1, 1:] += tally[i, :-1] * chance
    return tally
