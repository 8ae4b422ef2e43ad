"""The result of `omp.update`, laid out to read."""

import pandas as pd

from omp.analysis.updating import Update
from omp.core.quantities import PURE, label
from omp.display.layout import number


def _named(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit and unit not in PURE else name


def _intervals(frame: pd.DataFrame, ending: str = "") -> list[str]:
    points = frame[[f"{point}{ending}" for point in ("median", "p5", "p95")]].to_numpy()
    return ["{} ({}–{})".format(*(number(value, figures=3) for value in row)) for row in points]


def forecasts(update: Update) -> pd.DataFrame:
    """Return each survey beside what the model expected of it."""
    frame, observables = update.forecasts, update.model.observables
    return pd.DataFrame(
        {
            "Observed in": frame["observed_year"].astype(str),
            "Quantity": [_named(observables[name].label, observables[name].unit) for name in frame["quantity"]],
            "Value": [number(value, figures=4) for value in frame["observed"]],
            "Expected (5–95%)": _intervals(frame),
            "Effective draws": [number(count, 0) for count in frame["effective_draws"]],
        }
    )


def moved(update: Update) -> pd.DataFrame:
    """Return the state in the last real year, without the surveys and with them."""
    frame, family = update.moved, update.model.declared
    return pd.DataFrame(
        {
            "What moved": [_named(label(name), family.variable(name).unit) for name in frame["variable"]],
            "Year": frame["year"].astype(str),
            "Catches alone (5–95%)": _intervals(frame, "_before"),
            "With the surveys (5–95%)": _intervals(frame, "_after"),
        }
    )


def tables(update: Update) -> list[pd.DataFrame]:
    """Return both tables, or the first alone if nothing moved."""
    return [forecasts(update), moved(update)] if len(update.moved) else [forecasts(update)]
