"""Each command's keywords, with their types. A keyword is a flag, with `_` for `-`."""

from __future__ import annotations

import difflib
import inspect
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import SupportsFloat, SupportsIndex, TypeAlias, TypedDict, TypeVar

from numpy.typing import ArrayLike

FilePath: TypeAlias = str | os.PathLike[str]
Integer: TypeAlias = SupportsIndex
Real: TypeAlias = SupportsFloat
Numbers: TypeAlias = ArrayLike | Real | Iterable[Real | str]
Named: TypeAlias = str | Mapping[str, object] | Sequence[str | Mapping[str, object] | tuple[str, object]]

_Function = TypeVar("_Function", bound=Callable[..., object])


class GeneralKeywords(TypedDict, total=False):
    """Every command has these."""

    seed: Integer
    threads: Integer
    progress: bool | Callable[[float], object]


class SystemKeywords(GeneralKeywords, total=False):
    """`partition`, `ground` and `fit` have these."""

    model: str
    sites: Integer
    lattice: str
    size: Numbers
    supercell: str | ArrayLike
    boundary: str
    bonds: FilePath | Iterable[Iterable[Real]]
    coupling: Real
    field: Numbers
    anisotropy: Real
    j2: Real
    single_ion: Real
    spin: Numbers
    hopping: Real
    interaction: Real
    chemical_potential: Real
    set: Named
    spin_orbitals: bool
    matrix: bool
    qubits: Integer | Iterable[object]
    qubit_order: str
    sz: Real | str
    particles: Integer
    units: str
    g: Real
    backend: str
    max_bond: Integer
    memory: Integer | str
    plot: FilePath | bool


class StateKeywords(SystemKeywords, total=False):
    """`partition` and `ground` have these."""

    observable: Named
    correlations: bool
    per_site: bool
    tol: Real
    workdir: FilePath


class PartitionKeywords(StateKeywords, total=False):
    """The keywords of `partition`."""

    beta: Numbers
    temperature: Numbers
    powder: bool
    probes: Integer
    audit: Integer
    max_probes: Integer
    estimator: str
    sketch: str
    base: str
    expm: str


class GroundKeywords(StateKeywords, total=False):
    """The keywords of `ground`."""

    levels: Integer
    out: FilePath


class FitKeywords(SystemKeywords, total=False):
    """The keywords of `fit`."""

    search: bool
    data: Named
    vary: Named
    theta: Real
    tip: Real
    formula_sites: Real
    powder: bool
    probes: Integer


class SketchKeywords(GeneralKeywords, total=False):
    """The commands on matrices and tensors have these."""

    sketch: str
    base: str
    sparsity: Integer
    transform: str


class TraceKeywords(SketchKeywords, total=False):
    """The keywords of `trace`."""

    estimator: str
    probes: Integer
    audit: Integer


class FactorKeywords(SketchKeywords, total=False):
    """`lowrank` and `decompose` have these."""

    method: str
    power: Integer
    out: FilePath
    plot: FilePath | bool


class LowRankKeywords(FactorKeywords, total=False):
    """The keywords of `lowrank`."""

    rank: Integer
    oversample: Integer
    center: bool | str
    stream: bool


class DecomposeKeywords(FactorKeywords, total=False):
    """The keywords of `decompose`."""

    rank: Numbers
    tol: Real


class LstsqKeywords(SketchKeywords, total=False):
    """The keywords of `lstsq`."""

    refine: bool
    sketch_size: Integer
    out: FilePath


class RecoverKeywords(GeneralKeywords, total=False):
    """The keywords of `recover`."""

    family: object
    size: Numbers
    qubit_order: str
    queries: Integer
    adaptive: bool
    tol: Real
    base: str
    complex: bool
    matrix: object
    hamiltonian: object
    plan: FilePath
    answers: FilePath | ArrayLike
    out: FilePath


def spelled_out(keywords: type) -> Callable[[_Function], _Function]:
    """List the keywords in a function's signature, where `help` and a notebook's completion look for them."""

    def decorate(function: _Function) -> _Function:
        signature = inspect.signature(function)
        parameters = list(signature.parameters.values())[:-1]  # The last one gathers the keywords.
        for name, hint in keywords.__annotations__.items():
            kind = inspect.Parameter.KEYWORD_ONLY
            parameters.append(inspect.Parameter(name, kind, default=None, annotation=hint.__forward_arg__))
        function.__dict__["__signature__"] = signature.replace(parameters=parameters)
        return function

    return decorate


def check_keywords(function: Callable[..., object], given: Iterable[str]) -> None:
    """Refuse a keyword that a function does not have, and suggest the nearest."""
    known = inspect.signature(function).parameters
    for name in given:
        if name in known:
            continue
        nearest = difflib.get_close_matches(name.lower(), known, n=1)
        advice = f"did you mean {nearest[0]!r}?" if nearest else f"help(kronsketch.{function.__name__}) lists them"
        raise TypeError(f"{function.__name__}() has no keyword {name!r}; {advice}")
