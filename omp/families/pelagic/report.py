"""What reports and memos show of sardine and anchovy, and the stresses that a comparison puts them under."""

from collections.abc import Callable
from typing import Any

import numpy as np

from omp.core.panels import Panel, Projection, Response, Revised, Stress, TradeOff
from omp.core.records import Array

_USUAL = {
    "year": 2020,
    "sardine_biomass": 800.0,
    "anchovy_biomass": 1500.0,
    "previous_sardine_tac": 65.0,
    "previous_anchovy_tac": 350.0,
    "sardine_recruits": 10.0,
    "anchovy_recruits": 100.0,
    "survey_start": 0.5,
    "anchovy_catch_age0": 5.0,
    "anchovy_catch_age1": 1.0,
    "juvenile_ratio_survey": 0.2,
    "juvenile_ratio_commercial": 0.1,
    "previous_multiplier": 1.0,
    "previous_west_share": 0.4,
    "previous_sardine_biomass_west": 400.0,
    "multiplier": 1.0,  # no flag is raised
}
_ASSUMED = (
    "Unless a panel varies them, the November surveys are {sardine_biomass:g} kt of sardine, half in the west, and "
    "{anchovy_biomass:g} kt of anchovy. The recruit surveys are {sardine_recruits:g} and {anchovy_recruits:g} "
    "billion, and the last anchovy TAC was {previous_anchovy_tac:g} kt."
).format(**_USUAL)
_SURVEY = np.arange(5.0, 2501, 5)
_NOVEMBER, _MAY = "November survey (kt)", "Recruit survey (billions)"


def _varying(name: str, **changes: float) -> Callable[[Array], dict[str, Any]]:
    def known(x: Array) -> dict[str, Any]:
        inputs = {**_USUAL, **changes, name: x}
        return inputs | {"sardine_biomass_west": inputs["sardine_biomass"] / 2}

    return known


def _sardine(last: float) -> Response:
    known = _varying("sardine_biomass", previous_sardine_tac=last)
    return Response(f"Sardine, if last year's TAC was {last:g} kt", _NOVEMBER, _SURVEY, "sardine_tac", known, _ASSUMED)


PANELS: tuple[Panel, ...] = (
    _sardine(65.0),
    _sardine(180.0),
    Response("Anchovy, in January", _NOVEMBER, 1.6 * _SURVEY, "anchovy_tac_initial", _varying("anchovy_biomass")),
    Response("Anchovy, final", _MAY, _SURVEY / 6, "anchovy_tac", _varying("anchovy_recruits")),
    Projection("sardine_biomass", "Sardine biomass (kt)"),
    Projection("sardine_catch", "Sardine catch (kt)"),
    Projection("anchovy_biomass", "Anchovy biomass (kt)"),
    Projection("anchovy_catch", "Anchovy catch (kt)"),
    TradeOff("sardine_risk", "sardine_catch", ("sardine_tac_initial", "sardine_tac")),
    TradeOff(
        "anchovy_risk", "anchovy_catch", ("anchovy_tac_initial", "anchovy_tac_normal_season", "anchovy_tac"), "alpha"
    ),
    Revised("Directed sardine TAC", ("sardine_tac_initial", "sardine_tac")),
    Revised("Anchovy TAC", ("anchovy_tac_initial", "anchovy_tac_normal_season")),
    Revised("TAB of small sardine with anchovy", ("sardine_tab_with_anchovy_initial", "sardine_tab_with_anchovy")),
    Revised("TAB of small sardine with sardine", ("sardine_tab_with_sardine_initial", "sardine_tab_with_sardine")),
)

#: They are our assumptions, and are not refitted.
STRESSES = (
    Stress("sardine recruitment 20% lower", 0.8, ("sardine_recruitment",)),
    Stress("anchovy recruitment 20% lower", 0.8, ("anchovy_recruitment",)),
    Stress("November surveys 20% higher", 1.2, ("sardine_survey_bias", "anchovy_survey_bias")),
    Stress("surveys twice as noisy", 2.0, ("survey_error_scale",)),
)
