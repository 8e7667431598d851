"""Writes Qiskit's operators. Qubit 0 is on the right of their labels."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from ._peers import QiskitObservable, QiskitPaulis, QiskitSum, is_from
from ._terms import Term, pauli_text
from ._values import finite_number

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


def _strings_text(paulis: QiskitPaulis, coefficients: Sequence[object]) -> str:
    codes = np.atleast_2d(paulis.x.astype(np.uint8) + 2 * paulis.z.astype(np.uint8))
    terms: list[Term] = []
    for row, phase, coefficient in zip(codes, np.atleast_1d(paulis.phase), coefficients, strict=True):
        factors = [(qubit, _LETTERS[row[qubit]]) for qubit in np.flatnonzero(row).tolist()]
        number = finite_number(coefficient, f"the coefficient of term {len(terms)}")
        terms.append(Term(factors, number * _PHASES[phase]))
    return pauli_text(terms, codes.shape[1])
