"""How a fit would have looked in earlier years, and how well it would have forecast the next year's indices."""

import numpy as np
import pandas as pd

from omp.analysis.conditioning.fit import Fit

PEELS = 5
QUANTITIES = ("biomass", "biomass_to_msy", "harvest_to_msy")


def peels(fit: Fit) -> list[Fit]:
    """Refit without the last year, the last two, and so on, for as long as a catch and an index are left."""
    last = fit.series.years[-2]
    shorter = {year: fit.series.until(year) for year in range(last - 1, last - PEELS - 1, -1)}
    return [fit.until(year) for year, series in shorter.items() if series.indices and series.frame["catch"].any()]


def revisions(fit: Fit, peels: list[Fit]) -> pd.DataFrame:
    """Tabulate each peel's last median over the full fit's for that year, less one. A column's mean is Mohn's ρ."""

    def revision(peel: Fit, quantity: str) -> float:
        then = peel.path(quantity)
        now = np.median(fit.path(quantity)[len(then) - 1])
        return float(np.median(then[-1]) / now - 1) if now else np.nan

    rows = {peel.series.years[-2]: [revision(peel, quantity) for quantity in QUANTITIES] for peel in peels}
    return pd.DataFrame.from_dict(rows, orient="index", columns=list(QUANTITIES))


def forecasts(fit: Fit, peels: list[Fit]) -> pd.DataFrame:
    """Set each index in the year after a peel beside that peel's forecast, and beside the last value that it saw."""
    rows = []
    for peel in reversed(peels):
        year = peel.series.years[-1]
        for name in peel.series.indices:
            if year in (observed := fit.series.by_year(name)):
                *_, last = peel.series.by_year(name).values()
                rows.append((name, year, observed[year], np.median(peel.expected(name)[-1]), last))
    return pd.DataFrame(rows, columns=["index", "year", "observed", "forecast", "last"])


def skill(forecasts: pd.DataFrame) -> pd.DataFrame:
    """Score each index's forecasts by their mean absolute log error. MASE is the model's over the last value's."""
    errors = forecasts[["forecast", "last"]].div(forecasts["observed"], axis=0).map(np.log).abs()
    groups = errors.groupby(forecasts["index"], sort=False)
    table = groups.mean()
    return table.assign(years=groups.size(), mase=table["forecast"] / table["last"])
