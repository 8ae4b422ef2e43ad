"""A downloaded notebook reads properly in Jupyter."""

import re

import nbformat
import pytest

from omp.book.build.downloads import plain_markdown, without_solutions


@pytest.mark.parametrize(
    ("myst", "plain"),
    [
        ("(page)=\n# Risk is {glue:text}`risk`", "# Risk is 0.18"),
        ("See {eq}`omp18-eq-OMP.2` in {cite:t}`omp18`", "See (OMP.2) in de Moor (2019)"),
        ("the {ref}`scorecard <review-scorecard>`", "the scorecard"),
        ("```{math}\n:label: omp08-eq-A.1\nx = \\beta\n```", "$$\nx = \\beta \\tag{A.1}\n$$"),
        ("```{exercise} Why?\n:label: why\n\nSay why.\n```", "**Exercise: Why?**\n\nSay why."),
        ("```{solution-start} why\n:class: dropdown\n```\n\nSo.\n\n```{solution-end}\n```", "**Solution**\n\nSo.\n\n"),
        ("```console\nomp list\n```", "```console\nomp list\n```"),
    ],
)
def test_myst_becomes_markdown(myst, plain):
    assert plain_markdown(myst, {"risk": "0.18"}) == plain


def test_no_download_shows_raw_myst(built_book):
    paths = list((built_book / "html" / "_sources").rglob("*.ipynb"))
    assert paths
    for path in paths:
        prose = "\n".join(cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "markdown")
        assert not re.search(r"\{(glue:text|eq|ref|cite:.)\}`|^```\{", prose, re.MULTILINE), path


def test_a_student_copy_keeps_all_but_the_solutions():
    start, end = "```{solution-start} a\n:class: dropdown\n```", "```{solution-end}\n```"
    prose, code = nbformat.v4.new_markdown_cell, nbformat.v4.new_code_cell
    cells = [
        code("lesson"),
        prose(f"First?\n\n{start}\n\nSo:"),
        code("secret"),
        prose(f"So.\n{end}\n\nSecond?\n{start}\nThus.\n{end}"),
        code("later"),
    ]
    student = without_solutions(nbformat.v4.new_notebook(cells=cells))
    nbformat.validate(student)
    assert [cell.source for cell in student.cells] == [
        "lesson",
        "First?",
        "# Your answer",
        "Second?",
        "# Your answer",
        "later",
    ]


@pytest.mark.parametrize("page", ["index", "1-choosing", "2-trusting", "3-hake"])
def test_each_primer_page_offers_a_student_copy_with_its_numbers(built_book, page):
    folder = built_book / "html/chapters/primer"
    link = re.search(r'href="([^"]+-student.ipynb)"', (folder / f"{page}.html").read_text(encoding="utf-8"))
    student, whole = (
        nbformat.read(path, 4).cells for path in (folder / link[1], built_book / f"notebooks/primer/{page}.ipynb")
    )
    prose = "\n".join(cell.source for cell in student if cell.cell_type == "markdown")
    assert prose.count("**Exercise") == sum(cell.source.count("**Solution**") for cell in whole) > 0
    assert "**Solution" not in prose
    assert not [key for cell in whole for key in re.findall(r'page.quote\("([^"]+)"', cell.source) if key in prose]
