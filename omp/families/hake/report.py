"""What the comparison report draws for hake. The paper has robustness tests of its own, so there are no stresses."""

from typing import Any

import numpy as np

from omp.core.panels import Kobe, Panel, Projection, Response, TradeOff
from omp.core.records import Array
from omp.rules.hake.indices import INDICES, SPECIES, Index
from omp.rules.hake.trend import REFERENCE_YEARS

_YEAR = 2020


def _known(trend: Array, level: Array) -> dict[str, Any]:
    """Indices that were 1 until the reference years ended, and have since followed a trend through a level."""
    flat = np.ones(np.broadcast(trend, level).shape)

    def index(name: str) -> Index:
        years = range(_YEAR - 35, _YEAR - 1 if name.startswith("cpue") else _YEAR)
        later = {year: level * np.exp(trend * (year - _YEAR + 3)) for year in years if year > REFERENCE_YEARS[-1]}
        return Index(name, ((year, later.get(year, flat)) for year in years))

    gear = dict.fromkeys(["old_gear_west", "old_gear_south"], frozenset[int]())
    return {"year": _YEAR, "previous_tac": 130.0, "paradoxus_share": 0.8, **gear} | {n: index(n) for n in INDICES}


def _reach(parameter: str, value: float) -> float:
    return {"target_paradoxus": 0.02, "a_paradoxus": value / 5}.get(parameter, value / 2)


PANELS: tuple[Panel, ...] = (
    Response(
        "Response to the trend",
        "Trend in every index (% a year)",
        np.linspace(-15, 15, 301),
        "tac",
        lambda x: _known(x / 100, 1.0),
        f"The TAC for {_YEAR}, if the last was 130 kt and 80% of the catch was paradoxus. As the trend varies, recent "
        "CPUE is at its 2006–2008 level.",
        from_zero=False,
    ),
    Response(
        "Response to the level, with no trend",
        "CPUE, relative to 2006–2008",
        np.linspace(0.3, 2.5, 221),
        "tac",
        lambda x: _known(0.0, x),
        from_zero=False,
    ),
    Projection("paradoxus_to_msy", "Paradoxus B/BMSY"),
    Projection("capensis_to_msy", "Capensis B/BMSY"),
    Projection("tac", "TAC (kt)"),
    Projection("cpue_to_2003_2005", "CPUE / 2003–2005"),
    *(Kobe(species, f"{species}_to_msy", f"{species}_harvest_to_msy") for species in SPECIES),
    TradeOff("paradoxus_low", "decade_catch", reach=_reach),
    TradeOff("tac_lowest", "decade_catch", reach=_reach),
)

STRESSES = ()
