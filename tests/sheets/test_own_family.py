"""A family of the user's own is read by its inputs' names and units, with no vocabulary."""

import io
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest

import omp
from omp.core.family import declared
from omp.sheets.blank import blank_workbook
from omp.sheets.cases import read_cases
from omp.sheets.sources import Settings

INPUTS = [
    omp.Quantity("spawners", "Last year's survey", "t", most=1e6),
    omp.Quantity("index", "Catch per trap", "kg/trap"),
    omp.Quantity("survey_index", "Divers' count", "Boxes"),
    omp.Quantity("min_size", "Legal size", "mm"),
    omp.Quantity("anomaly", "Of temperature", "degrees", least=-5),
    omp.Quantity("previous_quota", "Last year's quota", "t"),
]
LOBSTER = omp.Family("lobster", omp.ModelParameters, omp.Fishery, INPUTS, [omp.Quantity("quota", "Quota", "t")])
LOBSTER = replace(LOBSTER, carry={"previous_quota": "quota"}, stages=())


def read(data, family=LOBSTER, columns=None, **keywords):
    sheet, *_ = read_cases(family, family.input_names, data, None, Settings(columns=columns), keywords)
    return {name: values.tolist() for name, values in sheet.values.items()}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("spawners,index,survey_index|4500,1.5,30", {"spawners": [4500], "index": [1.5], "survey_index": [30]}),
        ("Spawners (kt);Index (kg/trap)|4,5;1,5", {"spawners": [4500], "index": [1.5]}),
        (
            "Min size (mm),Anomaly,Survey Index (boxes)|75,-1.5,30",
            {"min_size": [75], "anomaly": [-1.5], "survey_index": [30]},
        ),
        ("Spawners in kg,Prev. quota (tonnes)|4500000,90", {"spawners": [4500], "previous_quota": [90]}),
        ("Spawners,Spawners (CV),spawners_lwr|4.5 kt,0.3,10", {"spawners": [4500]}),
        ("Year,Spawners,|,Mean,CV|2020,4500,0.3", {"year": [2020], "spawners": [4500]}),
        ("All in kt|Year,Spawners|2020,4.5", {"year": [2020], "spawners": [4500]}),
        ("year,variable,value|2020,spawners,4500|2020,index,1.5", {"year": [2020], "spawners": [4500], "index": [1.5]}),
        ("West coast rock lobster, November survey|Year,Spawners|2020,4500", {"year": [2020], "spawners": [4500]}),
    ],
)
def test_a_sheet(typed, text, expected):
    assert read(typed(text)) == expected


def test_a_frame_keywords_and_a_named_column():
    frame = pd.DataFrame({"SSB": [4.5], "Index": [2]})
    assert read(frame, columns={"SSB": "spawners (kt)"}, min_size=75) == {
        "spawners": [4500],
        "index": [2],
        "min_size": [75],
    }
    assert read(None, spawners="4.5 kt", anomaly=-1) == {"spawners": [4500], "anomaly": [-1]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Min size (cm)|7.5", "'cm' is not a unit that fits here. Use mm"),
        ("anomaly|-6", "'-6' is below -5"),
        ("spawners|2000000", "the most that can be accepted is 1e\\+06 t"),
        ("index,spawnres|1,4500", "Did you mean 'spawners'"),
    ],
)
def test_refusals(typed, text, message):
    with pytest.raises(omp.InputError, match=message):
        read(typed(text))


def test_advice_is_carried_from_year_to_year(typed):
    rule = omp.procedure(LOBSTER, quota=lambda spawners, previous_quota: (0.1 * spawners + previous_quota) / 2)
    advice = omp.advise(rule, typed("Year,Spawners (kt)|2020,4|2021,5"), previous_quota=200)
    assert advice["quota"].tolist() == [300, 400]


@pytest.mark.parametrize("family", [LOBSTER, declared("pelagic"), declared("hake")], ids=repr)
def test_a_blank_workbook_is_read_back_once_it_is_filled(family, tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(blank_workbook(family)))
    row = {each.name: each.choices[0] if each.choices else 0.5 for each in family.inputs}
    row = {"year": 2020} | row | ({"sardine_biomass": 1} if "sardine_biomass" in row else {})
    book.active.append(list(row.values()))
    book.save(tmp_path / "filled.xlsx")
    sheet, *_ = read_cases(family, family.input_names, tmp_path / "filled.xlsx", None, Settings(), {})
    assert {name: values[0] for name, values in sheet.values.items()} == row
    assert sheet.notes == []


def test_columns_of_the_blank_workbook_may_stay_empty(tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(blank_workbook(declared("pelagic"))))
    book.active.append([2019, 800, None, None, 65])
    book.save(tmp_path / "filled.xlsx")
    advice = omp.advise("omp18", tmp_path / "filled.xlsx")
    assert advice["sardine_tac"].tolist() == pytest.approx([99.2])
    assert not any("Warning" in note for note in advice.attrs["notes"])
