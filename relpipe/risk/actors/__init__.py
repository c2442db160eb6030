"""Bad actors: units that fail or cost more than their peers, or than they used to."""
