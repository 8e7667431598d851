"""Thermodynamics, ground states and sketched linear algebra, computed by the kronsketch program.

    >>> import kronsketch
    >>> curve = kronsketch.partition(model="heisenberg", sites=8, beta=[0.5, 1, 2])
    >>> curve.log_z.shape
    (3,)

Each function runs the command of its name. Its keywords are that command's flags, with `_` for `-`, and
`kronsketch COMMAND --help` describes them. A result's attributes are the command's JSON fields.
"""

from ._binary import installed_version as _installed_version
from ._errors import InputError, KronsketchError, KronsketchWarning
from ._linear import decompose, lowrank, lstsq, trace
from ._linear_results import DecomposeResult, LowRankResult, LstsqResult, Plan, RecoverResult, TraceResult
from ._quantum import fit, ground, partition
from ._quantum_results import (
    Crossing,
    Estimate,
    Estimates,
    FitAlternative,
    FitData,
    FitResult,
    Forecast,
    GroundForecast,
    GroundResult,
    Level,
    PartitionResult,
    Point,
    StructureFactor,
    Units,
)
from ._recover import recover
from ._result import Result

__version__ = _installed_version()

__all__ = [
    "Crossing",
    "DecomposeResult",
    "Estimate",
    "Estimates",
    "FitAlternative",
    "FitData",
    "FitResult",
    "Forecast",
    "GroundForecast",
    "GroundResult",
    "InputError",
    "KronsketchError",
    "KronsketchWarning",
    "Level",
    "LowRankResult",
    "LstsqResult",
    "PartitionResult",
    "Plan",
    "Point",
    "RecoverResult",
    "Result",
    "StructureFactor",
    "TraceResult",
    "Units",
    "decompose",
    "fit",
    "ground",
    "lowrank",
    "lstsq",
    "partition",
    "recover",
    "trace",
]
