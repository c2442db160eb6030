"""Event queues as tournament trees, which change a slot's time without a branch.

Entry 0 is the number of leaves. These fill the second half of the array, with one key a slot.
Every other entry is the lesser of the two below it, so entry 1 is the next event. Times that agree
to eleven digits go by slot.
"""

from typing import Any

import numpy as np

from relpipe.compiling import compiled, inlined
from relpipe.plant.simulation.kernel.records import SLOT_BITS

_SLOT = (1 << SLOT_BITS) - 1
_NEVER = int(np.float64(np.inf).view(np.int64))
_ONE = np.uint64(1)


@inlined
def schedule(tree: Any, slot: int, time: float) -> None:
    """Set the time of a slot: zero or more, or infinity for never."""
    key = (np.float64(time).view(np.int64) & ~_SLOT) | slot
    place = np.uint64(tree[0] + slot)
    tree[place] = key
    while place > _ONE:
        key = min(key, tree[place ^ _ONE])
        place >>= _ONE
        tree[place] = key


@inlined
def first(tree: Any) -> int:
    """The slot with the earliest time; slot 0 if none has one."""
    return int(tree[1] & _SLOT)


@compiled
def clear(tree: Any) -> None:
    """Set every slot to never."""
    for place in range(1, 2 * tree[0]):
        tree[place] = _NEVER
