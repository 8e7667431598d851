"""Writes sums of terms in the program's own formats. The tools' printed forms round, and drop small terms."""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ._errors import InputError
from ._values import complex_text, finite_number, is_list

# The program multiplies out the projectors of Qiskit's SparseObservable.
_FACTORS = {
    "I": "I{}",
    "X": "X{}",
    "Y": "Y{}",
    "Z": "Z{}",
    "0": "(0.5 + 0.5 Z{})",
    "1": "(0.5 - 0.5 Z{})",
    "+": "(0.5 + 0.5 X{})",
    "-": "(0.5 - 0.5 X{})",
    "r": "(0.5 + 0.5 Y{})",
    "l": "(0.5 - 0.5 Y{})",
}


class Term(NamedTuple):
    """A product of factors. Each is a qubit with its letter, or a mode with 1 for creation and 0 for annihilation."""

    factors: Sequence[tuple[int, str | int]]
    coefficient: object


def pauli_text(terms: Sequence[Term], qubits: int = 0) -> str:
    """Write a Pauli sum. It keeps all of so many qubits, since an idle one doubles Z."""
    lines = []
    for term in terms:
        product = " ".join(_FACTORS[str(letter)].format(qubit) for qubit, letter in term.factors)
        lines.append(f"{_coefficient_text(term.coefficient, product)} {product}")
    lines += [f"0 I{qubit}" for qubit in _idle(terms, qubits)]
    return _sum_text(lines)


def fermion_text(terms: Sequence[Term], modes: int = 0) -> str:
    """Write a sum of fermion operators, on at least so many modes."""
    lines = []
    for term in terms:
        product = " ".join(f"{mode}^" if creates else f"{mode}" for mode, creates in term.factors)
        lines.append(f"{_coefficient_text(term.coefficient, product)} [{product}]")
    lines += [f"0 [{mode}^ {mode}]" for mode in _idle(terms, modes)]
    return "FermionOperator:\n" + _sum_text(lines)


def list_text(terms: Iterable[object] | Mapping[object, object]) -> str:
    """Write a list or a mapping of terms. The program reads the labels, so that `qubit_order` applies to them."""
    entries = list(terms.items() if isinstance(terms, Mapping) else terms)
    texts = [entry for entry in entries if isinstance(entry, str)]
    if len(texts) == len(entries):
        return _sum_text(texts)
    return "[" + ",\n".join(_entry_text(entry) for entry in entries) + "]\n"


def _entry_text(entry: object) -> str:
    """Write one term as Qiskit's lists have it."""
    parts = list(entry) if isinstance(entry, list | tuple) else [entry]
    match parts:
        case [str(label)]:
            return _tuple_text(label, 1)
        case [str(label), coefficient] | [coefficient, str(label)]:
            return _tuple_text(label, coefficient)
        case [tuple(factors), coefficient] if all(_is_pauli_factor(factor) for factor in factors):
            return _tuple_text(" ".join(f"{letter}{qubit}" for qubit, letter in factors), coefficient)
        case [str(letters), qubits, coefficient] if is_list(qubits):
            return f"({str(letters)!r}, {_indices(qubits, letters)}, {_coefficient_text(coefficient, letters)})"
    raise InputError(f"{entry!r:.60} is not a term such as ('ZX', 0.5), ('X0 Z1', 0.5) or ('XZ', [0, 1], 0.5)")


def _tuple_text(label: str, coefficient: object) -> str:
    return f"({str(label)!r}, {_coefficient_text(coefficient, label)})"


def _is_pauli_factor(factor: object) -> bool:
    return isinstance(factor, tuple) and len(factor) == 2 and factor[1] in ("X", "Y", "Z")


def _indices(qubits: Iterable[object], letters: str) -> list[int]:
    indices = []
    for qubit in qubits:
        if not isinstance(qubit, numbers.Integral):
            raise InputError(f"the qubits of {letters} must be whole numbers, not {qubit!r:.60}")
        indices.append(int(qubit))
    return indices


def _coefficient_text(coefficient: object, product: str) -> str:
    return complex_text(finite_number(coefficient, f"the coefficient of [{product}]"))


def _idle(terms: Iterable[Term], count: int) -> list[int]:
    used = {index for term in terms for index, _ in term.factors}
    return [index for index in range(count) if index not in used]


def _sum_text(lines: Sequence[str]) -> str:
    if not lines:
        raise InputError("the operator has no terms")
    return " +\n".join(lines) + "\n"
