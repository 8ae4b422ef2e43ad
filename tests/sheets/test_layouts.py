"""Sheets as people keep them. By hand, 0.124 of a survey of 800 kt is 99.2, and 450 kt gives the stable TAC of 65."""

import re
import shlex

import pandas as pd
import pytest

import omp

HEAD = "Year,Sardine biomass,Previous sardine TAC"
BODY = "2019,800,65|2020,450,"
CLEAN = {2019: 99.2, 2020: 65}
JUNE = "anchovy_recruits,survey_start,anchovy_catch_age0,anchovy_catch_age1"


def limits(advice, name="sardine_tac"):
    return advice.set_index("year")[name].dropna().round(3).to_dict()


def notes(advice):
    return "\n".join(advice.attrs["notes"])


@pytest.mark.parametrize(
    "text",
    [
        # Headings
        f"Yr,Sardine biomass (Nov),Prev. sardine TAC|{BODY}",
        'Year,Total sardine biomass (t),Last year\'s sardine TAC (t)|2019,"800,000","65,000"|2020,"450,000",',
        f"Year,Sardine Nov biomass ('000 t),Sardine TAC previous year|{BODY}",
        f"Year,Sardine biomass (y-1),Sardine TAC (y-1)|{BODY}",
        f'Year,"Sardine biomass (Oct/Nov, all areas)",Previous sardine quota|{BODY}',
        f"Year,Last year's November sardine biomass (W+E),Sardine TAC (last yr)|{BODY}",
        f"Jaar,Sardyn biomassa,Vorige sardyn TAC|{BODY}",
        f",Sardine,Previous|Year,biomass,sardine TAC|{BODY}",
        ",Anchovy,,Sardine,|Year,Biomass,Previous TAC,Biomass,Previous TAC|2019,1500,350,800,65|2020,1200,,450,",
        ",Biomass (kt),,Previous TAC (t),|Year,Anchovy,Sardine,Anchovy,Sardine|2019,1500,800,350000,65000|2020,9,450,,",
        f",Lower 95%,Estimate,|Year,Sardine biomass,{HEAD[5:]}|2019,500,800,65|2020,300,450,",
        # Titles and footnotes
        f"Sardine|Year,Biomass,Previous TAC|{BODY}",
        f"Sardine and anchovy survey biomass, west and east of Cape Agulhas combined|{HEAD}|{BODY}",
        f"Fisheries Branch, Cape Town, Western Cape|Working group; November 2020|{HEAD}|{BODY}|Source: surveys",
        f"{HEAD}|Units,t,t|2019,800000,65000|2020,450000,",
        f"{HEAD}|2019,800000,65000|2020,450000,|Units,t,t",
        f"Units:,tonnes|{HEAD}|2019,800000,65000|2020,450000,",
        f"Biomass in million tonnes; TACs in thousand tonnes|{HEAD}|2019,0.8,65|2020,0.45,",
        f"{HEAD},,All figures in tonnes|2019,800000,65000,,|2020,450000,,,",
        "Year,Sardine biomass (1),Previous sardine TAC (2)|2019,800000,65|2020,450000,|(1) tonnes|(2) thousand tonnes",
        f"{HEAD}|{BODY}|The TAC may not fall below 10 000 tonnes",
        f"{HEAD},Notes|2019,800,65,Most fish east of Cape Agulhas|2020,450,,Bad weather on the west coast",
        f"Biomass (kt), recruits (billions), value (R million)|{HEAD}|{BODY}",
        f"Author,Date,Version|Jo,3 May,two||{HEAD}|{BODY}",
        f"year,sardine_biomass,previous_sardine_tac|Year of limits,Biomass in the survey,TAC as it was set|{BODY}",
        f"{HEAD},Dominant species,Date updated|2019,800,65,anchovy,2019-11-20|2020,450,,sardine,2020-11-02",
        f"{HEAD}|{BODY}|Average 2019-20,625,|10-yr mean,600,",
        "Year (tonnes),Sardine biomass,Previous sardine TAC|2019,800000,65000|2020,450000,",
        # Long tables
        "year,variable,value|2019,sardine_biomass,800|2019,previous_sardine_tac,65|2020,sardine_biomass,450",
        "Year,Species,Biomass,Previous TAC|2019,Sardine,800,65|,Anchovy,1500,350|2020,Sardine,450,|,Anchovy,1200,",
        "Year,Variable,Region,Value,Unit|2019,Sardine biomass,West,250000,t|2019,Sardine biomass,East,550000,t"
        "|2019,Previous sardine TAC,,65,kt|2020,Sardine biomass,Total,450,kt",
        "Species,Year,Biomass,Previous TAC|Sardine,2019,800,65|,2020,450,|Anchovy,2021,1500,350|,2022,1200,",
        # Several tables
        f"{HEAD}|2019,800,65|Year,Previous sardine TAC (t),Sardine biomass (t)|2020,,450000",
        f"{HEAD}|{BODY}||Year,Round herring biomass,Catch|2021,1500,35",
        f"Sardine|Year,Biomass,Previous TAC|{BODY}||Maasbanker|Year,Biomass,Previous TAC|2021,1500,35",
        f"Sardine|Year,Biomass,Previous TAC|{BODY}||Gobies|Year,Biomass|2021,1500",
        f"{HEAD},,Year,Anchovy biomass|2019,800,65,,2020,1500|2020,450,,,2021,1200",
        f"{HEAD}|{BODY}||CVs|Year,Sardine biomass|2020,0.2|2021,0.3",
        # Which year
        "Year of survey,Sardine biomass,Previous sardine TAC|2018,800,65|2019,450,",
        "Survey,Biomass,Previous sardine TAC|2018,800,65|2019,450,",
        "Survey,Sardine biomass,Previous sardine TAC|Nov 2018,800,65|Nov 2019,450,",
        "Survey,Sardine biomass,Previous sardine TAC|Nov-18,800,65|Nov-19,450,",
        f"{HEAD}|Nov-18,800,65|Nov '19,450,",
        "Survey date,Sardine biomass,Previous sardine TAC|2018-11-15,800,65|2019-11-12,450,",
        "Survey season,Sardine biomass,Previous sardine TAC|2018/19,800,65|2019/20,450,",
        f"November surveys|Survey year,{HEAD}|2018,2019,800,65|2019,2020,450,",
        f"Sardine biomass from the November survey of the previous year|{HEAD}|{BODY}",
        f"Inputs for the 2020 TAC (November 2019 survey)|{HEAD}|{BODY}",
    ],
)
def test_a_layout_gives_the_clean_limits(typed, text):
    assert limits(omp.advise("omp18", typed(text))) == CLEAN


