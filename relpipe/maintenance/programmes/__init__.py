"""Maintenance programmes for a whole plant: their availability, their cost, and the best one."""
