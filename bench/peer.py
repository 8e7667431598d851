"""Time one job of NumPy or SciPy after another, as a benchmark asks for them.

Each line of standard input is a job in JSON. The answer is a line with the median
seconds of one call, and a number by which the caller can check the result.
"""

import ctypes
import functools
import json
import os
import statistics
import sys
import time
from collections.abc import Callable

import numpy as np
import scipy.linalg
import scipy.sparse

OPENBLAS = ctypes.CDLL("libopenblas.so.0")
OPENBLAS.openblas_get_corename.restype = ctypes.c_char_p
SPAN = 0.1  # Seconds for which a call is repeated.


def median_seconds(call: Callable[[], object]) -> float:
    call()
    seconds: list[float] = []
    while len(seconds) < 3 or sum(seconds) < SPAN:
        start = time.perf_counter()
        call()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


def best_seconds(call: Callable[[], object], threads: int) -> float:
    """Small jobs can be faster on one thread, so OpenBLAS gets the better of the two."""
    seconds = []
    for count in (threads, 1):
        OPENBLAS.openblas_set_num_threads(count)
        seconds.append(median_seconds(call))
    return min(seconds)


@functools.lru_cache(maxsize=4)
def load(path: str) -> np.ndarray:
    return np.load(path)


@functools.lru_cache(maxsize=1)
def pauli_matrix(path: str) -> scipy.sparse.csr_matrix:
    """Build a real Pauli sum from its terms' bit masks, storing no zeros."""
    with open(path, encoding="utf-8") as file:
        qubits, terms = json.load(file)
    states = np.arange(1 << qubits)
    signs = functools.reduce(np.kron, [np.array([1.0, -1.0])] * qubits)
    by_flip: dict[int, np.ndarray] = {}
    for flip, sign, value in terms:
        by_flip[flip] = by_flip.get(flip, 0) + value * signs[states & sign]
    rows = {flip: np.flatnonzero(abs(values) > 1e-14) for flip, values in by_flip.items()}
    values = np.concatenate([by_flip[flip][kept] for flip, kept in rows.items()])
    columns = np.concatenate([kept ^ flip for flip, kept in rows.items()])
    return scipy.sparse.csr_matrix((values, (np.concatenate(list(rows.values())), columns)), shape=(len(states),) * 2)


def answer(kind: str, paths: list[str], threads: int) -> tuple[float, float]:
    if kind == "pauli":
        h, block = pauli_matrix(paths[0]), np.ascontiguousarray(load(paths[1]))
        one = block[:, 0].copy()
        seconds = min(median_seconds(lambda: h @ one), median_seconds(lambda: h @ block) / block.shape[1])
        return seconds, np.linalg.norm(h @ one)
    a = np.asfortranarray(load(paths[0]))
    if kind == "qr":
        qr = functools.partial(scipy.linalg.qr, a, mode="economic", check_finite=False)
        return best_seconds(qr, threads), abs(qr()[1][-1, -1])
    if kind == "svd":
        svd = functools.partial(scipy.linalg.svd, a, full_matrices=False, check_finite=False)
        return best_seconds(svd, threads), svd()[1][-1]
    b = np.asfortranarray(load(paths[1]))
    gemm = functools.partial(scipy.linalg.get_blas_funcs("gemm", (a,)), 1, a, b, trans_a=2 * (kind == "adjoint-gemm"))
    out = gemm()
    return best_seconds(lambda: gemm(c=out, overwrite_c=True), threads), np.linalg.norm(out)


def main() -> None:
    core = OPENBLAS.openblas_get_corename().decode()
    if core.lower() != os.environ.get("OPENBLAS_CORETYPE", core).lower():
        raise SystemExit(f"OpenBLAS runs its {core} kernels, not those asked for")
    for line in sys.stdin:
        print(*answer(**json.loads(line)), flush=True)


if __name__ == "__main__":
    main()
