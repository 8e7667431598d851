"""Writes measured data and lists of bonds as CSV."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import cast

import numpy as np

from ._arrays import numeric_array
from ._errors import InputError
from ._job import Job
from ._peers import Frame, Series, is_from
from ._values import is_list, is_path, path_text, value_text

_WIDTHS = (2, 3)


def data_file(job: Job, data: object, name: str) -> str:
    """Return the file of a path, of columns with titles, or of temperatures, values and perhaps errors."""
    if is_path(data):
        return path_text(data)
    if is_from(data, "pandas", "Series"):
        data = cast(Series, data).to_frame()
    if is_from(data, "pandas", "DataFrame"):
        return job.write(name, _titled_text(_columns_of(cast(Frame, data), name), name))
    if isinstance(data, Mapping):
        return job.write(name, _titled_text(list(data.items()), name))
    table = numeric_array(_with_gaps(data), name)
    if table.ndim != 2 or not any(length in _WIDTHS for length in table.shape):
        raise InputError(
            f"{name} has the shape {table.shape}; give (temperatures, values) or (temperatures, values, errors)"
        )
    if _holds_columns(data, table.shape):
        table = table.T
    return job.write(name, _csv_text([], table.tolist()))


def bonds_file(job: Job, bonds: object) -> str:
    """Return the file of a path, or of rows (i, j) or (i, j, J)."""
    if is_path(bonds):
        return path_text(bonds)
    if not is_list(bonds):
        raise TypeError(f"bonds takes a path or a list of rows, not a {type(bonds).__name__}")
    rows = []
    for bond in bonds:
        cells = [value_text(cell, "each entry of a bond") for cell in bond] if is_list(bond) else []
        if len(cells) not in _WIDTHS:
            raise InputError(f"a bond is (i, j) or (i, j, J), not {bond!r:.60}")
        rows.append(cells)
    width = max((len(row) for row in rows), default=2)
    return job.write("bonds.csv", _csv_text(["i", "j", "J"][:width], rows))


def _holds_columns(data: object, shape: tuple[int, ...]) -> bool:
    """Tell columns from rows by the shape, or for a tiny table by what holds them."""
    if shape[0] not in _WIDTHS:
        return False
    if shape[1] not in _WIDTHS:
        return True
    if isinstance(data, list):
        return not isinstance(data[0], list | tuple)
    return isinstance(data, tuple)


def _with_gaps(data: object) -> object:
    """Turn masked entries into NaN, so that their rows are skipped."""
    if isinstance(data, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(data), np.nan, data.data)
    if isinstance(data, list):
        return [_with_gaps(entry) for entry in data]
    if isinstance(data, tuple):
        return tuple(_with_gaps(entry) for entry in data)
    return data


def _columns_of(frame: Frame, name: str) -> list[tuple[object, object]]:
    """Return a frame's titles and columns, with any index that holds more than the rows' numbers."""
    columns: list[tuple[object, object]] = []
    for level, title in enumerate(frame.index.names):
        values = np.asarray(frame.index.get_level_values(level))
        if title is None and values.dtype.kind == "f":
            raise InputError(f"the index of {name} holds numbers and has no name; name it, as by rename_axis('T')")
        if title is not None and values.dtype.kind in "iuf":
            columns.append((title, values))
    return [*columns, *frame.items()]


def _title_text(title: object, name: str) -> str:
    """Write a title that may be a pair of a name and a unit."""
    if not isinstance(title, tuple):
        return title if isinstance(title, str) else f"column {title}"
    # pandas fills a blank cell of a header with the word Unnamed.
    parts = [part for part in map(str, title) if part and not part.startswith("Unnamed: ")]
    if len(parts) > 2:
        raise InputError(f"a title in {name} is a name and perhaps a unit, not {title!r:.60}")
    if len(parts) == 2 and not parts[1].startswith(("(", "[")):
        parts[1] = f"({parts[1]})"
    return " ".join(parts)


def _titled_text(columns: Sequence[tuple[object, object]], name: str) -> str:
    cells = [np.asarray(_with_gaps(column)).tolist() for _, column in columns]
    if not all(isinstance(column, list) and len(column) == len(cells[0]) for column in cells):
        raise InputError(f"the columns of {name} must be lists of one length")
    # A data frame that has no titles numbers its columns, and those numbers would pass for a row.
    titles = [_title_text(title, name) for title, _ in columns]
    has_titles = any(isinstance(title, str | tuple) for title, _ in columns)
    return _csv_text(titles if has_titles else [], zip(*cells, strict=True))


def _csv_text(titles: Sequence[object], rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    if titles:
        writer.writerow(titles)
    writer.writerows(rows)
    return text.getvalue()
