"""Every format keeps the numbers, the layout, and a user's text as text."""

import csv
import io
import json
import shutil
import subprocess
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from markdown_it import MarkdownIt

from omp import InputError
from omp.display.exports import FORMATS, render, render_table
from omp.documents import published
from omp.reproduction.study import Study

LABELS = [
    "=1+1",
    "+5% cap",
    "-10% floor",
    "@risk",
    "R&D_2 at 50% #1 {new} $x$ ~ ^",
    r"C:\runs\new",
    "<b>bold</b> & <i>",
    "a | b",
    "*starred* _and_ `ticked` [linked](x)",
    "β ≤ 0.15, café",
    'say "yes", twice',
]
LABELLED = pd.DataFrame({"=label": LABELS, "value": np.arange(len(LABELS)) - 1 / 3})


def markdown_rows(text):
    soup = BeautifulSoup(MarkdownIt().enable("table").render(text), "html.parser")
    return [[cell.get_text() for cell in row.find_all(["th", "td"])] for row in soup.find_all("tr")]


def workbook(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def test_json_is_flat_unrounded_records_with_null_for_no_value():
    frame = pd.DataFrame(
        {
            "year": np.array([2019, 2020]),
            "tac": [1 / 3, np.nan],
            "crossing": [np.inf, 2.0],
            "agrees": pd.array([True, None], dtype="boolean"),
            "note": ["=β", None],
        }
    )
    assert json.loads(render(frame, "json")) == [
        {"year": 2019, "tac": 1 / 3, "crossing": None, "agrees": True, "note": "=β"},
        {"year": 2020, "tac": None, "crossing": 2.0, "agrees": None, "note": None},
    ]


def test_csv_is_unrounded_and_starts_no_formula():
    header, *rows = csv.reader(io.StringIO(render(LABELLED, "csv")))
    assert header == ["'=label", "value"]
    assert [row[0] for row in rows] == [f"'{label}" for label in LABELS[:4]] + LABELS[4:]
    assert [float(row[1]) for row in rows] == LABELLED["value"].tolist()


def test_a_workbook_holds_labels_as_text_and_numbers_as_numbers():
    sheet = workbook(render(LABELLED, "xlsx")).active
    assert [(cell.value, cell.data_type) for cell in sheet["A"]] == [(label, "s") for label in ["=label", *LABELS]]
    assert [cell.value for cell in sheet["B"][1:]] == pytest.approx(LABELLED["value"].tolist(), rel=1e-15)


def test_markdown_renders_back_to_the_same_labels():
    assert [row[0] for row in markdown_rows(render(LABELLED, "markdown"))] == ["=label", *LABELS]


def test_latex_escapes_its_special_characters():
    text = render(LABELLED, "latex")
    assert r"R\&D\_2 at 50\% \#1 \{new\} \$x\$ \textasciitilde{} \textasciicircum{}" in text
    assert r"C:\textbackslash{}runs\textbackslash{}new" in text
    assert r"$\beta$ $\leq$ 0.15" in text


def test_text_aligns_numbers_on_the_right_and_keeps_a_label_on_one_line():
    frame = pd.DataFrame({"name": ["two\nlines", "b"], "tac": [99.2, np.nan]})
    assert render(frame, "text").splitlines() == [
        "name        tac",
        "---------  ----",
        "two lines  99.2",
        "b             –",
    ]


@pytest.mark.parametrize("format", FORMATS)
def test_a_table_without_rows_keeps_its_headings(format):
    content = render(pd.DataFrame(columns=["year", "tac"]), format)
    if format == "xlsx":
        assert list(workbook(content).active.values) == [("year", "tac")]
    else:
        assert content == "[]\n" if format == "json" else "tac" in content


def test_an_unknown_format_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'markdown'"):
        render(LABELLED, "markdwn")


@pytest.fixture(scope="module")
def study():
    return Study(20, 1)


def test_a_published_table_as_json_or_csv_is_a_record_for_each_cell(study):
    cells = study.cells("omp18/3")
    records = json.loads(render_table(cells, "json"))
    promised = "table row column published regenerated standard_error role agrees contrast_agrees note"
    assert set(promised.split()) <= set(records[0])
    assert len(records) == len(cells) == len(pd.read_csv(io.StringIO(render_table(cells, "csv"))))
    assert (records[0]["table"], records[0]["published"], records[0]["agrees"]) == ("omp18/3", 0.124, True)


def test_a_narrow_table_sets_our_number_beside_the_published_one(study):
    header, _, first, *_ = markdown_rows(render_table(study.cells("omp18/3"), "markdown"))
    assert header[-3:] == ["OMP-18, Published", "OMP-18, Ours", ""]
    assert first[-3:] == ["0.124", "0.124", "✓e"]


def test_a_wide_table_sets_our_number_beneath_the_published_one(study):
    header, _, theirs, ours, *_ = markdown_rows(render_table(study.cells("hake/2a"), "markdown"))
    column = header.index("CMPa1b")
    value = study.run("hake-a1b", "hake-rsa").estimate("average_catch", "median", "2011-2020").value
    assert (theirs[1], theirs[column]) == ("published", "145.0")
    assert (ours[1], ours[column]) == ("ours", f"{value:.1f}")


def test_a_published_workbook_has_the_layout_and_the_records(study):
    cells = study.cells("omp18/C1")
    book = workbook(render_table(cells, "xlsx", title="Ranges"))
    assert book["Cells"].max_row == len(cells) + 1
    assert book["Table"]["A1"].value == "Ranges"
    year, theirs, ours = book["Table"][5][:3]
    assert (year.value, theirs.value, ours.number_format) == ("2018", 2138.2, "0.0")
    assert ours.value == pytest.approx(cells["fitted"].iloc[0])


def test_each_side_alone_holds_only_its_own_numbers(study):
    cells = study.cells("omp18/C2")
    theirs, ours = (workbook(render_table(cells, "xlsx", view=view)) for view in ("published", "ours"))
    for book, column in ((theirs, "published"), (ours, "fitted")):
        (sheet,) = book
        numbers = [value for row in sheet.values for value in row if isinstance(value, int | float)]
        assert sorted(numbers) == pytest.approx(sorted(cells[column]))
    with pytest.raises(InputError, match="JSON holds every cell"):
        render_table(cells, "json", view="ours")


def test_only_a_laid_out_csv_tells_excel_that_it_is_utf8(study):
    cells = study.cells("omp18/1")
    assert render_table(cells, "csv", laid_out=True).encode().startswith(b"\xef\xbb\xbf")
    assert render_table(cells, "csv", view="published").encode().startswith(b"\xef\xbb\xbf")
    assert render_table(cells, "csv").startswith("table,")


def test_a_workbook_does_not_say_when_it_was_written():
    with zipfile.ZipFile(io.BytesIO(render(LABELLED, "xlsx"))) as archive:
        assert {entry.date_time for entry in archive.infolist()} == {(1980, 1, 1, 0, 0, 0)}
        assert b"W3CDTF" not in archive.read("docProps/core.xml")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_every_table_compiles_and_fits_its_page(study, tmp_path):
    tables = [render_table(study.cells(name), "latex", title=title) for name, title in published.tables().items()]
    body = "\\clearpage\n".join([render(LABELLED, "latex"), *tables])
    source = (
        rf"\documentclass{{article}}\usepackage{{booktabs,graphicx,rotating}}\begin{{document}}{body}\end{{document}}"
    )
    (tmp_path / "tables.tex").write_text(source, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "tables.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    assert "Float too large" not in done.stdout
    assert "Overfull" not in done.stdout


def test_the_tidy_table_names_each_fit_and_the_key_explains_every_column(study):
    cells = study.cells("omp18/3")
    book = workbook(render_table(cells, "xlsx"))
    heads, *rows = book["Tidy"].values
    risk = pd.DataFrame(rows, columns=heads)[(cells["statistic"] == "sardine_risk") & (cells["procedure"] == "omp18")]
    ours, twin = (study.run("omp18", model).estimate("sardine_risk").value for model in ("omp18", "omp18-holdout"))
    assert ours != twin
    assert risk[["published", "ours", "held_out"]].iloc[0].tolist() == pytest.approx([0.153, ours, twin])
    assert {name for name, _ in book["Key"].values} == {*heads, *next(book["Cells"].values)}
