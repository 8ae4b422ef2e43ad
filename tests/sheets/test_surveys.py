"""Surveys as scientists keep them, and numbers checked as numbers. By hand, 0.124 of 800 kt is 99.2."""

import datetime

import numpy as np
import pandas as pd
import pytest

import omp
from omp.core.family import declared
from omp.core.resources import DATA
from omp.sheets.cases import read_cases
from omp.sheets.outliers import out_of_line
from omp.sheets.sources import Settings

PELAGIC = declared("pelagic")
HEAD = "year,sardine_biomass,previous_sardine_tac"
GROUPED = "Year,Sardine biomass (kt),,,Previous sardine TAC"


def advise(data, **settings):
    advice = omp.advise("omp18", data, **settings)
    return advice.set_index("year")["sardine_tac"].round(3).to_dict(), "\n".join(advice.attrs["notes"])


@pytest.mark.parametrize(
    "text",
    [
        f"{GROUPED}|,Mean,CV,SE,|2019,800,0.3,240,65",
        f"{GROUPED}|,2.5%,Median,97.5%,|2019,480,800,1200,65",
        f"{GROUPED}|,5%,50%,95%,|2019,480,800,1200,65",
        f"{GROUPED}|,Min,Point estimate,Max,|2019,480,800,1200,65",
        f"{GROUPED}|,Estimate,95% LCL,95% UCL,|2019,800,480,1200,65",
        f"{GROUPED}|,Mean,Std. dev.,n,|2019,800,240,12,65",
        "Sardine biomass|Year,Mean,CV,Previous sardine TAC|2019,800,0.3,65",
        "Sardine biomass|Year,West,East,Mean,Previous sardine TAC|2019,250,550,400,65",
        "Year,Mean sardine biomass,Previous sardine TAC|2019,800,65",
        "Year,Statistic,Sardine biomass,Previous sardine TAC|2019,Mean,800,65|2019,CV,0.3,",
        *(
            f"{HEAD}|2019,{cell},65"
            for cell in ("800 (0.31)", "800 (31%)", "800 ± 240", '"800 [480, 1200]"', "800 (480-1200)")
        ),
        *(f"Year,Sardine biomass {aside},Previous sardine TAC|2019,800 (0.31),65" for aside in ("(CV)", "(kt) ± SE")),
        '"year"\t"sardine_biomass"\t"previous_sardine_tac"|"1"\t2019\t800\t65',
        '"year" "sardine_biomass" "previous_sardine_tac" "note"|"7" 2019 800 65 "as agreed"',
        '"year","sardine_biomass","previous_sardine_tac"|"a",2019,800,65',
        "year sardine_biomass previous_sardine_tac|1 2019 800 65",
        "# Sardine biomass, from the catch database|year,total,total.cv,previous_sardine_tac|2019,800,8.5,65",
        *(f"{HEAD},sardine_biomass_west|2019,800,65,{blank}" for blank in ("<NA>", ".")),
        *(f"{HEAD}|{year},800,65" for year in ("2019-01-01", "01/01/2019", "2019-01-01 00:00:00")),
        "Survey year,Sardine biomass (kt),Sardine TAC (kt)|2018,800,65",
        "Sardine|Survey year,Biomass,TAC|2018,800,65",
    ],
)
def test_the_estimate_is_read(typed, text):
    assert advise(typed(text))[0] == {2019: 99.2}


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_percentiles_in_a_workbook(save, kind):
    rows = [GROUPED.split(","), [None, "5%", "50%", "95%"], [2019, 480, 800, 1200, 65]]
    assert advise(save(rows, kind))[0] == {2019: 99.2}


@pytest.mark.parametrize("ending", ["lwr", "upr", "cv", "se", "lcl", "l95", "q05", "p97.5", "min", "hi", "2.5%"])
def test_no_hint_offers_a_limit_or_a_cv(typed, ending):
    limits, notes = advise(typed(f"{HEAD},sardine_biomass_{ending}|2019,800,65,480"))
    assert limits == {2019: 99.2} and "--column" not in notes
    assert f"_{ending}=" not in advise(typed(f"year,previous_sardine_tac,sardine_biomass_{ending}|2019,65,480"))[1]


