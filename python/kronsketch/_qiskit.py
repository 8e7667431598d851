"""Writes the operators of Qiskit, whose labels have qubit 0 on the right, and those of Qiskit Nature."""

from collections.abc import Iterable, Sequence
from typing import Protocol, cast

import numpy as np

from ._peers import QiskitObservable, QiskitPaulis, QiskitSum, is_from
from ._terms import Term, pauli_text
from ._values import complex_text, finite_number

_LETTERS = "IXZY"  # The index is the x bit plus twice the z bit.
_PHASES = (1, -1j, -1, 1j)


def is_qiskit(value: object) -> bool:
    """Report whether a value is one of the operators that can be written."""
    return is_from(value, "qiskit", "SparsePauliOp", "SparseObservable", "Pauli", "PauliList")


def qiskit_text(operator: object) -> str:
    """Write an operator on all of its `num_qubits`."""
    if is_from(operator, "qiskit", "SparseObservable"):
        observable = cast(QiskitObservable, operator)
        terms = [
            Term(list(zip(qubits, letters, strict=True)), coefficient)
            for letters, qubits, coefficient in observable.to_sparse_list()
        ]
        return pauli_text(terms, observable.num_qubits)
    if is_from(operator, "qiskit", "SparsePauliOp"):
        total = cast(QiskitSum, operator)
        return _strings_text(total.paulis, total.coeffs)
    paulis = cast(QiskitPaulis, operator)
    return _strings_text(paulis, [1] * np.size(paulis.phase))


class _NatureSum(Protocol):
    """Qiskit Nature's `SpinOp` or `FermionicOp`. Only the first has the spins, and only the second the orbitals."""

    spin: object
    num_spins: int | None
    num_spin_orbitals: int | None

    def terms(self) -> Iterable[tuple[list[tuple[str, int]], object]]:
        """Return each term's letters with their indices, and its coefficient."""


def is_nature(value: object) -> bool:
    """Report whether a value is one of Qiskit Nature's operators that can be written."""
    return is_from(value, "qiskit_nature", "SpinOp", "FermionicOp")


def nature_text(operator: object) -> str:
    """Write an operator as its `repr` does. That keeps the spin or the number of modes, which its items lack."""
    total = cast(_NatureSum, operator)
    entries = []
    for factors, coefficient in total.terms():
        label = " ".join(f"{letter}_{index}" for letter, index in factors)
        number = finite_number(coefficient, f"the coefficient of [{label}]")
        entries.append(f"'{label}': {complex_text(number)}")
    terms = "{" + ",\n".join(entries) + "}"
    if is_from(operator, "qiskit_nature", "SpinOp"):
        return f"SpinOp({terms}, spin={total.spin}, num_spins={total.num_spins})\n"
    return f"FermionicOp({terms}, num_spin_orbitals={total.num_spin_orbitals})\n"


def _strings_text(paulis: QiskitPaulis, coefficients: Sequence[object]) -> str:
    codes = np.atleast_2d(paulis.x.astype(np.uint8) + 2 * paulis.z.astype(np.uint8))
    terms: list[Term] = []
    for row, phase, coefficient in zip(codes, np.atleast_1d(paulis.phase), coefficients, strict=True):
        factors = [(qubit, _LETTERS[row[qubit]]) for qubit in np.flatnonzero(row).tolist()]
        number = finite_number(coefficient, f"the coefficient of term {len(terms)}")
        terms.append(Term(factors, number * _PHASES[phase]))
    return pauli_text(terms, codes.shape[1])
