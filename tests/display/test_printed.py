"""A published table is set out as in its document, and its marks say what happened to each cell."""

import math
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

from omp.book import page_tables
from omp.display import views
from omp.display.printed import BOTH, VIEWS, pair, printed
from omp.documents import published
from omp.reproduction.study import SIMULATED, Study

UNJUDGED = {"verdict": None, "noise": math.nan, "agrees": None}
RANGE = UNJUDGED | {"role": "unreadable", "printed": "[36–40]", "published": math.nan}


def cells(*changes):
    usual = {
        **{"table": "omp18/3", "row_group": "", "row": "Catch", "column_group": "", "column": "A", "part": ""},
        **{"procedure": "omp18", "model": "omp18", "statistic": "sardine_catch", "summary": "mean", "scale": ""},
        **{"set": "", "years": "", "subset": "", "relative_to": ""},
        **{"printed": "10.0", "published": 10.0, "role": "prediction", "note": ""},
        **{
            "fitted": 10.44,
            "fitted_standard_error": 0.2,
            "noise": 0.3,
            "verdict": "within noise",
        },
        "fitted_contrast_agrees": None,
        **{"regenerated": 7.0, "standard_error": 0.123, "agrees": False, "contrast_agrees": None, "copy_agrees": None},
    }
    return pd.DataFrame([usual | change for change in changes])


def shown(table, view=BOTH):
    page = BeautifulSoup(views.switched(printed(table), "name"), "html.parser")
    return page.select_one(f".omp-view-{view}")


@pytest.mark.parametrize(
    ("change", "ours", "marks"),
    [
        ({}, "10.4", "✓"),
        ({"printed": "10"}, "10", "✓"),
        ({"fitted": 10.8, "verdict": "close"}, "10.8", "≈"),
        ({"fitted": -0.01, "verdict": "differs"}, "0.0", "✗"),
        ({"fitted": 11.04, "verdict": "differs"}, "11.04", "✗"),  # 11.0 would be within 10%
        ({"printed": "10", "fitted": 10.55}, "10.6", "✓"),  # 11 would be beyond twice the noise
        ({"printed": "<1", "fitted": 0.97}, "0.97", "✓"),
        ({"verdict": None}, "10.4", ""),
        ({"role": "calibration"}, "10.4", "✓c"),
        (UNJUDGED | {"role": "exact"}, "10.4", "✗e"),
        (UNJUDGED | {"role": "exact", "printed": "0.13", "fitted": 0.125}, "0.125", "✓e"),
        (UNJUDGED | {"role": "unreadable", "printed": ""}, "10.4", "u"),
        (UNJUDGED | {"role": "quoted", "fitted": math.nan}, "", "q"),
        (RANGE | {"fitted": 43.6}, "44", "u"),
        (RANGE | {"fitted": 44.3}, "44.3", "!u"),
        (RANGE | {"fitted": 30.0}, "30", "!u"),
        (RANGE | {"fitted": 30.0, "fitted_standard_error": 3.0}, "30", "u"),
        ({"printed": ">2030", "summary": "crossing", "fitted": math.inf}, "never", "✓"),
    ],
)
def test_ours_is_the_working_fit_with_the_digits_that_its_mark_needs(change, ours, marks):
    (only,) = printed(cells(change)).pairs
    assert (only.ours.text, only.mark + only.letter()) == (ours, marks)


@pytest.mark.parametrize("table", published.tables())
def test_no_mark_contradicts_the_rounded_numbers_beside_it(table):
    """A reader's arithmetic on what is shown, for values scattered round every cell's limits."""
    study, random = Study(), np.random.default_rng(1)
    for cell in published.cells(table).to_dict("records"):
        if cell["role"] not in ("exact", *SIMULATED) or math.isnan(cell["published"]):
            continue
        target, exact = study.target(cell), cell["role"] == "exact"
        noise = random.uniform(0.3, 1) * target.unit
        for limit in (target.unit / 2, 2 * noise, target.tolerance):
            value = target.value + random.choice([-1, 1]) * limit * random.uniform(0.9, 1.1)
            verdict = None if exact else target.verdict(value, noise)
            both = pair(cell | {"fitted": value, "noise": noise, "verdict": verdict})
            gap = float(Decimal(both.ours.text) - Decimal(both.published.lstrip("<>")))
            gap = {"<": max(gap, 0), ">": max(-gap, 0), "": abs(gap)}[target.sign] * (1 - 1e-9)
            if exact:
                assert both.mark == ("✓" if gap <= target.unit / 2 else "✗")
            else:
                assert both.mark == ("✓" if gap <= 2 * noise else "≈" if gap <= target.tolerance else "✗")
                assert both.verdict == verdict


def test_a_column_that_the_first_row_lacks_keeps_its_place():
    table = printed(cells({"column": "B"}, {"row": "Risk", "column": "A"}, {"row": "Risk", "column": "B"}))
    assert [label for _, label in table.columns] == ["A", "B"]


def test_cells_with_the_same_note_share_a_footnote():
    table = printed(cells({"note": "x"}, {"column": "B", "note": "y"}, {"column": "C", "note": "x"}))
    assert ([each.note for each in table.pairs], table.notes) == ([1, 2, 1], ["x", "y"])


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("stacked", [False, True])
@pytest.mark.parametrize("note", ["", "x"])
def test_every_row_of_a_flattened_table_is_as_wide_as_the_table(view, stacked, note):
    table = cells({"row_group": "G", "part": "mean", "note": note}, {"part": "median", "column_group": "H"})
    grid = printed(table).grid(view=view, stacked=stacked)
    assert {sum(cell.span for cell in row) for row in grid.header + grid.body} == {len(grid.numeric)}


