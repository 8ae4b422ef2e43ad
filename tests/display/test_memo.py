"""A memo gives a year's limits with all that stands behind them, as Word or as a page."""

import docx
import numpy as np
import pytest
from bs4 import BeautifulSoup
from openpyxl import load_workbook

import omp
from omp.cli import main
from omp.core.resources import DATA
from omp.display import pages
from omp.display.memo import memo

SURVEY, HAKE = DATA / "examples" / "survey.csv", DATA / "examples" / "hake-worked.csv"
LABEL = "=1+1 <b>R&D</b> {{ 7*7 }} $x^$\x07"


def tac(*arguments):
    with pytest.raises(SystemExit) as stopped:
        main(["tac", *map(str, arguments)])
    return stopped.value.code


def page_of(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


def rows(table):
    return [[cell.get_text().replace("\u202f", " ") for cell in row.select("th, td")] for row in table.select("tr")]


@pytest.fixture
def drawn(monkeypatch):
    """Each panel's line and point."""
    found, picture = [], pages.picture

    def watched(axes, *texts):
        found.extend([line.get_xydata() for line in ax.lines[-2:]] for ax in axes)
        return picture(axes, *texts)

    monkeypatch.setattr(pages, "picture", watched)
    return found


@pytest.mark.slow
def test_word_and_html_open_with_the_limits_in_tonnes_and_say_the_same(tmp_path):
    for name in ("memo.html", "memo.docx"):
        assert tac("omp18", SURVEY, "--year", 2019, "--memo", tmp_path / name) == 0
    page, paper = page_of(tmp_path / "memo.html"), docx.Document(tmp_path / "memo.docx")
    assert rows(page.table)[:2] == [
        ["Limit", "Unit", "Last year", "January", "June", "Change"],
        ["Directed sardine TAC", "t", "65 000", "99 200", "99 200", "+52.6%"],  # 0.124 × 800 kt
    ]
    in_word = [[[cell.text.replace("\u202f", " ") for cell in row.cells] for row in each.rows] for each in paper.tables]
    assert in_word == [rows(table) for table in page.select("table")]
    texts = [each.get_text().strip() for each in page.select("h1, h2, h3, p, figcaption")]
    assert [each.text.strip() for each in paper.paragraphs if each.text] == texts
    assert len(paper.inline_shapes) == len(page.select("img[src^='data:']")) > 1
    for words in ("survey.csv", "OMP.2", "Published 5–95%", "de Moor", omp.__version__, "not official advice"):
        assert words in page.main.get_text()


def test_a_hake_memo_has_the_warning_the_indices_and_a_rule_that_answers_to_them(tmp_path, drawn):
    limits = memo("hake-a2a", HAKE, year=2011, output=tmp_path / "memo.html")
    page = page_of(tmp_path / "memo.html")
    assert rows(page.table)[1][1:3] == ["t", "120 000"]
    assert omp.procedure("hake-a2a").warning in [each.get_text() for each in page.select(".warning")]
    assert "484.82" in page.main.get_text()
    ((line, point),) = drawn
    assert point.tolist() == [[1, limits["tac"][0]]]
    assert line[[0, -1], 1] == pytest.approx([108, 132])  # 10% either way


def test_a_users_rule_is_drawn_with_its_real_history_and_its_label_stays_text(tmp_path, drawn):
    def mean_of_two(history):
        return 0.1 * history["sardine_biomass"][-2:].mean(axis=0)

    mine = omp.procedure("omp18", sardine_tac=mean_of_two, label=LABEL)
    for name in ("memo.html", "memo.docx"):
        memo(mine, SURVEY, year=2020, output=tmp_path / name)
    line, _ = drawn[0]
    np.testing.assert_allclose(line[:, 1], 0.1 * (800 + line[:, 0]) / 2)
    page = page_of(tmp_path / "memo.html")
    assert page.h1.get_text().endswith(LABEL)
    assert not page.select("b, script")
    assert LABEL[:-1] in docx.Document(tmp_path / "memo.docx").paragraphs[0].text


def test_scenarios_each_have_their_limits_and_the_memo_says_why_there_is_no_check(tmp_path):
    memo("omp18", sardine_biomass=[800, 1000], previous_sardine_tac=65, output=tmp_path / "memo.html")
    page = page_of(tmp_path / "memo.html")
    assert [rows(table)[1][3] for table in page.select("table")[:2]] == ["99 200", "124 000"]
    assert "No check was made" in page.main.get_text()


def test_a_fixed_limit_is_not_drawn_as_if_the_rule_had_set_it(tmp_path, drawn):
    fixed = omp.procedure("omp18", fixed={2019: {"sardine_tac": 12}})
    memo(fixed, year=2019, sardine_biomass=800, previous_sardine_tac=65, output=tmp_path / "m.html")
    assert not drawn
    assert "fixed for this year" in page_of(tmp_path / "m.html").main.get_text()


@pytest.mark.parametrize(
    "asked", [["--memo", "memo.pdf"], ["--model", "omp18"], ["--memo", "memo.html", "--model", "omp19"]]
)
def test_bad_options_are_refused_and_nothing_is_written(asked, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert tac("omp18", SURVEY, *asked) == 2
    assert not list(tmp_path.iterdir())


def test_a_workbook_of_limits_keeps_its_records_and_gains_their_context(tmp_path):
    (tmp_path / "mine.toml").write_text('base = "omp18"\nlabel = "=1+1"')
    assert tac(tmp_path / "mine.toml", SURVEY, "--output", tmp_path / "limits.xlsx") == 0
    results, context = load_workbook(tmp_path / "limits.xlsx").worksheets
    assert list(next(results.values)) == list(omp.advise("omp18", SURVEY))
    assert ("Directed sardine TAC", "t", 65000, 99200, 99200) in [row[:5] for row in context.values]
    assert not [cell for row in context for cell in row if cell.data_type == "f"]
    text = " ".join(str(value) for row in context.values for value in row)
    for words in ("=1+1", "survey.csv", "OMP.2", "de Moor", omp.__version__, "not official advice"):
        assert words in text


def test_a_stocks_memo_is_in_the_unit_of_its_catches_and_draws_its_rule(tmp_path, drawn):
    limits = memo("stock-slope", DATA / "examples" / "stock.csv", output=tmp_path / "memo.html")
    headings, tac = rows(page_of(tmp_path / "memo.html").table)
    assert headings == ["Limit", "Last year", "Recommended", "Change"]
    assert "Rademeyer" in page_of(tmp_path / "memo.html").text
    assert float(tac[2]) == pytest.approx(limits["tac"][0], rel=1e-5)
    ((line, _),) = drawn
    assert line[[0, -1], 1] == pytest.approx([0.9 * float(tac[1]), 1.1 * float(tac[1])])
