"""A new study folder, from an export or from the example plant."""