@pytest.mark.parametrize(
    "text",
    [
        ",West of Cape Agulhas,,Total survey area,,|Year,Sardine biomass,CV,Biomass,CV,Previous sardine TAC"
        "|2019,90,0.4,800,0.3,65",
        ",West,East,Total,|Year,Sardine biomass,,,Previous sardine TAC|2019,90,710,800,65",
        "Year,Sardine biomass,,,Previous sardine TAC|,West,East,Total,|2019,90,710,800,65",
        "Year,Sardine biomass,,,Previous sardine TAC|,*West,East,Total,|2019,90,710,800,65",
        ",,Sardine biomass,,|Year,West,East,Total,Previous sardine TAC|2019,90,710,800,65",
        "Sardine biomass (kt)|Year,West,East,Total,Previous TAC|2019,90,710,800,65",
        "Year,West,East,Total,Previous sardine TAC|2019,90,710,800,65",
        "Year,Sardine biomass W,Sardine biomass E,Previous sardine TAC|2019,90,710,65",
        "Year,Sardine biomass,of which west,Previous sardine TAC|2019,800,90,65",
        "Year,Sardine biomass,Sardine biomass east,Previous sardine TAC|2019,800,710,65",
        "Year,Region,Sardine biomass,Previous sardine TAC|2019,West,90,65|2019,East,710,65",
        "West coast|Year,Sardine biomass|2019,90||South coast|Year,Sardine biomass|2019,710"
        "||Year,Previous sardine TAC|2019,65",
    ],
)
def test_west_and_east_make_the_total_and_the_west_raises_its_flag(typed, text):
    advice = omp.advise("omp18", typed(text))
    assert (limits(advice), limits(advice, "max_west_share")) == ({2019: 99.2}, {2019: 0.4})


