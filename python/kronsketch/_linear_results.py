"""The results of the commands on matrices and tensors."""

from __future__ import annotations

import numpy as np

from ._display import Columns
from ._record import FloatArray, InexactArray
from ._result import Result


class _SketchResult(Result):
    """What the results of a sketch have in common."""

    sketch: str
    base: str | None


class TraceResult(_SketchResult):
    """An estimate of a trace: its real part `trace`, its imaginary part `trace_imag`, and one standard error."""

    trace: float
    trace_imag: float
    trace_error: float
    reliable: bool
    rows: int
    estimator: str
    probes: int
    audit: int

    _described_by = ("rows", "estimator", "sketch", "probes")

    def _columns(self) -> Columns:
        return self._one_row("trace", "trace_imag", "trace_error", "reliable")


class LowRankResult(_SketchResult):
    """An approximation `U * S @ V.conj().T`, or for gen-nystrom `F @ G.conj().T`, of a matrix less any `mean`."""

    U: InexactArray | None
    S: FloatArray | None
    V: InexactArray | None
    F: InexactArray | None
    G: InexactArray | None
    mean: InexactArray | None
    singular_values: FloatArray
    relative_error: float
    relative_error_uncertainty: float
    rows: int
    columns: int
    rank: int
    method: str
    center: str | None
    probes: int
    power: int

    _described_by = ("rows", "columns", "rank", "method", "center", "relative_error")

    def _columns(self) -> Columns:
        return {"singular_value": self.singular_values}


class LstsqResult(_SketchResult):
    """A solution `X` of a least-squares problem. It is the best one only if `optimal` says so."""

    X: InexactArray
    residual: float
    relative_residual: float
    least_residual: float
    optimal: bool
    rows: int
    columns: int
    rank: int
    sketch_size: int

    _described_by = ("rows", "columns", "sketch", "sketch_size")

    def _columns(self) -> Columns:
        return self._one_row("residual", "relative_residual", "least_residual", "optimal", "rank")


class DecomposeResult(_SketchResult):
    """A decomposition in TensorLy's layout: `factors`, with `weights` for cp and `core` for tucker."""

    factors: list[InexactArray]
    core: InexactArray | None
    weights: FloatArray | None
    singular_values: list[FloatArray] | None
    ranks: list[int]
    relative_error: float
    compression: float
    converged: bool
    shape: list[int]
    complex: bool
    method: str

    _described_by = ("shape", "sketch")

    def _columns(self) -> Columns:
        ranks = ",".join(str(rank) for rank in self.ranks)
        return {"ranks": [ranks], **self._one_row("method", "relative_error", "compression", "converged")}


class _Queries(Result):
    """What a plan and its fit have in common. A Pauli family has qubits, and any other has rows and columns."""

    family: str
    rows: int | None
    columns: int | None
    qubits: int | None
    parameters: int
    queries: int
    base: str


class Plan(_Queries):
    """The queries of an experiment. The answer to query i is `y[i] @ B @ x[i]`, or the energy of the state `x[i]`."""

    x: InexactArray
    y: InexactArray

    _described_by = ("family", "rows", "columns", "qubits")

    def _columns(self) -> Columns:
        return self._one_row("parameters", "queries", "base")


class RecoverResult(_Queries):
    """A fitted operator, whose parameters have the real parts `coefficients`.

    The whole is `matrix`, which is None if it does not fit in memory. For a Pauli family it is `hamiltonian`, a text
    that `partition` and `ground` take.
    """

    labels: list[str]
    coefficients: FloatArray
    coefficients_imag: FloatArray
    coefficient_errors: FloatArray
    relative_error: float | None
    least_relative_error: float | None
    reliable: bool
    matrix: InexactArray | None
    hamiltonian: str | None

    _described_by = ("family", "rows", "columns", "qubits", "queries", "relative_error", "reliable")

    def _columns(self) -> Columns:
        return {
            "label": self.labels,
            "coefficient": self.coefficients,
            "coefficient_imag": self.coefficients_imag,
            "coefficient_error": self.coefficient_errors,
        }

    def _shown_columns(self) -> Columns:
        columns = dict(self._columns())
        if np.any(self.coefficients_imag):
            columns["coefficient_imag_error"] = self.coefficient_errors
        else:
            del columns["coefficient_imag"]
        return columns
