"""Life distributions, repairable processes, their fits and their tests. Times are in hours."""
