"""`trace`, `lowrank`, `lstsq` and `decompose`."""

import numpy as np
import pytest
import scipy.sparse
import scipy.sparse.linalg

import kronsketch
from reference import assert_close, random_array

WHOLE = np.arange(35).reshape(7, 5) % 4
LOW_RANK = random_array(41, 3, is_complex=True) @ random_array(3, 29, is_complex=True)


@pytest.mark.parametrize(
    "matrix",
    [
        WHOLE,
        WHOLE.tolist(),
        WHOLE > 1,
        WHOLE.astype(">f4"),
        WHOLE.astype(np.longdouble),
        WHOLE.astype(object) * 1j,
        np.asfortranarray(WHOLE)[::-1, ::2],
        np.array([[2.5]]),
        scipy.sparse.lil_matrix(WHOLE),
        scipy.sparse.csc_array(WHOLE * (1 + 2j)),
        scipy.sparse.coo_array(([1.0, 2.0, 4.0], ([0, 0, 2], [1, 1, 0]))),
    ],
)
def test_every_kind_of_matrix_arrives_whole(matrix: object) -> None:
    dense = matrix.toarray() if scipy.sparse.issparse(matrix) else np.array(matrix, dtype=complex)
    result = kronsketch.lowrank(matrix, rank=min(dense.shape), plot=False)
    assert_close(result.U * result.S @ result.V.conj().T, dense)


@pytest.mark.parametrize(
    ("matrix", "error", "cause"),
    [
        (np.zeros((0, 0)), kronsketch.InputError, "empty"),
        ([[1, np.nan], [0, 1]], kronsketch.InputError, r"^matrix.npy: entry \[0, 1\] is NaN"),
        ([[1, 2], [3]], kronsketch.InputError, "not an array"),
        ([["1"]], kronsketch.InputError, "must hold numbers"),
        (np.ma.masked_equal(np.eye(2), 0), kronsketch.InputError, "masked"),
        (scipy.sparse.linalg.aslinearoperator(np.eye(2)), TypeError, "not a MatrixLinearOperator"),
    ],
)
def test_bad_matrices_are_named(matrix: object, error: type[Exception], cause: str) -> None:
    with pytest.raises(error, match=cause):
        kronsketch.trace(matrix)


def test_trace_of_a_file() -> None:
    square = LOW_RANK[:29]
    np.save("square.npy", square)
    result = kronsketch.trace("square.npy", probes=16)
    assert result.rows == 29
    assert_close(complex(result.trace, result.trace_imag), np.trace(square), 1e-11)


def test_lowrank_loads_only_its_own_factors() -> None:
    centred = kronsketch.lowrank(LOW_RANK, rank=3, center=True, out="factors")
    assert_close(centred.U * centred.S @ centred.V.conj().T + centred.mean, LOW_RANK, 1e-11)
    with pytest.warns(kronsketch.KronsketchWarning, match="from another run"):
        outer = kronsketch.lowrank(LOW_RANK, rank=3, method="gen-nystrom", out="factors")
    assert_close(outer.F @ outer.G.conj().T, LOW_RANK, 1e-11)
    assert outer.U is None
    assert outer.mean is None


@pytest.mark.parametrize("shape", [(21,), (21, 1), (21, 2)])
def test_lstsq_keeps_the_shape_of_b(shape: tuple[int, ...]) -> None:
    a, b = random_array(21, 3, is_complex=True), random_array(*shape)
    expected = np.linalg.lstsq(a, b, rcond=None)[0]
    result = kronsketch.lstsq(a, b, refine=True)
    assert result.X.shape == expected.shape
    assert_close(result.X, expected)


def test_decompose_in_each_form() -> None:
    parts = [random_array(size, 2, is_complex=True) for size in (5, 6, 7)]
    tensor = np.einsum("ir,jr,kr->ijk", *parts)
    train = kronsketch.decompose(tensor, method="tt", tol=1e-10)
    assert train.ranks == [2, 2]
    assert_close(np.einsum("aib,bjc,ckd->ijk", *train.factors), tensor, 1e-10)
    tucker = kronsketch.decompose(tensor, method="tucker", rank=np.array([2, 2, 2]))
    assert_close(np.einsum("abc,ia,jb,kc->ijk", tucker.core, *tucker.factors), tensor, 1e-10)
    cp = kronsketch.decompose(tensor, method="cp", rank=2)
    assert_close(np.einsum("r,ir,jr,kr->ijk", cp.weights, *cp.factors), tensor, 1e-6)
