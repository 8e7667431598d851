"""`recover`, with a function that measures and without."""

import functools

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
from numpy.typing import NDArray

import kronsketch
from reference import BETA, assert_close, kronecker, log_z, random_array

HAMILTONIAN = 0.5 * kronecker("XYI") - 2 * kronecker("ZII") + kronecker("IIY")
STRINGS = ["X0 Y1", "Z0", "Y2", "Z2"]
BASIS = random_array(3, 4, 5)
COMBINATION = np.tensordot([1, -2, 0.5], BASIS, 1)


def energy(state: NDArray, offset: float = 0) -> float:
    vector = functools.reduce(np.kron, state)
    return np.vdot(vector, HAMILTONIAN @ vector).real + offset


def form(x: NDArray, y: NDArray) -> float:
    return (functools.reduce(np.kron, y) @ HAMILTONIAN @ functools.reduce(np.kron, x)).real


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("has_complex_queries", [False, True])
def test_each_query_is_measured_once(is_complex: bool, has_complex_queries: bool) -> None:
    matrix = scipy.linalg.toeplitz(random_array(5, is_complex=is_complex), random_array(3))
    queries = []

    def measure(x: NDArray, y: NDArray) -> complex:
        queries.append(x)
        return y @ matrix @ x

    result = kronsketch.recover(measure, family="toeplitz", size=(5, 3), complex=has_complex_queries)
    assert_close(result.matrix, matrix)
    assert len(queries) == result.queries == 28
    assert all(np.iscomplexobj(x) == has_complex_queries for x in queries)


def test_an_adaptive_run_stops_early() -> None:
    result = kronsketch.recover(lambda x, y: 3 * y @ x, family="diagonal", size=9, adaptive=True, queries=500)
    assert_close(result.coefficients, [3] * 9)
    assert result.queries < 36


@pytest.mark.parametrize("measure", [energy, form])
def test_a_hamiltonian_is_learned_from_states(measure: object) -> None:
    result = kronsketch.recover(measure, family=STRINGS, queries=30)
    assert_close(result.coefficients, [0.5, -2, 1, 0])
    assert_close(kronsketch.partition(result.hamiltonian, beta=BETA).log_z, [log_z(HAMILTONIAN)])


@pytest.mark.parametrize(
    "family",
    [
        ("basis", BASIS),
        ("basis", list(BASIS)),
        ("basis", list(map(scipy.sparse.csr_array, BASIS))),
        ("pattern", BASIS[0]),
    ],
)
def test_families_of_arrays(family: object) -> None:
    assert_close(kronsketch.recover(family=family, matrix=COMBINATION, queries=80).matrix, COMBINATION)
    result = kronsketch.recover(lambda x, y: 1j * y @ COMBINATION @ x, family=family, queries=80)
    assert_close(result.matrix, 1j * COMBINATION)


def test_a_plan_is_answered_later() -> None:
    plan = kronsketch.recover(family=STRINGS, queries=30, write_queries="plan.npz")
    result = kronsketch.recover(plan="plan.npz", answers=[energy(state) for state in plan.x])
    assert_close(result.coefficients, [0.5, -2, 1, 0])
    assert result.matrix is None


def test_a_matrix_that_is_too_large_leaves_the_coefficients() -> None:
    size = 2**19  # A dense matrix would take 2 TiB.
    entry = scipy.sparse.coo_array(([2.5], ([7], [3])), shape=(size, size))
    result = kronsketch.recover(family=("pattern", entry), matrix=entry, queries=11)
    assert_close(result.coefficients, [2.5])
    assert result.matrix is None


@pytest.mark.parametrize(("answer", "cause"), [(None, "not None"), (np.nan, "finite"), (np.ones(2), "a number")])
def test_a_bad_answer_is_refused(answer: object, cause: str) -> None:
    with pytest.raises(kronsketch.InputError, match=f"what measure returns .*{cause}"):
        kronsketch.recover(lambda x, y: answer, family="diagonal", size=2)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [({"queries": 1}, "fewer"), ({"out": "missing/fit.npy"}, "missing"), ({"matrix": np.eye(2)}, "does not go with")],
)
def test_nothing_is_measured_for_a_bad_job(keywords: dict[str, object], cause: str) -> None:
    with pytest.raises(kronsketch.InputError, match=cause):
        kronsketch.recover(lambda x, y: pytest.fail("it has measured"), family="diagonal", size=2, **keywords)
