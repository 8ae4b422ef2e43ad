"""One stock of the user's own, with surplus production. Its catches may be in any one unit."""

from omp.core.family import Family, Stage
from omp.core.quantities import INDEX, Quantity, Variable
from omp.families.stock import advice, report
from omp.families.stock.observables import MONITORING, observables
from omp.models import Model
from omp.models.stock import Fishery, Parameters
from omp.rules.procedures import Procedure
from omp.rules.stock.base import settled
from omp.rules.stock.indices import PREFIXES
from omp.simulation.runs import Run
from omp.simulation.statistics import stock as statistics

INDICES = tuple(f"{prefix}*" for prefix in PREFIXES)
INPUTS = (
    Quantity("catch", "The year's catch", INDEX, lag=1),
    Quantity("tac", "The TAC that was set for the year, in the catch's unit (optional)", INDEX),
    *(Quantity(name, "An index of biomass. The same heading with _cv holds its CVs", INDEX, lag=1) for name in INDICES),
)
VARIABLES = {
    **dict.fromkeys(("biomass", "catch", "tac"), Variable("", "higher")),
    **dict.fromkeys(("capacity", "msy", "msy_biomass"), Variable()),
    "depletion": Variable("ratio", "higher"),
    "biomass_to_msy": Variable("ratio", "higher"),
    "harvest_to_msy": Variable("ratio", "lower"),
    "harvest_rate": Variable("proportion", "lower"),
    "msy_harvest_rate": Variable("proportion"),
    "draw": Variable("number"),
}


def settle(procedure: Procedure, model: Model) -> Procedure:
    """Give a rule the values that it takes from the data, which are those to which the model was fitted."""
    series = model.record.series
    return settled(procedure, series.known(series.years[-1]))[0]


def never_opens(run: Run) -> list[str]:
    """Warn of a rule that starts from a closed fishery, and cannot open it."""
    last_real = run.model.record.series.tacs()[run.model.record.series.years[-2]]
    if last_real or run.procedure.family != "stock" or run["tac"][run.years >= run.first_advice_year - 1].any():
        return []
    return [
        f"The last real TAC or catch is 0, and under {run.procedure.label} the TAC stays 0: limits on change, and "
        "default parameters, are shares of it. Set the rule's parameters, or fix the first year's TAC."
    ]


FAMILY = Family(
    name="stock",
    label="a stock of your own",
    parameters=Parameters,
    fishery=Fishery,
    inputs=INPUTS,
    limits=(Quantity("tac", "The TAC, in the catch's unit"),),
    carry={"previous_tac": "tac"},
    stages=(Stage("The year", ("previous_tac", "catch", "indices", *INDICES), ("tac",)),),
    surveys=("indices", *INDICES),
    variables=VARIABLES,
    statistics=statistics.STATISTICS,
    headline=statistics.HEADLINE,
    reported=tuple(statistics.STATISTICS),
    bounds={"target": (-0.1, 0.2)},
    targets={"catch": "average_catch", "risk": "risk"},
    review=never_opens,
    settle=settle,
    caveat="A surplus production model has no ages, no changes in selectivity and no runs of poor recruitment.",
    advice=advice.ADVICE,
    observables=observables,
    monitoring=MONITORING,
    panels=report.PANELS,
)
