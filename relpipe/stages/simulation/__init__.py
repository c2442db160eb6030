"""The cases that a study simulates, and what they say of each item's best interval."""
