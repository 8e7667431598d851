"""Writes dense and sparse arrays to NumPy's files."""

from typing import cast

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError
from ._job import Job
from ._peers import Sparse, is_sparse
from ._values import is_path, path_text


def array_file(job: Job, value: object, name: str) -> str:
    """Return the file of an array or a path. The name is what messages call it."""
    if is_path(value):
        return path_text(value)
    if is_sparse(value):
        return _sparse_file(job, cast(Sparse, value), name)
    path = job.path(name + ".npy")
    np.save(path, numeric_array(value, name))
    return str(path)


def numeric_array(value: object, name: str) -> NDArray[np.generic]:
    """Return a value as an array of a type that the program reads."""
    rows = value if isinstance(value, list | tuple) else [value]
    if any(np.ma.isMaskedArray(row) and np.ma.is_masked(row) for row in rows):
        raise InputError(f"{name} has masked entries; fill them in or leave them out")
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise InputError(f"{name} is not an array: {error}") from None
    if array.ndim == 0:
        raise TypeError(f"{name} must be an array or a path, not a {type(value).__name__}")
    if array.dtype.kind == "O":
        return _from_objects(array, name)
    if array.dtype.kind not in "biufc":
        raise InputError(f"{name} must hold numbers, not {array.dtype}")
    double = np.complex128 if array.dtype.kind == "c" else np.float64
    is_extended = array.dtype.itemsize > np.dtype(double).itemsize
    return array.astype(double) if is_extended else array


def _from_objects(array: NDArray[np.generic], name: str) -> NDArray[np.generic]:
    try:
        numbers = array.astype(np.complex128)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must hold numbers: {error}") from None
    return numbers if numbers.imag.any() else numbers.real


def _sparse_file(job: Job, matrix: Sparse, name: str) -> str:
    """Write what scipy.sparse.save_npz would."""
    if len(matrix.shape) != 2:
        raise InputError(f"{name} is sparse and has the shape {matrix.shape}; make it dense, or a matrix")
    rows = matrix.tocsr()
    path = job.path(name + ".npz")
    data = numeric_array(rows.data, name)
    np.savez(path, format=b"csr", shape=rows.shape, data=data, indices=rows.indices, indptr=rows.indptr)
    return str(path)
