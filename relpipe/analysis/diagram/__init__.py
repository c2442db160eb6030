"""The study's diagram and programmes as the library takes them, and their warnings."""