@pytest.mark.parametrize(
    "text",
    [
        f",West,|{HEAD}|2019,250,65",
        f"{HEAD}|,West,|2019,250,65",
        f"{HEAD},Area|2019,250,65,West coast",
        f",Cape Point to Orange River,|{HEAD}|2019,250,65",
        ",Area 1,Area 2,|Year,Sardine biomass,,Previous sardine TAC|2019,250,550,65",
        "Year,Biomass,Previous sardine TAC|2019,1500,65|Biomass is of anchovy",
        "Sardine recruits|Year,Survey,Previous sardine TAC|2019,15,65",
        f",May survey,|{HEAD}|2019,250,65",
        "Year,Hake biomass,Previous sardine TAC|2019,250,65",
        "Year,Sardine biomass west,Sardine biomass east,Previous sardine TAC|2019,250,,65",
        "Year,West sardine biomass,Anchovy biomass,Total biomass,Previous sardine TAC|2019,250,1500,1750,65",
        "Year,Sardine biomass,Biomass,Previous sardine TAC|2019,,1500,65",
        "Year,Total pelagic biomass,Previous sardine TAC|2019,3300,65",
        "November,Sardine SSB,Previous sardine TAC|2018,250,65",
    ],
)
def test_what_is_not_the_total_survey_gives_no_tac(typed, text):
    advice = omp.advise("omp18", typed(text))
    assert advice["sardine_tac"].isna().all()
    assert re.match(r"No TAC can be worked out\.\s+sardine_tac_initial.* need sardine_biomass\.", notes(advice))


@pytest.mark.parametrize(
    ("text", "quote"),
    [
        (f"West coast|{HEAD}|{BODY}", "West coast"),
        (f"Sardine: the western stock|Year,Total biomass,Previous TAC|{BODY}", "western stock"),
        (f"{HEAD}|{BODY}|West coast estimates supplied by the department", "West coast estimates"),
        (f"West coast|{HEAD}|Recent years|{BODY}", "West coast"),
        (f"Area: W|{HEAD}|{BODY}", "Area: W"),
        (f"Recruit biomass|{HEAD}|{BODY}", "Recruit biomass"),
        (f"Model estimates|{HEAD}|{BODY}", "Model estimates"),
        (f"Lower 95% confidence limits|{HEAD}|{BODY}", "Lower 95%"),
        (f"{HEAD},Main fishing area|2019,800,65,West|2020,450,,South", "Main fishing area"),
        ("year,sardine_biomass,previous_sardine_tac,Region|2019,800,65,West|2020,450,,South", "Region"),
        (f"{HEAD},Quota year|2019,800,65,2019/20|2020,450,,2020/21", "Quota year"),
        (f"{HEAD},Bulk of biomass|2019,800,65,West|2020,450,,East", "Bulk of biomass"),
        ("Year,Sardine biomass,West,Previous sardine TAC|2019,800,34%,65|2020,450,20%,", "34%"),
        (f"{HEAD},Unit|2019,800,65,Pelagic section|2020,450,,Pelagic section", "Pelagic section"),
        (f"{HEAD},Area|2019,800,65,|2020,450,,Total", "row 2 is blank"),
        (f"{HEAD}|2019,800,65|Anchovy survey was late|2020,450,", "Anchovy survey was late"),
        (f"Region:,West|{HEAD}|{BODY}", "Region: West"),
        (f"{HEAD}|{BODY}|Note: west of Cape Agulhas only", "west of Cape Agulhas only"),
        (f"{HEAD}|2019,800*,65|2020,450,|* The east coast was not covered", "The east coast was not covered"),
        (f"{HEAD},Notes|2019,800,65,|2020,450,,west coast only", "west coast only"),
        (",,West,|Year,Sardine biomass,CV,Previous sardine TAC|2019,800,0.3,65|2020,450,0.3,", "West"),
        (f"Biomass in units of 10 000 t|{HEAD}|{BODY}", "units of 10 000 t"),
        (f"{HEAD}|2019,800,65|2020,450,|Biomass in Mt", "Biomass in Mt"),
        (f"Year,Sardine spawner biomass,Previous sardine TAC|{BODY}", "Sardine spawner biomass"),
        (f"{HEAD},Sardine biomass (revised)|2019,800,65,850|2020,450,,500", "Sardine biomass (revised)"),
    ],
)
def test_a_doubt_is_quoted_with_an_option_that_settles_it(typed, text, quote):
    with pytest.raises(omp.InputError, match=re.escape(quote)) as raised:
        omp.advise("omp18", typed(text))
    heading, given = shlex.split(re.search(r'--column ("[^"]+")', str(raised.value))[1])[0].split("=")
    assert limits(omp.advise("omp18", typed(text), columns={heading: given})) == CLEAN


