"""South Africa's Operational Management Procedures for sardine, anchovy and hake.

An independent restatement of five published documents, not official advice. The names in ``__all__`` are the public
interface; the submodules may change between releases.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from omp.core import moved
from omp.core.version import __version__ as __version__

if TYPE_CHECKING:
    from omp.analysis.advice import advise
    from omp.analysis.conditioning import condition
    from omp.analysis.monitoring import check
    from omp.analysis.sweeps import sweep
    from omp.analysis.tradeoffs import trade_off
    from omp.analysis.tuning import tune
    from omp.analysis.updating import update
    from omp.core.family import Family
    from omp.core.observables import Observable
    from omp.core.quantities import Quantity
    from omp.display.comparison import compare
    from omp.display.fit import fit_report
    from omp.display.memo import memo
    from omp.errors import InputError, SimulationError
    from omp.models import model
    from omp.models.base import Fishery, ModelParameters
    from omp.reproduction.calibration import calibrate
    from omp.reproduction.scoring import scorecard, table
    from omp.rules.procedures import procedure
    from omp.simulation.loop import simulate
    from omp.simulation.statistics.own import statistic

__all__ = [
    "Family",
    "Fishery",
    "InputError",
    "ModelParameters",
    "Observable",
    "Quantity",
    "SimulationError",
    "advise",
    "calibrate",
    "check",
    "compare",
    "condition",
    "fit_report",
    "memo",
    "model",
    "procedure",
    "scorecard",
    "simulate",
    "statistic",
    "sweep",
    "table",
    "trade_off",
    "tune",
    "update",
]

# Each name is imported on first use, so that one year's advice does not wait for SciPy or Matplotlib.
_HOMES = {
    "Family": "core.family",
    "Fishery": "models.base",
    "InputError": "errors",
    "ModelParameters": "models.base",
    "Observable": "core.observables",
    "Quantity": "core.quantities",
    "SimulationError": "errors",
    "advise": "analysis.advice",
    "calibrate": "reproduction.calibration",
    "check": "analysis.monitoring",
    "compare": "display.comparison",
    "memo": "display.memo",
    "condition": "analysis.conditioning",
    "fit_report": "display.fit",
    "model": "models",
    "procedure": "rules.procedures",
    "scorecard": "reproduction.scoring",
    "simulate": "simulation.loop",
    "statistic": "simulation.statistics.own",
    "sweep": "analysis.sweeps",
    "table": "reproduction.scoring",
    "trade_off": "analysis.tradeoffs",
    "tune": "analysis.tuning",
    "update": "analysis.updating",
}

sys.meta_path.insert(0, moved.Finder())


def __getattr__(name: str) -> Any:
    if name in moved.MOVED:
        return import_module(f"omp.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'omp' has no attribute {name!r}")
    return getattr(import_module(f"omp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
