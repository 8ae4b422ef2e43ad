import re

import numpy as np
import pandas as pd
import pytest

import omp
from omp.analysis.advice import explain
from omp.core.resources import DATA

JANUARY = {"sardine_biomass": 800, "anchovy_biomass": 1500, "previous_sardine_tac": 65, "previous_anchovy_tac": 350}
JUNE = {
    "anchovy_recruits": 100,
    "survey_start": 0.5,
    "anchovy_catch_age0": 5,
    "anchovy_catch_age1": 1,
    "juvenile_ratio_survey": 0.2,
    "juvenile_ratio_commercial": 0.1,
}
HISTORY = DATA / "examples" / "hake-worked.csv"


def notes(frame):
    return "\n".join(frame.attrs["notes"])


def test_a_whole_year():
    advice = omp.advise("omp18", **JANUARY, **JUNE).iloc[0]
    limits = ["sardine_tac", "anchovy_tac_initial", "anchovy_tac", "sardine_tab_with_anchovy"]
    assert advice[limits].tolist() == pytest.approx([99.2, 303.517, 333.667, 50.050], abs=5e-4)


def test_december_gives_what_it_can_and_says_what_the_rest_need():
    advice = omp.advise("omp18", **JANUARY)
    assert advice.loc[0, "anchovy_tac_initial"] == pytest.approx(303.517, abs=5e-4)
    assert np.isnan(advice.loc[0, "anchovy_tac"])
    assert "anchovy_tac need anchovy_recruits, survey_start, anchovy_catch_age0, anchovy_catch_age1." in notes(advice)


def test_arrays_with_blanks_match_one_row_at_a_time():
    rng = np.random.default_rng(1)
    frame = pd.DataFrame({name: value * rng.uniform(0.1, 2, 30) for name, value in (JANUARY | JUNE).items()})
    frame = frame.mask(rng.random(frame.shape) < 0.1).set_axis(range(100, 130))
    for name in ("omp18", "omp08"):
        rows = [omp.advise(name, frame.loc[[label]]) for label in frame.index]
        pd.testing.assert_frame_equal(omp.advise(name, frame), pd.concat(rows))


def test_years_chain_and_a_given_value_wins():
    advice = omp.advise(
        "omp18", year=[2019, 2020, 2021], sardine_biomass=[2000, 450, 450], previous_sardine_tac=[65, None, 180]
    )
    assert advice["sardine_tac"].tolist() == [200, 100, 90]  # the maximum, then half of 200, then half of 180


def test_one_previous_value_starts_a_series_or_belongs_to_the_year_asked_for():
    frame = pd.DataFrame({"year": [2019, 2020], "sardine_biomass": [2000, 450]})
    assert omp.advise("omp18", frame, previous_sardine_tac=65)["sardine_tac"].tolist() == [200, 100]
    assert omp.advise("omp18", frame, previous_sardine_tac=65, year=2020)["sardine_tac"].tolist() == [65]


def test_rows_without_years_are_independent():
    advice = omp.advise("omp18", sardine_biomass=[2000, 450], previous_sardine_tac=[65, None])
    assert advice["sardine_tac"].isna().tolist() == [False, True]


def test_nothing_is_carried_over_a_gap():
    advice = omp.advise("omp18", year=[2019, 2021], sardine_biomass=800, previous_sardine_tac=65)
    assert advice["sardine_tac"].isna().tolist() == [False, True]
    assert "no row for 2020" in notes(advice)


def test_the_flags_carry_the_multiplier_and_the_west_survey():
    advice = omp.advise(
        "omp18",
        year=[2019, 2020, 2021],
        sardine_biomass=800,
        sardine_biomass_west=120,
        previous_sardine_tac=65,
        previous_west_share=[None, 0.9, None],
    )
    assert advice["multiplier"].tolist() == pytest.approx([1, 0.9, 0.92])  # 0.46 was expected in the west


def test_omp08_carries_the_normal_season_anchovy_tac():
    advice = omp.advise("omp08", year=[2008, 2009], **(JANUARY | JUNE | {"anchovy_biomass": [1500, 700]}))
    assert advice.loc[0, "anchovy_tac"] == pytest.approx(334.783, abs=5e-4)
    # A.3 exceeds three quarters of 247.5, but not three quarters of the final TAC.
    assert advice.loc[1, "anchovy_tac_initial"] == pytest.approx(0.75 * 247.5)


