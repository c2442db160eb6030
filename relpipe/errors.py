"""Errors that reach the user as a short message, without a traceback."""


class RelpipeError(Exception):
    """A run cannot go on, for a cause that the message names."""

    exit_status = 1


class InputError(RelpipeError, ValueError):
    """The study or one of its files is wrong; the message says where and what to change."""

    exit_status = 2
