"""Turns JSON into objects. A class's annotations name its fields, and say which become NumPy arrays."""

import functools
import types
import typing
from collections.abc import Mapping
from typing import TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.float64]
BoolArray: TypeAlias = NDArray[np.bool_]
InexactArray: TypeAlias = NDArray[np.float64 | np.complex128]


class Record:
    """An object of a JSON document. A field that the document leaves out is None."""

    def __init__(self, fields: Mapping[str, object]) -> None:
        """Take each field that the class has an annotation for."""
        record: type = type(self)
        for name, hint in _hints(record).items():
            setattr(self, name, _convert(fields.get(name), hint))

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={value!r}" for name, value in vars(self).items())
        return f"{type(self).__name__}({fields})"


def by_field(value: object) -> Mapping[str, object]:
    """Turn a list of objects, or a list of such lists, into one object of lists. Leave an object as it is."""
    if isinstance(value, Mapping):
        return value
    entries = [by_field(entry) for entry in cast(list[object], value)]
    names = entries[0] if entries else {}
    return {name: [entry[name] for entry in entries] for name in names}


@functools.cache
def _hints(record: type) -> dict[str, object]:
    """Return the type of each public field, less any `| None`."""
    hints = {}
    for name, hint in typing.get_type_hints(record).items():
        is_optional = typing.get_origin(hint) in (typing.Union, types.UnionType)
        if not name.startswith("_"):
            hints[name] = typing.get_args(hint)[0] if is_optional else hint
    return hints


def _convert(value: object, hint: object) -> object:
    if value is None:
        return None
    if hint is float:
        return float(cast(float, value))  # JSON writes 2.0 as 2.
    if hint == FloatArray:
        return np.array(value, dtype=np.float64)  # A null becomes NaN.
    if hint == BoolArray:
        return np.array(value, dtype=np.bool_)
    container = typing.get_origin(hint)
    if container is list:
        return [_convert(item, typing.get_args(hint)[0]) for item in cast(list[object], value)]
    if container is dict:
        return {name: _convert(item, typing.get_args(hint)[1]) for name, item in by_field(value).items()}
    if container is None and isinstance(hint, type) and issubclass(hint, Record):
        return hint(by_field(value))
    return value
