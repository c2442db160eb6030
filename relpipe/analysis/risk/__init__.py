"""The inputs and warnings of the FMEA and the overhaul."""
