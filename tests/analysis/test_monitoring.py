"""Expected ranges are read from Tables C1 to C4 of de Moor (2019)."""

import runpy
from operator import itemgetter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import omp
from omp.analysis import monitoring
from omp.core.resources import DATA
from omp.display import ranges

SHARED = runpy.run_path(str(Path(__file__).with_name("real_years.py")))
TENTH, WALK, sheet_of = itemgetter("TENTH", "WALK", "sheet_of")(SHARED)
PUBLISHED = ["published_p5", "published_p10", "published_p90", "published_p95"]


def check(replicates=40, procedure="omp18", **columns):
    return omp.check(procedure, columns, replicates=replicates).set_index("quantity")


def test_november_belongs_to_the_year_before_and_may_to_the_year_itself():
    found = check(
        year=2020,
        sardine_biomass=400,
        sardine_biomass_west=100,
        anchovy_biomass=900,
        sardine_recruits=1,
        anchovy_recruits=2000,
    )
    assert found[["observed_year", "observed", *PUBLISHED, "position"]].T.to_dict("list") == {
        "anchovy_biomass": [2019, 900, 1281.1, 1603.4, 9307.8, 13200.5, "below 5%"],
        "sardine_biomass": [2019, 400, 171.3, 221.4, 1435.1, 1852.8, "10% to 90%"],
        "sardine_biomass_west": [2019, 100, 47.3, 74.8, 916.2, 1221.2, "10% to 90%"],
        "sardine_biomass_east": [2019, 300, 46.0, 64.3, 706.9, 1021.5, "10% to 90%"],
        "west_survey_share": [2019, 0.25, 0.13, 0.18, 0.88, 0.92, "10% to 90%"],
        "anchovy_recruits": [2020, 2000, 30.71, 49.45, 1019.01, 1510.21, "above 95%"],
        "sardine_recruits": [2020, 1, 0.789, 1.279, 27.346, 37.739, "5% to 10%"],
    }
    assert list(found.index[found["outside"]]) == ["anchovy_biomass", "anchovy_recruits"]


@pytest.mark.parametrize(
    ("value", "position"),
    [
        (0, "below 5%"),
        (176, "below 5%"),
        (176.1, "5% to 10%"),
        (231.8, "10% to 90%"),
        (1333.4, "10% to 90%"),
        (1776.7, "90% to 95%"),
        (1776.8, "above 95%"),
    ],
)
def test_a_value_on_a_bound_is_inside_it(value, position):
    found = check(year=2019, sardine_biomass=value).iloc[0]
    assert (found["position"], found["outside"]) == (position, position.startswith(("below", "above")))


@pytest.mark.parametrize(
    ("west", "share", "ranges", "outside"),
    [
        (35, 0.4, [0.4, 0.4, 0.4, 0.4], False),
        (250, 0.87, [0.4, 0.4, 0.82, 0.86], True),  # 3.5 with the survey's bias; without it, 2.5
        (5000, 0.9, [0.4, 0.4, 0.9, 0.9], False),
    ],
)
def test_table_c4_is_entered_by_the_corrected_survey_over_the_tac(west, share, ranges, outside):
    found = check(year=2021, previous_sardine_biomass_west=west, previous_sardine_tac=100, previous_west_share=share)
    assert found.loc["west_share", "west_ratio"] == pytest.approx(west / 70.783)
    assert found.loc["west_share", [*PUBLISHED, "outside"]].tolist() == [*ranges, outside]


def test_table_c4_takes_the_survey_and_a_blank_tac_from_the_year_before():
    years = {"year": [2019, 2020], "sardine_biomass": [800, 300], "sardine_biomass_west": [250, 50]}
    found = check(**years, previous_sardine_tac=[65, None], previous_west_share=[None, 0.6])
    assert found.loc["west_share", "west_ratio"] == pytest.approx(250 / 0.70783 / 99.2)
    assert "No sardine TAC is given for 2019" in found.attrs["notes"][0]


def test_carried_tacs_are_those_of_the_advice():
    sheet = DATA / "examples" / "survey.csv"
    ratios = omp.check("omp18", sheet, replicates=20)["west_ratio"].dropna()
    tacs = omp.advise("omp18", sheet)["sardine_tac"][:3]
    assert ratios.tolist() == pytest.approx(list(np.array([250, 410, 85]) / 0.70783 / tacs))


def test_our_percentile_is_the_rank_among_the_replicates_of_that_year():
    run = omp.simulate("omp18", replicates=200)
    november, may = (
        np.sort(run[name][list(run.years).index(year)])
        for name, year in [("sardine_survey", 2021), ("sardine_recruit_survey", 2022)]
    )
    found = check(200, year=2022, sardine_biomass=november[49:51].mean(), sardine_recruits=may[179:181].mean())
    assert found["simulated_percentile"].tolist() == pytest.approx([25, 90])
    assert november[9] <= found.loc["sardine_biomass", "simulated_p5"] <= november[10]


