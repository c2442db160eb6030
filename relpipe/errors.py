"""Errors that reach the user as a short message, without a traceback."""


class RelpipeError(Exception):
    """A run cannot go on, for a cause that the message names."""

    exit_status = 1


class InputError(RelpipeError, ValueError):
    """The study or one of its files is wrong; the message says where and what to change."""

    exit_status = 2


def describe(error: BaseException) -> str:
    """The cause in a user's words, for relpipe's own errors and those of the system."""
    if isinstance(error, MemoryError):
        return "The machine ran out of memory."
    if isinstance(error, OSError) and error.strerror:
        return f"{error.strerror}: {error.filename}" if error.filename else error.strerror
    return str(error)
