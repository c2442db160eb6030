"""Failure modes that `init` and `check` propose, from codes or from the words of the orders."""
