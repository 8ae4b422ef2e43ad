"""The posterior, against quadrature and against known truths."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

import omp
from omp.analysis.conditioning.likelihood import Likelihood, Observed, Sets

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def estimates(fit):
    return fit.estimates.set_index("quantity")


@pytest.mark.parametrize("shape", [0.7, 1, 2, 3])
def test_the_weights_average_to_the_likelihood_by_quadrature_through_a_collapse(shape):
    catches, logs = np.array([0.3, 0.3, 0.2, 0.08, 0.01, 0]), np.log([0.9, 0.5, 0.15, 0.06, 0.1])
    rows, variances = np.array([0, 1, 3, 4, 6]), np.array([0, 0.04, 0, 0.01, 0])
    r, start, process_sd, index_sd, level = 0.4, 0.8, 0.25, 0.2, 0.1

    grid = np.linspace(-9, 2, 1101)
    x, mass = np.log([start]), np.ones(1)
    for year in range(7):
        for log, variance in zip(logs[rows == year], variances[rows == year] + index_sd**2, strict=True):
            mass = mass * np.exp(-((log - level - x) ** 2) / variance / 2) / np.sqrt(variance)
        if year < 6:
            b = np.exp(x)
            surplus = -r * b * x if shape == 1 else r / (shape - 1) * b * (1 - b ** (shape - 1))
            mean = np.log(np.maximum(b + surplus - catches[year], 0.001))
            step = np.exp(-(((grid[:, None] - mean) / process_sd) ** 2) / 2) / (process_sd * np.sqrt(2 * np.pi))
            x, mass = grid, (step * mass).sum(axis=1) * 0.01

    ones = np.ones(100_000)
    sets = Sets(*(v * ones for v in (r, 1, shape, start, process_sd)), index_sd * ones[None], level * ones[None])
    likelihood = Likelihood(catches, [Observed(rows, logs, variances)], sets)
    weights, _ = likelihood.weigh(np.random.default_rng(1).standard_normal((6, len(ones))))
    assert np.exp(weights).mean() == pytest.approx(mass.sum(), rel=0.03)


def test_without_process_error_the_posterior_and_its_mode_are_those_of_a_grid(simulate):
    sheet, _ = simulate(2, start=1, process_sd=0)
    priors = {"r": (0.3, 0.5), "capacity": (1200, 0.5)}
    fit = estimates(omp.condition(sheet, priors=priors, start_depletion=1, process_sd=0, index_sd=0.15))

    r, capacity = np.meshgrid(np.geomspace(0.2, 0.55, 400), np.geomspace(700, 1500, 400))
    biomass, residuals = capacity, []
    for catch, index in zip(sheet["catch"], sheet["index0"], strict=True):
        residuals.append(np.log(index / biomass))
        biomass = np.maximum(biomass + r * biomass * (1 - biomass / capacity) - catch, 0.001 * capacity)
    squares = len(sheet) * np.var(residuals, axis=0) / 0.15**2  # q is integrated out
    squares += (np.log(r / 0.3) / 0.5) ** 2 + (np.log(capacity / 1200) / 0.5) ** 2
    weights = np.exp((squares.min() - squares) / 2).ravel()
    for name, values in {
        "r": r,
        "capacity": capacity,
        "msy": r * capacity / 4,
        "depletion": biomass / capacity,
    }.items():
        exact = np.quantile(values.ravel(), [0.05, 0.5, 0.95], weights=weights, method="inverted_cdf")
        assert fit.loc[name, ["p5", "median", "p95"]].tolist() == pytest.approx(exact, rel=0.01)
        assert fit.loc[name, "mode"] == pytest.approx(values.ravel()[weights.argmax()], rel=0.02)


def test_good_data_recover_the_truth_from_priors_that_are_flat(simulate):
    sheet, last = simulate(3, start=1, process_sd=0, index_sd=0.01)
    flat = {"r": (0.2, 100), "capacity": (3000, 100), "index_sd": (0.1, 100)}
    modes = estimates(omp.condition(sheet, priors=flat, start_depletion=1, process_sd=0))["mode"]
    truth = {"r": 0.35, "capacity": 1000, "msy": 87.5, "q": 0.01, "biomass": last, "biomass_to_msy": last / 500}
    assert modes[list(truth)].to_dict() == pytest.approx(truth, rel=0.02)


def test_the_mode_is_found_though_flat_priors_leave_a_one_way_trip_without_bounds(simulate):
    sheet = simulate(1, years=40, start=1, process_sd=0)[0][:20]

    def spread(logs):
        r, capacity = np.exp(logs)
        biomass = [capacity]
        for catch in sheet["catch"][:-1]:
            biomass.append(max(biomass[-1] * (1 + r - r * biomass[-1] / capacity) - catch, 1))
        return np.var(np.log(sheet["index0"] / biomass))

    best = np.exp(minimize(spread, np.log([0.35, 1000]), method="Nelder-Mead", tol=1e-10).x)
    flat = {"r": (0.2, 100), "capacity": (3000, 100), "index_sd": (0.1, 100)}
    modes = estimates(omp.condition(sheet, priors=flat, start_depletion=1, process_sd=0))["mode"]
    assert modes[["r", "capacity"]].tolist() == pytest.approx(best, rel=0.01)


def test_reference_points_follow_the_shape(sheet):
    for shape, level in {1: 1 / np.e, 2: 0.5, 3: 3**-0.5}.items():
        mode = estimates(omp.condition(sheet[:12], shape=shape))["mode"]
        assert mode["msy"] == pytest.approx(mode["r"] / shape * level * mode["capacity"])
        assert mode["biomass_to_msy"] == pytest.approx(mode["depletion"] / level)


def test_the_fit_is_the_same_in_any_unit_and_any_order(sheet):
    plain = estimates(omp.condition(sheet))
    other = estimates(omp.condition(sheet.assign(catch=1e6 * sheet["catch"], index0=sheet["index0"] / 1e4)[::-1]))
    factors = pd.Series(dict.fromkeys(["capacity", "msy", "msy_biomass", "biomass"], 1e6) | {"q": 1e-10})
    pd.testing.assert_frame_equal(other.div(factors.reindex(other.index).fillna(1), axis=0), plain, rtol=1e-4)


def test_a_cv_adds_its_variance_to_that_of_the_index(sheet):
    by_cv = omp.condition(sheet.assign(index0_cv=np.sqrt(np.expm1(0.16**2))), index_sd=0.12)
    by_sd = omp.condition(sheet, index_sd=0.2)
    pd.testing.assert_frame_equal(*(estimates(fit).drop("index_sd") for fit in (by_cv, by_sd)), rtol=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(("years", "indices"), [(500, 1), (30, 20), pytest.param(500, 20, marks=pytest.mark.release)])
def test_the_largest_sheets_are_fitted(simulate, years, indices):
    sheet, _ = simulate(4, years=years, indices=indices, peak=0.22)
    fit = omp.condition(sheet)
    assert fit.effective_draws > 2000
    assert estimates(fit).loc["msy", "median"] == pytest.approx(87.5, rel=0.2)
    assert omp.simulate("stock-target", fit.model, replicates=20)["catch"].shape == (years + 20, 20)


@pytest.mark.release
@pytest.mark.parametrize(("indices", "peak"), [(1, 0.3), (4, 0.3), (1, 0.6)], ids=["one", "four", "collapse"])
def test_the_intervals_of_200_stocks_cover_their_truths(simulate, indices, peak):
    """Each truth is drawn from the priors, so a right posterior covers it nine times in ten."""
    priors = {"r": (0.35, 0.3), "capacity": (1000, 0.5), "start_depletion": (0.85, 0.1), "process_sd": (0.07, 0.4)}
    rng, covered, lowest = np.random.default_rng(1), [], []
    for seed in range(200):
        r, capacity, start, process_sd = (median * rng.lognormal(0, sd) for median, sd in priors.values())
        sheet, last = simulate(seed, 25, indices, peak, r, capacity, start, process_sd, index_sd=0.2)
        fit = estimates(omp.condition(sheet, priors=priors | {"index_sd": (0.2, 0.3)}, draws=100, seed=seed))
        truth = pd.Series({"r": r, "capacity": capacity, "msy": r * capacity / 4, "depletion": last / capacity})
        covered.append(truth.between(fit["p5"][truth.index], fit["p95"][truth.index]))
        lowest.append(sheet["index0"].min() / (0.01 * capacity))
    shares = pd.DataFrame(covered).mean()
    print(shares.to_dict())
    assert shares.between(0.85, 0.95).all(), shares
    assert (np.median(lowest) < 0.05) == (peak == 0.6)
