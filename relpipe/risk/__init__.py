"""Fuzzy FMEA, RCM tasks, the criticality matrix with its screening, and human error."""
