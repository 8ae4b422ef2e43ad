"""An update is judged against the Kalman filter, where that is exact, and against simulated truths."""

import runpy
from operator import itemgetter
from pathlib import Path

import cloudpickle
import numpy as np
import pandas as pd
import pytest

import omp
from omp.core.resources import DATA

SHARED = runpy.run_path(str(Path(__file__).with_name("real_years.py")))
TENTH, WALK, sheet_of = itemgetter("TENTH", "WALK", "sheet_of")(SHARED)
FORMATS = Path(__file__).parents[1] / "formats"
SHEET = pd.DataFrame(
    {
        "year": [2018, 2019, 2020, 2021],
        "sardine_biomass": [None, 620, 410, 205],
        "sardine_biomass_west": [None, 310, 150, 55],
        "anchovy_biomass": [None, 3900, 2100, 1250],
        "previous_sardine_tac": [None, 65, 77, 66],
        "sardine_catch": [40, 70, 30, None],
        "anchovy_catch": [250, 160, 280, None],
    }
)


@pytest.fixture(scope="module")
def updated():
    return omp.update("omp18", SHEET, draws=4000)


def in_year(run, name, year):
    return run.during(year).over(name)[0]


def same(first, second):
    return first.variables == second.variables and all(
        np.array_equal(first[name], second[name], equal_nan=True) for name in first.variables
    )


def test_a_users_own_family_gets_the_kalman_filters_answer():
    surveys = [800, 600, 700, 400]
    mean, variance, expected = np.log(1000), 0.4**2, []
    for survey in surveys:
        variance += 0.2**2
        expected.append(np.exp(mean + np.array([-1.645, 0, 1.645]) * np.sqrt(variance + 0.3**2)))
        gain = variance / (variance + 0.3**2)
        mean, variance = mean + gain * (np.log(survey) - mean), (1 - gain) * variance
    result = omp.update(WALK, {"year": range(2021, 2026), "index": [None, *surveys], "catch": [1, 1, 1, 1, None]})
    assert result.forecasts[["p5", "median", "p95"]].to_numpy() == pytest.approx(np.array(expected), rel=0.07)
    run = omp.simulate(TENTH, result.model, replicates=2000)
    now, later = (np.log(in_year(run, "biomass", year)) for year in (2024, 2028))
    assert (now.mean(), now.std()) == pytest.approx((mean, np.sqrt(variance)), abs=0.015)
    assert later.std() == pytest.approx(np.sqrt(variance + 4 * 0.2**2), abs=0.02)
    assert set(in_year(run, "tac", 2025)) == {40}
    assert result.moved.set_index("variable").loc["biomass", "median_after"] == pytest.approx(np.exp(mean), rel=0.02)


def test_a_users_own_family_is_kept_by_pickle_and_not_in_a_file(tmp_path):
    result = omp.update(WALK, {"year": [2022], "index": [500]}, TENTH, draws=500)
    with pytest.raises(omp.InputError, match="pickle"):
        result.save(tmp_path / "walk.toml")
    assert same(
        *(
            omp.simulate(TENTH, each, replicates=9)
            for each in (result.model, cloudpickle.loads(cloudpickle.dumps(result.model)))
        )
    )
    with pytest.raises(omp.InputError, match="2021 has no catch and no TAC"):
        omp.update(WALK, {"year": [2022], "index": [500]}, draws=500)


def test_a_run_holds_the_real_years_and_advice_starts_after_them(updated):
    run = omp.simulate("omp18", updated.model, replicates=50)
    assert (run.first_advice_year, run.years[0], run.years[-1], run.window.sum()) == (2021, 2015, 2039, 20)
    for name, year, value in [
        ("sardine_survey", 2020, 205),
        ("sardine_west_survey", 2020, 55),
        ("sardine_south_survey", 2020, 150),
        ("sardine_catch", 2019, 70),
        ("anchovy_catch", 2019, 160),
        ("sardine_tac", 2020, 66),
    ]:
        assert in_year(run, name, year) == pytest.approx(value)
    assert in_year(run, "sardine_tac", 2021) / in_year(run, "multiplier", 2021) == pytest.approx(33, rel=0.15)
    assert in_year(run, "sardine_survey", 2021).std() > 0