@pytest.mark.parametrize(
    ("text", "quote"),
    [
        (f"November survey results|{HEAD}|2018,800,65|2019,450,", "November survey results"),
        (f"{HEAD}|2018,800,65|2019,450,|Year refers to the survey", "Year refers to the survey"),
        (f"{HEAD}|2018,800,65|2019,450,|November survey results", "November survey results"),
        (f"{HEAD}|2018,800,65|2019,450,|Measured in November of that year", "Measured in November of that year"),
        *(
            (f"{title}|{HEAD}|2018,800,65|2019,450,", title)
            for title in (
                "Years are cruise years",
                "Each survey sets the TAC of the following year",
            )
        ),
        ("Year,Sardine biomass Nov y,Previous sardine TAC|2018,800,65|2019,450,", "Sardine biomass Nov y"),
        (f"{HEAD},TAC for next year|2018,800,65,99|2019,450,,65", "TAC for next year"),
        (f"{HEAD},Advice for|2018,800,65,2019|2019,450,,2020", "2019"),
        (f"{HEAD},Cruise dates|2018,800,65,18 Oct - 5 Dec 2018|2019,450,,", "18 Oct - 5 Dec 2018"),
        (f"{HEAD},Month|2018,800,65,11|2019,450,,11", "11"),
        (f"{HEAD}|2018/19,800,65|2019/20,450,", "2019/20"),
        (f"{HEAD},Notes|2018,800,65,November 2018 survey|2019,450,,", "November 2018 survey"),
        (f"{HEAD},Survey date|2018,800,65,2018-11-20|2019,450,,2019-11-21", "2018-11-20"),
        (f"{HEAD},Survey year|2018,800,65,2018|2019,450,,2019", "2018"),
        (f"{HEAD},Month|2018,800,65,November|2019,450,,November", "November"),
    ],
)
def test_a_doubt_about_the_year_is_settled_by_years_are(typed, text, quote):
    with pytest.raises(omp.InputError, match=f"'{quote}'.*--years-are survey"):
        omp.advise("omp18", typed(text))
    assert limits(omp.advise("omp18", typed(text), years_are="survey")) == CLEAN


