"""Policies, programmes and overhauls: when to maintain, and what it costs."""
