"""The unattended run: its lock, its publication, its archive and its audit."""
