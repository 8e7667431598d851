"""The command that finds an operator from measurements."""

from __future__ import annotations

import inspect
import json
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, overload

import numpy as np

from ._arrays import array_file
from ._cirq import Register
from ._errors import InputError
from ._job import Job
from ._keywords import FilePath, RecoverKeywords, spelled_out
from ._linear_results import Plan, RecoverResult
from ._operators import is_matrix, operator_file
from ._peers import is_sparse
from ._record import InexactArray
from ._values import complex_text, finite_number, is_list, is_path, path_text

if TYPE_CHECKING:
    from typing_extensions import Unpack


@overload
def recover(
    measure: Callable[..., object] | None = None, *, write_queries: None = None, **keywords: Unpack[RecoverKeywords]
) -> RecoverResult: ...


@overload
def recover(*, write_queries: FilePath, **keywords: Unpack[RecoverKeywords]) -> Plan: ...


@spelled_out(RecoverKeywords)
def recover(
    measure: Callable[..., object] | None = None,
    *,
    write_queries: FilePath | None = None,
    **keywords: Unpack[RecoverKeywords],
) -> RecoverResult | Plan:
    """Find an operator B, in or near a known family, from measurements of `y @ B @ x`.

        recover(lambda x, y: y @ B @ x, family="toeplitz", size=50).matrix
        recover(energy_of_state, family=["Z0 Z1", "X0", "X1"]).coefficients

    Args:
        measure: A function of x and y that returns `y @ B @ x`, with no conjugate. For a Pauli family it takes a
            product state, whose row q has the two amplitudes of qubit q, and returns its energy. Without it, give
            `matrix` or `hamiltonian` to simulate the answers, or `plan` and `answers`.
        write_queries: Only write the queries to this .npz file, and return them.
        **keywords: The flags that `kronsketch recover --help` describes. `family` may also be an operator or a list
            of Pauli strings, `("pattern", matrix)` or `("basis", matrices)`.
    """
    with Job(recover, {**keywords, "write_queries": write_queries}) as job:
        _add_inputs(job)
        is_pauli = _is_pauli(job.keywords)
        if measure is not None:
            _add_measure(job, measure, is_pauli)
        if write_queries is not None:
            document = job.run()
            with np.load(path_text(write_queries)) as plan:
                return Plan({**document, "x": plan["x"], "y": plan["y"]})
        return _fit(job, is_pauli)


def _fit(job: Job, is_pauli: bool) -> RecoverResult:
    if is_pauli:
        out = job.out("fit.txt")
        document = job.run()
        return RecoverResult({**document, "hamiltonian": out.read_text(encoding="utf-8")})
    is_wanted = "out" in job.keywords
    out = job.out("fit.npy")
    try:
        document = job.run()
    except InputError as error:
        # A dense matrix that is too large is refused before the first query.
        if is_wanted or not str(error).startswith("--out"):
            raise
        del job.keywords["out"]
        return RecoverResult(job.run())
    return RecoverResult({**document, "matrix": np.load(out)})


def _add_inputs(job: Job) -> None:
    """Replace the objects among a job's keywords by their files."""
    keywords = job.keywords
    kind, members = _split_family(keywords.get("family"))
    size = keywords.get("size")
    register = Register([members, keywords.get("hamiltonian")], None if is_list(size) else size)
    if kind == "pauli":
        keywords["family"] = "pauli:" + operator_file(job, members, "family", register)
    elif kind == "basis" and isinstance(members, list | tuple) and any(map(_needs_own_file, members)):
        files = [array_file(job, member, f"basis-{place}") for place, member in enumerate(members)]
        keywords["family"] = "basis:" + ",".join(files)
    elif kind is not None:
        keywords["family"] = f"{kind}:{array_file(job, members, kind)}"
    if "hamiltonian" in keywords:
        keywords["hamiltonian"] = operator_file(job, keywords["hamiltonian"], "hamiltonian", register)
    for name in ("matrix", "answers"):
        if name in keywords:
            keywords[name] = array_file(job, keywords[name], name)


def _split_family(family: object) -> tuple[str | None, object]:
    """Return the kind of a family that is an object, and its members."""
    match family:
        case None | str():
            return None, None
        case [str("pauli" | "pattern" | "basis" as kind), members]:
            return kind, members
    if is_matrix(family):
        raise InputError("say what the array is: family=('pattern', matrix) or family=('basis', matrices)")
    return "pauli", family


def _needs_own_file(member: object) -> bool:
    return is_sparse(member) or is_path(member)


def _is_pauli(keywords: Mapping[str, object]) -> bool:
    family, plan = keywords.get("family"), keywords.get("plan")
    if family is not None or not is_path(plan):
        return str(family).lower().startswith("pauli:")
    # The program names the fault of a plan that cannot be read.
    path = Path(path_text(plan))
    if not path.is_file() or not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return "strings.npy" in archive.namelist()


def _add_measure(job: Job, measure: Callable[..., object], is_pauli: bool) -> None:
    """Let a function answer the job's queries."""
    if not callable(measure):
        raise TypeError(f"measure must be a function, not a {type(measure).__name__}; a known B goes in matrix=")
    for other in ("matrix", "hamiltonian", "plan", "answers", "write_queries"):
        if other in job.keywords:
            raise InputError(f"a function that measures does not go with {other}")
    takes_state = is_pauli and _takes_one_argument(measure)

    def answer(text: str) -> str:
        query = json.loads(text)
        x, y = _vector(query, "x"), _vector(query, "y")
        if is_pauli:
            x, y = x.reshape(-1, 2), y.reshape(-1, 2)
        value = measure(x) if takes_state else measure(x, y)
        if isinstance(value, np.ndarray) and value.size == 1:
            value = value.item()
        return complex_text(finite_number(value, "what measure returns"))

    job.keywords["ask"] = True
    job.answer = answer


def _takes_one_argument(function: Callable[..., object]) -> bool:
    try:
        inspect.signature(function).bind(None)
    except TypeError:
        return False
    except ValueError:  # A compiled function may have no signature.
        return True
    return True


def _vector(query: Mapping[str, list[float]], name: str) -> InexactArray:
    real = np.array(query[name], dtype=np.float64)
    imaginary = query.get(f"{name}_imag")
    return real if imaginary is None else real + 1j * np.array(imaginary, dtype=np.float64)
