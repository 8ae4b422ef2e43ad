"""Noisier surveys, missed surveys, and what a procedure does without one."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import omp
from omp.rules.series import Index

FEW = {"replicates": 40}


def year(run, name, which):
    return run.during(which).over(name)[0]


@pytest.mark.parametrize(
    ("model", "name"),
    [
        ("omp08", "sardine_survey"),
        ("omp08", "anchovy_survey"),
        ("omp18", "sardine_south_survey"),
        ("omp18", "sardine_recruit_survey"),
        ("omp18", "anchovy_recruit_survey"),
        ("hake-rsa", "survey_west_paradoxus"),
    ],
)
def test_scaling_the_error_keeps_the_mean(model, name):
    """With no catch the stocks are the same, and with no error a survey is its own mean."""
    exact, usual, half = (
        omp.simulate("no-catch", omp.model(model, survey_error_scale=scale), replicates=4000).over(name)
        for scale in (0, 1, 0.5)
    )
    assert [np.mean(usual / exact), np.mean(half / exact)] == pytest.approx([1, 1], abs=0.02)
    assert np.std(np.log(half / exact)) == pytest.approx(np.std(np.log(usual / exact)) / 2, rel=0.05)


def test_misses_come_from_their_own_stream():
    usual, gappy = (
        omp.simulate("no-catch", omp.model("omp18", survey_miss_chance=c), replicates=500) for c in (0, 0.3)
    )
    missed = np.isnan(gappy["sardine_survey"])
    assert missed[gappy.years >= gappy.first_advice_year].mean() == pytest.approx(0.3, abs=0.02)
    assert np.array_equal(missed, np.isnan(gappy["anchovy_survey"]))
    assert np.array_equal(gappy["sardine_survey"][~missed], usual["sardine_survey"][~missed])
    assert np.array_equal(gappy["sardine_biomass"], usual["sardine_biomass"])


def test_a_pelagic_rule_gives_no_limit_and_names_the_option():
    with pytest.raises(omp.InputError, match=r"in 2023 .* when_missing"):
        omp.simulate("omp18", omp.model("omp18", missed_surveys=[2022]), **FEW)


def test_a_miss_outside_the_procedures_years_is_refused():
    with pytest.raises(omp.InputError, match="missed_surveys has 1999"):
        omp.model("omp18", missed_surveys=[1999])


@pytest.mark.parametrize("name", ["omp08", "omp14", "omp18"])
def test_hold_keeps_last_years_limits(name):
    run = omp.simulate(omp.procedure(name, when_missing="hold"), omp.model(name, missed_surveys=[2021, 2022]), **FEW)
    for limit in ("sardine_tac", "anchovy_tac", "sardine_tab_with_anchovy"):
        assert np.array_equal(year(run, limit, 2023), year(run, limit, 2021)), limit
    assert not np.array_equal(year(run, "anchovy_tac", 2024), year(run, "anchovy_tac", 2021))
    assert run.statistics()["value"].notna().all()


def test_hold_keeps_the_flags_that_rest_on_the_survey():
    run = omp.simulate(omp.procedure("omp18", when_missing="hold"), omp.model("omp18", missed_surveys=[2022]), **FEW)
    assert np.array_equal(year(run, "max_west_share", 2023), year(run, "max_west_share", 2022))
    assert np.array_equal(year(run, "multiplier", 2024), year(run, "multiplier", 2023))
    assert not np.array_equal(year(run, "multiplier", 2023), year(run, "multiplier", 2022))


@pytest.mark.parametrize(("fallback", "tacs"), [("hold", [150, 150, 124]), ("last-survey", [150, 99.2, 124])])
def test_advice_by_hand(fallback, tacs):
    """The first TAC is fixed, so that holding it differs from 0.124 times the last survey."""
    candidate = omp.procedure("omp18", when_missing=fallback, fixed={2019: {"sardine_tac": 150}})
    sheet = pd.DataFrame({"year": [2019, 2020, 2021], "sardine_biomass": [800, None, 1000]})
    advice = omp.advise(candidate, sheet, previous_sardine_tac=65)
    assert advice["sardine_tac"].tolist() == pytest.approx(tacs)
    assert advice["anchovy_tac"].isna().all()


@pytest.mark.parametrize("fallback", ["hold", "last-survey"])
def test_advice_and_simulation_do_the_same(fallback):
    candidate = omp.procedure("omp18", when_missing=fallback)
    run = omp.simulate(candidate, omp.model("omp18", survey_miss_chance=0.3), replicates=6)
    years = run.years[run.years >= run.first_advice_year]
    for replicate in range(run.replicates):
        path = run.trajectories().query(f"replicate == {replicate + 1}").set_index("year")
        before = path.loc[years - 1]
        sheet = {
            "year": years,
            "sardine_biomass": before["sardine_survey"].to_numpy(),
            "sardine_biomass_west": before["sardine_west_survey"].to_numpy(),
            "previous_west_share": [np.nan, *(before["sardine_west_catch"] / before["sardine_tac"])[1:]],
        }
        first = run.model.parameters["previous_sardine_tac"]
        advice = omp.advise(candidate, pd.DataFrame(sheet), previous_sardine_tac=first)
        for limit in ("sardine_tac", "multiplier", "max_west_share"):
            assert advice[limit].tolist() == pytest.approx(path.loc[years, limit].tolist()), limit


@pytest.mark.parametrize("fallback", ["hold", "last-survey"])
def test_a_users_rule_follows_the_fallback(fallback):
    def mean(history):
        return 0.1 * history["sardine_biomass"][-2:].mean(axis=0)

    candidate = omp.procedure("omp18", sardine_tac=mean, when_missing=fallback)
    run = omp.simulate(candidate, omp.model("omp18", missed_surveys=[2022]), **FEW)
    expected = year(run, "sardine_tac", 2022) if fallback == "hold" else 0.1 * year(run, "sardine_survey", 2021)
    assert year(run, "sardine_tac", 2023) == pytest.approx(expected)


def test_hakes_slopes_pass_over_a_missed_year_as_they_do_over_one_without_a_survey():
    missed = omp.simulate("hake-a1a", omp.model("hake-rsa", missed_surveys=list(range(2011, 2031, 2))), **FEW)
    thinned = omp.simulate("hake-a1a", omp.model("hake-rsa", survey_interval=2), **FEW)
    assert missed.over("tac") == pytest.approx(thinned.over("tac"))


@pytest.mark.parametrize("change", [{"survey_interval": 3}, {"survey_miss_chance": 0.4}])
def test_too_few_hake_surveys_are_refused_at_once_or_bridged(change):
    model = omp.model("hake-rsa", **change)
    with pytest.raises(omp.InputError, match=r"^CMPa1a needs 3 surveys .* when_missing"):
        omp.simulate("hake-a1a", model, **FEW)
    for fallback in ("hold", "last-survey"):
        run = omp.simulate(omp.procedure("hake-a1a", when_missing=fallback), model, **FEW)
        tac, missed = run.over("tac"), np.isnan(run.over("survey_west_capensis"))
        assert np.array_equal(tac[1:][missed[:-1]], tac[:-1][missed[:-1]]) == (fallback == "hold")


def test_candidates_in_one_pass_miss_surveys_as_they_would_alone():
    candidate, model = omp.procedure("omp18", when_missing="hold"), omp.model("omp18", survey_miss_chance=0.3)
    swept = omp.sweep(candidate, model, beta=[0.1, 0.2], statistics="sardine_catch", **FEW)["sardine_catch"]
    alone = [omp.simulate(omp.procedure(candidate, beta=beta), model, **FEW) for beta in (0.1, 0.2)]
    assert swept.tolist() == [run.estimate("sardine_catch").value for run in alone]


HISTORY = pd.read_csv(Path(omp.__file__).parents[1] / "data" / "examples" / "history.csv")


def blanked(years, kind):
    history = HISTORY.copy()
    history.loc[history["year"].isin(years), history.columns.str.startswith(kind)] = np.nan
    return history


def test_a_users_own_lag_does_not_move_the_year_of_the_survey():
    history = blanked([2010], "survey")
    by_hand = history.assign(**history.filter(like="survey").ffill(), gear_south=history["gear_south"].ffill())
    for fallback, tac in (("hold", 120), ("last-survey", omp.advise("hake-a1a", by_hand)["tac"][0])):
        candidate = omp.procedure("hake-a1a", when_missing=fallback, tac=lambda base_limit, lag=3: base_limit)
        assert omp.advise(candidate, history)["tac"][0] == pytest.approx(tac)


@pytest.mark.parametrize("fallback", ["refuse", "hold"])
def test_too_few_catch_rates_are_not_a_missed_survey(fallback):
    with pytest.raises(omp.InputError, match=r"cpue_west_paradoxus needs .* 2008\.$"):
        omp.advise(omp.procedure("hake-a1a", when_missing=fallback), blanked(range(2005, 2009), "cpue"))


def test_under_hold_a_users_rule_finds_the_last_result_in_a_gap():
    def follow(history, previous_tac):
        before, latest = history["survey_west_capensis"][-2:][[0, -1]]
        return previous_tac * (latest / before) ** 0.1

    candidate = omp.procedure("hake-a1a", tac=follow, when_missing="hold")
    run = omp.simulate(candidate, omp.model("hake-rsa", missed_surveys=2015), **FEW)
    change = year(run, "survey_west_capensis", 2016) / year(run, "survey_west_capensis", 2014)
    assert year(run, "tac", 2017) == pytest.approx(year(run, "tac", 2015) * change**0.1)
    assert np.isfinite(omp.simulate(candidate, omp.model("hake-rsa", survey_miss_chance=0.4), **FEW).over("tac")).all()


@pytest.mark.parametrize("change", [{"survey_interval": 3}, {"survey_miss_chance": 0.7}])
def test_a_users_rule_that_fails_for_want_of_a_survey_names_the_option(change):
    candidate = omp.procedure("hake-a1a", tac=lambda base_limit: base_limit)
    with pytest.raises(omp.InputError, match="when_missing"):
        omp.simulate(candidate, omp.model("hake-rsa", **change), **FEW)


def test_an_index_that_has_ended_is_not_revived():
    """The one current index rises by 5% a year, so I.2 gives 100 (1 + 1.25 × 0.05)."""
    old = [3, 2, 1] + [np.nan] * 12
    sheet = pd.DataFrame({"year": range(2006, 2021), "catch": 100, "cpue": np.exp(0.05 * np.arange(15)), "index": old})
    advice = omp.advise(omp.procedure("stock-slope", when_missing="last-survey"), sheet)
    assert advice["tac"][0] == pytest.approx(106.25)


def test_a_long_list_of_scenarios_says_that_a_limit_was_held():
    held = omp.procedure("omp18", when_missing="hold")
    advice = omp.advise(held, sardine_biomass=[np.nan] + [800] * 1000, previous_sardine_tac=70)
    assert advice["sardine_tac"][:2].tolist() == pytest.approx([70, 99.2])
    assert any("holds last year's" in note for note in advice.attrs["notes"])


@pytest.mark.filterwarnings("error")
def test_a_later_change_of_productivity_is_noted_without_a_warning():
    poor, biased = (
        omp.simulate("omp18", omp.model("omp18", later={2025: change}), replicates=2).statistics().attrs["notes"]
        for change in ({"sardine_recruitment": 5}, {"catch_bias": 1.1})
    )
    assert len(poor) == 1
    assert poor[0].endswith("2025), the sardine carrying capacity changes, but ratios to it use that of the start.")
    assert biased == []


def test_an_index_ends_in_a_replicate_as_it_would_in_a_sheet():
    index = Index.of("survey", {2010: np.array([1.0, 1.0]), 2012: np.array([np.nan, 2.0])})
    assert index.newest().tolist() == [2010, 2012]
    filled = index.filled(2013, cases=np.array([False, True]))
    assert np.array_equal(list(filled.values()), [[1, 1], [np.nan, 1], [np.nan, 2], [np.nan, 2]], equal_nan=True)


def test_a_survey_that_fills_a_gap_keeps_its_gear():
    """That of 2006 was made with the old gear."""
    history = blanked([2007], "survey")
    by_hand = history.assign(**history.filter(like="survey").ffill())
    by_hand.loc[by_hand["year"].isin([2007, 2008]), "gear_south"] = "old"
    by_hand.loc[by_hand["year"] == 2007, "gear_west"] = "old"
    advice = omp.advise(omp.procedure("hake-a1a", when_missing="last-survey"), history)
    assert advice["tac"][0] == pytest.approx(omp.advise("hake-a1a", by_hand)["tac"][0])


@pytest.mark.parametrize("model", ["omp18", "hake-rsa"])
def test_the_years_of_missed_surveys_hold_for_the_whole_run(model):
    with pytest.raises(omp.InputError, match="missed_surveys holds for the whole of a run"):
        omp.model(model, later={2025: {"missed_surveys": [2022]}})
