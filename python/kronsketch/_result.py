"""What all results have in common."""

from __future__ import annotations

import abc
from collections.abc import Mapping
from typing import TYPE_CHECKING, ClassVar

from ._display import Columns, Picture, as_html, as_text, table_of
from ._record import Record

if TYPE_CHECKING:
    import pandas


class Result(Record, abc.ABC):
    """The result of a command. Its attributes are the JSON fields, and a null is None, or NaN in an array."""

    seed: int
    warnings: list[str]

    _described_by: ClassVar[tuple[str, ...]]  # These fields make the line above the table.

    def __init__(self, fields: Mapping[str, object], picture: Picture | None = None) -> None:
        """Take a command's JSON document and its plot."""
        super().__init__(fields)
        self._picture = picture

    def to_frame(self) -> pandas.DataFrame:
        """Return the result's table as a data frame, with every digit. This needs pandas."""
        try:
            import pandas
        except ImportError as error:
            raise ImportError("a data frame needs pandas; install it") from error
        return pandas.DataFrame(self._columns())

    def __repr__(self) -> str:
        return as_text(self._headings(), table_of(self._shown_columns()))

    def _repr_html_(self) -> str:
        return as_html(self._headings(), table_of(self._shown_columns()), self._picture)

    @abc.abstractmethod
    def _columns(self) -> Columns:
        """Return the data frame's columns."""

    def _shown_columns(self) -> Columns:
        """Return the columns of the table for people."""
        return self._columns()

    def _headings(self) -> list[str]:
        values = {name: getattr(self, name) for name in (*self._described_by, "seed")}
        facts = [
            f"{name} {value:.6g}" if isinstance(value, float) else f"{name} {value}"
            for name, value in values.items()
            if value is not None
        ]
        return [f"{type(self).__name__}: {', '.join(facts)}", *(f"Warning: {text}" for text in self.warnings)]

    def _one_row(self, *names: str) -> Columns:
        """Return the columns of a result that is a few numbers."""
        return {name: [getattr(self, name)] for name in names}
