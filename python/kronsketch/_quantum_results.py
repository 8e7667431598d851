"""The results of `partition`, `ground` and `fit`."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ._display import Columns
from ._record import BoolArray, FloatArray, Record
from ._result import Result


class Estimate(Record):
    """A number and its standard error, which is None for a parameter that the data leave free."""

    value: float
    error: float | None


class Estimates(Record):
    """Numbers and their standard errors."""

    value: FloatArray
    error: FloatArray


class StructureFactor(Estimates):
    """The structure factor, and the wave vector of each value."""

    q: FloatArray


class Units(Record):
    """The unit of each quantity, and the g factor."""

    energy: str
    temperature: str
    field: str
    heat_capacity: str
    entropy: str
    magnetization: str
    susceptibility: str
    g: float


class _Entry(Record):
    """What a temperature and a level have in common."""

    field: float | None
    energy: float
    energy_error: float
    reliable: bool
    observables: dict[str, Estimate]
    correlations: Estimates | None
    structure_factor: StructureFactor | None


class Point(_Entry):
    """The thermodynamics at one temperature and field. At β = 0 the temperature and the free energy are None."""

    beta: float
    temperature: float | None
    log_z: float
    log_z_error: float
    log_z_lower_bound: float | None
    free_energy: float | None
    free_energy_error: float | None
    heat_capacity: float
    heat_capacity_error: float
    entropy: float
    entropy_error: float
    probes: int


class Level(_Entry):
    """One state. Its totals are None where the Hamiltonian does not conserve them.

    The averages are the mean over the degenerate states with those totals. `degeneracy` counts the states of all
    totals, and is None where the backend cannot resolve or count them.
    """

    gap: float
    gap_error: float
    sz: float | None
    particles: int | None
    degeneracy: int | None


class Crossing(Record):
    """A field at which the total Sz of the ground state changes."""

    field: float
    field_error: float
    sz_below: float
    sz_above: float
    reliable: bool


class _SystemResult(Result):
    """What the results on a physical system have in common."""

    sites: int
    qubits: int | None
    backend: str
    units: Units | None

    def _headings(self) -> list[str]:
        headings = super()._headings()
        if self.units is not None:
            units = [f"{name} in {unit}" for name, unit in vars(self.units).items() if isinstance(unit, str)]
            headings.insert(1, "Units: " + ", ".join(units))
        return headings


class _EntriesResult(_SystemResult):
    """A result that has each field of its entries as an array, whose first index is the entry."""

    max_bond: int
    per_site: bool
    field: FloatArray
    energy: FloatArray
    energy_error: FloatArray
    reliable: BoolArray
    observables: dict[str, Estimates]
    correlations: Estimates | None
    structure_factor: StructureFactor | None

    def _headings(self) -> list[str]:
        headings = super()._headings()
        if self.per_site:
            headings[0] += ", per site"
        return headings

    def _with_observables(self, fields: Mapping[str, ArrayLike]) -> Columns:
        columns = dict(fields)
        for name, observable in self.observables.items():
            title = name
            while not columns.keys().isdisjoint([title, f"{title}_error", title.removesuffix("_error")]):
                title = f"observable_{title}"
            columns[title] = observable.value
            columns[f"{title}_error"] = observable.error
        return columns

    def _shown_columns(self) -> Columns:
        hidden = ["probes"]
        if self.reliable.all():
            hidden.append("reliable")
        if not self.field.any():
            hidden.append("field")
        return {name: column for name, column in self._columns().items() if name not in hidden}


class PartitionResult(_EntriesResult):
    """Thermodynamics. The arrays follow `results`: an entry for each temperature as asked, field by field."""

    results: list[Point]
    beta: FloatArray
    temperature: FloatArray
    log_z: FloatArray
    log_z_error: FloatArray
    log_z_lower_bound: FloatArray
    free_energy: FloatArray
    free_energy_error: FloatArray
    heat_capacity: FloatArray
    heat_capacity_error: FloatArray
    entropy: FloatArray
    entropy_error: FloatArray
    sz: float | None
    particles: int | None
    powder: bool
    estimator: str | None
    sketch: str | None
    base: str | None
    probes: int
    audit: int
    sectors: int
    matvecs: int

    _described_by = ("sites", "sz", "particles", "backend", "estimator")

    def _columns(self) -> Columns:
        names = ["field", "beta", "temperature"]
        for quantity in ("log_z", "free_energy", "energy", "heat_capacity", "entropy"):
            names += [quantity, f"{quantity}_error"]
        names += ["log_z_lower_bound", "reliable"]
        columns = {name: getattr(self, name) for name in names}
        return self._with_observables({**columns, "probes": [point.probes for point in self.results]})


class GroundResult(_EntriesResult):
    """The lowest states. The arrays follow `levels`, but `entanglement` has the lowest state's at each bond."""

    levels: list[Level]
    gap: FloatArray
    gap_error: FloatArray
    sz: FloatArray
    particles: FloatArray
    degeneracy: FloatArray
    entanglement: FloatArray
    crossings: list[Crossing]

    _described_by = ("sites", "backend")

    def _columns(self) -> Columns:
        names = ("field", "energy", "energy_error", "gap", "gap_error", "sz", "particles", "reliable")
        columns = self._with_observables({name: getattr(self, name) for name in names})
        title = "level_degeneracy" if "degeneracy" in columns else "degeneracy"  # An observable keeps its column.
        return {**columns, title: self.degeneracy}