def test_a_sardine_tac_that_no_recruit_survey_could_change_is_final():
    advice = omp.advise("omp08", sardine_biomass=[800, 200], previous_sardine_tac=200)
    assert advice.loc[0, "sardine_tac"] == 160
    assert np.isnan(advice.loc[1, "sardine_tac"])
    assert "row 1: sardine_tac needs sardine_recruits." in notes(advice)


def test_both_readings_are_shown_only_where_they_differ():
    inputs = {"sardine_biomass": 300, "previous_sardine_tac": 200}
    assert "sardine_tac is 100 as intended and 65 as printed" in notes(omp.advise("omp18", **inputs))
    assert "sardine_tac is 65 as printed and 100 as intended" in notes(omp.advise("omp18", reading="printed", **inputs))
    assert "readings" not in notes(omp.advise("omp18", **JANUARY, **JUNE))


def test_a_warning_travels_with_the_advice():
    assert omp.advise("omp14", **JANUARY).loc[0, "warning"] == omp.procedure("omp14").warning != ""
    assert "warning" not in omp.advise("omp18", **JANUARY)


def test_fixed_limits_apply_in_their_year_and_are_carried():
    candidate = omp.procedure("omp18", fixed={2019: {"sardine_tac": 180}})
    advice = omp.advise(candidate, year=[2019, 2020], sardine_biomass=450, previous_sardine_tac=65)
    assert advice["sardine_tac"].tolist() == [180, 90]


def test_a_users_rule_may_read_an_input_that_the_base_does_not():
    candidate = omp.procedure("omp18", sardine_tac=lambda sardine_recruits: 2 * sardine_recruits)
    assert omp.advise(candidate, sardine_recruits=[3, 4])["sardine_tac"].tolist() == [6, 8]


def test_a_column_that_the_procedure_does_not_use_is_not_read():
    frame = pd.DataFrame([JANUARY | {"sardine_biomass_west": "lost"}])
    assert omp.advise("omp08", frame).loc[0, "sardine_tac"] == 90


def test_explain_gives_each_equation_and_the_constraint():
    working = explain("omp18", sardine_biomass=[450, 2000], previous_sardine_tac=180).set_index("case")
    assert working[working["equation"] == "OMP.1"]["value"].tolist() == pytest.approx([55.8, 248])
    limits = working[working["quantity"] == "sardine_tac"]
    assert limits["constraint"].tolist() == ["limit on the decrease (OMP.2)", "maximum TAC (OMP.2)"]
    assert "OMP.15" not in set(working["equation"])


def test_hake_advice_is_one_record_for_the_year_after_the_last_tac():
    advice = omp.advise("hake-a1a", HISTORY)
    paradoxus, capensis = 96 * (1 + 1.25 * (0.052 - 0.0174)), 24 * (1 - 1.5 * 0.02)
    assert list(advice) == ["year", "tac", "tac_paradoxus", "tac_capensis"]
    assert advice.iloc[0].tolist() == pytest.approx([2011, paradoxus + capensis, paradoxus, capensis], abs=1e-3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda h: h[h["year"] > 2007], r"cpue_west_paradoxus needs values in at least 3 of the years 2004–2009"),
        (lambda h: h.drop(columns="survey_west_capensis"), "no column for survey_west_capensis"),
        (lambda h: h.rename(columns={"gear_west": "gear"}), 'Add --column "gear=gear_west"'),
        (lambda h: h.replace({"gear_west": {"old": "olde"}}), "row 2, column 'gear_west': 'olde' must be old or new"),
        (lambda h: h.replace({"survey_west_paradoxus": {300: 0}}), "row 0, .* no logarithm"),
    ],
)
def test_hake_refusals(change, message):
    with pytest.raises(omp.InputError, match=message):
        omp.advise("hake-a1a", change(pd.read_csv(HISTORY)), year=2011)


def test_no_catch_serves_both_fisheries():
    assert omp.advise("no-catch", HISTORY, year=2011)[["year", "tac"]].to_numpy().tolist() == [[2011, 0]]
    assert omp.advise("no-catch", sardine_biomass=[1, 2])["sardine_tac"].tolist() == [0, 0]


