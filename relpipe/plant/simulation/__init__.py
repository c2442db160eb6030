"""Discrete-event simulation of a plant with its crews, spares and preventive work."""
