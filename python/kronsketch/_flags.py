"""Turns keywords into the flags of a command line."""

from collections.abc import Mapping

import numpy as np

from ._errors import InputError
from ._values import is_list, is_path, named_values, path_text, value_text

_SWITCHES = {
    "adaptive",
    "ask",
    "center",
    "complex",
    "correlations",
    "dry_run",
    "matrix",
    "per_site",
    "powder",
    "stream",
}
_QUESTIONS = {"refine", "search", "spin_orbitals"}  # False is an answer to these, and not the default.
_REPEATABLE = {"data", "observable", "set", "vary"}
_FILES = {"bonds", "out", "plan", "plot", "workdir", "write_queries"}

# These may be given in several parts, which keeps each below the system's limit for one argument.
_GRIDS = {"beta", "temperature"}
_VALUES_IN_A_PART = 1000


def flags_of(keywords: Mapping[str, object]) -> list[str]:
    """Return the flags of all keywords that are not None."""
    flags = []
    for keyword, value in keywords.items():
        flag = "--" + keyword.replace("_", "-")
        if keyword in _SWITCHES and isinstance(value, int | np.bool_):
            flags += [flag] if value else []
        elif keyword in _QUESTIONS and isinstance(value, int | np.bool_):
            flags.append(f"{flag}={'true' if value else 'false'}")
        elif value is not None:
            flags += [f"{flag}={text}" for text in _texts(keyword, value)]
    return flags


def _texts(keyword: str, value: object) -> list[str]:
    """Return a text for each time that the flag is given."""
    if keyword in _REPEATABLE:
        return [_setting(entry, keyword) for entry in named_values(value, keyword)]
    if keyword in _FILES:
        if not is_path(value):
            raise TypeError(f"{keyword} takes a path, not {value!r:.60}")
        return [path_text(value)]
    if not is_list(value):
        return [value_text(value, keyword)]
    if keyword == "supercell":
        return [";".join(_texts("a vector of supercell", vector)[0] for vector in value)]
    texts = [value_text(item, f"each value of {keyword}") for item in value]
    if not texts:
        raise InputError(f"{keyword} is empty")
    if keyword == "size":
        return ["x".join(texts)]
    step = _VALUES_IN_A_PART if keyword in _GRIDS else len(texts)
    return [",".join(texts[start : start + step]) for start in range(0, len(texts), step)]


def _setting(entry: str | tuple[str, object], keyword: str) -> str:
    if isinstance(entry, str):
        return entry
    name, value = entry
    return f"{name}={value_text(value, f'{name} in {keyword}')}"
