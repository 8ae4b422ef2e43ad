"""Keeps the module paths of releases 1.0 and 1.1 importable, for the scripts and notebooks that use them."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import CodeType, ModuleType
from typing import Any

#: Each old path and its new one, both within `omp`. An old module whose name a folder took is reached by `forward`.
MOVED = {
    "advice": "analysis.advice",
    "agreement": "reproduction.agreement",
    "book.builder": "book.build.builder",
    "book.cache": "book.build.cache",
    "book.chromium": "book.build.chromium",
    "book.contents": "book.build.contents",
    "book.downloads": "book.build.downloads",
    "book.execution": "core.notebooks",
    "book.extension": "book.build.extension",
    "book.output": "book.build.output",
    "book.pdf": "book.build.pdf",
    "book.preview": "book.build.preview",
    "book.provenance": "book.build.provenance",
    "book.rendering": "book.build.rendering",
    "calibration": "reproduction.calibration",
    "cluster": "core.cluster",
    "comparison": "display.comparison",
    "comparison.curves": "analysis.curves",
    "comparison.notebook": "display.comparison.report",
    "comparison.report": "display.comparison.report",
    "comparison.tables": "display.comparison.tables",
    "comparison.trial": "analysis.trial",
    "definitions": "core.definitions",
    "exports": "display.exports",
    "latex": "display.latex",
    "layout": "display.layout",
    "markup": "display.markup",
    "monitoring": "analysis.monitoring",
    "monitoring_display": "display.ranges",
    "parallel": "core.parallel",
    "plots": "display.plots",
    "procedures": "rules.procedures",
    "published": "documents.published",
    "readers": "sheets",
    "readers.cases": "sheets.cases",
    "readers.files": "sheets.files",
    "readers.headings": "sheets.headings",
    "readers.layout": "sheets.tables",
    "readers.numbers": "sheets.numbers",
    "readers.quantities": "sheets.quantities",
    "readers.sheet": "sheets.sheet",
    "readers.sources": "sheets.sources",
    "records": "core.records",
    "resources": "core.resources",
    "rules.hake": "rules.hake.trend",
    "rules.hake_2006": "rules.hake.omp2006",
    "rules.hake_indices": "rules.hake.indices",
    "rules.hake_target": "rules.hake.target",
    "rules.omp08_anchovy": "rules.omp08.anchovy",
    "rules.omp08_bycatch": "rules.omp08.bycatch",
    "rules.omp08_projection": "rules.omp08.projection",
    "rules.omp08_sardine": "rules.omp08.sardine",
    "rules.omp14_sardine": "rules.omp14.sardine",
    "rules.omp18_anchovy": "rules.omp18.anchovy",
    "rules.omp18_bycatch": "rules.omp18.bycatch",
    "rules.omp18_flags": "rules.omp18.flags",
    "rules.omp18_interim": "rules.omp18.interim",
    "rules.omp18_sardine": "rules.omp18.sardine",
    "runs": "simulation.runs",
    "scoring": "reproduction.scoring",
    "sheets.gear": "families.hake.sheets",
    "sheets.observed": "sheets.context",
    "sheets.years": "families.pelagic.survey_years",
    "simulation": "simulation.loop",
    "simulation.variables": "core.quantities",
    "statistics": "simulation.statistics",
    "statistics.base": "simulation.statistics.base",
    "statistics.estimates": "simulation.statistics.estimates",
    "statistics.hake": "simulation.statistics.hake",
    "statistics.omp08": "simulation.statistics.omp08",
    "statistics.omp14": "simulation.statistics.omp14",
    "statistics.pelagic": "simulation.statistics.pelagic",
    "study": "reproduction.study",
    "sweeps": "analysis.sweeps",
    "tradeoffs": "analysis.tradeoffs",
    "tuning": "analysis.tuning",
}


class Finder:
    """Answers an import of an old path with the very module at the new one."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        old = name.removeprefix("omp.")
        if old == name or old not in MOVED or MOVED[old].startswith(f"{old}."):
            return None
        return ModuleSpec(name, self, origin=name)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_new(module.__name__))

    def get_code(self, name: str) -> CodeType:
        """Serve `python -m OLD.PATH`."""
        spec: Any = find_spec(_new(name))
        code: CodeType = spec.loader.get_code(spec.name)
        return code


def forward(package: str) -> Callable[[str], Any]:
    """Make the `__getattr__` of a folder that took a module's name, so that it still has that module's names."""

    def find(name: str) -> Any:
        if name.startswith("__") or find_spec(f"{package}.{name}"):
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(_new(package)), name)

    return find


def _new(old: str) -> str:
    return f"omp.{MOVED[old.removeprefix('omp.')]}"
