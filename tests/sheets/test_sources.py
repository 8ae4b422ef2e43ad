"""Units, ambiguity and refusals. Each refusal must say where the fault is."""

import datetime
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from omp.core.family import declared
from omp.errors import InputError
from omp.sheets import files
from omp.sheets.cases import read_cases
from omp.sheets.sources import Settings, from_keywords

PELAGIC = declared("pelagic")
QUANTITIES = {each.name: each for each in PELAGIC.inputs}


def read(data, name=None, family=PELAGIC):
    return read_cases(family, family.told if family is PELAGIC else family.input_names, data, None, Settings(name), {})[
        0
    ]


@pytest.fixture
def sheet(tmp_path):
    def load(text):
        (tmp_path / "in.csv").write_text(text, encoding="utf-8")
        return read(tmp_path / "in.csv")

    return load


@pytest.fixture
def book(tmp_path):
    def load(pages, name=None):
        workbook = openpyxl.Workbook()
        for title, rows in pages.items():
            page = workbook.create_sheet(title)
            for row in rows:
                page.append(row)
        workbook.save(tmp_path / "in.xlsx")
        return read(tmp_path / "in.xlsx", name)

    return load


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Sardine biomass (t)\n450000", 450),
        ("Sardine biomass [tonnes]\n450 000", 450),
        ("Sardine biomass ('000 t)\n450", 450),
        ("sardine_biomass_t\n450000", 450),
        ("Sardine biomass in thousand tons\n450", 450),
        ("Sardine biomass, t;notes\n450000;x", 450),
        ("Sardine biomass (million t)\n0.45", 450),
        ("sardine_biomass\n450 000t", 450),
        ("sardine_biomass\n450 kt", 450),
        ('"year" "sardine_biomass"\n2019 800', 800),
        ("year   sardine_biomass\n2019   800", 800),
        ("sardine_biomass,unit\n450,t", 0.45),
        ("sardine_biomass\n800¹", 800),
        ('sardine_biomass,notes\n"1,500",x', 1500),
        ('sardine_biomass,notes\n"450,000 t",x', 450),
        ("sardine_biomass,notes\n(t),\n450000,x", 450),
        ("sardine_biomass\n４５０", 450),
        ("sardine_biomass\n450,5", 450.5),
        ("sardine_biomass,notes\n1.500,x", 1.5),
        ("sardine_biomass;notes\n450.125;x", 450.125),
        ("sardine_biomass;survey_start\n1.500;0,5", 1500),
        ("sardine_biomass;survey_start\n1,500;0,5", 1.5),
        ("sardine_biomass;survey_start\n1,500;0.5", 1500),
    ],
)
def test_units_and_marks(sheet, text, expected):
    assert sheet(text).values["sardine_biomass"].tolist() == [expected]


@pytest.mark.parametrize("heading", ["West sardine biomass", "Sardine biomass (west)", "Sardine biomass (west) (kt)"])
def test_west_is_not_taken_for_the_total(sheet, heading):
    assert list(sheet(f"{heading}\n250").values) == ["sardine_biomass_west"]


