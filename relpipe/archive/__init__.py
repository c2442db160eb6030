"""Publishing a run, what changed since the last, and the archive that an auditor checks."""
