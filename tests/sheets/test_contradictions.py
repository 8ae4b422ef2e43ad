"""Text that contradicts a heading or disowns a row. By hand, 0.124 of a survey of 800 kt is 99.2."""

import re
import shlex

import pandas as pd
import pytest

import omp
from omp.core.resources import DATA

HEAD = "Year,Sardine biomass,Previous sardine TAC"
TOTAL = "Year,Total sardine biomass,Previous sardine TAC|2019,800,65"
HISTORY = pd.read_csv(DATA / "examples" / "history.csv").drop(columns="notes")
HAKE = HISTORY.to_csv(index=False)


def settled(procedure, path, quote, which=0, **settings):
    """The advice, once one of the options in the refusal is given."""
    with pytest.raises(omp.InputError, match=re.escape(quote)) as raised:
        omp.advise(procedure, path, **settings)
    heading, given = shlex.split(re.findall(r'--column ("[^"]+")', str(raised.value))[which])[0].split("=")
    return omp.advise(procedure, path, columns={heading: given}, **settings)


@pytest.mark.parametrize(
    ("title", "table"),
    [
        ("West coast survey 2015 to 2019", TOTAL),
        ("Table 2: sardine off the south coast", TOTAL),
        (
            "Anchovy biomass as tabled at the meeting",
            "Year,Sardine biomass|2019,800",
        ),
        ("South coast survey", "Year,Sardine biomass west,Previous sardine TAC|2019,800,65"),
        ("Biomass in kt", "Year,Sardine biomass (t),Previous sardine TAC|2019,800,65"),
    ],
)
def test_a_title_that_contradicts_a_heading_is_refused(typed, title, table):
    assert settled("omp18", typed(f"{title}|{table}"), title)["year"].tolist() == [2019]


@pytest.mark.parametrize(
    ("title", "heading"),
    [
        ("Years are survey years", "TAC year"),
        ("Years are TAC years", "Survey year"),
        ("November 2019 survey", "TAC year"),
        ("Inputs for the 2020 TAC (November 2019 survey)", "Year"),
    ],
)
def test_a_title_that_contradicts_the_years_is_refused(typed, title, heading):
    path = typed(f"{title}|{heading}{HEAD[4:]}|2019,800,65")
    with pytest.raises(omp.InputError, match=f"{re.escape(title)}.*--years-are"):
        omp.advise("omp18", path)
    assert omp.advise("omp18", path, years_are="survey")["year"].tolist() == [2020]


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        *(("Date", "Nov 2018", may) for may in ("May 2019", "2019-05-20", "20/05/2019", "5/20/2019", "12-Jun-19")),
        *(("Type", "Observed", label) for label in ("Forecast", "projected", "Model prediction", "Projection (model)")),
    ],
)
def test_a_row_that_may_not_be_the_november_survey_is_shown(typed, heading, first, second):
    advice = omp.advise("omp18", typed(f"{HEAD},{heading}|2019,800,65,{first}|2020,450,,{second}"))
    assert advice["sardine_tac"].tolist() == pytest.approx([99.2, 65])
    (warning,) = [note for note in advice.attrs["notes"] if note.startswith("Warning")]
    assert f"says '{second}'" in warning and "an observation" in warning and "November survey" in warning


@pytest.mark.parametrize("text", [f"Type: Forecast|{HEAD}|2019,800,65", f"{HEAD}|2019,800*,65|* forecast"])
def test_a_title_or_a_footnote_about_forecasts_is_warned_of(typed, text):
    notes = "\n".join(omp.advise("omp18", typed(text)).attrs["notes"])
    assert re.search("Warning: .*orecast'.*every value is an observation", notes)


def test_a_mass_beside_tonnes_is_refused_if_large_and_otherwise_warned_of(typed):
    text = "Year,Sardine biomass,Previous sardine TAC (t)|2019,{},65000"
    assert settled("omp18", typed(text.format(9000)), "is in tonnes")["sardine_tac"][0] == 32.5  # half of 65
    advice = omp.advise("omp18", typed(text.format(800)))
    assert advice["sardine_tac"][0] == pytest.approx(99.2)
    assert "'Sardine biomass' has no unit and is read in kt" in "".join(advice.attrs["notes"])


@pytest.mark.parametrize(
    "text",
    [
        f"West Coast Fishing Ltd|{TOTAL}",
        f"Sardine and anchovy surveys, 2019|{TOTAL}",
        "All masses in tonnes|Year,Sardine biomass (kt),Previous sardine TAC|2019,800,65000",
        f"The survey year is the year before|TAC {HEAD}|2019,800,65",
        f"Inputs for the 2020 fishing year|Survey {HEAD}|2019,800,65",
        f"November 2018 survey|TAC {HEAD}|2019,800,65",
        f"Sardine survey results 2019|{TOTAL}||Year,Anchovy biomass|2019,1500",
        "South coast survey|Year,Sardine biomass west,Sardine biomass east,Previous sardine TAC|2019,90,710,65",
        f"{HEAD},Date|2019,800,65,05/11/2018",
        f"{HEAD},Date updated,Notes|2019,800,65,2019-05-20,Higher than forecast",
        f"{HEAD},Date|2019,800,65,2021-05-20|2020,450,,2021-05-20",
    ],
)
def test_ordinary_text_is_no_contradiction(typed, text):
    assert omp.advise("omp18", typed(text))["sardine_tac"][0] == pytest.approx(99.2)


