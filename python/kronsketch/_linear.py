"""The commands on matrices and tensors."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

import numpy as np

from ._arrays import array_file
from ._errors import InputError
from ._job import Job
from ._keywords import DecomposeKeywords, LowRankKeywords, LstsqKeywords, TraceKeywords, spelled_out
from ._linear_results import DecomposeResult, LowRankResult, LstsqResult, TraceResult
from ._peers import is_sparse
from ._values import is_path

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from typing_extensions import Unpack


@spelled_out(TraceKeywords)
def trace(matrix: object, **keywords: Unpack[TraceKeywords]) -> TraceResult:
    """Estimate the trace of a dense or sparse matrix, or of a file's, from a few products with it.

    `kronsketch trace --help` describes the keywords.
    """
    with Job(trace, keywords) as job:
        job.inputs.append(array_file(job, matrix, "matrix"))
        return TraceResult(job.run())


@spelled_out(LowRankKeywords)
def lowrank(matrix: object, **keywords: Unpack[LowRankKeywords]) -> LowRankResult:
    """Approximate a dense or sparse matrix, or a file's, by one of low rank.

        result = lowrank(A, rank=20)
        approximation = result.U * result.S @ result.V.conj().T

    `kronsketch lowrank --help` describes the keywords.
    """
    with Job(lowrank, keywords) as job:
        job.inputs.append(array_file(job, matrix, "matrix"))
        folder = job.out("factors")
        document, picture = job.run_and_plot()
        # The user's folder may also hold the files of another run.
        names = ["F", "G"] if document["method"] == "gen-nystrom" else ["U", "S", "V"]
        if document["center"] is not None:
            names.append("mean")
        factors = {name: np.load(folder / f"{name}.npy") for name in names}
    return LowRankResult({**document, **factors}, picture)


@spelled_out(LstsqKeywords)
def lstsq(a: object, b: object, **keywords: Unpack[LstsqKeywords]) -> LstsqResult:
    """Find the X that makes ‖a @ X − b‖ least, or with `refine=False` nearly so.

    Each of a and b is a dense or sparse matrix or a path. If b is a vector, so is X.
    `kronsketch lstsq --help` describes the keywords.
    """
    with Job(lstsq, keywords) as job:
        job.inputs += [array_file(job, a, "a"), array_file(job, b, "b")]
        out = job.out("solution.npy")
        document = job.run()
        solution = np.load(out)
    is_vector = not is_path(b) and np.ndim(cast("ArrayLike", b)) == 1
    return LstsqResult({**document, "X": solution.ravel() if is_vector else solution})


@spelled_out(DecomposeKeywords)
def decompose(tensor: object, **keywords: Unpack[DecomposeKeywords]) -> DecomposeResult:
    """Decompose a dense array, or a .npy file's, as a tensor train, in Tucker's form or as a sum of outer products.

        result = decompose(X, method="cp", rank=20)
        result.weights, result.factors

    `kronsketch decompose --help` describes the keywords.
    """
    if is_sparse(tensor):
        raise InputError("decompose takes a dense array; use toarray(), or lowrank for a sparse matrix")
    with Job(decompose, keywords) as job:
        job.inputs.append(array_file(job, tensor, "tensor"))
        folder = job.out("factors")
        document, picture = job.run_and_plot()
        modes = len(cast(list[int], document["shape"]))
        factors = [np.load(folder / f"factor_{mode}.npy") for mode in range(modes)]
        core = np.load(folder / "core.npy") if document["method"] == "tucker" else None
    return DecomposeResult({**document, "factors": factors, "core": core}, picture)
