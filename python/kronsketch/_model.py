"""Writes a dict with a model file's keys as that file. The program checks what it holds."""

import json
from collections.abc import Mapping
from typing import TypeGuard

from ._errors import InputError
from ._values import finite_number, is_list, value_text

_KEYS = {"sites", "interactions", "cell", "coordinates", "parameters"}


def is_model(value: object) -> TypeGuard[Mapping[object, object]]:
    """Tell a model from a mapping of Pauli strings. One with a key in the wrong case counts, so that it is told so."""
    return isinstance(value, Mapping) and any(isinstance(key, str) and key.lower() in _KEYS for key in value)


def model_text(model: Mapping[object, object]) -> str:
    """Write a model as TOML. A key whose value is None is left out."""
    if not is_list(model.get("Interactions")):
        raise InputError("a model needs the key 'Interactions', with a list of rows such as ['J', 'SdotS', 0, 1]")
    return "".join(f"{_pair_text(key, value)}\n" for key, value in model.items() if value is not None)


def _pair_text(key: object, value: object) -> str:
    if not isinstance(key, str):
        raise InputError(f"a key or a parameter of a model must be a text, not {key!r:.60}")
    return f"{_toml_text(key, key)} = {_toml_text(value, f'each value of {key}')}"


def _toml_text(value: object, what: str) -> str:
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, Mapping):
        return "{" + ", ".join(_pair_text(key, entry) for key, entry in value.items()) + "}"
    if isinstance(value, set | frozenset):
        raise InputError(f"{what} must be in order, so it cannot be a set")
    if is_list(value):
        return "[" + ", ".join(_toml_text(entry, what) for entry in value) + "]"
    number = finite_number(value, what)
    if number.imag != 0:
        return f"[{number.real!r}, {number.imag!r}]"
    return value_text(value, what)
