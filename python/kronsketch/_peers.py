"""Recognises the objects of other packages without importing those, and says what is used of each."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray


def is_from(value: object, package: str, *class_names: str) -> bool:
    """Report whether a value is of one of a package's classes, or of a class derived from one."""
    return any(
        base.__name__ in class_names and base.__module__.partition(".")[0] == package for base in type(value).__mro__
    )


class QiskitPaulis(Protocol):
    """Qiskit's `Pauli` or `PauliList`. Column q of the bits is qubit q, and the factor is (−i)^phase."""

    x: NDArray[np.bool_]
    z: NDArray[np.bool_]
    phase: NDArray[np.int64]


class QiskitSum(Protocol):
    """Qiskit's `SparsePauliOp`."""

    paulis: QiskitPaulis
    coeffs: Sequence[object]


class QiskitObservable(Protocol):
    """Qiskit's `SparseObservable`."""

    num_qubits: int

    def to_sparse_list(self) -> list[tuple[str, list[int], complex]]:
        """Return each term's letters, their qubits and its coefficient."""


class OpenFermionSum(Protocol):
    """OpenFermion's `QubitOperator`, `IsingOperator` or `FermionOperator`."""

    terms: Mapping[tuple[tuple[int, str | int], ...], object]


class OpenFermionTensors(Protocol):
    """OpenFermion's `InteractionOperator` or `QuadraticHamiltonian`, which yield the keys of their terms."""

    n_qubits: int

    def __iter__(self) -> Iterator[tuple[tuple[int, int], ...]]: ...

    def __getitem__(self, key: tuple[tuple[int, int], ...]) -> object: ...


class CirqQubit(Hashable, Protocol):
    """Cirq's `Qid`."""

    def __lt__(self, other: "CirqQubit") -> bool: ...


class CirqLineQubit(Protocol):
    """Cirq's `LineQubit`."""

    x: int


class CirqString(Protocol):
    """Cirq's `PauliString`."""

    coefficient: object

    def items(self) -> Iterable[tuple[CirqQubit, object]]:
        """Return each qubit with its gate."""


class Dataset(Protocol):
    """The `Dataset` of h5py."""

    name: str
    dtype: np.dtype[np.generic]
    attrs: Mapping[str, object]

    def __getitem__(self, selection: tuple[()]) -> object: ...


class FrameIndex(Protocol):
    """The `Index` of pandas."""

    names: Sequence[object]

    def get_level_values(self, level: int) -> object:
        """Return one level's label of each row."""


class Frame(Protocol):
    """The `DataFrame` of pandas."""

    index: FrameIndex

    def items(self) -> Iterable[tuple[object, object]]:
        """Return each title with its column."""


class Series(Protocol):
    """The `Series` of pandas."""

    def to_frame(self) -> Frame:
        """Return it as the only column."""


class Sparse(Protocol):
    """A sparse matrix or array of SciPy. Only one in compressed rows has the three arrays."""

    shape: tuple[int, ...]
    data: NDArray[np.generic]
    indices: NDArray[np.int64]
    indptr: NDArray[np.int64]

    def tocsr(self) -> "Sparse":
        """Return the matrix in compressed rows."""


def is_sparse(value: object) -> bool:
    """Report whether a value is a sparse matrix of SciPy."""
    return is_from(value, "scipy", "spmatrix", "sparray")