def test_percentages_and_millions(sheet):
    values = sheet("previous_west_share,Anchovy recruits (millions)\n40%,76000").values
    assert (values["previous_west_share"][0], values["anchovy_recruits"][0]) == (0.4, 76)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,sardine_biomass\n\n2019,450000", "row 3, column 'sardine_biomass': '450000' can only be tonnes"),
        ("Previous sardine TAC\n10 000", "row 2, column 'Previous sardine TAC': '10 000' can only be tonnes"),
        ("sardine_biomass (kt)\n450000", "row 2, column 'sardine_biomass (kt)': '450000' is impossible"),
        ("sardine_biomass (t)\n450 kt", "different unit from its heading"),
        ("sardine_biomass (t),notes\nkt,\n450,x", "'t and kt' is not a unit that fits"),
        ("sardine_biomass (Mt)\n0.45", "column 'sardine_biomass (Mt)': 'Mt' is not a unit that fits"),
        ("sardine_biomass\n45 billion", "row 2, column 'sardine_biomass': '45 billion' has a unit that does not fit"),
        ("sardine_biomass\n−5", "row 2, column 'sardine_biomass': '-5' is negative"),
        ("sardine_biomass\nabout 800", "row 2, column 'sardine_biomass': 'about 800' is not a number"),
        ("sardine_biomass\n80 0", "is not a number"),
        ("sardine_biomass\n800\n#DIV/0!", "row 3, column 'sardine_biomass': '#DIV/0!' is not a number"),
        ("sardine_biomass\ninf", "is not a number"),
        ("sardine_biomass\n1e999", "is not a finite number"),
        ("sardine_biomass;notes\n1,500;x", "row 2, column 'sardine_biomass': '1,500' could be 1.5 or 1500"),
        ("sardine_biomass;notes\n1.500;x", "'1.500' could be 1.5 or 1500"),
        ("sardine_biomass;notes\n1,500;x\n1.5;x\n2,5;x", "'1,500' could be 1.5 or 1500"),
        ("sardine_biomass,previous_sardine_tac\n1,500,65", "row 2, column 3: the row has 3 cells"),
        ("sardine_biomass,previous_sardine_tac,notes\n1,500,65,\n800,65,", "row 2, column 4: the row has 4 cells"),
        ('sardine_biomass,notes\n800,"late\n900,fine', "row 2: a quotation mark is unclosed"),
        ("year,sardine_biomass\n2019,1\n2020,2\n2019,3", "row 4, column 'year': 2019 is repeated (see row 2)"),
        ("year,sardine_biomass\n2019,1\n,2", "row 3, column 'year': the year is blank"),
        ("year,sardine_biomass\n2019.5,1", "row 2, column 'year': '2019.5' is not a year"),
        ("previous_west_share\n1.2", "row 2, column 'previous_west_share': '1.2' is above 1"),
        ("sardine_biomass,sardine_biomass_west\n200,250", "row 2, column 'sardine_biomass_west': 250 kt is more"),
        ("sardine_biomas,anchovy_biomass\n1,2", "row 1, column 'sardine_biomas': this is not an input. Did you mean"),
        ("sardine_biomass,sardine_biomass_wset\n2,1", "Did you mean 'sardine_biomass_west'?"),
        ("yaer,sardine_biomass\n2019,1", "Did you mean 'year'?"),
        ("Surveys\n\nsardine_biomas,notes\n800,x", "row 3, column 'sardine_biomas': this is not an input"),
        ("sardine_biomass,Sardine Biomass\n1,2", "holds the same input"),
        ("colour,size\nred,2", "no column is headed with an input"),
        ("sardine_biomass\n", "no rows of data"),
        ("", "the file is empty"),
    ],
)
def test_refusals_name_the_place(sheet, text, message):
    with pytest.raises(InputError, match=r"in\.csv") as raised:
        sheet(text)
    assert message in str(raised.value)


def test_what_is_passed_over_is_said(sheet):
    notes = sheet("year,sardine_biomass,anchovy_biomass,vessel\n2019,800,n/a,A\nTotal,800,,").notes
    assert notes == [
        "Columns not used: 'vessel'.",
        "'n/a' is read as a blank.",
        "Row 3 is not used as data: 'Total 800'.",
    ]


def test_a_survey_year_is_not_taken_for_the_year_of_the_limits(sheet):
    loaded = sheet("Survey year,sardine_biomass\n2019,800")
    assert loaded.values["year"].tolist() == [2020]
    assert len(sheet("Survey year,year,sardine_biomass\n2019,2020,800").notes) == 1


def test_limits(sheet, monkeypatch):
    monkeypatch.setattr(files, "MAX_ROWS", 10)
    assert len(sheet("sardine_biomass\n" + "1\n" * 10)) == 10
    for count in (11, 1000):
        with pytest.raises(InputError, match="more rows than the limit of 10"):
            sheet("sardine_biomass\n" + "1\n" * count)
    with pytest.raises(InputError, match="more columns than the limit"):
        sheet("sardine_biomass" + ",x" * 600 + "\n1")
    with pytest.raises(InputError, match="larger than the limit of 20 MB"):
        sheet("x" * 20_000_001)


