"""The preventative, penalty and benefit flags of OMP-18 (de Moor 2019), which steer where sardine is caught."""

from typing import Annotated

import numpy as np
from pydantic import Field

from omp.errors import InputError
from omp.rules.base import Array, NonNegative, Parameters, Positive, Share, Trace


class FlagParameters(Parameters):
    """The flags' constants, from Table 1 and the end of Appendix A."""

    preventative_biomass: NonNegative
    preventative_share: Share
    flag_memory: Share
    flag_tolerance: Annotated[float, Field(ge=1)]
    flag_penalty: Share
    flag_benefit: Share
    west_share_limit: Share
    west_share_rate: Positive
    sardine_survey_bias: Positive


def max_west_share(p: FlagParameters, sardine_biomass_west: Array, trace: Trace | None = None) -> Array:
    """Apply the preventative red flag: a low survey west of Cape Agulhas caps the share of the TAC taken there."""
    raised = sardine_biomass_west < p.preventative_biomass
    if trace:
        trace.bound("max_west_share", [(raised, "preventative red flag")], default="no preventative flag")
    return np.where(raised, p.preventative_share, 1.0)


def expected_west_share(p: FlagParameters, west_survey: Array, tac: Array) -> Array:
    """Return the share of a TAC that past seasons suggest will be taken west of Cape Agulhas."""
    west_per_tac = west_survey / p.sardine_survey_bias / np.maximum(tac, 1e-12)
    return p.west_share_limit * (1 - np.exp(-p.west_share_rate * west_per_tac))


def multiplier(
    p: FlagParameters,
    previous_multiplier: Array = 1.0,
    previous_west_share: Array = None,
    previous_sardine_biomass_west: Array = None,
    previous_sardine_tac: Array = None,
    trace: Trace | None = None,
) -> Array:
    """Return p_west: it drifts toward 1, falls after too much catch in the west, and rises after too little."""
    drifted = 1 - p.flag_memory * (1 - previous_multiplier)
    penalty = benefit = expected = False
    if previous_west_share is not None:
        if previous_sardine_biomass_west is None or previous_sardine_tac is None:
            raise InputError(
                "previous_west_share can be judged only with previous_sardine_biomass_west and previous_sardine_tac."
            )
        expected = expected_west_share(p, previous_sardine_biomass_west, previous_sardine_tac)
        penalty = previous_west_share >= p.flag_tolerance * expected
        benefit = previous_west_share <= expected / p.flag_tolerance
    change = np.where(penalty, -p.flag_penalty, np.where(benefit, p.flag_benefit, 0.0))
    result = np.maximum(drifted + change, 0.0)
    if trace:
        trace.value("Flags", "Expected west share last year", expected, where=previous_west_share is not None)
        trace.value("Flags", "Multiplier of the sardine TAC", result)
        trace.bound("multiplier", [(penalty, "penalty red flag"), (benefit, "benefit green flag")], default="no flag")
    return result
