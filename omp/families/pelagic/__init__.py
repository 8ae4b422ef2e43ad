"""Sardine and anchovy, managed together."""

from omp.core.family import RECONSTRUCTED, Family
from omp.families.pelagic import advice, observables, quantities, report, sheets
from omp.models import Model
from omp.models.pelagic import Fishery, Parameters
from omp.rules.procedures import Procedure
from omp.simulation.statistics import pelagic as statistics


def leftward_shift(procedure: Procedure, model: Model) -> tuple[str, str, str]:
    """The 20th percentile of the final sardine biomass, over the same with no catch.

    OMP-18 takes the west's effective spawners for this (de Moor 2019), and the earlier documents the total biomass.
    """
    if procedure.document == "omp18" and model.record.sardine_components == 2:
        return "sardine_west_effective_spawners_final", "p20", "no-catch"
    return "sardine_biomass_final", "p20", "no-catch"


FAMILY = Family(
    name="pelagic",
    label="sardine and anchovy",
    parameters=Parameters,
    fishery=Fishery,
    inputs=(*quantities.JANUARY_INPUTS, *quantities.JUNE_INPUTS, *quantities.FLAG_INPUTS, *quantities.MONITORED),
    limits=quantities.LIMITS,
    carry={
        "previous_sardine_tac": "sardine_tac",
        "previous_anchovy_tac": "anchovy_tac_normal_season",
        "previous_multiplier": "multiplier",
        "previous_sardine_biomass_west": "sardine_biomass_west",
    },
    stages=quantities.STAGES,
    revises={
        "anchovy_tac": "anchovy_tac_normal_season",
        "anchovy_tac_normal_season": "anchovy_tac_initial",
        "sardine_tac": "sardine_tac_initial",
    },
    surveys=("sardine_biomass", "sardine_biomass_west", "anchovy_biomass"),
    variables=quantities.VARIABLES,
    statistics=statistics.STATISTICS,
    headline=statistics.HEADLINE,
    reported=statistics.defaults,
    brief=("sardine_risk", "sardine_catch", "anchovy_risk", "anchovy_catch"),
    subsets=statistics.SUBSETS,
    bounds={"beta": (0.0, 0.5), "alpha": (0.0, 4.0)},
    levers=dict.fromkeys([*statistics.OF_ANCHOVY, *quantities.OF_ANCHOVY], "alpha"),
    targets={
        "risk": "sardine_risk",
        "anchovy_risk": "anchovy_risk",
        "leftward_shift": "leftward_shift",
        "catch": "sardine_catch",
    },
    ratios={"leftward_shift": leftward_shift},
    caveat=RECONSTRUCTED,
    conventions=sheets.CONVENTIONS,
    advice=advice.ADVICE,
    observables=observables.OBSERVABLES,
    monitoring=observables.MONITORING,
    panels=report.PANELS,
    stresses=report.STRESSES,
)
