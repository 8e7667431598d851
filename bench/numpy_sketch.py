"""Print the median seconds that NumPy takes for A @ Omega, with a Gaussian Omega already drawn."""

import statistics
import sys
import time

import numpy as np


def seconds(a: np.ndarray, omega: np.ndarray) -> float:
    start = time.perf_counter()
    a @ omega
    return time.perf_counter() - start


def main(size: int, probes: int) -> None:
    rng = np.random.default_rng(1)
    a, omega = rng.random((size, size)), rng.standard_normal((size, probes))
    print(statistics.median(seconds(a, omega) for _ in range(3)))


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]))
