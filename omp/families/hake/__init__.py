"""Two species of hake under one TAC."""

import numpy as np

from omp.core.family import RECONSTRUCTED, Family, Stage
from omp.core.quantities import INDEX, MASS, TEXT, Quantity, Variable
from omp.errors import InputError
from omp.families.hake import advice, observables, report, sheets
from omp.models import Model
from omp.models.hake import Fishery, Parameters
from omp.models.hake.observation import sails
from omp.rules.fallback import HINT
from omp.rules.hake.indices import COASTS, INDICES, SPECIES
from omp.rules.procedures import Procedure
from omp.rules.series import MIN_POINTS
from omp.simulation.runs import Run
from omp.simulation.statistics import hake as statistics

INPUTS = (
    Quantity("tac", "The TAC that was set for the year", MASS, 1_000),
    *(Quantity(f"catch_{species}", f"Catch of M. {species}", MASS, 1_000) for species in SPECIES),
    *(
        Quantity(f"{index}_{coast}_{species}", f"{label} of M. {species}, {coast} coast", INDEX, lag=lag)
        for index, label, lag in (("cpue", "CPUE", 2), ("survey", "Survey index", 1))
        for coast in COASTS
        for species in SPECIES
    ),
    *(
        Quantity(f"gear_{coast}", f"Gear of the {coast} coast survey (default new)", TEXT, choices=("old", "new"))
        for coast in COASTS
    ),
)
LIMITS = (
    Quantity("tac", "TAC of both species together", MASS, 5000),
    *(Quantity(f"tac_{species}", f"The part of it meant for M. {species}", MASS, 5000) for species in SPECIES),
)
#: What a rule is told follows from the history of the inputs.
TOLD = ("previous_tac", "paradoxus_share", *INDICES, "old_gear_west", "old_gear_south")

_OF_SPECIES = {
    "spawning_biomass": Variable("kt", "higher"),
    "catch": Variable("kt", "higher"),
    "capacity": Variable("kt"),
    "msy": Variable("kt"),
    "msy_level": Variable("ratio"),
    "harvest_rate": Variable("proportion", "lower"),
    "depletion": Variable("ratio", "higher"),
    "to_2010": Variable("ratio", "higher"),
    "to_msy": Variable("ratio", "higher"),
    "harvest_to_msy": Variable("ratio", "lower"),
    "msy_harvest_rate": Variable("proportion"),
}
VARIABLES = {
    **{f"{species}_{name}": about for species in SPECIES for name, about in _OF_SPECIES.items()},
    **dict.fromkeys(INDICES, Variable("index units", "higher")),
    "tac": Variable("kt", "higher"),
    "catch": Variable("kt", "higher"),
    "effort": Variable("ratio", "lower"),  # to that of 2010
    "cpue": Variable("kt per unit of effort", "higher"),
    "cpue_to_2003_2005": Variable("ratio", "higher"),
    "member": Variable("number"),
}


def stays_closed(run: Run) -> list[str]:
    """Warn of a fishery that cannot reopen. Only a fixed TAC or a user's rule can close it at a stroke."""
    procedure, last = run.procedure, int(run.years[-1])
    if procedure.family != "hake" or not (procedure.fixed or procedure.functions) or last in procedure.fixed:
        return []
    step = procedure.steps["tac"]
    closed = run["tac"][::-1] == 0
    stuck = closed[0] & closed[1]
    if not stuck.any() or not (step.needs or step.optional or procedure.looks_back):
        return []
    first = last + 1 - np.logical_and.accumulate(closed[:, stuck]).sum(axis=0).max()
    where = "" if stuck.all() else " in some replicates"
    return [
        f"Under {procedure.label}, the TAC is 0 from {first} to the end{where}. The published limits on change "
        "are shares of last year's TAC, so a TAC of 0 stays 0. To reopen the fishery, fix a TAC for that year."
    ]


def enough_surveys(procedure: Procedure, model: Model) -> Procedure:
    """Refuse, before a run starts, a model whose surveys are too few for the slopes of a rule with no fallback."""
    for year in model.advice_years if procedure.record.when_missing == "refuse" else ():
        p = procedure.record_in(year)
        weighted = any(getattr(p, f"weight_{name}", 0) for name in FAMILY.surveys)
        if not weighted or year in procedure.fixed or "tac" in procedure.functions:
            continue
        years = range(year - vars(p)["slope_years"], year)
        sure = [each for each in years if _certainly_surveyed(model, each)]
        if len(sure) < MIN_POINTS:
            raise InputError(
                f"{procedure.label} needs {MIN_POINTS} surveys in {years[0]}–{years[-1]} for the slopes of {year}, but "
                f"under {model.label} it can be sure of only {len(sure)}. {HINT}"
            )
    return procedure


def _certainly_surveyed(model: Model, year: int) -> bool:
    changes = {name: value for start, values in model.later.items() if start <= year for name, value in values.items()}
    p = model.record.model_copy(update=changes) if changes else model.record
    by_chance = p.survey_miss_chance and year in model.advice_years
    return sails(p, year) and year not in p.missed_surveys and not by_chance


FAMILY = Family(
    name="hake",
    label="hake",
    parameters=Parameters,
    fishery=Fishery,
    inputs=INPUTS,
    limits=LIMITS,
    carry={"previous_tac": "tac"},
    stages=(Stage("The year", TOLD, tuple(each.name for each in LIMITS)),),
    surveys=[f"survey_{coast}_{species}" for coast in COASTS for species in SPECIES],
    variables=VARIABLES,
    statistics=statistics.STATISTICS,
    headline=statistics.HEADLINE,
    reported=statistics.REPORTED,
    subsets=statistics.SUBSETS,
    bounds={"target_paradoxus": (-0.1, 0.15), "a_paradoxus": (0.0, 300.0)},
    targets={"catch": "decade_catch"},
    review=stays_closed,
    settle=enough_surveys,
    caveat=RECONSTRUCTED,
    conventions=sheets.CONVENTIONS,
    advice=advice.ADVICE,
    observables=observables.OBSERVABLES,
    monitoring=observables.MONITORING,
    panels=report.PANELS,
    stresses=report.STRESSES,
)