@pytest.mark.parametrize(
    ("text", "quote"),
    [
        (f"{HEAD},Stratum|2019,800,65,B|2020,450,,B", "Stratum B"),
        *(
            (f"{title}|{HEAD}|{BODY}", title)
            for title in (
                "Year = when the biomass was measured",
                "Spawner biomass survey results",
                "Biomass at the end of each year",
                "Biomass in December",
                "Namibian sardine",
                "0 = no survey",
                "9999 denotes missing",
            )
        ),
    ],
)
def test_a_doubt_that_is_no_known_phrase_is_shown_beside_what_was_assumed(typed, text, quote):
    advice = omp.advise("omp18", typed(text))
    assert limits(advice) == CLEAN
    assert re.search(f"Warning: .*'{quote}'.*year of the limits.*kt for.*whole coast", notes(advice))


def test_a_table_of_may_surveys_keeps_its_own_years(typed):
    text = f"November survey|Year,Anchovy biomass,Previous anchovy TAC|2018,1500,350||May survey|Year,{JUNE}"
    advice = omp.advise("omp18", typed(f"{text}|2019,100,0.5,5,1"), years_are="survey")
    assert limits(advice, "anchovy_tac") == {2019: 333.667}


def test_a_footnote_between_tables_belongs_to_the_first(typed):
    text = f"{HEAD}|2019,9000,1500|Biomass and TAC in tonnes||Round herring|Year,Biomass|2019,1500"
    assert [each["unit"][:2] for each in omp.advise("omp18", typed(text)).attrs["columns"][1:]] == ["t,", "t,"]


@pytest.mark.parametrize(
    ("text", "quote"),
    [
        (f"Survey,{HEAD[5:]}|Nov 2018,800,65|May 2019,200,65", "which year is meant"),
        (
            "Year,Sardine biomass west,Sardine biomass Agulhas Bank,Sardine biomass east,Previous sardine TAC"
            "|2019,300,400,100,65",
            "Agulhas Bank",
        ),
    ],
)
def test_numbers_that_are_not_the_whole_survey_are_refused(typed, text, quote):
    with pytest.raises(omp.InputError, match=quote):
        omp.advise("omp18", typed(text))


def test_a_frame_is_dated_by_its_surveys():
    frame = pd.DataFrame({"sardine_biomass": [800, 450], "previous_sardine_tac": [65, None]})
    frame["Survey date"] = pd.to_datetime(["2018-11-15", "2019-11-12"])
    assert limits(omp.advise("omp18", frame)) == CLEAN


@pytest.mark.parametrize("heading", ["Case", "Name", "Run"])
def test_names_of_cases_are_not_labels(typed, heading):
    advice = omp.advise("omp18", typed(f"{heading},{HEAD[5:]}|High biomass,800,65|West low,450,65"))
    assert advice["sardine_tac"].tolist() == pytest.approx([99.2, 65])


def test_a_scenario_may_be_named_total_unless_it_sums_the_rows_above(typed):
    advice = omp.advise("omp18", typed(f"Scenario,{HEAD[5:]}|Total,800,65|Low,450,65|Total,1250,130"))
    assert advice["sardine_tac"].tolist() == pytest.approx([99.2, 65])


def test_a_title_over_all_the_tables_reaches_each(typed):
    text = "November survey results|TACs|Year,Previous sardine TAC|2018,65||Sardine|Year,Biomass|2018,800"
    with pytest.raises(omp.InputError, match="--years-are"):
        omp.advise("omp18", typed(text))


def test_scenarios_may_share_a_survey_year(typed):
    advice = omp.advise("omp18", typed("Survey year,Sardine biomass,Previous sardine TAC|2018,800,65|2018,450,65"))
    assert advice["sardine_tac"].tolist() == pytest.approx([99.2, 65])


@pytest.mark.parametrize(
    "second",
    [
        "|year,anchovy_biomass,previous_anchovy_tac",
        "year,anchovy_biomass,previous_anchovy_tac",
        "|Anchovy|Year,Biomass,Previous TAC",
    ],
)
def test_a_second_row_of_headings_starts_a_second_table(typed, second):
    advice = omp.advise("omp18", typed(f"{HEAD}|{BODY}|{second}|2021,1500,350"))
    assert (limits(advice), limits(advice, "anchovy_tac_initial")) == (CLEAN, {2021: 303.517})


