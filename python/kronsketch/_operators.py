"""Tells what kind of operator a value is, and gives the program a file of it."""

import numbers
import os
import re
from collections.abc import Iterator, Mapping, MappingView
from typing import cast

import numpy as np

from ._cirq import Register, is_cirq
from ._errors import InputError
from ._job import Job
from ._model import is_model, model_text
from ._openfermion import hamlib_text, is_hamlib, is_openfermion, openfermion_text
from ._peers import Dataset, is_from, is_sparse
from ._qiskit import is_nature, is_qiskit, nature_text, qiskit_text
from ._terms import list_text
from ._values import is_list, is_path, path_text

_FILE_NAME = re.compile(r"[/\\][A-Za-z_]|\.[A-Za-z]\w*$")
_TERM = re.compile(r"\b([XYZ]\d+)+\b|[\s*][IXYZ]+\b|\[")  # A bare XXZ is likelier to be a file or a model.


def operator_file(job: Job, operator: object, name: str, register: Register) -> str:
    """Return the file of an operator that is no matrix. The name is what messages call it."""
    if isinstance(operator, str) and _is_text(operator):
        return job.write(name, operator)
    if is_path(operator):
        return path_text(operator)
    return job.write(name, _operator_text(operator, name, register))


def is_matrix(value: object) -> bool:
    """Report whether a value is an array of numbers, or a list of rows of them."""
    if isinstance(value, list | tuple):
        row = value[0] if value else None
        return is_list(row) and all(isinstance(entry, numbers.Number) for entry in row)
    if is_from(value, "h5py", "Dataset"):
        return not is_hamlib(value)
    if isinstance(value, np.ndarray):
        return not np.issubdtype(value.dtype, np.str_)
    return is_sparse(value) or is_from(value, "qiskit", "Operator")


def _is_text(value: str) -> bool:
    """Tell an operator that is written out from the name of a file, which may be missing."""
    if "\n" in value:
        return True
    return not os.path.exists(value) and not _FILE_NAME.search(value) and bool(_TERM.search(value))


def _holds_terms(value: object) -> bool:
    # OpenFermion's other operators, such as those of bosons, are iterators too, and Qiskit Nature's are mappings.
    is_other = is_from(value, "openfermion", "SymbolicOperator") or is_from(value, "qiskit_nature", "SparseLabelOp")
    if is_matrix(value) or is_other:
        return False
    return isinstance(value, list | tuple | Mapping | MappingView | Iterator | np.ndarray)


def _operator_text(operator: object, name: str, register: Register) -> str:
    if is_qiskit(operator):
        return qiskit_text(operator)
    if is_nature(operator):
        return nature_text(operator)
    if is_openfermion(operator):
        return openfermion_text(operator)
    if is_cirq(operator):
        return register.text(operator)
    if is_hamlib(operator):
        return hamlib_text(cast(Dataset, operator))
    if is_from(operator, "h5py", "Group"):
        keys = list(cast(Mapping[str, object], operator))
        raise InputError(f"{name} is an HDF5 file or group; give one of its {len(keys)} members, such as {keys[:5]}")
    if is_model(operator):
        return model_text(operator)
    if _holds_terms(operator):
        return list_text(cast(list[object], operator))
    raise TypeError(
        f"{name} cannot be a {type(operator).__name__}; give a Pauli sum of Qiskit, OpenFermion or Cirq, "
        "a FermionOperator, a SpinOp, a FermionicOp, a list of terms, a dict with a model file's keys or a path"
    )
