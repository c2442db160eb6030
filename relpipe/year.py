"""The length of a year, on which the study and the numeric library must agree."""

HOURS_PER_YEAR = 8766.0
