"""Take real catches and surveys into an operating model, by a particle filter.

Many draws of the model take the real catches. Each year they are weighed by the likelihood of the real surveys, and
resampled. That moves the state, and whatever differs between replicates. It does not refit the structure.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from omp import models
from omp.analysis import observations
from omp.analysis.measures import varies
from omp.analysis.updating.facts import Facts
from omp.analysis.updating.particles import FEWEST, KEPT, POINTS, Filter, ending, so_far
from omp.analysis.updating.weights import variety
from omp.core.family import SHIPPED, declared
from omp.core.observables import Observed
from omp.core.resources import write_atomic
from omp.documents import DOCUMENTS
from omp.errors import InputError
from omp.models import Model, ModelLike
from omp.models.base import Noise
from omp.models.files import whole_file
from omp.models.replay import RealYears, fingerprint
from omp.rules import procedures
from omp.rules.procedures import Procedure, ProcedureLike
from omp.sheets.sources import Data, Settings
from omp.simulation.loop import SEED, check_options, paired

DRAWS = 40_000

_FORECAST = ["year", "observed_year", "quantity", "unit", "observed", *POINTS, "effective_draws"]
_MOVED = ["variable", "year", *(f"{name}_{when}" for when in ("before", "after") for name in POINTS)]


@dataclass(frozen=True, eq=False)
class Update:
    """An updated model, and how it came about."""

    model: Model
    #: The fewest in any year, and no more than are kept.
    effective_draws: float
    #: For each observation, what the model expected from the catches and from the earlier years' surveys.
    forecasts: pd.DataFrame
    #: The state in the last real year: with the catches alone, and with the surveys too.
    moved: pd.DataFrame
    notes: list[str]

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model's file, which holds all its parameters and needs no other."""
        if self.model.family not in SHIPPED or self.model.declared is not declared(self.model.family):
            raise InputError(
                f"A file cannot name your own family, {self.model.family}. Keep the model with cloudpickle."
            )
        write_atomic(Path(path), whole_file(self.model))


def update(
    model: ModelLike,
    data: Data | None,
    procedure: ProcedureLike | None = None,
    seed: int = SEED,
    *,
    draws: int = DRAWS,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    years_are: str | None = None,
) -> Update:
    """Return a model that has taken the real catches, and starts from where the surveys say the stock now is.

    ``data`` is a sheet with a row for each year, as for :func:`omp.advise`. Where it has no catch the TAC stands in,
    and where it has no TAC that of ``procedure``, by default the one of the model's document. Advice starts the year
    after the last catch or TAC, or in the year of the last row with a survey if that is later. The horizon keeps its
    length. A model that was updated before keeps the years that the sheet lacks.
    """
    try:
        check_options(draws, seed)
    except InputError as error:
        raise InputError(str(error).replace("replicates", "draws")) from None
    given = models.model(model)
    if procedure is None and given.document in DOCUMENTS:
        procedure = given.document if given.document in procedures.names() else DOCUMENTS[given.document].procedure
    chosen = None if procedure is None else paired(procedure, given)[0]
    observed, read = Observed(np.empty(0, int), {}), []
    if data is not None and not (isinstance(data, pd.DataFrame) and data.empty):
        observed, source, _ = observations.read(given, chosen, data, Settings(sheet, columns, years_are))
        read = source.read
    result = _updated(given, chosen, observed, seed, draws)
    result.forecasts.attrs.update(notes=result.notes, columns=read, years=observed.years.tolist())
    return result


def _updated(given: Model, procedure: Procedure | None, observed: Observed, seed: int, draws: int) -> Update:
    facts = Facts(given, procedure, observed)
    particles = Filter(given, facts, seed, draws)
    particles.run()
    forecasts, notes = pd.DataFrame(particles.forecasts, columns=_FORECAST), facts.notes()
    if not len(observed.years) or not (facts.years or particles.forecasts):
        notes.append(f"The sheet holds nothing that {given.name} can take in, so the model is unchanged.")
        return Update(given, float(min(draws, KEPT)), forecasts, pd.DataFrame(columns=_MOVED), notes)

    last = facts.years.start + len(facts.years) - 1
    model = ending(given, given.advice_years[-1] + last + 1 - given.advice_years.start)
    if len(model.record.advice_years) < len(facts.years) + 2:
        raise InputError(
            f"{given.name} ends in {given.advice_years[-1]}. It needs a parameter last_year to go further."
        )
    real = replace(
        particles.real,
        limits={year: particles.real.limits[year] for year in facts.years},
        fitted_to=fingerprint(model.record, model.later, last),
    )
    label = given.label.removesuffix(f", updated to {given.advice_years.start - 1}")
    model = replace(model, real=real, label=f"{label}, updated to {last}", ensemble="")
    notes.append(f"Advice now runs from {model.advice_years[0]} to {model.advice_years[-1]}.")
    founders = min(map(variety, real.lasting.values()))
    spread = f"What lasts for a whole run, such as productivity, rests on {founders:.0f} effective draws or more."
    notes.append(f"Warning: {spread} Ask for more draws, and compare two seeds." if founders < FEWEST else spread)
    fewest = float(min([draws, KEPT, *forecasts["effective_draws"]]))
    return Update(model, fewest, forecasts, _moved(model, real, last), notes)


def _moved(model: Model, real: RealYears, year: int) -> pd.DataFrame:
    """The state in a year, before and after the surveys are taken in. Both have taken the real catches."""
    noise = Noise(real.seed, min(real.draws, KEPT))
    surveys = {each.variable for each in model.observables.values() if not each.limit}
    catches = {y: {name: v for name, v in each.items() if name not in surveys} for y, each in real.observed.items()}
    unweighed = replace(real, observed=catches, ancestors=dict.fromkeys(real.ancestors, noise.numbers), lasting={})
    before, after = (so_far(replace(model, real=each), noise) for each in (unweighed, real))
    seen = {*model.declared.limit_names, *(each.variable for each in model.observables.values())}
    records = []
    for name in model.declared.monitoring.states or [name for name in after.variables if name not in seen]:
        if name in after and year in after.years:
            values = [run.during(year).over(name) for run in (before, after)]
            if varies(values[0]):
                points = [np.percentile(each, list(POINTS.values())) for each in values]
                records.append([name, year, *np.concatenate(points)])
    return pd.DataFrame(records, columns=_MOVED)
