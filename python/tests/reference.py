"""Right answers from dense matrices, for the tests to compare with."""

import functools

import numpy as np
from numpy.typing import ArrayLike, NDArray

import kronsketch

BETA = 0.7
PAULIS = {
    "I": np.eye(2),
    "X": np.array([[0, 1], [1, 0]]),
    "Y": np.array([[0, -1j], [1j, 0]]),
    "Z": np.diag([1, -1]),
}


def kronecker(letters: str) -> NDArray:
    """Return the Kronecker product of Pauli matrices, in the order written."""
    return functools.reduce(np.kron, [PAULIS[letter] for letter in letters])


def random_array(*shape: int, is_complex: bool = False) -> NDArray:
    rng = np.random.default_rng(sum(shape))
    real = rng.standard_normal(shape)
    return real + 1j * rng.standard_normal(shape) if is_complex else real


def log_z(hamiltonian: ArrayLike, beta: float = BETA) -> float:
    return np.logaddexp.reduce(-beta * np.linalg.eigvalsh(hamiltonian))


def average(hamiltonian: ArrayLike, observable: ArrayLike) -> float:
    energies, states = np.linalg.eigh(hamiltonian)
    weights = np.exp(-BETA * energies - log_z(hamiltonian))
    return (weights @ np.diag(states.conj().T @ observable @ states)).real


def assert_close(actual: ArrayLike, expected: ArrayLike, tolerance: float = 1e-13) -> None:
    np.testing.assert_allclose(actual, expected, rtol=tolerance, atol=tolerance)


def assert_thermal(
    operator: object, matrix: ArrayLike, observables: list[tuple[object, ArrayLike]], **keywords: object
) -> None:
    """Check ln Z, and the average of each observable against that of its matrix. None of those may vanish."""
    named = {f"o{place}": observable for place, (observable, _) in enumerate(observables)}
    result = kronsketch.partition(operator, beta=BETA, observable=named, **keywords)
    assert_close(result.log_z, [log_z(matrix)])
    for name, (_, observable_matrix) in zip(named, observables, strict=True):
        expected = average(matrix, observable_matrix)
        assert abs(expected) > 1e-3
        assert_close(result.observables[name].value, [expected])
