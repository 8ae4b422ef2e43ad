"""A sweep gives what single runs give, to the last digit, however its work is divided."""

import itertools
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import omp
from omp.analysis import sweeps
from omp.errors import InputError
from omp.simulation import loop

FEW = {"replicates": 30, "seed": 4}


def assert_same_as_single_runs(frame, procedure, parameters):
    for row in frame.to_dict("records"):
        candidate = omp.procedure(procedure, **{name: row[name] for name in parameters})
        single = omp.simulate(candidate, row["model"], **FEW).statistics()
        np.testing.assert_array_equal([row[name] for name in single.statistic], single.value)
        np.testing.assert_array_equal([row[f"{name}_se"] for name in single.statistic], single.standard_error)


def test_a_row_for_each_candidate_with_the_last_parameter_changing_fastest():
    frame = omp.sweep("omp18", beta=[0.05, 0.2], alpha=np.array([0.2, 1]), statistics=["sardine_catch"], **FEW)
    assert list(frame) == ["model", "beta", "alpha", "sardine_catch"]
    assert list(zip(frame.beta, frame.alpha, strict=True)) == [(0.05, 0.2), (0.05, 1), (0.2, 0.2), (0.2, 1)]
    assert frame.sardine_catch[2] > frame.sardine_catch[0]


@pytest.mark.parametrize("name", ["omp08", "omp14", "omp18-cmp4", "omp18", "hake-2006", "hake-a1a", "hake-b1a"])
@pytest.mark.filterwarnings("ignore:This sweep varies")
@pytest.mark.slow
def test_any_real_parameter_can_be_swept(name):
    for parameter, value in omp.procedure(name).parameters.items():
        if not isinstance(value, float):
            continue
        allowed = [other for other in (0.97 * value, 1.03 * value + 0.01) if is_allowed(name, parameter, other)]
        frame = omp.sweep(name, standard_errors=True, **{parameter: [value, *allowed[:1]]}, **FEW)
        assert_same_as_single_runs(frame.tail(1), name, [parameter])


def is_allowed(name, parameter, value):
    try:
        return bool(omp.procedure(name, **{parameter: value}))
    except InputError:
        return False


def test_choices_and_numbers_mix_over_several_models():
    grid = {"beta": [0.1, 0.2], "reading": ["intended", "printed"]}
    frame = omp.sweep("omp18", ["omp18", "omp18-interim"], standard_errors=True, **grid, **FEW)
    expected = itertools.product(["omp18", "omp18-interim"], *grid.values())
    assert list(frame[["model", *grid]].itertuples(index=False, name=None)) == list(expected)
    assert_same_as_single_runs(frame, "omp18", grid)


@pytest.mark.parametrize(("batch", "jobs"), [(30, 1), (60, 2), (150, 1), (150, 2)])
def test_neither_batches_nor_workers_change_a_digit(monkeypatch, batch, jobs):
    candidate = omp.procedure("omp18", sardine_tac=lambda sardine_biomass, share=0.1: share * sardine_biomass)
    options = {"share": [0.05, 0.1, 0.15], "alpha": [0.5, 1.0, 1.5], "standard_errors": True, **FEW}
    whole = omp.sweep(candidate, **options)
    monkeypatch.setattr(loop, "BATCH", batch)
    pd.testing.assert_frame_equal(omp.sweep(candidate, jobs=jobs, **options), whole, check_exact=True)


@pytest.mark.parametrize(("grid", "rows"), [({}, 1), ({"beta": 0.1}, 1), ({"beta": [0.1, 0.1]}, 2)])
def test_a_grid_of_one_candidate(grid, rows):
    frame = omp.sweep("omp18", standard_errors=True, **grid, **FEW)
    assert len(frame) == rows
    assert_same_as_single_runs(frame, "omp18", grid)


