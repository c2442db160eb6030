"""The loops that count a unit's failures. numba compiles them."""
