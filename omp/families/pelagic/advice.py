"""What advice on sardine and anchovy needs beyond the usual."""

import math

import numpy as np

from omp.core.records import Array
from omp.families.advice import Advice, Known
from omp.rules.procedures import Procedure


def withheld(procedure: Procedure, known: Known, last_year: Known) -> dict[str, list[str]]:
    """Withhold the multiplier, and so all that it scales, in a row whose flags cannot be judged."""
    if "multiplier" not in procedure.steps:
        return {}
    wanted = ["previous_multiplier"] if last_year else []  # its default only starts a series
    if "previous_west_share" in known:
        wanted += ["previous_sardine_biomass_west", "previous_sardine_tac"]
    lacking = [name for name in wanted if name in procedure.steps["multiplier"].optional and name not in known]
    lacking += procedure.missing(known).get("multiplier", [])
    return {"multiplier": lacking} if lacking else {}


def settled(procedure: Procedure, known: Known) -> dict[str, Array]:
    """Give the sardine TAC without the recruit survey wherever no recruitment, from none to a vast one, would move it.

    The earlier rules revise it in mid-year only at a low biomass. Elsewhere it is final in January.
    """
    if procedure.functions or "sardine_recruits" not in procedure.missing(known).get("sardine_tac", ()):
        return {}
    trials = (procedure.decide({**known, "sardine_recruits": number}) for number in (0.0, 1e6))
    low, high = (each.get("sardine_tac", np.nan) for each in trials)
    return {"sardine_tac": np.where(low == high, low, np.nan)}


def possible(values: Known, known: Known) -> dict[str, tuple[Array, Array]]:
    """The floors and caps of the TACs. Only OMP-18 has a floor that holds at any biomass."""
    multiplier = known.get("previous_multiplier", 1.0)
    least, most = values.get("sardine_minimum", 0.0), values.get("sardine_maximum", math.inf)
    return {
        "previous_sardine_tac": (multiplier * least, np.maximum(multiplier, 1.0) * most),
        "previous_anchovy_tac": (0.0, values.get("anchovy_maximum", math.inf)),
    }


ADVICE = Advice(withheld=withheld, settled=settled, possible=possible)