@pytest.mark.parametrize(
    ("procedure", "arguments", "message"),
    [
        ("omp18", {}, "There are no observations"),
        ("omp18", {"sardine_biomas": 800}, "Did you mean 'sardine_biomass'"),
        ("omp18", {"data": pd.DataFrame([JANUARY]), "sardine_biomass": 1}, "given twice"),
        ("omp18", {"data": pd.DataFrame([JANUARY]), "sardine_biomass_west": 900}, "more than the total"),
        ("omp18", {"data": DATA / "examples" / "survey.csv", "year": 2030}, "no row for 2030"),
        ("omp18", {"data": 800}, "a path or a DataFrame"),
        ("hake-a1a", {"sardine_biomass": 800}, "reads a history"),
    ],
)
def test_refusals(procedure, arguments, message):
    with pytest.raises(omp.InputError, match=message):
        omp.advise(procedure, **arguments)


def test_a_gap_is_named_once_in_the_year_that_has_it():
    sheet = {"year": [2019, 2020, 2021], "sardine_biomass": 800, "previous_west_share": [None, 0.5, None]}
    for year in (None, 2021):
        said = notes(omp.advise("omp18", pd.DataFrame(sheet | {"previous_sardine_tac": [65, None, None]}), year=year))
        (line,) = (line.strip() for line in said.splitlines() if "previous_sardine_biomass_west" in line)
        assert line.startswith("2020: sardine_tac")
        assert line.endswith("(or sardine_biomass_west in the row of the year before).")
        assert "previous_multiplier" not in said
        for name in ("anchovy_biomass", "anchovy_recruits", "juvenile_ratio_survey"):
            assert said.count(name) == 1


def test_a_multiplier_that_a_users_function_cannot_set_is_not_taken_for_one():
    mine = omp.procedure("omp18", multiplier=lambda sardine_biomass_west: np.minimum(sardine_biomass_west / 200, 1))
    advice = omp.advise(mine, **JANUARY, sardine_biomass_west=[100, None])
    assert advice["sardine_tac"].tolist() == pytest.approx([49.6, np.nan], nan_ok=True)


def two_over_three(history, previous_sardine_tac):
    surveys = history["sardine_biomass"]
    return previous_sardine_tac * surveys[-2:].mean(axis=0) / surveys[-5:-2].mean(axis=0)


@pytest.mark.filterwarnings("error")
def test_a_fault_in_an_earlier_year_matters_only_if_the_year_asked_for_rests_on_it():
    mine = omp.procedure("omp18", sardine_tac=two_over_three)
    frame = pd.DataFrame({"year": range(2015, 2020), "sardine_biomass": [400, 500, 600, 540, 560]})
    advice = omp.advise(mine, frame.assign(previous_sardine_tac=100), year=2019)
    assert advice["sardine_tac"].tolist() == pytest.approx([100 * 550 / 500])
    with pytest.raises(omp.InputError, match=r"row 0: .*not a finite number.*starts with one row"):
        omp.advise(mine, frame.assign(previous_sardine_tac=[100, None, None, None, None]), year=2019)


def test_explain_says_where_each_previous_value_came_from():
    working = explain("omp18", year=[2019, 2020], sardine_biomass=[2000, 450], previous_sardine_tac=65)
    inputs = working[working["equation"] == "Input"].set_index(["year", "quantity"])
    assert inputs["value"].to_dict() == {
        (2019, "previous_sardine_tac"): 65,
        (2019, "previous_multiplier"): 1,
        (2020, "previous_sardine_tac"): 200,
        (2020, "previous_multiplier"): 1,
    }
    assert inputs["constraint"][2019, "previous_multiplier"] == "the default"
    assert inputs["constraint"][2020, "previous_sardine_tac"] == "carried: the rule's own sardine_tac of 2019"


def test_explain_names_the_multiplier_where_it_moves_a_limit():
    flags = {"previous_west_share": 0.9, "previous_sardine_biomass_west": 20}
    working = explain("omp18", sardine_biomass=91, previous_sardine_tac=10, **flags).set_index("quantity")
    assert working.loc["sardine_tac", "value"] == 9
    assert working.loc["sardine_tac", "constraint"] == "minimum TAC (OMP.15), times the flags' multiplier of 0.9"


@pytest.mark.parametrize(("previous", "warned"), [(6.5, True), (10, False), (200, False), (650, True)])
def test_a_tac_that_the_rule_could_not_have_set_is_named_and_used(previous, warned):
    advice = omp.advise("omp18", sardine_biomass=2000, previous_sardine_tac=previous)
    assert (f"Warning: previous_sardine_tac is {previous}, but OMP-18 could only" in notes(advice)) == warned
    assert advice["sardine_tac"][0] == 200