@pytest.mark.parametrize("line", ["Anchovy", "Anchovy:", "# anchovy", "Round herring", "Anchovy from the same cruises"])
def test_rows_under_another_species_are_not_sardine(typed, line):
    with pytest.raises(omp.InputError, match=f"'{line}', so the rows below it"):
        omp.advise("omp18", typed(f"{HEAD}|{BODY}|{line}|2021,1500,350"))


def test_any_other_line_among_the_rows_is_warned_of(typed):
    advice = omp.advise("omp18", typed(f"{HEAD}|2019,800,65|Projections|2020,450,"))
    assert limits(advice) == CLEAN and "Warning: row 3 says 'Projections'" in notes(advice)


def test_a_named_heading_is_not_read_under_another_species(typed):
    path = typed(f"Sardine|Year,SSB,Previous TAC|{BODY}||Anchovy|Year,SSB,Previous TAC|2021,1500,350")
    assert limits(omp.advise("omp18", path, columns={"SSB": "sardine_biomass"})) == CLEAN


@pytest.mark.parametrize("title", ["Recruit numbers in millions", "Numbers (mln)", "Numbers (m)", "Numbers x 10^6"])
def test_millions_in_a_title_are_never_read_as_billions(typed, title):
    path = typed(f"{title}|Year,Anchovy biomass,Previous anchovy TAC,{JUNE}|2019,1500,350,15000,0.5,450,100")
    chosen = {f"anchovy_catch_age{age}": f"anchovy_catch_age{age} (million)" for age in (0, 1)}
    if title.startswith("Recruit"):  # which says nothing sure of the catches
        with pytest.raises(omp.InputError, match=title):
            omp.advise("omp18", path)
    advice = omp.advise("omp18", path, columns=chosen if title.startswith("Recruit") else None)
    assert limits(advice, "anchovy_tac") == {2019: 303.517}


@pytest.mark.parametrize("mark", ["*", "**", "†", " (a)", "a", "¹", " [2]", "p", " (provisional)"])
def test_a_footnote_mark_is_left_out_with_a_note(typed, mark):
    advice = omp.advise("omp18", typed(f"{HEAD}|2019,1204.5{mark},65|2020,450†,|2021,612{mark},"))
    assert limits(advice) == {2019: 149.358, 2020: 74.679, 2021: 75.888}
    assert f"'1204.5{mark}'" in notes(advice)


@pytest.mark.parametrize("gap", ["", "-", "–", "n/a", "TBC"])
def test_a_gap_withholds_only_the_limits_that_need_it(typed, gap):
    advice = omp.advise("omp18", typed(f"{HEAD}|2019,800,65|2020,{gap},|2021,800,|2022,450,65"))
    assert limits(advice) == {2019: 99.2, 2022: 65}
    assert re.search(r"2020: sardine_tac_initial.* need sardine_biomass", notes(advice))
    assert re.search(r"2021: limits that rest on a blank one of the year before", notes(advice))


def test_a_share_that_cannot_be_judged_withholds_the_sardine_tac_alone(typed):
    text = f"{HEAD},previous_west_share,anchovy_biomass,previous_anchovy_tac|2019,800,65,0.5,1500,350"
    advice = omp.advise("omp18", typed(text))
    assert (limits(advice), limits(advice, "anchovy_tac_initial")) == ({}, {2019: 303.517})
    assert "previous_sardine_biomass_west" in notes(advice)


def test_an_input_outside_the_table_is_not_overlooked(typed):
    path = typed(f"Previous multiplier:,0.9||{HEAD}|{BODY}")
    with pytest.raises(omp.InputError, match="--previous-multiplier"):
        omp.advise("omp18", path)
    assert limits(omp.advise("omp18", path, previous_multiplier=1)) == CLEAN


