"""The steps of `kronsketch lowrank FILE --rank RANK --out DIR`, in NumPy with a Gaussian test matrix."""

import sys

import numpy as np


def main(name: str, rank: int, folder: str) -> None:
    a = np.load(name)
    q, _ = np.linalg.qr(a @ np.random.default_rng(1).standard_normal((a.shape[1], rank + 10)))
    u, s, vh = np.linalg.svd(q.T @ a, full_matrices=False)
    for part, values in (("U", q @ u[:, :rank]), ("S", s[:rank]), ("V", vh[:rank].T)):
        np.save(f"{folder}/{part}.npy", values)
    print(np.sqrt(1 - (np.linalg.norm(s[:rank]) / np.linalg.norm(a)) ** 2))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), sys.argv[3])
