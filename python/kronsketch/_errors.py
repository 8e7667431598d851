"""The package's exceptions and warnings."""

import inspect
import warnings


class KronsketchError(Exception):
    """The program could not be run, or has failed."""

    __module__ = "kronsketch"


class InputError(KronsketchError, ValueError):
    """A keyword's value or an input is bad, or the job cannot fit in memory or on the disk."""

    __module__ = "kronsketch"


class KronsketchWarning(UserWarning):
    """There is a doubt about an input or a result."""

    __module__ = "kronsketch"


def warn(message: str) -> None:
    """Issue a warning that points at the user's own call."""
    level = 1
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    warnings.warn(message, KronsketchWarning, stacklevel=level)