def test_a_hake_tac_beyond_the_limits_on_change_is_named():
    history = pd.read_csv(DATA / "examples" / "history.csv")
    assert "could only" not in notes(omp.advise("hake-a1a", history))
    assert "previous_tac is 102, but" in notes(omp.advise("hake-a1a", history.replace({"tac": {120: 102}})))


def test_a_missed_survey_names_the_option_and_a_stock_that_is_left_out_does_not():
    sheet = {"year": [2019, 2020], "sardine_biomass": [800, None], "previous_sardine_tac": 65}
    assert notes(omp.advise("omp18", **sheet)).count("when_missing") == 1
    assert "when_missing" not in notes(omp.advise("omp18", **sheet | {"sardine_biomass": 800}))
    held = omp.procedure("omp18", when_missing="hold")
    assert omp.advise(held, **sheet)["sardine_tac"].tolist() == pytest.approx([99.2, 99.2])
    assert omp.advise(held, previous_sardine_tac=65)["sardine_tac"].tolist() == [65]


def test_a_fixed_limit_falls_in_its_own_year_when_nothing_else_is_caught():
    once = omp.procedure("no-catch", fixed={2020: {"sardine_tac": 5}})
    sheet = pd.DataFrame({"year": [2019, 2020], "sardine_biomass": 800})
    assert omp.advise(once, sheet)["sardine_tac"].tolist() == [0, 5]


def test_an_index_that_is_out_of_scale_is_named_and_used():
    history = pd.read_csv(HISTORY).replace({"survey_west_paradoxus": {300: 300_000}})
    assert re.search("Warning: .*survey_west_paradoxus.* out of line", notes(omp.advise("hake-a1a", history)))


def test_an_index_without_weight_needs_no_column():
    south = ["survey_south_paradoxus", "survey_south_capensis"]
    history, west = pd.read_csv(HISTORY), omp.procedure("hake-a1a", **{f"weight_{name}": 0 for name in south})
    without = omp.advise(west, history.drop(columns=south))
    assert without["tac"][0] == omp.advise(west, history)["tac"][0]
    assert "Warning" not in notes(without)


def test_a_previous_value_bridges_a_gap_and_explain_names_the_keyword():
    frame = pd.DataFrame({"year": [2019, 2021], "sardine_biomass": [1600, 900]})
    working = explain("omp18", frame, year=2021, previous_sardine_tac=65).set_index("quantity")
    assert working.loc["sardine_tac", "value"] == pytest.approx(0.124 * 900)
    assert working.loc["previous_sardine_tac", "constraint"] == "the option or keyword previous_sardine_tac"


def test_a_family_of_ones_own_is_advised_on_and_carries_its_limit():
    family = omp.Family(
        "sole",
        omp.ModelParameters,
        omp.Fishery,
        inputs=[omp.Quantity("trawl", "The survey", "t"), omp.Quantity("last_quota", "Last year's quota", "t")],
        limits=[omp.Quantity("quota", "The quota", "t")],
        carry={"last_quota": "quota"},
    )
    rule = omp.procedure(family, quota=lambda trawl, last_quota: (0.1 * trawl + last_quota) / 2)
    advice = omp.advise(rule, year=[2030, 2031, 2032], trawl=[1000, 2000, None], last_quota=50)
    assert advice["quota"].tolist() == pytest.approx([75, 137.5, np.nan], nan_ok=True)
    assert "2032: quota needs trawl." in notes(advice)


def test_a_series_in_a_family_of_ones_own_stops_at_what_was_known():
    inputs, limits = [omp.Quantity("trawl", "The survey", "t", lag=2)], [omp.Quantity("quota", "The quota", "t")]
    family = omp.Family("sole", omp.ModelParameters, omp.Fishery, inputs, limits)
    rule = omp.procedure(family, quota=lambda trawl: 0.1 * trawl[max(trawl)])
    sheet = pd.DataFrame({"year": range(2030, 2034), "trawl": [100, 200, 300, 400]})
    assert omp.advise(rule, sheet, year=2033)["quota"].tolist() == [20]


def test_a_stock_that_is_left_out_is_not_traced_into_earlier_years():
    sheet = pd.DataFrame({"year": [2019, 2020, 2021], "sardine_biomass": [1600, 1500, 420]})
    said = notes(omp.advise("omp18", sheet, year=2021, previous_sardine_tac=65))
    assert "need anchovy_biomass, previous_anchovy_tac" in said
    assert "2019" not in said