class _Forecast(Result):
    """What every dry run has."""

    sites: int
    qubits: int | None
    backend: str
    sectors: int
    memory_bytes: int
    disk_bytes: int
    seconds: float

    _described_by = ("sites",)


class Forecast(_Forecast):
    """What a run of `partition` would take."""

    probes: int
    ranks: int
    spills: bool

    def _columns(self) -> Columns:
        return self._one_row("backend", "probes", "memory_bytes", "disk_bytes", "spills", "seconds")


class GroundForecast(_Forecast):
    """What a run of `ground` would take."""

    def _columns(self) -> Columns:
        return self._one_row("backend", "memory_bytes", "disk_bytes", "seconds")


class FitData(Record):
    """One set of measurements, and the model's values there."""

    kind: str
    file: str
    residual: float
    temperature: FloatArray
    field: FloatArray
    value: FloatArray
    error: FloatArray
    fit: FloatArray


class FitAlternative(Record):
    """Another minimum, and whether the data exclude it."""

    parameters: dict[str, Estimate]
    residual: float
    delta_chi_square: float
    excluded: bool


class FitResult(_SystemResult):
    """Fitted parameters. The rows and columns of `correlation` are in the order of `varied`."""

    parameters: dict[str, Estimate]
    varied: list[str]
    correlation: FloatArray
    residual: float
    converged: bool
    solved: int
    convention: str
    data: list[FitData]
    alternatives: list[FitAlternative]

    _described_by = ("sites", "backend", "residual", "converged")

    def _headings(self) -> list[str]:
        return [*super()._headings(), self.convention]

    def _columns(self) -> Columns:
        estimates = [self.parameters[name] for name in self.varied]
        return {
            "parameter": self.varied,
            "value": [estimate.value for estimate in estimates],
            "error": np.array([estimate.error for estimate in estimates], dtype=np.float64),
            **{f"correlation_{name}": row for name, row in zip(self.varied, self.correlation, strict=True)},
        }

    def _shown_columns(self) -> Columns:
        columns = dict(self._columns())
        shown = {"parameter": self.varied, "value": columns["value"], "value_error": columns["error"]}
        for name, row in zip(self.varied, self.correlation, strict=True):
            shown[f"correlation with {name}"] = [f"{entry:+.3f}" for entry in row]
        return shown
