"""The README's headline figures are those of the built book's scorecard and verdicts."""

import json
import re

import pytest
from bs4 import BeautifulSoup

from omp.core.resources import BOOK
from omp.documents import DOCUMENTS

README = (BOOK / "README.md").read_text("utf-8")


@pytest.fixture
def rows(built_book):
    """Gives the rows of a review page's tables, from a selector for those tables."""
    if json.loads((built_book / "manifest.json").read_text("utf-8"))["replicates"] != 1000:
        pytest.skip("needs a book at the published settings")

    def rows(page, tables):
        soup = BeautifulSoup((built_book / f"html/chapters/review/{page}.html").read_text("utf-8"), "html.parser")
        return [[cell.get_text(strip=True) for cell in row.select("th, td")] for row in soup.select(f"{tables} tr")]

    return rows


def test_the_scores_are_current(rows):
    working = {row[0]: row for row in rows("1-scorecard", "#how-well-the-working-models-fit table")}
    twins = {row[0]: row for row in rows("1-scorecard", "#how-well-the-held-out-models-predict table")}
    assert working["Document"][2:4] == ["Within noise", "Within noise or close"]
    assert twins["Document"][2:4] == twins["Document"][6:8] == ["Twin", "Priors"]
    for title in (document.title for document in DOCUMENTS.values()):
        cells = [*working[title][2:4], *twins[title][2:4], *twins[title][6:8]]
        stated = re.findall(r"\d+%", re.search(rf"^\| {title} \|.*$", README, re.M)[0])
        assert stated == [found[0] for cell in cells if (found := re.match(r"\d+%", cell))], title


def test_the_grades_are_current(rows):
    first = {row[0]: row[1:] for row in reversed(rows("0-verdicts", "table"))}
    counts = {grade: count for grade, count in zip(first["Document"], first["All"], strict=True) if count != "0"}
    assert dict(re.findall(r"^\| ([A-Za-z ]+) \| (\d+) \|", README, re.M)) == counts