def test_html_tells_role_and_verdict_without_colour_under_a_key_of_the_marks_used():
    page = shown(cells({"role": "calibration"}, {"column": "B", "fitted": 12.0, "verdict": "differs"}))
    assert [each.get_text(" ") for each in page.select("tbody .omp-pair")] == ["10.0 10.4 ✓ c ±0.3", "10.0 12.0 ✗ ±0.3"]
    key = page.select_one("table").find_previous(class_="omp-legend").get_text()
    assert "calibration" in key
    assert "are a fit" in key
    assert "misprint" not in key
    assert "predict" not in page.get_text()


def test_one_side_alone_has_its_own_numbers_and_no_marks():
    table = cells({"fitted": 11.04, "verdict": "differs"})
    assert [shown(table, view).tbody.td.get_text() for view in ("published", "ours")] == ["10.0", "11.04"]


def test_a_cell_has_the_same_digits_in_every_view():
    table = cells({"fitted": 11.04, "verdict": "differs"})
    on_the_page = [shown(table).tbody.b.text, shown(table, "ours").tbody.td.text]
    in_files = [printed(table).grid(view="ours").body[0][1].text, printed(table).grid().body[0][2].text]
    assert on_the_page == in_files == ["11.04", "11.04"]


def test_the_key_says_when_there_are_no_verdicts():
    assert "fewer than 500 replicates" in shown(cells({"verdict": None})).get_text()
    assert "fewer than" not in shown(cells({})).get_text()


def test_a_range_is_written_once_across_its_columns():
    page = shown(cells({}, RANGE | {"column": "B", "fitted": 38.0}, RANGE | {"column": "C", "fitted": 50.0}))
    first, second = ([cell.get_text(" ") for cell in row("td")] for row in page.tbody("tr"))
    assert (first[1:], page.select_one(".omp-range")["colspan"], second) == (["[36–40] u"], "2", ["38", "50 !"])


def test_a_long_table_comes_in_parts_each_with_its_own_notes():
    rows = [{"row_group": group, "row": str(row), "note": group} for group in "GH" for row in range(30)]
    page = shown(cells(*(row | {"column": column} for row in rows for column in "ABC")))
    assert [len(table.select("th[scope=row]")) for table in page("table")] == [30, 30]
    assert [[(note["value"], note.text) for note in notes] for notes in page("ol")] == [[("1", "G")], [("2", "H")]]


def test_a_table_of_parameters_has_the_documents_symbols():
    table = printed(Study().cells("omp18/1"))
    symbols = {table.label(row): table.symbols[row] for row in table.rows}
    assert symbols["Share of the sardine survey given as TAC"] == r"\beta"
    assert symbols["Minimum sardine TAC (kt)"] == "c^S_{mntac}"
    assert [cell.text for cell in table.grid().body[1][:2]] == ["Share of the sardine survey given as TAC", "β"]


MIXED = cells(
    {"agrees": True, "copy_agrees": False, "contrast_agrees": True, "summary": "median"},
    {"row": "Risk", "regenerated": 15.0, "copy_agrees": False, "fitted": 10.8, "verdict": "close"},
    {"row": "Low", "agrees": True, "contrast_agrees": False, "copy_agrees": True, "fitted": 8.97, "verdict": "differs"},
    {"row": "High", "role": "calibration", "regenerated": 8.0},
    {"row": "Lost", "role": "quoted"} | UNJUDGED,
    {"row": "Slipped", "fitted": 50.0} | RANGE,
    {"row": "Slipped", "column": "B", "fitted": 60.0} | RANGE,
)


def test_the_cells_that_differ_are_the_working_fits():
    assert page_tables.differing(MIXED)[["Ours", "Off by"]].to_dict("index") == {
        "Low": {"Ours": "8.97", "Off by": "-10.3%"}
    }
    assert page_tables.count_misses(MIXED) == "The working fit differs in 1 of 4 cells, and is within noise in 2."
    assert page_tables.outside(MIXED).to_numpy().tolist() == [["B", "[36–40]", "60", "+50%"]]
    assert page_tables.verdicts(MIXED, MIXED["table"]).loc["All", "Fitted cells"].tolist() == ["2", "1", "1"]


def test_the_twins_misses_show_the_twins_values():
    listed = page_tables.misses(MIXED[1:4:2])
    assert listed[["Ours", "Off by", "What misses"]].to_numpy().tolist() == [
        ["15.0", "+50%", "number"],
        ["8.0", "-20%", "number"],
    ]


def test_only_predictions_count_in_the_score():
    total = page_tables.scores(MIXED, MIXED["table"]).droplevel(0, axis="columns").loc["All"]
    assert total.to_dict() == {
        "Cells": "2 of 3",
        "Contrasts": "1 of 2",
        "Ours": "2 of 3",
        "Copied": "1 of 3",
        "Calibration": "0 of 1",
        "Not compared": "3",
    }


def test_a_contrast_that_is_printed_twice_counts_once():
    twice = cells({"contrast_agrees": True}, {"table": "omp18/C1", "contrast_agrees": True})
    assert page_tables.scores(twice, twice["table"])["Predictions", "Contrasts"].tolist() == ["1 of 1"] * 3
