"""The trade-off between sardine and anchovy catch, at the most risk that is accepted for each."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from omp.analysis.tuning import Curve, measure, search_bounds
from omp.core.parallel import run_all
from omp.errors import InputError
from omp.models import Model, ModelLike
from omp.rules import procedures
from omp.rules.procedures import Procedure, ProcedureLike
from omp.simulation.loop import REPLICATES, SEED, check_options, paired, simulate

STATISTICS = ("sardine_catch", "anchovy_catch", "sardine_risk", "anchovy_risk")
MAX_POINTS = 200


@dataclass(frozen=True)
class _Limit:
    """A level of a statistic that one control parameter may be raised to meet."""

    parameter: str
    statistic: str
    level: float
    #: 1 if the statistic rises with the parameter, as a risk does, and -1 if it falls.
    direction: int = 1


@dataclass(frozen=True)
class _Search:
    procedure: Procedure
    model: Model
    replicates: int
    seed: int

    def candidate(self, values: dict[str, Any]) -> Procedure:
        return procedures.procedure(self.procedure, **values)

    def highest(self, limit: _Limit, at: dict[str, float]) -> float | None:
        """Return the highest value of a parameter that keeps within its limit, or None if even zero does not."""
        estimate = measure(self.procedure, self.model, limit.statistic, replicates=self.replicates, seed=self.seed)
        bounds = search_bounds(self.procedure, limit.parameter)
        curve = Curve(lambda x: estimate(self.candidate(at | {limit.parameter: x})), bounds)
        root = curve.solve(limit.level, at[limit.parameter], precision=1e-3)
        if root is None and limit.direction * (curve(bounds[1]) - limit.level) < 0:
            return bounds[1]
        return root

    def point(self, values: dict[str, float]) -> dict[str, float]:
        run = simulate(self.candidate(values), self.model, replicates=self.replicates, seed=self.seed)
        return values | {name: run.estimate(name).value for name in STATISTICS}

    def on_curve(self, limit: _Limit, beta: float, alpha: float) -> dict[str, float] | None:
        highest = self.highest(limit, {"alpha": alpha, "beta": beta})
        return None if highest is None else self.point({"alpha": alpha, "beta": highest})


def trade_off(
    procedure: ProcedureLike,
    model: ModelLike | None = None,
    *,
    sardine_risk: float | None = None,
    anchovy_risk: float | None = None,
    leftward_shift: float | None = None,
    points: int = 10,
    replicates: int = REPLICATES,
    seed: int = SEED,
    jobs: int = 1,
) -> pd.DataFrame:
    """Return the pairs of α and β that give the most catch within both risks, in order of α.

    Along the curve, β is as high as the sardine limit allows. At the corner, α is as high as the anchovy limit allows
    too. The curve ends at that α with β = 0, which only gives up sardine catch. A risk that is left out is the
    procedure's own. ``leftward_shift`` may take the place of ``sardine_risk``.
    """
    check_options(replicates, seed)
    base, operating = paired(procedure, model)
    if not {"alpha", "beta"} <= set(base.parameters):
        raise InputError(f"A trade-off curve moves alpha and beta, which {base.label} does not have.")
    if not isinstance(points, int) or not 2 <= points <= MAX_POINTS:
        raise InputError(f"points is {points!r}, but it should be a whole number from 2 to {MAX_POINTS}.")
    if sardine_risk is not None and leftward_shift is not None:
        raise InputError("Give sardine_risk or leftward_shift, not both.")
    levels = {"sardine_risk": sardine_risk, "anchovy_risk": anchovy_risk, "leftward_shift": leftward_shift}
    for name, level in levels.items():
        if level is not None and not 0 <= level <= 1:
            raise InputError(f"{name} is {level}, but it should be from 0 to 1.")

    search = _Search(base, operating, replicates, seed)
    own = search.point({name: base.parameters[name] for name in ("alpha", "beta")})
    anchovy = _Limit("alpha", "anchovy_risk", own["anchovy_risk"] if anchovy_risk is None else anchovy_risk)
    sardine = _Limit("beta", "sardine_risk", own["sardine_risk"] if sardine_risk is None else sardine_risk)
    if leftward_shift is not None:
        sardine = _Limit("beta", "leftward_shift", leftward_shift, direction=-1)

    corner = _corner(search, sardine, anchovy, {name: own[name] for name in ("alpha", "beta")})
    alphas = [float(alpha) for alpha in np.linspace(0, corner["alpha"], points)[:-1]]
    found = run_all(partial(search.on_curve, sardine, corner["beta"]), alphas, jobs=jobs, description="Trade-off")
    rows = [row | {"corner": False} for row in found if row] + [search.point(corner) | {"corner": True}]
    if corner["beta"] > 0:
        rows.append(search.point(corner | {"beta": 0.0}) | {"corner": False})
    return pd.DataFrame(rows)


def _corner(search: _Search, sardine: _Limit, anchovy: _Limit, start: dict[str, float]) -> dict[str, float]:
    """Meet both limits. β hardly affects anchovy, so it is enough to find α and then β."""
    alpha = search.highest(anchovy, start)
    if alpha is None:
        raise InputError(f"There is no trade-off curve: anchovy_risk is above {anchovy.level:g} even at alpha = 0.")
    beta = search.highest(sardine, start | {"alpha": alpha})
    if beta is not None:
        return {"alpha": alpha, "beta": beta}
    # The bycatch alone uses up the sardine's limit, so it is that limit which caps the anchovy fishery.
    by_alpha = _Limit("alpha", sardine.statistic, sardine.level, sardine.direction)
    alpha = search.highest(by_alpha, {"alpha": alpha, "beta": 0.0})
    if alpha is None:
        raise InputError(
            f"There is no trade-off curve: {sardine.statistic} cannot reach {sardine.level:g}, even with alpha and "
            "beta at 0."
        )
    return {"alpha": alpha, "beta": 0.0}
