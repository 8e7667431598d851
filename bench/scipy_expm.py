"""Apply exp(-beta H) of the Ising ring to Khatri-Rao probes with SciPy.

Prints the seconds spent in expm_multiply alone. Building H, drawing the probes
and the trace estimator are all left out, in SciPy's favour.
"""

import argparse
import functools
import time

import numpy as np
import scipy.sparse
import scipy.sparse.linalg

BLOCK = 8  # SciPy is faster on blocks of 8 probes than on one or on all.


def ising_ring(sites: int, field: float) -> scipy.sparse.csr_matrix:
    states = np.arange(1 << sites)
    spins = 1 - 2 * (states[:, None] >> np.arange(sites) & 1)
    bonds = (spins * np.roll(spins, 1, axis=1)).sum(axis=1)
    flipped = (states[:, None] ^ (1 << np.arange(sites))).ravel()
    flips = scipy.sparse.csr_matrix((np.ones(flipped.size), (np.repeat(states, sites), flipped)))
    return (-scipy.sparse.diags(bonds.astype(float)) - field * flips).tocsr()


def probe(sites: int, rng: np.random.Generator) -> np.ndarray:
    angles = rng.uniform(0, 2 * np.pi, sites)
    return functools.reduce(np.kron, np.sqrt(2) * np.column_stack([np.cos(angles), np.sin(angles)]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sites", type=int, required=True)
    parser.add_argument("--field", type=float, required=True)
    parser.add_argument("--beta", type=float, required=True)
    parser.add_argument("--probes", type=int, required=True)
    args = parser.parse_args()

    exponent = -args.beta * ising_ring(args.sites, args.field)
    rng = np.random.default_rng(1)
    seconds = 0.0
    for first in range(0, args.probes, BLOCK):
        block = np.column_stack([probe(args.sites, rng) for _ in range(min(BLOCK, args.probes - first))])
        start = time.perf_counter()
        images = scipy.sparse.linalg.expm_multiply(exponent, block)
        seconds += time.perf_counter() - start
        if not np.isfinite(images).all():
            raise SystemExit("expm_multiply overflowed")
    print(seconds)


if __name__ == "__main__":
    main()