def test_real_catches_have_no_implementation_error():
    model = omp.update(omp.model("omp18", catch_bias=1.3), SHEET, draws=2000).model
    run = omp.simulate("omp18", model, replicates=50)
    assert in_year(run, "sardine_catch", 2019) == pytest.approx(70)
    assert np.median(in_year(run, "sardine_catch", 2021) / in_year(run, "sardine_tac", 2021)) == pytest.approx(1.3)


def test_the_tac_stands_in_for_a_catch_and_the_rule_for_a_tac():
    sheet = DATA / "examples" / "survey.csv"
    result = omp.update("omp18", sheet, draws=4000)
    run = omp.simulate("omp18", result.model, replicates=50)
    advice = omp.advise("omp18", sheet).set_index("year")
    for year in (2019, 2020, 2021):
        assert np.median(in_year(run, "sardine_catch", year)) == pytest.approx(
            advice.loc[year, "sardine_tac"], rel=0.02
        )
        assert in_year(run, "anchovy_tac", year) == pytest.approx(advice.loc[year, "anchovy_tac"])
    notes = " ".join(result.notes)
    assert "No catch is given for 2018–2021, so sardine_tac stands in" in notes
    assert "No sardine_tac is given for 2019–2021, so that of OMP-18 stands in" in notes


@pytest.mark.parametrize("data", [None, pd.DataFrame({"year": []}), {"year": [2010], "sardine_biomass": [500]}])
def test_with_no_observations_nothing_changes(data):
    result = omp.update("omp18", data)
    assert result.forecasts.empty and "unchanged" in result.notes[-1]
    assert same(*(omp.simulate("omp18", each, replicates=9) for each in (result.model, "omp18")))


def test_catches_alone_leave_the_stock_as_uncertain_as_it_was():
    free = omp.simulate("no-catch", "omp18", replicates=2000)
    result = omp.update("omp18", {"year": [2018, 2019], "sardine_catch": 0, "anchovy_catch": 0}, "no-catch", draws=2000)
    run = omp.simulate("no-catch", result.model, replicates=2000)
    for year in (2019, 2025):
        ours, theirs = (np.log(in_year(each, "sardine_biomass", year)) for each in (run, free))
        assert (ours.mean(), ours.std()) == pytest.approx((theirs.mean(), theirs.std()), abs=0.04)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"anchovy_biomass": [None, 3900, 2, 1250]}, "model is wrong: anchovy_biomass of 2, observed in 2019"),
        ({"anchovy_biomass": [None, 0, 2100, 1250]}, "model is wrong: anchovy_biomass of 0, observed in 2018"),
        ({"anchovy_biomass": [None, 3900, 850, 1250]}, "Too few effective draws.* in 2019.*anchovy_biomass of 850"),
    ],
)
def test_refusals_name_the_observation(changes, message):
    with pytest.raises(omp.InputError, match=message):
        omp.update("omp18", SHEET.assign(**changes), draws=2000)


def test_a_catch_that_no_draw_can_yield_is_named():
    with pytest.raises(omp.InputError, match="model is wrong: catch of 50000, observed in 2021"):
        omp.update(WALK, {"year": [2021], "catch": [50_000]}, draws=500)


@pytest.mark.slow
def test_updating_twice_is_updating_once(updated):
    first = omp.update(
        "omp18", SHEET[:3].assign(sardine_catch=[40, 70, None], anchovy_catch=[250, 160, None]), draws=4000
    )
    assert first.model.advice_years == range(2020, 2039)
    again = omp.update(first.model, SHEET, draws=4000)
    assert same(*(omp.simulate("omp18", each.model, replicates=9) for each in (again, updated)))
    latest = omp.update(first.model, SHEET[2:], draws=4000)
    assert latest.model.real.observed == updated.model.real.observed
    withdrawn = omp.update(updated.model, SHEET.assign(anchovy_biomass=[None, 3900, None, 1250]), draws=2000)
    assert "anchovy_survey" not in withdrawn.model.real.observed[2019]
    assert omp.update(updated.model, None, seed=2, draws=2000).model is updated.model
    assert latest.model.label == "OMP-18 baseline, updated to 2020"


