"""Hake histories as people keep them, against the result for the example's plain file."""

import re

import pandas as pd
import pytest

import omp
from omp.core.resources import DATA

HISTORY = pd.read_csv(DATA / "examples" / "history.csv").drop(columns="notes")
NO_GEAR = HISTORY.drop(columns=["gear_west", "gear_south"])
SURVEYS = list(HISTORY.filter(like="survey"))
CLEAN = pytest.approx(123.875, abs=5e-4)  # 123.450 if the old gear of 2006 is overlooked


def advise(data, **settings):
    advice = omp.advise("hake-a1a", data, year=2011, **settings)
    return advice.loc[0, "tac"], "\n".join(advice.attrs["notes"])


@pytest.mark.parametrize("words", [("old", "new"), ("O", "N"), ("Old trawl", None), ("Africana (old)", "Ship (new)")])
@pytest.mark.parametrize(
    "headings",
    [("West coast gear", "South coast gear"), ("Gear (WC)", "Gear (SC)"), ("Net W", "Net S"), ("WC trawl", "SC trawl")],
)
def test_gear_is_read_under_ordinary_headings(headings, words):
    history = HISTORY.replace(dict(zip(("old", "new"), words, strict=True)))
    assert advise(history.rename(columns=dict(zip(("gear_west", "gear_south"), headings, strict=True))))[0] == CLEAN


def test_one_column_of_gear_serves_both_coasts():
    tac, notes = advise(NO_GEAR.assign(Gear=HISTORY["gear_west"]))
    assert tac == CLEAN and "read for both" in notes


def test_gear_of_no_known_coast_must_be_named():
    history = HISTORY.rename(columns={"gear_west": "Summer gear", "gear_south": "Autumn gear"})
    with pytest.raises(omp.InputError, match='--column "Summer gear=gear_west"'):
        advise(history)
    assert advise(history, columns={"Summer gear": "gear_west", "Autumn gear": "gear_south"})[0] == CLEAN


def test_old_gear_in_a_footnote_is_not_overlooked(typed):
    with pytest.raises(omp.InputError, match="'The 2006 surveys used the old gear', but no column"):
        advise(typed(NO_GEAR.to_csv(index=False) + "The 2006 surveys used the old gear"))
    tac, _ = advise(typed(NO_GEAR.to_csv(index=False) + "The old gear was retired in 2002"))
    assert tac == pytest.approx(123.450, abs=5e-4)


@pytest.mark.parametrize(
    "text",
    [
        ",,Catch,,CPUE,,,,Survey,,,,Gear,|,,,,West coast,,South coast,,West coast,,South coast,,,|Year,TAC,"
        + "M. paradoxus,M. capensis," * 5
        + f"West,South|{HISTORY.to_csv(index=False, header=False)}",
        HISTORY.melt("year").dropna().to_csv(index=False),
        "|".join(HISTORY.iloc[:, [0, *part]].to_csv(index=False) for part in (range(1, 8), range(8, 14))),
        "Cape hake, west and south coasts|" + HISTORY.to_csv(index=False),
    ],
    ids=["three rows of headings", "long", "stacked", "title"],
)
def test_other_layouts(typed, text):
    assert advise(typed(text))[0] == CLEAN


def test_a_line_or_a_column_that_only_seems_to_give_the_gear_can_be_left_out(typed):
    for data, heading in [
        (typed("The old gear has been retired|" + NO_GEAR.to_csv(index=False)), "row 1"),
        (NO_GEAR.assign(Gear="Bottom trawl"), "Gear"),
    ]:
        with pytest.raises(omp.InputError, match=f'--column "{heading}=ignore"'):
            advise(data)
        assert advise(data, columns={heading: "ignore"})[0] == pytest.approx(123.450, abs=5e-4)


def test_a_logarithm_is_not_an_index():
    with pytest.raises(omp.InputError, match="not its logarithm"):
        advise(HISTORY.rename(columns={"cpue_west_capensis": "cpue_west_capensis (ln)"}))


def test_each_slope_names_its_years():
    _, notes = advise(HISTORY)
    assert "Slopes over 2004–2009: cpue_west_paradoxus," in notes
    assert "Slopes over 2005–2010, no 2008: survey_south_paradoxus, survey_south_capensis." in notes
    assert "Warning" not in notes


def changed(year, names, value):
    history = HISTORY.copy()
    history.loc[history["year"] == year, names] = value
    return history


@pytest.mark.parametrize(
    ("history", "tac", "warning"),
    [
        (changed(2010, SURVEYS, None), 124.497, "the latest surveys, of 2010"),
        (HISTORY[HISTORY["year"] != 2007], 124.071, "the history has no row for 2007"),
        (changed(2010, "tac", 0), 0, "the TAC of 2010 is zero"),
    ],
)
def test_a_gap_is_warned_of(history, tac, warning):
    given, notes = advise(history)
    assert given == pytest.approx(tac, abs=5e-4) and f"Warning: {warning}" in notes


def test_missing_cpue_is_warned_of():
    assert "CPUE, of 2009, should be known" in advise(changed(2009, "cpue_west_capensis", None))[1]


@pytest.mark.parametrize(
    ("history", "note"),
    [
        (NO_GEAR, "Old gear, not calibrated"),
        (NO_GEAR, "Old gear used; no CTD data"),
        (HISTORY.drop(columns="gear_south"), "South coast survey also used the old gear"),
    ],
)
def test_no_other_word_cancels_the_old_gear(typed, history, note):
    noted = history.assign(Notes=[note if year == 2006 else None for year in history["year"]])
    for data in (noted, typed(f"{history.to_csv(index=False)}* {note}")):
        with pytest.raises(omp.InputError, match=f"{note}', but no column gives the gear. Add .*gear_south"):
            advise(data)


@pytest.mark.parametrize("words", [("oud", "nuut"), (1, 2)])
def test_a_column_that_may_be_the_gear_is_shown_beside_the_gear_that_was_assumed(words):
    tac, notes = advise(NO_GEAR.assign(Tuig=HISTORY["gear_west"].map(dict(zip(("old", "new"), words, strict=True)))))
    assert tac == pytest.approx(123.450, abs=5e-4)
    assert re.search(f"Warning: .*'Tuig'.*{words[0]}.*new gear for every west coast survey", notes)


@pytest.mark.parametrize(
    ("heading", "old", "new"),
    [
        ("old_gear_{}", True, False),
        ("New gear ({})", "FALSE", "TRUE"),
        ("Old gear {}", "Y", "N"),
        ("gear_{}", True, False),
    ],
)
def test_gear_may_be_true_or_false(heading, old, new):
    gears = {
        heading.format(coast): HISTORY[f"gear_{coast}"].map({"old": old, "new": new}) for coast in ("west", "south")
    }
    tac, notes = advise(NO_GEAR.assign(**gears))
    assert tac == CLEAN and ("is taken as the old gear" in notes) == (heading == "gear_{}")


@pytest.mark.parametrize(
    ("year", "name", "value", "tac"),
    [
        (2010, "survey_west_paradoxus", 4180, 131.98),
        (2010, "survey_south_capensis", 0.5, 115.829),
        (2009, "catch_paradoxus", 0.1002, 120.267),
        (2010, "tac", 12, 12.388),
    ],
)
def test_a_value_out_of_line_is_named_and_used(year, name, value, tac):
    given, notes = advise(changed(year, name, value))
    assert given == pytest.approx(tac, abs=1e-3)
    assert f"Warning: {name} is out of line, and is used as it stands: {value} in {year}" in notes
