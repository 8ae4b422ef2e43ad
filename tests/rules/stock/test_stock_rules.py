"""The four rules for one stock, against hand arithmetic and against the rules that they come from."""

import numpy as np
import pandas as pd
import pytest

import omp
from omp.rules.series import Index
from omp.rules.stock import indices

AGE = np.arange(-9, 1)


def history(**columns):
    """Ten years to 2020, in each of which 100 was caught."""
    return pd.DataFrame({"year": 2020 + AGE, "catch": 100.0, **columns})


def tac(name, sheet, /, **changes):
    advice = omp.advise(omp.procedure(name, **changes), sheet)
    assert advice["year"].tolist() == [2021]
    return advice.loc[0, "tac"]


def test_the_constant_is_its_level_or_else_the_last_tac_with_a_warning():
    sheet = history(cpue=1.0, tac=80_000)
    assert tac("stock-constant", sheet, level=25_000) == 25_000
    advice = omp.advise("stock-constant", sheet)
    assert advice.loc[0, "tac"] == 80_000
    assert any("level = 80000" in note for note in advice.attrs["notes"])


@pytest.mark.parametrize(
    ("slope", "changes", "expected"),
    [
        (0.04, {}, 105),
        (-0.04, {}, 94),
        (0, {"target": 0.02}, 97.5),
        (0.01, {"target": 0.03}, 97.5),
        (0.2, {}, 110),
        (-0.2, {}, 90),
        (-0.2, {"max_decrease": 0.5}, 70),
    ],
)
def test_the_slope_rule_is_i2(slope, changes, expected):
    assert tac("stock-slope", history(cpue=3.7 * np.exp(slope * AGE)), **changes) == pytest.approx(expected)


def test_the_last_tac_comes_before_the_last_catch():
    assert tac("stock-slope", history(cpue=np.exp(0.04 * AGE), tac=200)) == pytest.approx(210)


def test_indices_weigh_equally_unless_told():
    sheet = history(cpue=np.exp(0.06 * AGE), survey=500 * np.exp(-0.02 * AGE))
    assert tac("stock-slope", sheet) == pytest.approx(102.5)
    assert tac("stock-slope", sheet, weights={"survey": 3}) == pytest.approx(100)
    assert tac("stock-slope", sheet, weights="cpue:0") == pytest.approx(97)
    with pytest.raises(omp.InputError, match="Did you mean 'survey'"):
        tac("stock-slope", sheet, weights={"surveys": 3})
    with pytest.raises(omp.InputError, match="weight is above zero"):
        tac("stock-slope", sheet, weights="cpue:0,survey:0")


def test_the_window_ends_at_the_lag():
    cpue = np.exp(0.04 * AGE)
    cpue[[2, -1]] *= 1.5  # just outside 2014 to 2019
    assert tac("stock-slope", history(cpue=cpue), lag=2) == pytest.approx(105)


def test_a_sparse_index_reaches_back_and_one_that_has_stopped_is_left_out():
    sparse, stopped = np.where(AGE % 4 == 0, np.exp(0.04 * AGE), np.nan), np.where(AGE < -5, 0.9**AGE, np.nan)
    assert tac("stock-slope", history(survey=sparse, cpue=stopped)) == pytest.approx(105)
    assert tac("stock-slope", history(cpue=stopped), target=0.05) == 100
    assert tac("stock-target", history(cpue=stopped), a=50) == 100


def test_each_replicate_may_have_its_own_gaps():
    values = np.random.default_rng(1).lognormal(size=(8, 3))
    values[[4, 7], 1] = values[3:7, 2] = np.nan
    slopes = indices.slope(Index("survey", enumerate(values)), last=7, span=5)
    for replicate, years in enumerate([[3, 4, 5, 6, 7], [3, 5, 6], [1, 2, 7]]):
        assert slopes[replicate] == pytest.approx(np.polyfit(years, np.log(values[years, replicate]), 1)[0])


def test_the_target_rule_is_i5():
    sheet = history(cpue=np.where(AGE < -6, 2.0, 3.0), survey=np.where(AGE < -6, 50.0, 45.0))
    settings = {"a": 120, "b": 60, "theta": 1.5, "reference_year": 2013, "trend_weight": 0.25}
    level = (3 / 2 + 45 / 50) / 2 / 1.5
    assert tac("stock-target", sheet, **settings) == pytest.approx(0.25 * 100 + 0.75 * (120 + 60 * (level - 1)))
    assert tac("stock-target", sheet) == pytest.approx(100)
    with pytest.raises(omp.InputError, match="indices cover 2011 to 2020"):
        tac("stock-target", sheet, reference_year=2005)


@pytest.mark.parametrize("previous", [10, 65, 190])
def test_the_share_rule_with_the_sardines_numbers_is_omp18(previous):
    sardine = {
        "beta": 0.124,
        "minimum": 10,
        "stable": 65,
        "maximum": 200,
        "critical_level": 300,
        "critical_increase": 10,
    }
    surveys = [50, 200, 270, 350, 450, 800, 2000]
    ours = [tac("stock-share", history(survey=[999] * 9 + [each], tac=previous), **sardine) for each in surveys]
    published = omp.advise("omp18", sardine_biomass=surveys, previous_sardine_tac=previous)["sardine_tac"]
    assert ours == pytest.approx(published.tolist())


def test_the_share_rule_takes_the_latest_value_that_it_may_know():
    sheet = history(cpue=np.where(AGE < 0, 10.0 + AGE, np.nan), survey=1000.0 + 100 * AGE)
    assert tac("stock-share", sheet) == pytest.approx(100 * 1000 / 900)
    assert tac("stock-share", sheet, index="cpue", beta=12) == pytest.approx(12 * 9)
    assert tac("stock-share", sheet, index="survey", beta=0.1, lag=3) == pytest.approx(80)


def test_a_function_of_ones_own_sees_the_whole_history():
    def own(history):
        return history["catch"].sum(axis=0) + history["cpue_trawl"][0] + history["tac"][0]

    assert tac("stock-slope", history(cpue_trawl=20.0 + AGE, tac=7), tac=own) == pytest.approx(1000 + 11 + 7)
