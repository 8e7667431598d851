"""Writes OpenFermion's operators, and reads their text from HamLib's datasets."""

from typing import cast

import numpy as np

from ._errors import InputError
from ._peers import Dataset, OpenFermionSum, OpenFermionTensors, is_from
from ._terms import Term, fermion_text, pauli_text

_QUBIT_SUMS = ("QubitOperator", "IsingOperator")
_TENSORS = ("InteractionOperator", "QuadraticHamiltonian")


def is_openfermion(value: object) -> bool:
    """Report whether a value is one of the operators that can be written."""
    return is_from(value, "openfermion", "FermionOperator", *_QUBIT_SUMS, *_TENSORS)


def openfermion_text(operator: object) -> str:
    """Write an operator with its own numbers for the qubits or modes."""
    if is_from(operator, "openfermion", *_TENSORS):
        tensors = cast(OpenFermionTensors, operator)
        return fermion_text([Term(key, tensors[key]) for key in tensors], tensors.n_qubits)
    terms = [Term(*pair) for pair in cast(OpenFermionSum, operator).terms.items()]
    if is_from(operator, "openfermion", *_QUBIT_SUMS):
        return pauli_text(terms)
    return fermion_text(terms)


def is_hamlib(value: object) -> bool:
    """Report whether a value is an HDF5 dataset of text, as HamLib's are."""
    return is_from(value, "h5py", "Dataset") and cast(Dataset, value).dtype.kind in "OS"


def hamlib_text(dataset: Dataset) -> str:
    """Return the printed operator that a dataset holds."""
    content = np.ravel(np.asarray(dataset[()], dtype=object)).tolist()
    if len(content) != 1 or not isinstance(content[0], bytes):
        raise InputError(f"the dataset {dataset.name} does not hold one text, as those of HamLib do")
    return content[0].decode(errors="replace")


def hamlib_qubits(dataset: Dataset, text: str) -> object:
    """Return the number of qubits that a dataset states, or None. Fermions have modes instead."""
    return None if "^" in text else dataset.attrs.get("nqubits")
