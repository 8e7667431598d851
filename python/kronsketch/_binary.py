"""Finds the kronsketch program."""

import functools
import importlib.metadata
import os
import shutil
from pathlib import Path

from ._errors import KronsketchError

_VARIABLE = "KRONSKETCH_BINARY"
_FILE_NAME = "kronsketch.exe" if os.name == "nt" else "kronsketch"
_SITE = Path(__file__).parent.parent


def find_binary() -> str:
    """Return the program that the environment names, or else the wheel's, or else the one on the PATH."""
    named = os.environ.get(_VARIABLE)
    if named:
        found = shutil.which(os.path.expanduser(named))
        if found is None:
            raise KronsketchError(f"{_VARIABLE} is {named!r}, which is no program that can be run")
        return found
    found = _bundled_binary() or shutil.which("kronsketch")
    if found is None:
        raise KronsketchError(
            f"cannot find the kronsketch program; install the package with pip, put the program on the PATH, "
            f"or name it in {_VARIABLE}"
        )
    return found


def installed_version() -> str:
    """Return the version of the wheel that this package came in."""
    distribution = _distribution()
    return "0+uninstalled" if distribution is None else distribution.version


@functools.cache
def _distribution() -> importlib.metadata.Distribution | None:
    """Return the record of this copy of the package. Another installation may hold another program."""
    for distribution in importlib.metadata.distributions(name="kronsketch"):
        site = Path(str(distribution.locate_file("")))
        link = site / "kronsketch.pth"  # An editable installation names its clone in this file.
        if link.is_file():
            site = Path(os.fsdecode(link.read_bytes().strip()))
        if site.resolve() == _SITE.resolve():
            return distribution
    return None


@functools.cache
def _bundled_binary() -> str | None:
    """Return the wheel's program. It lies among the environment's scripts, which need not be on the PATH."""
    distribution = _distribution()
    if distribution is None:
        return None
    places = [Path(file.locate()) for file in distribution.files or [] if file.name == _FILE_NAME]
    places.append(_SITE / "bin" / _FILE_NAME)  # pip's --target moves the scripts here, and does not record that.
    return next((str(place) for place in places if place.is_file()), None)
