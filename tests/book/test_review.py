"""Nothing in the five documents is missing from the book, and every entry of the review pages is sound."""

import ast
import pkgutil
import re
from functools import cache

import pytest
from bs4 import BeautifulSoup

import omp
from omp.book import page_output, review
from omp.book.errata import Example
from omp.book.page_output import anchor
from omp.core.resources import BOOK
from omp.documents import DOCUMENTS, published


def numbered(prefix, last):
    return [f"{prefix}{number}" for number in range(1, last + 1)]


# What the documents hold, listed here apart from the data files: equations, tables and figures.
CONTENTS = {
    "omp08": (numbered("A.", 24), numbered("", 3), numbered("", 3)),
    "omp14": (numbered("", 2), numbered("", 6), numbered("", 4)),
    "omp18-interim": (numbered("OMP.", 21), ["1", "2", "A1"], numbered("", 4)),
    "omp18": (
        numbered("OMP.", 23),
        numbered("", 3) + numbered("C", 4),
        numbered("", 7) + numbered("B", 2) + numbered("C", 3),
    ),
    "hake": (
        numbered("I.", 6),
        ["1a", "1b", "2a", "2b", "3", "4", "5a", "5b", "6", "7"],
        ["1a", "1b", "2a", "2b", "3a", "3b", "3c", "3d"],
    ),
}
EQUATIONS, TABLES, FIGURES = (
    [f"{key}/{number}" for key, kinds in CONTENTS.items() for number in kinds[kind]] for kind in range(3)
)


@cache
def functions_in(path):
    return {node.name for node in ast.parse((BOOK / path).read_text(encoding="utf-8")).body if hasattr(node, "name")}


def test_the_index_lists_76_equations_29_tables_and_31_figures():
    assert (len(EQUATIONS), len(TABLES), len(FIGURES)) == (76, 29, 31)
    assert [f"{key}/{number}" for key in DOCUMENTS for number in review.equations(key)] == EQUATIONS
    assert (list(published.tables()), list(published.figures())) == (TABLES, FIGURES)


@pytest.mark.parametrize("document", DOCUMENTS)
def test_every_equation_has_a_function_and_a_test_that_exist(document):
    for number, entry in review.equations(document).items():
        path, name = entry["test"].split("::")
        assert callable(pkgutil.resolve_name(entry["function"])), number
        assert name.startswith("test_"), number
        assert name in functions_in(path), number


@pytest.mark.parametrize("document", DOCUMENTS)
def test_every_equation_table_and_figure_is_in_its_documents_chapters(document):
    text = "\n".join(path.read_text(encoding="utf-8") for path in (BOOK / "chapters" / document).glob("*.md"))
    equations, tables, figures = CONTENTS[document]
    assert sorted(re.findall(rf"^:label: {document}-eq-(\S+)$", text, re.MULTILINE)) == sorted(equations)
    assert sorted(re.findall(rf'page\.table\("{document}/(\w+)"', text)) == sorted(tables)
    drawn = re.sub(r"page\.(table|cells|misses)\(.*", "", text)  # a figure may have the number of a table
    assert set(figures) <= set(re.findall(rf'"{document}/(\w+)"', drawn))


def test_the_built_index_links_to_each_of_them(built_book):
    index = built_book / "html" / "chapters" / "review" / "3-index.html"
    links = BeautifulSoup(index.read_text(encoding="utf-8"), "html.parser").select("table.omp-index td:first-child a")
    wanted = [f"equation-{anchor('eq', item).replace('.', '-')}" for item in EQUATIONS]
    wanted += [anchor("table", item) for item in TABLES] + [anchor("figure", item) for item in FIGURES]
    assert sorted(link["href"].partition("#")[2] for link in links) == sorted(wanted)


@pytest.mark.parametrize("document", DOCUMENTS)
def test_every_worked_case_of_the_errata_shows_a_difference(document):
    cases = {entry.title: entry.example.tonnes() for entry in review.errata(document) if entry.example}
    assert cases
    assert [title for title, (ours, other) in cases.items() if ours == other] == []


def test_a_worked_case_is_in_tonnes_under_both_readings():
    inputs = {"sardine_biomass": 300, "previous_sardine_tac": 200}
    example = Example(case="", procedure="omp18", limit="sardine_tac", inputs=inputs, printed=True)
    assert example.tonnes() == (100_000, 65_000)  # half of last year's TAC, and the stable TAC


def test_a_place_links_only_to_what_its_document_has():
    assert review.linked("omp18", "OMP.4, A.2, Table C1 and Table 9") == (
        "{eq}`omp18-eq-OMP.4`, A.2, {ref}`Table C1 <omp18-table-c1>` and Table 9"
    )


@pytest.fixture
def shown(monkeypatch):
    """The MyST that is displayed."""
    texts = []
    monkeypatch.setattr(page_output, "show", lambda myst, html=None: texts.append(myst))
    return texts


@pytest.mark.parametrize("document", DOCUMENTS)
def test_every_erratum_has_a_number_and_an_anchor_of_its_own(document, shown):
    numbers = [entry.number for entry in review.errata(document)]
    assert len(set(numbers)) == len(numbers)
    review.show_errata(document)
    assert sorted(map(int, re.findall(rf"^:name: erratum-{document}-(\d+)$", shown[0], re.MULTILINE))) == numbers


def test_limits_come_first_and_damage_from_the_extraction_is_folded(shown):
    review.show_errata("omp18")
    opened, folded = shown[0].split("{dropdown}")
    assert opened.index("Smoothing applies throughout") < opened.index("Risk is a share")
    assert "The definition of R is lost" in folded and "Risk is a share" not in folded


@pytest.mark.parametrize("document", DOCUMENTS)
def test_every_reading_that_bears_on_a_limit_is_flagged_in_its_documents_chapters(document):
    text = "\n".join(path.read_text(encoding="utf-8") for path in (BOOK / "chapters" / document).glob("*.md"))
    places = re.findall(rf'show_departure\("{document}", ([\d, ]+)\)', text)
    places += re.findall(rf"#erratum-{document}-(\d+)", text)
    flagged = {int(number) for place in places for number in place.split(",")}
    assert {entry.number for entry in review.errata(document) if entry.kind == "limit"} <= flagged


def test_a_departure_says_what_is_at_stake(shown):
    review.show_departure("omp18", 1)
    # OMP.5 at 610 kt is 246.3 kt. OMP.7 is a tenth of the way from 120 kt to 252.1 kt, which is 133.2 kt.
    assert "anchovy TAC: 133.2\u00a0kt on our reading, and **113.1\u00a0kt more**" in shown[0]
    assert "<erratum-omp18-1>" in shown[0]
    with pytest.raises(omp.InputError, match="omp18 has no erratum 99"):
        review.show_departure("omp18", 99)


def test_a_rules_summary_follows_its_parameters(shown):
    review.show_rule(
        omp.procedure("omp18", beta=0.15), "{{ beta | percent }}, up to {{ sardine_maximum }} kt", ["beta"]
    )
    assert "15%, up to 200 kt\n\n**Parameters.** $\\beta = 0.15$" in shown[0]
    with pytest.raises(Exception, match="betta"):
        review.show_rule(omp.procedure("omp18"), "{{ betta }}")