def test_a_workbook_that_unpacks_too_large_is_refused(book, monkeypatch):
    monkeypatch.setattr(files, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacked"):
        book({"A": [["sardine_biomass"], [800]]})


@pytest.mark.parametrize("cell", ["=400*2", True, datetime.date(2019, 11, 1)])
def test_a_workbook_cell_that_is_no_number_is_not_taken_for_a_blank(book, cell):
    with pytest.raises(InputError, match=r"sheet 'A', row 2, column 'sardine_biomass': .* is not a number"):
        book({"A": [["year", "sardine_biomass"], [2019, cell]]})


def test_rival_sheets_need_a_choice(book):
    pages = {"Draft": [["sardine_biomass"], [700]], "Final": [["sardine_biomass"], [800]]}
    with pytest.raises(InputError, match=r"several sheets hold inputs \(Draft, Final\)"):
        book(pages)
    assert book(pages, "Final").values["sardine_biomass"][0] == 800
    with pytest.raises(InputError, match="Did you mean 'Final'"):
        book(pages, "Finl")


def test_files_of_other_kinds(tmp_path):
    (tmp_path / "old.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(600))
    (tmp_path / "picture.png").write_bytes(b"\x89PNG\r\n" + bytes(range(256)))
    with zipfile.ZipFile(tmp_path / "open.ods", "w") as archive:
        archive.writestr("content.xml", "<a/>")
    for name in ("old.xls", "picture.png", "open.ods", "absent.csv", "."):
        with pytest.raises(InputError, match=tmp_path.name):
            read(tmp_path / name)


def test_frames_may_have_units_nullable_columns_and_years_as_index():
    frame = pd.DataFrame(
        {"Sardine biomass (t)": pd.array([None, 450_000], "Int64")}, pd.Index([2020, 2019], name="Year")
    )
    values = read(frame).values
    np.testing.assert_array_equal([values["year"], values["sardine_biomass"]], [[2019, 2020], [450, np.nan]])


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"sardine_biomass": np.array([800, -1])}, r"sardine_biomass\[1\]: '-1' is negative"),
        ({"sardine_biomass": np.inf}, "not a finite number"),
        ({"sardine_biomass": True}, "not a number"),
        ({"sardine_biomass": "1,500", "survey_start": "0.5"}, "could be 1.5 or 1500"),
        ({"sardine_biomass": [1, 2], "anchovy_biomass": [1, 2, 3]}, "differ in length"),
        ({"sardine_biomass": np.ones((2, 2))}, "one-dimensional"),
    ],
)
def test_keywords_are_checked_too(keywords, message):
    with pytest.raises(InputError, match=message):
        from_keywords(keywords, QUANTITIES)


@pytest.mark.parametrize(
    ("unit", "written"), [("in tonnes", 450000), ("in kt", 450), ("10^3 t", 450), ("10³ tonnes", 450), ("×10³ t", 450)]
)
def test_units_as_papers_write_them(sheet, unit, written):
    assert sheet(f"Sardine biomass ({unit})\n{written}").values["sardine_biomass"].tolist() == [450]


@pytest.mark.parametrize(
    "text",
    [
        "All masses in tonnes\nyear,sardine_biomass\n2019,9000",
        "Survey results (t)\nyear,sardine_biomass\n2019,9000",
        "year,sardine_biomass\n2019,9000\nUnits: tonnes",
    ],
)
def test_a_bare_mass_is_in_tonnes_where_a_title_or_footnote_says_so(sheet, text):
    assert sheet(text).values["sardine_biomass"].tolist() == [9]


@pytest.mark.parametrize(
    "text",
    [
        "All masses in tonnes\nyear,sardine_biomass (t)\n2019,9000",
        "All masses in tonnes\nyear,sardine_biomass\n2019,9000t",
        "All masses in thousand tonnes (kt)\nyear,sardine_biomass\n2019,9",
        "Surveys ('000 t)\nyear,sardine_biomass\n2019,9",
    ],
)
def test_a_title_that_agrees_with_the_columns_is_passed_over(sheet, text):
    assert sheet(text).values["sardine_biomass"].tolist() == [9]


def test_an_average_below_the_years_is_passed_over_but_a_scenario_of_that_name_is_kept(sheet):
    assert sheet("year,sardine_biomass\n2019,800\n2020,900\nMean,850").values["year"].tolist() == [2019, 2020]
    assert len(sheet("scenario,sardine_biomass\nGood,900\nAverage,850")) == 2


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("input,2019,2020\nsardine_biomass,800,900\nprevious_sardine_tac,65,", "Transpose"),
        ("Year,2019,2020\nSardine biomass (t),800000,900000", "Transpose"),
        ("year   sardine_biomass\n2019   1 800", "separated by spaces"),
        ("year,survey_start\n2019,15 May 2019", "such as 0.5.*months after 1 May"),
    ],
)
def test_a_sheet_of_another_shape_is_told_the_remedy(sheet, text, remedy):
    with pytest.raises(InputError, match=remedy):
        sheet(text)


def test_a_column_of_real_tacs_is_said_not_to_be_carried(sheet):
    assert sheet("year,sardine_biomass,CV,Sardine TAC (t),CV\n2019,800,0.3,90000,0.1").notes == [
        "Columns not used: 'CV', 'Sardine TAC (t)'.",
        "'Sardine TAC (t)' is not carried. To use it, put it in the next year's previous_sardine_tac.",
    ]


def test_a_hake_history_may_say_that_its_surveys_are_in_tonnes(tmp_path):
    (tmp_path / "in.csv").write_text("Surveys in tonnes\ntac,survey_west_capensis\n120,75000", encoding="utf-8")
    assert read(tmp_path / "in.csv", family=declared("hake")).values["tac"].tolist() == [120]
