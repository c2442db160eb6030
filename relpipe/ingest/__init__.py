"""Exports to histories, with a ledger of every input row."""