def test_the_saved_file_reopens_to_the_same_run_whatever_becomes_of_its_base(tmp_path):
    base = tmp_path / "base.toml"
    base.write_text('base = "omp18"\n[parameters]\nanchovy_mortality = 1.1\n[later.2030]\nsardine_recruitment = 15\n')
    result = omp.update(base, SHEET, draws=2000)
    result.save(tmp_path / "now.toml")
    base.unlink()
    assert same(*(omp.simulate("omp18", each, replicates=30) for each in (result.model, tmp_path / "now.toml")))


def test_changes_to_an_updated_model_are_warned_of_if_they_reach_its_past(updated, tmp_path):
    updated.save(tmp_path / "now.toml")
    (tmp_path / "child.toml").write_text('base = "now.toml"\n[parameters]\nsardine_recruitment = 15\n')
    for make in (
        lambda: omp.model(updated.model, sardine_recruitment=15),
        lambda: omp.model(updated.model, later={2020: {"sardine_recruitment": 15}}),
        lambda: omp.model(tmp_path / "child.toml"),
    ):
        with pytest.warns(UserWarning, match="changed since it was updated"):
            make()
    poor = omp.model(updated.model, later={2021: {"sardine_recruitment": 15}}, last_year=2050, missed_surveys=[2030])
    runs = [omp.simulate("no-catch", each, replicates=9) for each in (poor, updated.model)]
    assert np.array_equal(*(in_year(run, "sardine_biomass", 2020) for run in runs))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[update]\nformat = 1", "[update]\nformat = 2", "reads updates of format 1, not 2"),
        ("sardine_survey = 205.0", "sardine_survey = 250.0", "not as `omp update` wrote it"),
        ("first_advice_year = 2018", "first_advice_year = 2019", "do not fit its calendar"),
    ],
)
def test_an_edited_file_is_refused(updated, tmp_path, old, new, message):
    updated.save(path := tmp_path / "now.toml")
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(omp.InputError, match=message):
        omp.model(path)


def test_a_file_of_format_1_opens_whole():
    run = omp.simulate("omp18", FORMATS / "1.2" / "updated.toml", replicates=200)
    assert run.first_advice_year == 2020
    assert in_year(run, "sardine_survey", 2019) == pytest.approx(410)
    # A snapshot: the ancestors' random numbers must stay what they were when the file was written.
    assert in_year(run, "sardine_biomass", 2019)[:3] == pytest.approx([778.078, 561.983, 471.034], abs=0.001)


def test_large_runs_and_sweeps_meet_the_same_past(updated):
    small, large = (omp.simulate("omp18", updated.model, replicates=n) for n in (20, 8020))
    assert np.array_equal(small["sardine_biomass"], large["sardine_biomass"][:, :20])
    assert np.array_equal(*in_year(large, "sardine_biomass", 2020)[[5, 8005]])
    assert not np.array_equal(*in_year(large, "sardine_biomass", 2022)[[5, 8005]])
    swept = omp.sweep("omp18", model=updated.model, beta=[0.124, 0.2], replicates=20, statistics=["sardine_catch"])
    assert swept["sardine_catch"][0] == pytest.approx(small.estimate("sardine_catch").value)