def test_years_beyond_the_tables_get_our_percentile_or_nothing():
    found = check(year=[2000, 2030, 2100], sardine_biomass=500)
    assert set(found["position"]) == {"no published range"} and found["outside"].isna().all()
    assert found["simulated_percentile"].notna().tolist() == [False, True, False]
    assert "2018 to 2027" in " ".join(found.attrs["notes"])
    assert ranges.summary(found.reset_index()).startswith("No observation has a published range.")


def test_any_two_of_west_east_and_total_give_the_third():
    whole = check(year=2020, sardine_biomass=400, sardine_biomass_west=100)
    pd.testing.assert_frame_equal(check(year=2020, sardine_biomass_east=300, sardine_biomass_west=100), whole)
    pd.testing.assert_frame_equal(check(year=2020, sardine_biomass_east=300, sardine_biomass=400), whole)


def test_a_candidate_changes_our_ranges_and_not_the_published_ones():
    base, heavy = (
        check(procedure=omp.procedure("omp18", beta=b), year=2027, sardine_biomass=300) for b in (0.124, 0.5)
    )
    pd.testing.assert_frame_equal(base[PUBLISHED], heavy[PUBLISHED])
    assert heavy["simulated_p5"].item() < base["simulated_p5"].item()
    assert "as adopted" in heavy.attrs["notes"][0]
    assert [note.partition(".")[0] for note in base.attrs["notes"]] == ["Table C4 is not checked"]


SHARE = {"year": 2020, "previous_west_share": 0.5}


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"sardine_biomass": 400}, "a column headed 'year'"),
        ({"year": 2020, "previous_sardine_tac": 65}, "nothing to check"),
        ({"year": 2020, "sardine_biomass": 400, "sardine_biomass_west": 100, "sardine_biomass_east": 200}, "add up"),
        (SHARE | {"previous_sardine_tac": 65}, "west share of 2019 is not set .* November 2018"),
        (SHARE | {"previous_sardine_biomass_west": 100}, "needs previous_sardine_tac"),
        (SHARE | {"previous_sardine_biomass_west": 100, "previous_sardine_tac": 0}, "a TAC of 0"),
    ],
)
def test_refusals(columns, message):
    with pytest.raises(omp.InputError, match=message):
        check(**columns)


def test_the_figure_marks_each_observation_in_its_year_and_shows_a_zero():
    columns = {"year": [2019, 2020, 2031], "sardine_biomass": [500, 0, 600]}
    (ax,) = ranges.draw(*monitoring.examine("omp18", columns, replicates=40)).axes
    drawn = {line.get_label(): line.get_xydata().tolist() for line in ax.lines}
    assert drawn["Observed"] == [[2018, 500], [2030, 600]]
    ((year, zero),) = drawn["Observed, outside 5–95%"]
    assert year == 2019 and ax.get_ylim()[0] < zero < 1
    assert (ax.patches[0].get_y(), ax.patches[0].get_height()) == pytest.approx((176.1, 1776.7 - 176.1))


@pytest.mark.parametrize("procedure", ["omp08", "omp14", "omp18-cmp4", "no-catch"])
def test_a_procedure_without_published_ranges_is_placed_in_ours(procedure):
    found = check(200, procedure, year=[2020, 2021], anchovy_biomass=[2500, 49_000])
    assert found[[*PUBLISHED, "table"]].isna().all(axis=None)
    assert found[["position", "outside"]].to_numpy().tolist() == [["10% to 90%", False], ["above 95%", True]]
    assert "Published 5–95%" not in ranges.laid_out(found.reset_index())


def test_a_survey_that_the_model_starts_from_is_no_surprise():
    found = check(procedure="omp08", year=2008, sardine_biomass=250)
    assert found["position"].item() == "fixed in the model" and np.isnan(found.attrs["share_as_unusual"])


def test_catches_are_set_against_the_tac_that_was_set_or_else_the_rules():
    years = {"year": [2019, 2020], "sardine_biomass": [800, 800], "previous_sardine_tac": [65, 80]}
    found = check(**years, sardine_catch=[100, 49.6], anchovy_catch=[200, None])
    catches = found.loc["catch_to_sardine_tac"]
    assert catches["observed"].tolist() == pytest.approx([100 / 80, 49.6 / 99.2])
    assert catches["position"].tolist() == ["over the TAC", "within the TAC"]
    notes = " ".join(found.attrs["notes"])
    assert (
        "No sardine_tac is given for 2020" in notes and "No anchovy_tac is given for 2019, so the catch is not" in notes
    )
    assert found.attrs["share_as_unusual"] == check(**years).attrs["share_as_unusual"]
    assert "Catches over their TAC: 1 of 2" in ranges.summary(found.reset_index())
    assert any("selec" in question for question in found.attrs["questions"])


