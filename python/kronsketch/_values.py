"""Writes Python's and NumPy's values as the program reads them, with every digit."""

import cmath
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import SupportsComplex, TypeGuard, cast

import numpy as np

from ._errors import InputError

_LARGEST_EXACT_INTEGER = 2**53


def is_path(value: object) -> TypeGuard[str | os.PathLike[str]]:
    """Report whether a value can name a file."""
    return isinstance(value, str | os.PathLike)


def path_text(path: str | os.PathLike[str]) -> str:
    """Return a file's name so that it cannot be taken for a flag or for standard input."""
    name = os.path.expanduser(os.fsdecode(path))
    return os.path.join(os.curdir, name) if name.startswith("-") else name


def is_list(value: object) -> TypeGuard[Iterable[object]]:
    """Report whether a value holds several others in order."""
    if isinstance(value, str | bytes | Mapping) or getattr(value, "ndim", None) == 0:
        return False
    return isinstance(value, Iterable)


def finite_number(value: object, what: str) -> complex:
    """Return a value as a complex number, or refuse it by the words `what`."""
    is_plain = isinstance(value, float | complex)  # This quick test settles nearly every coefficient of a large sum.
    if not is_plain and (value is None or isinstance(value, str | bytes) or is_list(value)):
        raise InputError(f"{what} must be a number, not {value!r:.60}")
    try:
        number = complex(cast(SupportsComplex, value))
    except (TypeError, ValueError, RuntimeError, OverflowError):
        raise InputError(f"{what} must be a number, not {value!s:.60}; give any symbols their values first") from None
    if not cmath.isfinite(number):
        raise InputError(f"{what} must be finite, not {value}")
    return number


def complex_text(number: complex) -> str:
    """Write a number as in (0.5+0.0j). Unlike a bare one, it can pass for no date, count or thousand."""
    return f"({number.real!r}{number.imag:+}j)"


def value_text(value: object, what: str) -> str:
    """Write one value of a flag."""
    if is_path(value):
        return os.fsdecode(value)
    if isinstance(value, bool | np.bool_):
        raise InputError(f"{what} takes a value, not {value}")
    if isinstance(value, numbers.Integral):
        return str(int(value))
    number = finite_number(value, what)
    if number.imag != 0:
        return complex_text(number)
    if number.real.is_integer() and abs(number.real) <= _LARGEST_EXACT_INTEGER:
        return str(int(number.real))
    return repr(number.real)


def named_values(value: object, keyword: str) -> list[str | tuple[str, object]]:
    """List what a repeatable flag is given: its own texts, and the pairs of a mapping or of a list."""
    if value is None:
        return []
    if isinstance(value, str):
        return [value]
    entries = value if isinstance(value, list | tuple) else [value]
    found: list[str | tuple[str, object]] = []
    for entry in entries:
        if isinstance(entry, str):
            found.append(entry)
        elif isinstance(entry, Mapping):
            found.extend(entry.items())
        elif isinstance(entry, list | tuple) and len(entry) == 2:
            found.append((entry[0], entry[1]))
        else:
            raise TypeError(f"{keyword} takes a name for each value, as in {keyword}={{'name': value}}")
    for pair in found:
        if isinstance(pair, tuple) and (not isinstance(pair[0], str) or "=" in pair[0]):
            raise InputError(f"a name in {keyword} must be a text with no '=', not {pair[0]!r:.60}")
    return found
