"""How unusual several observations are together, judged by a model's own futures.

Each observation is measured in standard deviations of the futures, and the squares are added up for each quantity.
A set of observations is as unusual as its rarest quantity. Every future is scored in the same way, so the result
allows for the number of observations, and for their hanging together.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from omp.analysis.measures import Measure, varies
from omp.core.records import Array
from omp.errors import InputError
from omp.simulation.runs import Run

#: The test alarms when no more than this share of the futures is as unusual.
LEVEL = 0.05
_LEAST = 1e-12  # stands in for 0, which has no logarithm


def share_as_unusual(values: Array, futures: Array, quantities: Array) -> Array:
    """Return, for each column of ``values``, the share of the columns of ``futures`` that are at least as unusual.

    Both have a row for each observation, and ``quantities`` says what each row measures.
    """
    middle, spread = np.nanmean(futures, axis=1, keepdims=True), np.nanstd(futures, axis=1, keepdims=True)
    count = futures.shape[1]
    theirs, ours = [], []
    for quantity in set(quantities):
        rows = quantities == quantity
        own, given = (
            np.nansum(((each[rows] - middle[rows]) / spread[rows]) ** 2, axis=0) for each in (futures, values)
        )
        ordered = np.sort(own)
        # The rarity is the count of those that score as high, itself included. The fraction breaks ties by the score.
        theirs.append(count - np.searchsorted(ordered, own) + 1 / (1 + own / own.mean()))
        ours.append(count - np.searchsorted(ordered, given) + 1 + 1 / (1 + given / own.mean()))
    as_rare = np.searchsorted(np.sort(np.min(theirs, axis=0)), np.min(ours, axis=0), side="right")
    return (as_rare + 1) / (count + 1)


def by_year(
    evidence: pd.DataFrame, measures: Mapping[str, Measure], run: Run, others: Mapping[str, Run]
) -> pd.DataFrame:
    """For each row's year, give the share of futures as unusual so far, and how often it alarms in each other run.

    Catches are left out: an overrun says nothing of the stock.
    """
    result = pd.DataFrame(np.nan, evidence["year"].unique(), ["share_as_unusual", *others])
    cells = evidence[evidence["simulated_percentile"].notna()]
    pairs = list(zip(cells["quantity"], cells["observed_year"], strict=True))
    tested = [not measures[name].catches and varies(measures[name].simulated(run, year)) for name, year in pairs]
    if not any(tested):
        return result
    cells = cells[tested]
    names, years = cells["quantity"].to_numpy(), cells["year"].to_numpy()
    shares = np.array([[measures[name].about.share] for name in names])

    def scaled(values: Array) -> Array:
        return np.where(shares, values, np.log(np.maximum(values, _LEAST)))

    def futures(source: Run) -> Array:
        rows = []
        for name, year in zip(names, cells["observed_year"], strict=True):
            rows.append(measures[name].simulated(source, year))
            if np.isnan(rows[-1]).all():
                raise InputError(
                    f"The model {source.model.name} does not simulate {name} in {year}, as the check needs."
                )
        return scaled(np.array(rows))

    real, reference = scaled(cells[["observed"]].to_numpy()), futures(run)
    alternatives = {name: futures(each) for name, each in others.items()}
    for year in result.index[result.index >= years.min()]:
        seen = years <= year
        result.loc[year, "share_as_unusual"] = share_as_unusual(real[seen], reference[seen], names[seen])[0]
        for name, values in alternatives.items():
            result.loc[year, name] = np.mean(share_as_unusual(values[seen], reference[seen], names[seen]) <= LEVEL)
    return result
