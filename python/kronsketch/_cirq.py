"""Writes Cirq's operators, whose qubits are objects and must be given numbers."""

from collections.abc import Iterable
from typing import cast

from ._errors import InputError, warn
from ._peers import CirqLineQubit, CirqQubit, CirqString, is_from
from ._terms import Term, pauli_text
from ._values import is_list


def is_cirq(value: object) -> bool:
    """Report whether a value is one of the operators that can be written."""
    return is_from(value, "cirq", "PauliSum", "PauliString")


class Register:
    """The numbers of Cirq's qubits, which all operators of a job share."""

    def __init__(self, operators: Iterable[object], qubits: object) -> None:
        """Number the qubits of some operators as `PauliSum.matrix(qubits)` does.

        `qubits` is None, a list of them, or their count. With a count, or with no operator of Cirq's,
        line qubits keep their own numbers.
        """
        order = _listed(qubits) if is_list(qubits) else _sorted_qubits(operators, has_count=qubits is not None)
        self._numbers = {qubit: number for number, qubit in enumerate(order)}

    def __len__(self) -> int:
        return len(self._numbers)

    def text(self, operator: object) -> str:
        """Write an operator on all the qubits."""
        terms = []
        for string in _strings(operator):
            factors = [(self._number(qubit), str(gate)) for qubit, gate in string.items()]
            terms.append(Term(factors, string.coefficient))
        return pauli_text(terms, len(self))

    def _number(self, qubit: CirqQubit) -> int:
        if qubit in self._numbers:
            return self._numbers[qubit]
        number = _line_number(qubit)
        if self._numbers or number is None:
            raise InputError(f"{qubit!r} is not among the Hamiltonian's qubits; list them all in order as qubits=[...]")
        return number


def _strings(operator: object) -> Iterable[CirqString]:
    if is_from(operator, "cirq", "PauliSum"):
        return cast(Iterable[CirqString], operator)
    return [cast(CirqString, operator)]


def _line_number(qubit: CirqQubit) -> int | None:
    if not is_from(qubit, "cirq", "LineQubit"):
        return None
    number = cast(CirqLineQubit, qubit).x
    return number if number >= 0 else None


def _listed(qubits: Iterable[object]) -> list[CirqQubit]:
    order = list(qubits)
    if not all(is_from(qubit, "cirq", "Qid") for qubit in order) or len(set(order)) != len(order):
        raise InputError("qubits must be a count, or a list of distinct qubits of Cirq")
    return cast(list[CirqQubit], order)


def _sorted_qubits(operators: Iterable[object], has_count: bool) -> list[CirqQubit]:
    used: set[CirqQubit] = set()
    for operator in filter(is_cirq, operators):
        used.update(qubit for string in _strings(operator) for qubit, _ in string.items())
    order = sorted(used)
    numbers = [_line_number(qubit) for qubit in order]
    if None in numbers:
        return order
    if has_count:
        return []
    if numbers != list(range(len(order))):
        warn(
            f"as in Cirq's own matrix, the {len(order)} line qubits from {numbers[0]} to {numbers[-1]} are numbered "
            "from 0 with no gaps; give the number of qubits to keep their own numbers and count the idle ones"
        )
    return order
