"""The first half of the decision on its own, so that a simulation can try it."""

from relpipe.stages.decide import proposed as run

__all__ = ["run"]
