"""Turns the objects that describe a physical system into a job's files."""

import os
from typing import cast

from ._arrays import array_file
from ._cirq import Register, is_cirq
from ._errors import InputError
from ._job import Job
from ._openfermion import hamlib_qubits, hamlib_text, is_hamlib
from ._operators import is_matrix, operator_file
from ._peers import Dataset, is_from
from ._qiskit import is_qiskit
from ._tables import bonds_file
from ._values import is_list, named_values


def add_system(job: Job, hamiltonian: object) -> None:
    """Give a job its Hamiltonian, which is None for a built-in model, with any bonds and observables."""
    keywords = job.keywords
    register = Register([hamiltonian], keywords.get("qubits"))
    if is_list(keywords.get("qubits")):
        keywords["qubits"] = len(register)
    if "bonds" in keywords:
        keywords["bonds"] = bonds_file(job, keywords["bonds"])
    if hamiltonian is not None:
        job.inputs.append(_hamiltonian_file(job, hamiltonian, register))
    observables = named_values(keywords.get("observable"), "observable")
    keywords["observable"] = [_observable(job, entry, place, register) for place, entry in enumerate(observables)]


def _hamiltonian_file(job: Job, hamiltonian: object, register: Register) -> str:
    if is_from(hamiltonian, "qiskit", "Operator"):
        job.keywords.setdefault("qubit_order", "right")
    if is_matrix(hamiltonian):
        job.keywords["matrix"] = True
        return array_file(job, hamiltonian, "hamiltonian")
    if is_hamlib(hamiltonian):
        dataset = cast(Dataset, hamiltonian)
        text = hamlib_text(dataset)
        job.keywords.setdefault("qubits", hamlib_qubits(dataset, text))
        return job.write("hamiltonian", text)
    return operator_file(job, hamiltonian, "hamiltonian", register)


def _observable(job: Job, entry: str | tuple[str, object], place: int, register: Register) -> str:
    """Return the value of one --observable."""
    if isinstance(entry, str):
        return entry
    name, operator = entry
    if isinstance(operator, str) and not os.path.isfile(operator):
        return f"{name}={operator}"
    try:
        return f"{name}=@{_observable_file(job, operator, f'observable-{place}', register)}"
    except InputError as error:
        raise InputError(f"observable {name!r}: {error}") from None


def _observable_file(job: Job, operator: object, file_name: str, register: Register) -> str:
    has_matrix = job.keywords.get("matrix")
    if is_matrix(operator):
        if not has_matrix:
            raise InputError("it is a matrix, so the Hamiltonian must be one in the same basis")
        return array_file(job, operator, file_name)
    if has_matrix:
        _check_qubits_are_placed(job, operator)
    return operator_file(job, operator, file_name, register)


def _check_qubits_are_placed(job: Job, operator: object) -> None:
    """Refuse to guess where an observable acts, since a matrix does not say how its qubits were numbered."""
    if is_qiskit(operator) and job.keywords.get("qubit_order") is None:
        raise InputError(
            "it is Qiskit's, so say where the Hamiltonian's matrix has qubit 0: "
            "qubit_order='right' for a matrix from Qiskit, or 'left' if it is the first Kronecker factor"
        )
    if is_cirq(operator) and job.keywords.get("qubits") is None:
        raise InputError("it is Cirq's, so list the qubits of the Hamiltonian's matrix in order as qubits=[...]")
