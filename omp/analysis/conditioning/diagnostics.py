"""What a fit assumed, and the signs that its data say little. The thresholds are our own."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import stdtr

from omp.analysis.conditioning.fit import Fit
from omp.core.records import Array

#: A posterior that keeps this share of its prior's log-SD has learnt little.
REPEATS = 0.7
#: A posterior median so many log-SDs from its prior's is at odds with it.
AT_ODDS = 2.5
#: A change in biomass, or a drift in an index's residuals, that is large enough to matter: a quarter.
CONTRAST = math.log(1.25)
#: The chance that indices which do agree are said to conflict is about this, or less.
FALSE_ALARM = 0.01


def assumptions(fit: Fit) -> Iterator[str]:
    """State the priors, and what else the fit and its model take for granted."""
    series, priors = fit.series, fit.priors
    for title, given in (("Your priors", True), ("Default priors", False)):
        if listed := [f"{name} {prior}" for name, prior in priors.items() if (name in fit.chosen) == given]:
            yield f"{title}, as medians: {', '.join(listed)}."
    if "start_depletion" not in fit.chosen:
        low, high = priors["start_depletion"].median * np.exp(
            priors["start_depletion"].log_sd * np.array([-1.645, 1.645])
        )
        yield (
            f"The stock is not taken to be unfished in {series.years[0]}: its prior puts it at {low:.2f} to {high:.2f} "
            "of capacity (90%). If you know better, give start_depletion a prior, or fix it at 1."
        )
    if series.frame["year"].max() == series.years[-1]:
        yield f"{series.years[-1]} has no catch, so advice starts in that year. Only its indices are used."
    for name in series.indices:
        cvs = series.by_year(f"{name}_cv")
        if cvs and (blank := [str(year) for year in series.by_year(name) if year not in cvs]):
            yield f"{name} has no CV in {', '.join(blank)}, so the mean of its other CVs stands in."
        if (interval := series.interval(name)) != 1:
            future = f"continue it every {interval} years" if interval else "take it to have stopped"
            last = max(series.by_year(name))
            yield f"{name} was last seen in {last}. Simulations {future}, unless you set the model's intervals."


def warnings(fit: Fit) -> Iterator[str]:
    """Say where the fit should not be trusted."""
    if fit.effective_draws < len(fit.draws):
        yield (
            f"There are only {fit.effective_draws:.0f} effective draws, so the estimates are rough and the model's "
            "replicates repeat one another. Narrow the priors, allow more process error, or check the data."
        )
    catches = list(fit.series.by_year("catch").values())
    if (catches > 2 * np.median(fit.path("biomass")[:-1], axis=1)).any():
        yield "Some catches are far more than the fitted stock could give. Check their unit, and that of capacity."
    yield from _against_priors(fit)
    yield from _conflicts(fit)
    yield from _one_way(fit)


def _against_priors(fit: Fit) -> Iterator[str]:
    for name in ("r", "capacity", "shape"):
        prior = fit.priors[name]
        if not prior.log_sd:
            continue
        logs = np.log(fit.draws[name] / prior.median) / prior.log_sd
        if abs(logs.median()) > AT_ODDS:
            yield f"The data are at odds with the prior of {name}: its median moves to {fit.draws[name].median():.4g}."
        elif logs.std() > REPEATS:
            yield (
                f"The data say little about {name}: its posterior is {logs.std():.0%} as wide as its prior, and does "
                "little more than repeat it. Try another prior, and see what changes."
            )


def _conflicts(fit: Fit) -> Iterator[str]:
    """An index that the others contradict has residuals that drift with time, or that run against the biomass."""
    names = fit.series.indices
    biomass = np.log(np.median(fit.path("biomass"), axis=1))
    astray = []
    for name in names if len(names) > 1 else ():
        residuals = fit.residuals(name)
        rows = residuals.index.to_numpy() - fit.series.years[0]
        level = FALSE_ALARM / (2 * len(names))
        by_year, by_biomass = (_drift(x, residuals.to_numpy(), level) for x in (rows, biomass[rows]))
        if abs(by_year) > CONTRAST or by_biomass < -CONTRAST:
            astray.append(name)
    if astray:
        yield (
            f"The indices conflict: the fit cannot follow {' or '.join(astray)} along with the rest. A compromise may "
            "suit none of them, so fit each side alone, and test the rules on both models."
        )


def _drift(x: Array, y: Array, level: float) -> float:
    """Return how far a fitted line climbs across the range of x, or 0 if chance could explain it at this level."""
    x, y, freedom = x - x.mean(), y - y.mean(), len(x) - 2
    with np.errstate(all="ignore"):
        slope = (x * y).sum() / (x * x).sum()
        error = np.sqrt(((y - slope * x) ** 2).sum() / freedom / (x * x).sum())
        return float(slope * np.ptp(x)) if 2 * stdtr(freedom, -abs(slope / error)) < level else 0.0


def _one_way(fit: Fit) -> Iterator[str]:
    """Only a stock that has been seen both to fall and to rise shows its productivity apart from its size."""
    seen = [year - fit.series.years[0] for name in fit.series.indices for year in fit.series.by_year(name)]
    path = np.log(np.median(fit.path("depletion"), axis=1))[min(seen) : max(seen) + 1]
    rise, fall = (path - np.minimum.accumulate(path)).max(), (np.maximum.accumulate(path) - path).max()
    turn, trip = sorted([rise, fall])
    if trip <= CONTRAST:
        yield "The stock hardly changes while the indices watch it, so they say little of its size or productivity."
    elif turn < np.clip(CONTRAST, trip / 5, trip / 2):
        yield (
            f"The data are a one-way trip: while the indices watch it, the stock {'rises' if rise > fall else 'falls'} "
            "with hardly a turn. A large, slow stock and a small, productive one then look alike, so the priors matter."
        )