@pytest.mark.slow
def test_hake_takes_each_species_catch_and_indices_in_any_unit():
    truth = omp.simulate("hake-a1a", replicates=5, seed=3)
    sheet = sheet_of(truth, 4, years=4, before=6)
    scaled = sheet.assign(**{name: sheet[name] * 1000 for name in sheet if name.startswith("survey")})
    first, second = (omp.update("hake-rsa", each, draws=2000) for each in (sheet, scaled))
    runs = [omp.simulate("hake-a1a", each.model, replicates=200) for each in (first, second)]
    assert runs[0]["tac"] == pytest.approx(runs[1]["tac"], nan_ok=True)
    assert in_year(runs[0], "capensis_catch", 2013) == pytest.approx(in_year(truth, "capensis_catch", 2013)[4])
    assert np.median(in_year(runs[0], "tac", 2015)) == pytest.approx(in_year(truth, "tac", 2015)[4], rel=0.03)
    surveys = first.forecasts["quantity"].str.startswith("survey")
    assert second.forecasts["median"][surveys].tolist() == pytest.approx(
        list(1000 * first.forecasts["median"][surveys])
    )


def intervals(procedure, names, truths, draws, **options):
    """Whether the 90% interval holds each truth after six years, and the log-SD."""
    truth = omp.simulate(procedure, replicates=truths, seed=2)
    year, found = truth.first_advice_year + 5, []
    for replicate in range(truths):
        try:
            model = omp.update(truth.model, sheet_of(truth, replicate, 6, **options), draws=draws).model
        except omp.InputError as error:
            assert "The model is wrong" not in str(error)  # too few draws, or a survey too large for a sheet
            continue
        run = omp.simulate(procedure, model, replicates=500)
        for name in names:
            values = np.log(in_year(run, name, year))
            low, high = np.percentile(values, [5, 95])
            found.append((name, low <= np.log(in_year(truth, name, year)[replicate]) <= high, values.std()))
    assert len(found) >= 0.9 * truths * len(names)
    return pd.DataFrame(found, columns=["name", "covered", "sd"]).groupby("name").mean()


@pytest.mark.release
def test_intervals_cover_simulated_truths_and_six_years_narrow_them():
    found = intervals("omp18", ["sardine_biomass", "anchovy_biomass"], truths=200, draws=10_000)
    assert found["covered"].between(0.85, 0.95).all()
    # A regression of the true biomass on simulated surveys leaves 0.17 and 0.30.
    assert found["sd"].tolist() == pytest.approx([0.17, 0.30], abs=0.04)


@pytest.mark.release
def test_intervals_cover_simulated_truths_of_hake():
    found = intervals("hake-a1a", ["paradoxus_to_2010", "capensis_to_2010"], truths=200, draws=4000, before=6)
    assert found["covered"].between(0.85, 0.95).all()


@pytest.mark.slow
def test_intervals_cover_a_few_simulated_truths():
    found = intervals("omp18", ["sardine_biomass", "anchovy_biomass"], truths=10, draws=10_000)
    assert found["covered"].mean() >= 0.7
    assert found["sd"].tolist() == pytest.approx([0.17, 0.30], abs=0.05)


def test_a_stock_is_updated_saved_and_checked(tmp_path):
    model = omp.model(FORMATS / "1.2" / "stock.toml")
    truth = omp.simulate("stock-slope", model, replicates=5, seed=4)
    sheet = sheet_of(truth, 2, years=6)
    assert omp.check("stock-slope", sheet, model=model).attrs["share_as_unusual"] > 0.05
    result = omp.update(model, sheet.assign(cpue_new=1.0), draws=2000)
    assert len(result.forecasts) == sheet.drop(columns=["year", "catch"]).count().sum()
    assert result.forecasts["observed"].between(result.forecasts["p5"], result.forecasts["p95"]).mean() > 0.6
    assert "no place for cpue_new" in " ".join(result.notes)
    result.save(tmp_path / "now.toml")
    runs = [omp.simulate("stock-slope", each, replicates=200) for each in (result.model, tmp_path / "now.toml")]
    assert same(*runs)
    first = truth.first_advice_year + 6
    assert (runs[0].first_advice_year, runs[0].years[-1]) == (first, truth.years[-1] + 6)
    assert in_year(runs[0], "tac", first) == pytest.approx(in_year(truth, "tac", first)[2])