def test_columns_are_named_by_heading_or_letter_and_reported(typed):
    path = typed("When,SSB,,Sardine biomass|2019,800000,65,1|2020,450000,,2")
    chosen = {"when": "year", "SSB": "sardine_biomass (t)", "C": "previous_sardine_tac", "Sardine biomass": "ignore"}
    advice = omp.advise("omp18", path, columns=chosen)
    assert limits(advice) == CLEAN
    assert advice.attrs["columns"][1] == {"heading": "SSB", "input": "sardine_biomass", "unit": "t"}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"columns": {"Sardine biomas": "sardine_biomass"}}, "Did you mean 'Sardine biomass'"),
        ({"columns": {"Sardine biomass": "sardine_biomas"}}, "Did you mean 'sardine_biomass'"),
        ({"columns": {"row 9": "ignore"}}, "row 9, which holds nothing"),
        ({"years_are": "november"}, "'limit' or 'survey'"),
    ],
)
def test_a_mistaken_setting_is_refused(typed, settings, message):
    with pytest.raises(omp.InputError, match=message):
        omp.advise("omp18", typed(f"{HEAD}|{BODY}"), **settings)


def test_series_are_aligned_by_label_or_else_paired_with_a_note():
    surveys, tacs = pd.Series({2019: 450, 2020: 1500}), pd.Series({2020: 65, 2019: 180})
    aligned = omp.advise("omp18", sardine_biomass=surveys, previous_sardine_tac=tacs)
    assert aligned["sardine_tac"].tolist() == [90, 186] and "position" not in notes(aligned)
    paired = omp.advise("omp18", sardine_biomass=surveys, previous_sardine_tac=tacs.reset_index(drop=True))
    assert paired["sardine_tac"].tolist() == [65, 186] and "paired by position" in notes(paired)


def test_a_frame_may_have_two_levels_of_headings(typed):
    path = typed("Year,Sardine biomass,,Previous sardine TAC|,West,East,|2019,250,550,65")
    assert limits(omp.advise("omp18", pd.read_csv(path, header=[0, 1]))) == {2019: 99.2}


@pytest.mark.parametrize(
    "text",
    [
        f"{HEAD},Sardine biomass +/-|2019,800,65,240|2020,450,,90",
        "Year,Sardine biomass,,Previous sardine TAC|,Mean,±,|2019,800,240,65|2020,450,90,",
        "Year,Sardine biomass,,,Previous sardine TAC|,0.025,0.5,0.975,|2019,480,800,1200,65|2020,300,450,700,",
        f"Year,Sardine.biomass...000.t.,Previous.sardine.TAC...000.t.|{BODY}",  # R's make.names, of ('000 t)
        f"{HEAD}|Jan 2019,800,65|Jan 2020,450,",
        f"{HEAD}|1/1/2019 0:00,800,65|1/1/2020 0:00,450,",
        *(f"{HEAD}|{BODY}{mark}" for mark in ("\\N", "n.v.t.", "not applicable")),
    ],
)
def test_errors_dates_and_gaps_as_other_programs_write_them(typed, text):
    assert limits(omp.advise("omp18", typed(text))) == CLEAN


@pytest.mark.parametrize("heading", ["Sardine biomass ±", "sardine_biomass +/-", "Sardine biomass (±)"])
def test_a_column_of_plus_or_minus_is_never_the_survey(typed, heading):
    advice = omp.advise("omp18", typed(f"Year,{heading},Previous sardine TAC|2019,240,65"))
    assert advice["sardine_tac"].isna().all() and "=sardine_biomass" not in notes(advice)


def test_a_mark_for_no_value_is_noted_once(typed):
    advice = omp.advise("omp18", typed(f"{HEAD},Anchovy biomass|2019,800,65,1500|2020,450,NA,NA"))
    assert notes(advice).count("is read as a blank") == 1