def test_a_mean_and_a_median_need_a_choice(typed):
    with pytest.raises(omp.InputError, match="holds the same input"):
        advise(typed(f"{GROUPED}|,Mean,Median,CV,|2019,800,760,0.3,65"))


@pytest.mark.parametrize("year", [pd.Timestamp("2019"), pd.Period("2019"), datetime.date(1905, 7, 11)])
def test_years_may_be_held_as_dates(year):
    """A spreadsheet shows the number 2019 as a date in 1905."""
    frame = pd.DataFrame({"year": [year], "sardine_biomass": 800, "previous_sardine_tac": 65})
    assert advise(frame)[0] == {2019: 99.2}


def test_a_date_late_in_the_year_may_be_the_surveys(typed):
    path = typed(f"{HEAD}|2018-12-05,800,65")
    with pytest.raises(omp.InputError, match=r"may be the date of a survey.*--years-are"):
        advise(path)
    assert advise(path, years_are="survey")[0] == {2019: 99.2}


def test_a_previous_value_goes_to_the_year_that_is_asked_for(typed):
    path = typed("year,sardine_biomass|2019,1600|2020,1500|2021,420")
    limits, notes = advise(path, year=2021, previous_sardine_tac=65)
    assert limits == {2021: 65} and "of 65 that was given is used for 2021" in notes
    limits, notes = advise(path, previous_sardine_tac=65)
    assert limits == {2019: 198.4, 2020: 186, 2021: 93} and "is used for 2019" in notes
    assert advise(typed("year,sardine_biomass|2019,1600|2021,900"), year=2021, previous_sardine_tac=65)[0] == {
        2021: 111.6
    }


def test_each_value_has_its_origin(typed):
    path = typed(f"{HEAD}|2021,420,|2019,1600,70|2020,1500,")
    sheet, *_ = read_cases(PELAGIC, PELAGIC.told, path, 2021, Settings(), {"previous_sardine_tac": 65})
    origins = [sheet.origin("previous_sardine_tac", row) for row in range(3)]
    assert origins == [f"{path}, row 3", "", "the option or keyword previous_sardine_tac"]
    with pytest.raises(omp.InputError, match="given twice"):
        advise(path, year=2019, previous_sardine_tac=65)


def test_a_keyword_overrules_a_tac_that_is_only_taken_to_be_the_previous_one(typed):
    path = typed("Survey year,Sardine biomass,Sardine TAC|2018,450,180")
    assert advise(path)[0] == {2019: 90} and advise(path, previous_sardine_tac=65)[0] == {2019: 65}


def test_a_catch_stays_in_its_calendar_year_and_disturbs_no_advice(typed):
    text = "Survey year,Sardine biomass,Previous sardine TAC,Sardine catch (t)|2018,800,65,60000|2019,450,,"
    sheet, *_ = read_cases(PELAGIC, PELAGIC.input_names, typed(f"{text}95000"), None, Settings(), {})
    np.testing.assert_array_equal([sheet.values["year"], sheet.values["sardine_catch"]], [[2019, 2020], [95, np.nan]])
    assert advise(typed(f"{text}closed"))[0] == {2019: 99.2, 2020: 65}


@pytest.mark.parametrize(
    ("values", "named"),
    [
        ([302, 284, 316, 389, 396, 369, 4180], "4180 in 2010, beside 369 in 2009"),
        ([12, 146, 140, 133, 127, 122, 120], "12 in 2004"),
        ([302, 284, 316, 389, 999, 369, 418], "999 in 2008"),
        ([104, 113, 148, np.nan, 0, 130, 109], "0 in 2008, beside 148 in 2006"),
        ([2.9, 3.3, 3.4, 3.5, 3800, 4000, 4100], "3800 in 2008"),
        ([800, 8000], "8000 in 2005"),
    ],
)
def test_a_value_out_of_line_is_named(values, named):
    (warning,) = out_of_line("index", 2004 + np.arange(len(values)), np.array(values, float))
    assert warning.startswith("Warning: index") and f": {named}" in warning


def test_the_real_november_surveys_since_1998_are_in_line():
    surveys = pd.read_csv(DATA / "observed" / "november-surveys.csv").query("year >= 1998")
    for name in ("sardine_biomass", "anchovy_biomass"):
        assert out_of_line(name, surveys["year"].to_numpy(), surveys[name].to_numpy(float)) == []
