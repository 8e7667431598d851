"""Lays a result out for people, as text or as HTML."""

import base64
import html
import math
from collections.abc import Mapping, Sequence
from decimal import Context, Decimal, localcontext
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

Columns: TypeAlias = Mapping[str, ArrayLike]
Table: TypeAlias = list[list[str]]

_MEDIA_TYPES = {".svg": "image/svg+xml", ".png": "image/png"}
_MOST_PICTURE_BYTES = 4 << 20  # A notebook stores a copy each time that it shows one.
_MOST_ROWS = 60
_ROWS_AT_EACH_END = 15
_MOST_DECIMALS = 16  # A double has no more digits after its leading one.
_LEAST_PLAIN_PLACE = -4


class Picture(NamedTuple):
    """A plot, and what the program has said of it."""

    media_type: str
    content: bytes
    notes: Sequence[str]


def read_picture(path: Path, notes: Sequence[str]) -> Picture | None:
    """Read a plot, unless it does not suit a notebook."""
    media_type = _MEDIA_TYPES.get(path.suffix.lower())
    if media_type is None or not path.is_file() or path.stat().st_size > _MOST_PICTURE_BYTES:
        return None
    return Picture(media_type, path.read_bytes(), notes)


def table_of(columns: Columns) -> Table:
    """Return the titles and the rows. A value and its error share a cell, and empty columns are left out."""
    arrays = {name: np.asarray(column) for name, column in columns.items()}
    count = len(next(iter(arrays.values())))
    rows = list(range(count))
    if count > _MOST_ROWS:
        rows = rows[:_ROWS_AT_EACH_END] + rows[-_ROWS_AT_EACH_END:]
    cells = []
    while arrays:
        name = next(iter(arrays))
        values = arrays.pop(name)[rows].tolist()
        errors = arrays.pop(f"{name}_error", np.zeros(count))[rows].tolist()
        texts = [_cell(value, error) for value, error in zip(values, errors, strict=True)]
        if any(texts):
            cells.append([name, *texts])
    table = [list(row) for row in zip(*cells, strict=True)]
    if count > _MOST_ROWS:
        table.insert(1 + _ROWS_AT_EACH_END, ["..."] * len(cells))
    return table


def as_text(headings: Sequence[str], table: Table) -> str:
    """Lay out some lines, and below them a table."""
    widths = [max(len(cell) for cell in column) for column in zip(*table, strict=True)]
    lines = list(headings)
    for row in table:
        cells = [cell.ljust(width) for cell, width in zip(row, widths, strict=True)]
        lines.append("  ".join(cells).rstrip())
    return "\n".join(lines)


def as_html(headings: Sequence[str], table: Table, picture: Picture | None) -> str:
    """Lay out the same as `as_text`, and below that any plot."""
    parts = [_element("p", line) for line in headings]
    titles = "".join(_element("th", title) for title in table[0])
    parts.append(f"<table><thead><tr>{titles}</tr></thead><tbody>")
    for row in table[1:]:
        parts.append("<tr>" + "".join(_element("td", cell) for cell in row) + "</tr>")
    parts.append("</tbody></table>")
    if picture is not None:
        # As an image, an SVG file can neither run a script nor clash with the page.
        source = f"data:{picture.media_type};base64,{base64.b64encode(picture.content).decode()}"
        style = "width: 56em; max-width: 100%; background: white"
        parts.append(f'<img alt="A plot of the result" style="{style}" src="{source}">')
        parts += [_element("p", note) for note in picture.notes]
    # The classes keep notebooks from typesetting a user's dollar signs.
    return '<div class="tex2jax_ignore mathjax_ignore">\n' + "\n".join(parts) + "\n</div>"


def _element(tag: str, text: str) -> str:
    return f"<{tag}>{html.escape(text)}</{tag}>"


def _cell(value: object, error: float | None) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    if math.isnan(value):
        return ""
    if error is None or math.isnan(error):
        return f"{value:.10g}(?)"
    if error == 0:
        return f"{value + 0:.10g}"
    with localcontext(Context(prec=2 * _MOST_DECIMALS)):  # The user may have set a lower precision.
        return _measurement(Decimal(value), Decimal(error))


def _measurement(value: Decimal, error: Decimal) -> str:
    """Write 1.2346 ± 0.0012 as 1.2346(12), as the program does."""
    lead_place = max(abs(value), error).adjusted()
    last_place = max(error.adjusted() - 1, lead_place - _MOST_DECIMALS)
    is_plain = last_place <= 0 and lead_place >= _LEAST_PLAIN_PLACE
    exponent = 0 if is_plain else lead_place
    digits = f"{value.scaleb(-exponent):.{exponent - last_place}f}"
    if Decimal(digits) == 0:
        digits = digits.removeprefix("-")
    error_digits = max(1, round(error.scaleb(-last_place)))
    suffix = "" if is_plain else f"e{exponent:+03d}"
    return f"{digits}({error_digits}){suffix}"