@pytest.mark.parametrize(
    ("text", "quote", "which"),
    [
        (HAKE.replace("year", "Advice year", 1), "Advice year", 0),
        (HISTORY.assign(**{"Advice year": HISTORY["year"] + 1}).to_csv(index=False), "Advice year", 1),
    ],
    ids=range(2),
)
def test_a_hake_history_that_may_be_something_else_is_refused(typed, text, quote, which):
    assert settled("hake-a1a", typed(text), quote, which, year=2011)["tac"][0] == pytest.approx(123.875, abs=5e-4)


@pytest.mark.parametrize("title", ["CPUE from log books", "Log-normal GLM indices", "Hake excluding Namibia"])
def test_ordinary_hake_titles_are_read(typed, title):
    assert omp.advise("hake-a1a", typed(f"{title}|{HAKE}"), year=2011)["tac"][0] == pytest.approx(123.875, abs=5e-4)


def test_the_original_trawl_is_the_old_gear(typed):
    text = HISTORY.drop(columns=["gear_west", "gear_south"]).to_csv(index=False) + "2006 used the original trawl"
    with pytest.raises(omp.InputError, match="original trawl', but no column gives the gear"):
        omp.advise("hake-a1a", typed(text))


def warnings(advice):
    return [note for note in advice.attrs["notes"] if note.startswith("Warning")]


@pytest.mark.parametrize(
    "title",
    [
        "Saldanha Bay workshop",
        "Starting point for discussion",
        "Southern Seas Fishing",
        "Atlantic side",
        "November-opname",
    ],
)
def test_all_other_text_is_in_one_warning_beside_what_was_assumed(typed, title):
    advice = omp.advise("omp18", typed(f"{title}|{HEAD}|2019,800,65|Voorlopige syfers"))
    assert advice["sardine_tac"][0] == pytest.approx(99.2)
    (warning,) = warnings(advice)
    for part in (
        f"row 1 says '{title}'",
        "'Voorlopige syfers'",
        "year of the limits",
        "kt for sardine_biomass",
        "whole coast",
    ):
        assert part in warning


def test_strange_words_over_a_heading_are_shown_too(typed):
    (warning,) = warnings(omp.advise("omp18", typed(f",Atlantic side,Agreed|{HEAD}|2019,800,65")))
    assert "a heading says 'Atlantic side'" in warning


@pytest.mark.parametrize("title", ["Sardine", "Survey biomass in kt", "Point estimates"])
def test_known_text_that_agrees_with_the_headings_is_not_warned_of(typed, title):
    assert warnings(omp.advise("omp18", typed(f"{title}|{HEAD}|2019,800,65"))) == []


@pytest.mark.parametrize("title", ["Not the west coast", "West coast: no corrections", "Oeste: west of Cape Agulhas"])
def test_no_other_word_cancels_a_known_phrase(typed, title):
    assert settled("omp18", typed(f"{title}|{HEAD}|2019,800,65"), title)["sardine_tac"][0] == pytest.approx(99.2)


@pytest.mark.parametrize("name", ["survey.csv", "scenarios.csv", "history.csv"])
def test_an_ordinary_column_of_notes_is_not_warned_of(name):
    assert warnings(omp.advise("hake-a1a" if name == "history.csv" else "omp18", DATA / "examples" / name)) == []


@pytest.mark.parametrize("title", ["Namibian hake", "Indices are natural logs", "Log CPUE"])
def test_a_hake_title_is_shown_beside_what_was_assumed_of_the_indices(typed, title):
    (warning,) = warnings(omp.advise("hake-a1a", typed(f"{title}|{HAKE}"), year=2011))
    assert f"'{title}'" in warning and "not a logarithm" in warning


@pytest.mark.parametrize(
    "line", [",Source: November acoustic surveys,", ",Source: Nov survey,Previous", ",Sardine in November,"]
)
def test_an_aside_on_november_over_the_headings_is_shown_beside_the_years(typed, line):
    advice = omp.advise("omp18", typed(f"{line}|{HEAD}|2019,800,65"))
    assert advice["sardine_tac"][0] == pytest.approx(99.2)
    (warning,) = warnings(advice)
    assert line.split(",")[1] in warning and "year of the limits" in warning


def with_a_note(note):
    notes = HISTORY["year"].map({2006: note})
    return HISTORY.drop(columns=["gear_west", "gear_south"]).assign(Notes=notes).to_csv(index=False)


@pytest.mark.parametrize("note", ["Old-gear survey", "An old gear survey", "old-net"])
def test_the_old_gear_is_known_in_a_compound(typed, note):
    with pytest.raises(omp.InputError, match=f"{note}', but no column gives the gear"):
        omp.advise("hake-a1a", typed(with_a_note(note)))


@pytest.mark.parametrize("note", ["Gear as in 2002", "Different trawl", "ou tuig"])
def test_a_lone_note_is_shown_where_no_column_gives_the_gear(typed, note):
    (warning,) = warnings(omp.advise("hake-a1a", typed(with_a_note(note))))
    assert f"'{note}'" in warning and "the new gear for every west coast survey" in warning
