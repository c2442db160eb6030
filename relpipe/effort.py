"""How much numerical work lies behind a decision."""

EFFORT = 1.0
"""Scales the models, paths and runs. A benchmark raises it, to show that the decisions stay."""
FINENESS = 1.0
"""Scales each side of a grid."""
