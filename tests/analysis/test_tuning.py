"""Tuning and trade-offs recover values that were planted."""

import json
import math

import pytest

import omp
from omp.analysis.tuning import search_bounds
from omp.cli import main

FEW = {"replicates": 100, "seed": 2}


def result(statistic, procedure, **changes):
    return omp.simulate(omp.procedure(procedure, **changes), **FEW).estimate(statistic).value


@pytest.mark.parametrize(
    ("procedure", "statistic", "parameter", "value"),
    [
        ("omp18", "sardine_catch", "beta", 0.17),
        ("omp18", "anchovy_catch", "alpha", 0.6),
        ("hake-a1a", "average_catch", "target_paradoxus", 0.02),
    ],
)
def test_tuning_finds_the_value_that_made_the_target(procedure, statistic, parameter, value):
    tuned = omp.tune(procedure, statistic, result(statistic, procedure, **{parameter: value}), **FEW)
    assert tuned.reached and tuned.parameter == parameter
    assert tuned.value == pytest.approx(value, rel=0.01)
    assert tuned.interval[0] < value < tuned.interval[1]
    assert tuned.procedure.parameters[parameter] == tuned.value


@pytest.mark.parametrize(
    ("procedure", "variable"), [("omp18", "sardine_west_effective_spawners"), ("omp18-cmp4", "sardine_biomass")]
)
def test_the_leftward_shift_is_a_ratio_of_twentieth_percentiles(procedure, variable):
    fished = omp.simulate(omp.procedure(procedure, beta=0.2), **FEW)
    unfished = omp.simulate("no-catch", fished.model, **FEW)
    shift = (fished.estimate(variable, "p20", 2036) / unfished.estimate(variable, "p20", 2036)).value
    assert omp.tune(procedure, "leftward_shift", shift, **FEW).value == pytest.approx(0.2, rel=0.05)


def test_a_target_out_of_reach_is_said_to_be():
    tuned = omp.tune("omp18", "sardine_catch", 500, **FEW)  # the TAC cannot pass about 200 kt
    assert not tuned.reached and "cannot reach 500" in tuned.message
    assert tuned.achieved < 220 and math.isnan(tuned.interval[0])


def test_a_users_own_parameter_is_the_one_tuned():
    own = omp.procedure("omp18", sardine_tac=lambda tonnage=30.0: tonnage)
    tuned = omp.tune(own, "sardine_tac", 42, years="2020-2030", **FEW)
    assert (tuned.parameter, tuned.value) == ("tonnage", pytest.approx(42, abs=0.05))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"parameter": "betta"}, "Did you mean 'beta'"), ({"bounds": (0.3, 0.1)}, "lower and a higher")],
)
def test_bad_tuning_is_refused(arguments, message):
    with pytest.raises(omp.InputError, match=message):
        omp.tune("omp18", "sardine_risk", 0.2, **arguments, **FEW)


def test_the_corner_meets_both_risks():
    limits = {name: result(name, "omp18", alpha=0.7, beta=0.2) for name in ("sardine_risk", "anchovy_risk")}
    curve = omp.trade_off("omp18", points=4, **limits, **FEW)
    (corner,) = curve[curve["corner"]].to_dict("records")
    assert (corner["alpha"], corner["beta"]) == pytest.approx((0.7, 0.2), rel=0.08)
    for name, limit in limits.items():
        assert (curve[name] <= limit + 0.002).all()
    assert curve["sardine_catch"].is_monotonic_decreasing and curve["alpha"].is_monotonic_increasing


def test_a_trade_off_with_impossible_risks_is_refused():
    with pytest.raises(omp.InputError, match="no trade-off curve"):
        omp.trade_off("omp18", sardine_risk=0.0, **FEW)
    with pytest.raises(omp.InputError, match="alpha and beta"):
        omp.trade_off("hake-a1a", **FEW)


def test_a_second_value_that_meets_the_target_is_named():
    def arch(x=0.3):
        return 400 * x * (1 - x)  # 64 at 0.2 and at 0.8

    mine = omp.procedure("omp18", sardine_tac=arch)
    tuning = omp.tune(mine, "sardine_tac", 64, years="2020-2030", bounds=(0, 1), replicates=5)
    assert (tuning.value, *tuning.other_values) == pytest.approx((0.2, 0.8), abs=0.002)
    assert "also crosses 64 near x = 0.8" in tuning.message
    assert not omp.tune(mine, "sardine_tac", 64, years="2020-2030", bounds=(0, 0.5), replicates=5).other_values


def test_a_users_parameter_does_not_take_the_bounds_of_a_shipped_one_with_its_name():
    own = omp.procedure("hake-a1a", tac=lambda previous_tac, beta=1.0, a_paradoxus=2.0: beta * previous_tac)
    assert [search_bounds(own, name) for name in ("beta", "a_paradoxus")] == [(0, 4), (0, 8)]


def test_a_target_relative_to_the_procedure_itself_is_met_at_its_own_value(capsys):
    line = "tune omp18 --statistic sardine_catch --target 1 --relative-to omp18 --replicates 50 --format json"
    with pytest.raises(SystemExit, match="0"):
        main(line.split())
    (row,) = json.loads(capsys.readouterr().out)
    assert (row["value"], row["standard_error"]) == pytest.approx((0.124, 0), abs=1e-4)


def test_a_relative_target_names_its_baseline_which_may_have_changes(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["tune", "omp18", "--catch", "1", "--relative-to", "omp18:beta=0.15", "--replicates", "10"])
    assert "sardine_catch, over that of OMP-18 (beta = 0.15), is 1 at beta = 0.15" in capsys.readouterr().err
