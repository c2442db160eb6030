"""A dated plan: cycles, outages, crews and a budget. Days count from its start."""
