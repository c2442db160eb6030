"""The cases that a study simulates, and what they say of its recommendations."""
