"""The report on a stock's fit: one offline page of estimates and diagnostics, for a review panel."""

from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from omp.analysis.conditioning import retrospective
from omp.analysis.conditioning.fit import Fit
from omp.core.resources import write_atomic
from omp.display import pages
from omp.display.fit import pictures
from omp.display.layout import Grid, frame_grid, number


def fit_report(fit: Fit, output: str | PathLike[str]) -> None:
    """Write the report on a fit from :func:`omp.condition` as an HTML file. This fits five retrospective peels too."""
    write_atomic(Path(output), page(fit))


def page(fit: Fit) -> str:
    """Return the report's HTML."""
    peels = retrospective.peels(fit)
    revisions, forecasts = retrospective.revisions(fit, peels), retrospective.forecasts(fit, peels)
    estimates = fit.estimates.set_index("quantity").map(number, figures=3).rename_axis(None)
    return pages.render(
        "fit/report.html",
        title=f"A production model fitted to {fit.name}",
        fit=fit,
        years=fit.series.years,
        estimate=estimates.to_dict("index"),
        below_msy=(fit.path("biomass_to_msy")[-1] < 1).mean(),
        overfishing=(fit.path("harvest_to_msy")[-1] > 1).mean(),
        estimates=_estimates(estimates),
        peels=peels,
        rough=[peel.series.years[-2] for peel in peels if peel.effective_draws < len(peel.draws)],
        revisions=_revisions(revisions),
        forecasts=forecasts,
        skill=_skill(forecasts),
        data=frame_grid(fit.series.frame, {name: "d" if name == "year" else "g" for name in fit.series.frame.columns}),
        pictures=pictures,
    )


def _estimates(table: pd.DataFrame) -> Grid:
    columns = {"median": "Median", "p5": "5%", "p95": "95%", "mode": "Mode"}
    return frame_grid(table[list(columns)].rename(index=pictures.TITLES, columns=columns), index=True)


def _revisions(revisions: pd.DataFrame) -> Grid:
    table = revisions.rename(index="Data to {}".format, columns=pictures.TITLES)
    table.loc["Mohn's ρ"] = table.mean()
    return frame_grid(table, "+z.2f", index=True)


def _skill(forecasts: pd.DataFrame) -> Grid:
    skill = retrospective.skill(forecasts).rename_axis(None)
    columns = {"mase": "MASE", "forecast": "Model's error", "last": "Last value's error", "years": "Forecasts"}
    table = skill[list(columns)].rename(columns=columns).replace(np.inf, np.nan)
    return frame_grid(table, dict.fromkeys(table.columns, ".3f") | {"Forecasts": "d", "MASE": ".2f"}, index=True)