def test_two_versions_of_one_model_are_told_apart():
    frame = omp.sweep("omp18", ["omp18", omp.model("omp18", label="Mine")], statistics="sardine_risk", **FEW)
    assert list(frame.model) == [omp.model("omp18").label, "Mine"]


def test_memory_does_not_grow_with_the_grid(monkeypatch):
    def peak(candidates):
        tracemalloc.start()
        try:
            omp.sweep("omp18", beta=np.linspace(0, 0.2, candidates), statistics="sardine_risk", replicates=1000)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    monkeypatch.setattr(loop, "BATCH", 4000)
    assert peak(4) * 1.5 > peak(32)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"betta": [0.1]}, "Did you mean 'beta'"),
        ({"label": ["a"]}, "Unknown parameter"),
        ({"beta": []}, "beta is empty"),
        ({"beta": [0.1, -0.1]}, "beta of omp18 is -0.1"),
        ({"beta": [0.1, float("nan")]}, "beta of omp18 is nan"),
        ({"beta": "lots"}, "beta of omp18 is 'lots'"),
        ({"beta": [[0.1, 0.2]]}, "beta of omp18 is"),
        ({"beta": [abs]}, "takes values of control parameters"),
        ({"beta": range(10**12)}, "at most 100000 rows"),
        ({"beta": [0.1] * 300, "alpha": [1] * 300, "model": ["omp18"] * 2}, "at most 100000 rows"),
        ({"model": []}, "model is empty"),
        ({"model": ["omp18", "omp81"]}, "Unknown model"),
        ({"statistics": []}, "statistics is empty"),
        ({"statistics": ["beta"], "beta": 0.1}, "both a swept parameter and a statistic"),
        ({"replicates": 0}, "replicates"),
        ({"jobs": 0}, "jobs"),
    ],
)
def test_bad_input_is_refused_before_anything_runs(monkeypatch, options, message):
    monkeypatch.delattr(sweeps, "run_all")
    with pytest.raises(InputError, match=message):
        omp.sweep("omp18", **options)


def test_an_unknown_statistic_is_named():
    with pytest.raises(InputError, match="Did you mean 'sardine_risk'"):
        omp.sweep("omp18", statistics="sardine_rsk", **FEW)


def test_a_models_parameter_can_be_swept_beside_the_procedures():
    frame = omp.sweep("omp18", beta=[0.1, 0.15], catch_bias=[1.0, 1.2], statistics="sardine_catch", **FEW)
    alone = omp.simulate(omp.procedure("omp18", beta=0.1), omp.model("omp18", catch_bias=1.2), **FEW)
    assert frame.iloc[1, 1:].tolist() == [0.1, 1.2, alone.estimate("sardine_catch").value]


def test_a_name_that_both_have_is_the_rules_unless_it_is_marked_as_the_models():
    with pytest.warns(UserWarning, match="use model_anchovy_mortality"):
        omp.sweep("omp18", anchovy_mortality=1.0, statistics="anchovy_catch", **FEW)
    frame = omp.sweep("omp18", model_anchovy_mortality=1.0, statistics="anchovy_catch", **FEW)
    alone = omp.simulate("omp18", omp.model("omp18", anchovy_mortality=1.0), **FEW)
    assert frame["anchovy_catch"][0] == alone.estimate("anchovy_catch").value


def test_one_bad_candidate_is_named_with_its_point_and_year():
    def falling(year, start=100.0):
        return start - (year - 2018)

    with pytest.raises(omp.InputError, match=r"At start = 10: .* in 2029 .*negative"):
        omp.sweep(omp.procedure("omp18", sardine_tac=falling), start=[100, 10, 50], **FEW)
    with pytest.raises(omp.InputError, match="At sardine_stable = 250"):
        omp.sweep("omp18", sardine_stable=[50, 250], **FEW)


def test_a_rule_without_a_model_says_how_to_get_one():
    with pytest.raises(omp.InputError, match="omp condition"):
        omp.sweep("stock-slope", target=[0, 0.1])
