import json

import openpyxl
import pytest


def test_a_procedures_parts_are_listed_for_people_and_apart_for_programs(run):
    assert "slope_paradoxus" in run("list hake-a1a").out
    parts = [each["part"] for each in json.loads(run("list hake-a1a --parts --format json").out)]
    assert {"tac", "slope_paradoxus", "penalty_capensis"} <= set(parts)
    assert "response" not in parts
    assert all("parameter" in each for each in json.loads(run("list hake-a1a --format json").out))


def test_a_blank_workbook_gives_advice_once_it_is_filled_in(run, folder):
    run("examples blank")
    book = openpyxl.load_workbook(folder / "blank" / "pelagic-blank.xlsx")
    values = {"year": 2019, "sardine_biomass (kt)": 800, "previous_sardine_tac (kt)": 65}
    for heading in book.active[1]:
        heading.offset(row=1).value = values.get(heading.value)
    book.save(folder / "filled.xlsx")
    (advice,) = json.loads(run("tac omp18 filled.xlsx --format json").out)
    assert advice["sardine_tac"] == pytest.approx(99.2)
