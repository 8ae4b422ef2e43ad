"""Sheets made from a simulated truth, and a user's own family whose filter can be worked out by hand."""

import numpy as np
import pandas as pd

import omp


def sheet_of(run, replicate, years, before=0):
    """What would be on file after so many years of one replicate, with the surveys of some years before."""
    first = run.first_advice_year
    rows = np.arange(first - before, first + years + 1)
    sheet = {"year": rows}
    for name, each in run.model.observables.items():
        if each.variable in run and not each.follows:
            values = run[each.variable][np.maximum(rows - each.lag - run.years[0], 0), replicate]
            known = (rows - each.lag < first + years) & (rows - each.lag >= (first if each.limit else run.years[0]))
            sheet[name] = np.where(known, values, np.nan)
    return pd.DataFrame(sheet).dropna(how="all", subset=list(sheet)[1:])


class Walk(omp.ModelParameters):
    last_year: int = 2040
    start_sd: float = 0.4
    process_sd: float = 0.2
    survey_sd: float = 0.3

    @property
    def advice_years(self):
        return range(2021, self.last_year + 1)


class Walking(omp.Fishery):
    """The log of the biomass is a random walk from 1000 t. Fishing does not touch it."""

    def __init__(self, p, noise, later):
        super().__init__(p, noise, later)
        self.biomass = 1000 * np.exp(p.start_sd * noise.normal("start")[0])
        self.index = self.biomass

    def survey(self, year):
        return {"index": self.index}

    def finish_year(self, year, known):
        shock = self.noise.normal("process", self.years)[year - self.years.start]
        self.biomass = self.biomass * np.exp(self.p.process_sd * shock)
        self.index = self.observe(year, "index", self.biomass, self.p.survey_sd)
        self.record(year, biomass=self.biomass, tac=known["tac"], catch=np.minimum(known["tac"], self.biomass))


WALK = omp.Family(
    "walk",
    Walk,
    Walking,
    inputs=[omp.Quantity("index", "Last year's survey", "t"), omp.Quantity("catch", "The year's catch", "t")],
    limits=[omp.Quantity("tac", "TAC", "t")],
    observables={
        "index": omp.Observable("index", "Survey", "t", lag=1),
        "catch": omp.Observable("catch", "Catch", "t", limit="tac"),
    },
)
TENTH = omp.procedure(WALK, tac=lambda index: 0.1 * index)
