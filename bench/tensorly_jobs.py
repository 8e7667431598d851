"""Write the tensors of the benchmark of decompositions, or time one call of TensorLy.

Usage: tensorly_jobs.py write pines|collinear FILE
       tensorly_jobs.py cp|tucker|tt FILE RANK

The second form prints the seconds of the call and the relative error of its result.
"""

import sys
import time

import numpy as np
import tensorly as tl
from tensorly.decomposition import parafac, tensor_train, tucker


def collinear(size: int = 300, rank: int = 20, cosine: float = 0.8, noise: float = 0.01) -> np.ndarray:
    """Return a tensor in which any two columns of a factor have the same cosine."""
    rng = np.random.default_rng(1)
    mixing = np.linalg.cholesky(cosine + (1 - cosine) * np.eye(rank)).T
    factors = [np.linalg.qr(rng.standard_normal((size, rank)))[0] @ mixing for _ in range(3)]
    tensor = tl.cp_to_tensor((np.ones(rank), factors))
    return tensor + noise * np.linalg.norm(tensor) / size**1.5 * rng.standard_normal(tensor.shape)


def decompose(method: str, tensor: np.ndarray, rank: int) -> tuple[float, np.ndarray]:
    """Return the seconds of the call, and the tensor that its result stands for."""
    calls = {
        "cp": (lambda: parafac(tensor, rank, init="random", random_state=1), tl.cp_to_tensor),
        "tucker": (lambda: tucker(tensor, [rank] * 3), tl.tucker_to_tensor),
        "tt": (lambda: tensor_train(tensor, rank), tl.tt_to_tensor),
    }
    call, expand = calls[method]
    start = time.perf_counter()
    result = call()
    seconds = time.perf_counter() - start
    return seconds, expand(result)


def main(job: str, first: str, second: str) -> None:
    if job == "write":
        np.save(second, tl.datasets.load_indian_pines().tensor if first == "pines" else collinear())
        return
    tensor = np.load(first)
    seconds, approximation = decompose(job, tensor, int(second))
    print(seconds, np.linalg.norm(tensor - approximation) / np.linalg.norm(tensor))


if __name__ == "__main__":
    main(*sys.argv[1:])
