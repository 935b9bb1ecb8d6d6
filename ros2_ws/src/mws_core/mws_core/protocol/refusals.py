"""How a node says no."""

from mws_core.errors import InputError

REFUSED = 2
"""The exit status of a node that refuses its input. The fleet then ends; after any other, the node starts again."""


class NotFoundError(InputError):
    """A request names a job or a robot that does not exist."""


class ConflictError(InputError):
    """A request is well formed, but contradicts what has already happened."""


class UnavailableError(Exception):
    """A request cannot be served just now, such as with a full disk or a silent fleet. It may be repeated."""
