"""The commands on a physical system."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, overload

from ._job import Job
from ._keywords import FitKeywords, GroundKeywords, PartitionKeywords, spelled_out
from ._quantum_results import FitResult, Forecast, GroundForecast, GroundResult, PartitionResult
from ._record import by_field
from ._system import add_system
from ._tables import data_file
from ._values import named_values

if TYPE_CHECKING:
    from typing_extensions import Unpack


@overload
def partition(
    hamiltonian: object = None, *, dry_run: Literal[False] = False, **keywords: Unpack[PartitionKeywords]
) -> PartitionResult: ...


@overload
def partition(
    hamiltonian: object = None, *, dry_run: Literal[True], **keywords: Unpack[PartitionKeywords]
) -> Forecast: ...


@spelled_out(PartitionKeywords)
def partition(
    hamiltonian: object = None, *, dry_run: bool = False, **keywords: Unpack[PartitionKeywords]
) -> PartitionResult | Forecast:
    """Compute ln Z, the free energy, energy, heat capacity, entropy and observables, with their errors.

        partition(op, beta=[0.5, 1, 2], observable={"zz": other_op}).log_z
        partition(model="heisenberg", sites=16, temperature="log:0.1:5:30", observable="susceptibility")

    Args:
        hamiltonian: An operator of Qiskit, OpenFermion or Cirq, a list of terms, a dense or sparse matrix on qubits,
            a HamLib dataset, a dict with a model file's keys, a path, or the text of a file. Leave it out for a
            built-in `model`.
        dry_run: Only forecast the memory and the time.
        **keywords: The flags that `kronsketch partition --help` describes. `plot=False` saves drawing the plot, and
            `progress` is True, False or a function of the fraction done.

    Raises:
        InputError: A value or an input is bad, or the job is too large.
        KronsketchError: The program has failed.
    """
    with Job(partition, {**keywords, "dry_run": dry_run}) as job:
        add_system(job, hamiltonian)
        if dry_run:
            job.keywords.pop("plot", None)
            return Forecast(job.run())
        document, picture = job.run_and_plot()
    return PartitionResult({**by_field(document["results"]), **document}, picture)


@overload
def ground(
    hamiltonian: object = None, *, dry_run: Literal[False] = False, **keywords: Unpack[GroundKeywords]
) -> GroundResult: ...


@overload
def ground(
    hamiltonian: object = None, *, dry_run: Literal[True], **keywords: Unpack[GroundKeywords]
) -> GroundForecast: ...


@spelled_out(GroundKeywords)
def ground(
    hamiltonian: object = None, *, dry_run: bool = False, **keywords: Unpack[GroundKeywords]
) -> GroundResult | GroundForecast:
    """Find the lowest levels and their gaps, with observables and the entanglement.

        ground(op, levels=2).gap[1]
        ground(model="heisenberg", sites=100, boundary="open", out="state.npz").energy[0]

    The Hamiltonian is any that `partition` takes. `kronsketch ground --help` describes the keywords.
    `dry_run=True` only forecasts the memory and the time.
    """
    with Job(ground, {**keywords, "dry_run": dry_run}) as job:
        add_system(job, hamiltonian)
        if dry_run:
            job.keywords.pop("plot", None)
            return GroundForecast(job.run())
        document, picture = job.run_and_plot()
    entanglement = document["entanglement"] or []  # A single site has no bond.
    return GroundResult({**by_field(document["levels"]), **document, "entanglement": entanglement}, picture)


@spelled_out(FitKeywords)
def fit(hamiltonian: object = None, **keywords: Unpack[FitKeywords]) -> FitResult:
    """Fit couplings and the g factor to measured susceptibility, magnetization or heat capacity.

        fit(model="heisenberg", sites=2, units="K", data={"chi": (T, chi)}, vary={"coupling": 100, "g": 2})

    The convention is H = J Σ S·S. Each value of `data` is a path, a data frame, or the temperatures, the values
    and perhaps their errors. `kronsketch fit --help` describes the keywords.
    """
    with Job(fit, keywords) as job:
        add_system(job, hamiltonian)
        entries = named_values(job.keywords.get("data"), "data")
        job.keywords["data"] = [_data_flag(job, entry, place) for place, entry in enumerate(entries)]
        return FitResult(*job.run_and_plot())


def _data_flag(job: Job, entry: str | tuple[str, object], place: int) -> str:
    if isinstance(entry, str):
        return entry
    kind, data = entry
    return f"{kind}={data_file(job, data, f'data-{place}')}"
