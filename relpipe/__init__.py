"""From CMMS exports to maintenance intervals, plant availability and an auditable report."""

__version__ = "1.1.0"
