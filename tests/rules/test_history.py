"""`history` and `base_limit` give a rule the same things in advice as in a simulation, and never the future."""

import math

import numpy as np
import pytest

import omp
from omp.core.resources import DATA

FEW = {"replicates": 20}
NAN = math.nan
HAKE = DATA / "examples" / "history.csv"


def three_year_mean(history, share=0.1):
    return share * history["sardine_biomass"][-3:].mean(axis=0)


def capped(base_limit, cap=120):
    return np.minimum(base_limit, cap)


MEAN = omp.procedure("omp18", sardine_tac=three_year_mean)


def test_a_mean_of_three_surveys_in_a_simulation():
    run = omp.simulate(MEAN, **FEW)
    for year, first in [(2018, 2017), (2019, 2017), (2030, 2027)]:
        surveys = run.during(first, year - 1).over("sardine_survey")
        np.testing.assert_allclose(run.during(year).over("sardine_tac")[0], 0.1 * surveys.mean(axis=0))


@pytest.mark.parametrize(
    ("years", "expected", "note"),
    [
        ([2019, 2020, 2021, 2022], [30, 45, 60, 90], "history starts in 2019"),
        ([2019, 2021, 2022, 2023], [30, NAN, NAN, 90], "need sardine_biomass of an earlier year"),
        (None, [30, 60, 90, 120], "history holds only the row itself"),
    ],
)
def test_a_mean_of_three_surveys_in_advice(years, expected, note):
    advice = omp.advise(MEAN, year=years, sardine_biomass=[300, 600, 900, 1200])
    assert advice["sardine_tac"].tolist() == pytest.approx(expected, nan_ok=True)
    assert note in " ".join(advice.attrs["notes"])


def test_earlier_limits_are_those_really_set():
    rule = omp.procedure("omp18", sardine_tac=lambda history: history["sardine_tac"][-2:].mean(axis=0) + 10)
    advice = omp.advise(rule, year=[2019, 2020, 2021], previous_sardine_tac=[50, NAN, 100])
    assert advice["sardine_tac"].tolist() == [50 + 10, (50 + 60) / 2 + 10, (60 + 100) / 2 + 10]


def test_a_lag_and_the_hint_for_one_that_reaches_too_far():
    run = omp.simulate(
        omp.procedure("omp18", sardine_tac=lambda history: history["sardine_biomass"][-2:][0] / 8), **FEW
    )
    np.testing.assert_allclose(run.during(2025).over("sardine_tac"), run.during(2023).over("sardine_survey") / 8)
    with pytest.raises(omp.InputError, match=r"in 2018.*starts with one row"):
        omp.simulate(omp.procedure("omp18", sardine_tac=lambda history: history["sardine_biomass"][-2]), **FEW)


@pytest.mark.parametrize(("limit", "latest"), [("anchovy_tac_initial", 2024), ("anchovy_tac", 2025)])
def test_the_may_survey_is_known_only_from_june(limit, latest):
    run = omp.simulate(omp.procedure("omp18", **{limit: lambda history: history["anchovy_recruits"][-1]}), **FEW)
    np.testing.assert_allclose(run.during(2025).over(limit), run.during(latest).over("anchovy_recruit_survey"))


def test_the_true_stock_is_not_in_the_history():
    with pytest.raises(omp.InputError, match="Unknown input or limit in history: 'sardine_spawners'"):
        omp.simulate(omp.procedure("omp18", sardine_tac=lambda history: history["sardine_spawners"][-1]), **FEW)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("tac", (127 + 122 + 120) / 3),
        ("cpue_west_paradoxus", (3.52 + 3.83 + 4.03) / 3),
        ("survey_west_capensis", 241 / 3),
    ],
)
def test_hakes_history_comes_from_the_sheet(name, expected):
    rule = omp.procedure("hake-a1a", tac=lambda history: history[name][-3:].mean(axis=0))
    assert omp.advise(rule, HAKE, year=2011)["tac"][0] == pytest.approx(expected)


def test_hakes_history_stops_at_what_was_known_in_the_year_advised_on():
    rule = omp.procedure("hake-a1a", tac=lambda history: history["tac"][-1] + history["cpue_west_paradoxus"][-1])
    assert omp.advise(rule, HAKE, year=2010)["tac"][0] == pytest.approx(122 + 3.83)


def test_base_limit_is_the_published_limit():
    advice = omp.advise(
        omp.procedure("omp18", sardine_tac=capped), sardine_biomass=[800, 1500], previous_sardine_tac=65
    )
    assert advice["sardine_tac"].tolist() == pytest.approx([0.124 * 800, 120])
    assert omp.advise(omp.procedure("hake-a1a", tac=capped, cap=110), HAKE)["tac"][0] == 110


@pytest.mark.parametrize(
    ("base", "limit"),
    [(base, limit) for base in ("omp08", "omp14", "omp18") for limit in ("sardine_tac", "anchovy_tac")]
    + [("hake-a1a", "tac")],
)
def test_a_cap_that_never_binds_changes_nothing_and_one_that_binds_holds(base, limit):
    published = omp.simulate(base, **FEW)
    loose, tight = (omp.simulate(omp.procedure(base, **{limit: capped}, cap=cap), **FEW) for cap in (4000, 100))
    for name in published.variables:
        np.testing.assert_array_equal(loose[name], published[name], name)
    assert tight.during(2019, 2027).over(limit).max() == 100


def test_they_can_be_swept_and_tuned():
    def both(history, base_limit, share=0.1):
        return np.minimum(base_limit, three_year_mean(history, share))

    mine = omp.procedure("omp18", sardine_tac=both)
    catch = omp.simulate(omp.procedure(mine, share=0.07), **FEW).estimate("sardine_catch").value
    assert omp.sweep(mine, share=[0.05, 0.07], statistics="sardine_catch", **FEW)["sardine_catch"][1] == catch
    assert omp.tune(mine, "sardine_catch", catch, **FEW).value == pytest.approx(0.07, rel=0.01)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_any_fault_of_a_short_history_says_that_it_was_short():
    before = omp.procedure("omp18", sardine_tac=lambda history: history["sardine_biomass"][-5:-2].mean(axis=0))
    with pytest.raises(omp.InputError, match=r"not a finite number.*starts with one row.*no lag in the first year"):
        omp.simulate(before, **FEW)


def test_the_west_share_before_the_first_year_is_a_gap_that_a_rule_can_fill():
    mine = omp.procedure("omp18", sardine_tac=lambda history: np.nan_to_num(history["previous_west_share"][0], nan=50))
    assert omp.advise(mine, sardine_biomass=800)["sardine_tac"][0] == 50


def test_a_hake_index_starts_with_one_row_in_a_simulation():
    rule = omp.procedure("hake-a1a", tac=lambda history: 100 + len(history["cpue_west_paradoxus"]))
    assert omp.simulate(rule, **FEW).during(2011, 2013).over("tac")[:, 0].tolist() == [101, 102, 103]
