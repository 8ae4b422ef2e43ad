"""Noisier surveys, missed surveys, and what a procedure does without one."""

import numpy as np
import pandas as pd
import pytest

import omp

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
