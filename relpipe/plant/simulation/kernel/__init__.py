"""The compiled part of the simulation.

Compiled code calls nothing of relpipe outside this folder, so the folder's digest names its cache.
"""