@pytest.mark.parametrize("before", [6, 0])
def test_hake_indices_are_tied_to_the_model_whatever_their_unit(before):
    sheet = sheet_of(omp.simulate("hake-a1a", replicates=2, seed=3), 1, years=5, before=before)
    scaled = sheet.assign(survey_west_capensis=1000 * sheet["survey_west_capensis"])
    first, second = (omp.check("hake-a1a", each, replicates=200) for each in (sheet, scaled))
    assert first["quantity"].nunique() == 8
    pd.testing.assert_series_equal(first["simulated_percentile"], second["simulated_percentile"])
    factors = np.where(first["quantity"] == "survey_west_capensis", 1000, 1)
    assert second["simulated_p5"].tolist() == pytest.approx(list(factors * first["simulated_p5"]), nan_ok=True)
    assert (first["position"] == "sets the scale").sum() == 8 * before
    assert first.attrs["share_as_unusual"] > 0.05
    sheet.loc[sheet["year"] >= 2014, "cpue_west_paradoxus"] /= 4
    assert omp.check("hake-a1a", sheet, replicates=200).attrs["share_as_unusual"] < 0.05


def test_old_gear_surveys_are_converted_as_the_rule_converts_them():
    sheet = pd.DataFrame({"year": [2010, 2011], "survey_west_capensis": 100, "gear_west": ["new", "old"]})
    assert omp.check("hake-a1a", sheet, replicates=20)["observed"].tolist() == [100, 80]


def test_one_observation_is_as_unusual_as_its_two_tails_say():
    sd = np.sqrt(0.4**2 + 0.2**2 + 0.3**2)
    for score, share in [(1, 0.317), (-1.96, 0.05)]:
        found = omp.check(TENTH, model=WALK, year=2022, index=1000 * np.exp(score * sd), replicates=50_000)
        assert found.attrs["share_as_unusual"] == pytest.approx(share, rel=0.1)


def test_the_share_in_a_year_uses_no_later_row():
    whole, early = (
        omp.check("omp18", DATA / "examples" / "observations.csv", replicates=200, until=y) for y in (None, 2021)
    )
    pd.testing.assert_frame_equal(whole[whole["year"] <= 2021], early)


@pytest.mark.parametrize(("procedure", "other", "before"), [("omp18", None, 0), ("hake-a1a", "hake-rob13", 6)])
def test_the_test_alarms_on_one_in_twenty_futures_of_another_seed(procedure, other, before):
    other = other or omp.model("omp18", later={2018: {"sardine_recruitment": 4}})
    sheet = sheet_of(omp.simulate(procedure, replicates=2), 0, years=8, before=before)
    years = omp.check(procedure, sheet, against=other, replicates=4000).groupby("year").first().dropna(subset="power")
    assert len(years) >= 8 and years["false_alarm_rate"].between(0.03, 0.07).all()
    assert years["power"].iloc[-1] > max(0.5, years["power"].iloc[0])


def test_a_model_that_lacks_a_quantity_cannot_be_the_alternative():
    with pytest.raises(omp.InputError, match="omp14 does not simulate sardine_biomass_west in 2019"):
        omp.check("omp18", year=2020, sardine_biomass_west=100, against="omp14", replicates=20)


def test_the_figure_has_a_panel_for_each_hake_index_and_the_catch():
    figure = ranges.draw(*monitoring.examine("hake-a1a", DATA / "examples" / "hake-falling.csv", replicates=40))
    assert (
        len(figure.axes) == 9 and figure.axes[-1].get_title(loc="left") + figure.axes[-1].get_title() == "Catch / TAC"
    )


def test_a_value_beyond_every_future_alarms_even_with_few_replicates():
    columns = {"sardine_biomass": 400, "sardine_biomass_west": 200, "sardine_recruits": 5, "anchovy_recruits": 200}
    assert check(40, year=2020, anchovy_biomass=1, **columns).attrs["share_as_unusual"] == pytest.approx(1 / 41)


def test_a_column_of_catches_that_cannot_be_read_does_not_stop_a_check():
    found = check(year=[2020, 2021], sardine_biomass=[400, 300], sardine_catch=["closed", "60"])
    assert list(found.index) == ["sardine_biomass"] * 2
    assert any(
        note.startswith("Warning: Catches are not checked") and "closed" in note for note in found.attrs["notes"]
    )
