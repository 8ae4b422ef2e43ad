"""A reviewer finds each item of the built book by its name, links to it and cites it."""

import json
import re
from collections import defaultdict

import pytest
from bs4 import BeautifulSoup
from pybtex.database import parse_string

import omp
from omp.book import review
from omp.book.errata import errata
from omp.core.resources import BOOK
from omp.documents import DOCUMENTS, published
from omp.rules import procedures

# For each query, the anchors of the results in the order in which the page lists them.
RESULTS = """queries => queries.map(query =>
    Search._performSearch(...Search._parseQuery(query)).reverse().map(result => result[2].slice(1)))"""
IN_VIEW = "e => e.checkVisibility() && e.getBoundingClientRect().top >= 40 && e.getBoundingClientRect().top < 300"


def items():
    """The document, the name and the anchor of everything that a document numbers."""
    for kind, titles in (("Table", published.tables()), ("Figure", published.figures())):
        for key, number in (item.split("/") for item in titles):
            yield key, f"{kind} {number}", f"{key}-{kind}-{number}".lower()
    for key in DOCUMENTS:
        for number in review.equations(key):
            name = f"equation {number}" if number.isdigit() else number
            yield key, name, f"equation-{key}-eq-{number}".lower().replace(".", "-")
        for entry in errata(key):
            yield key, f"erratum {entry.number}", f"erratum-{key}-{entry.number}"


@pytest.fixture(scope="module")
def pages(built_book):
    paths = (built_book / "html").glob("chapters/**/*.html")
    return {path: BeautifulSoup(path.read_text(encoding="utf-8"), "lxml").article for path in paths}


@pytest.fixture(scope="module")
def anchored(pages):
    return {element["id"]: element for article in pages.values() for element in article.select("[id]")}


def test_every_name_comes_first_in_the_search_at_its_own_anchor(visit, anchored):
    wanted = defaultdict(set)
    for key, name, anchor in items():
        title = DOCUMENTS[key].title
        for query in (name, f"{key} {name}", f"{title}, {name}", f"{name} of {title}"):
            wanted[query.lower()].add(anchor)
    for name in procedures.names():
        for query in (name, omp.procedure(name).label):
            wanted[query.lower()].add(f"candidate-{name}")
    glossary = (BOOK / "chapters/reference/glossary.md").read_text(encoding="utf-8")
    terms = {term.text.rstrip("#"): anchor for anchor, term in anchored.items() if anchor.startswith("term-")}
    assert len(terms) >= len(re.findall(r"^\w.*\n  \S", glossary.split("```")[1], re.MULTILINE)) > 40
    for term, anchor in terms.items():
        wanted[term.lower()].add(anchor)
    assert set().union(*wanted.values()) <= anchored.keys()
    found = dict(zip(wanted, visit("search.html").evaluate(RESULTS, list(wanted)), strict=True))
    assert {query: set(found[query][: len(anchors)]) for query, anchors in wanted.items()} == wanted


@pytest.mark.parametrize(
    ("query", "first"),
    [
        ("Table C1", ["OMP-18: Table C1"]),
        ("OMP.4", ["Interim OMP-18: Equation OMP.4", "OMP-18: Equation OMP.4"]),
        ("(A.20)", ["OMP-08: Equation A.20"]),
        ("hake Table 3", ["Hake 2010: Table 3"]),
        ("hake table 5", ["Hake 2010: Table 5a", "Hake 2010: Table 5b"]),
        ("Fig. 3a", ["Hake 2010: Figure 3a"]),
        ("CMP4", ["Interim OMP-18 CMP4"]),
    ],
)
def test_the_search_page_names_the_document_of_each_result(visit, query, first):
    tab = visit(f"search.html?q={query}")
    tab.get_by_text("Search finished").wait_for()
    links = tab.locator("#search-results li > a")
    assert links.all_inner_texts()[: len(first)] == first
    for text, address in links.evaluate_all("links => links.map(link => [link.text, link.getAttribute('href')])"):
        if document := DOCUMENTS.get(address.split("/")[1]):
            assert document.title in text


def test_each_table_and_figure_has_its_own_link_and_a_whole_citation(anchored):
    for key, name, anchor in items():
        if name.startswith(("Table", "Figure")):
            cite = anchored[anchor].select_one(".omp-cite")
            assert cite.a["href"] == f"#{anchor}"
            for part in (f"{name} of {DOCUMENTS[key].reference}", f"version {omp.__version__}", f".html#{anchor}"):
                assert part in cite.pre.text


def test_a_citation_is_copied_whole(visit):
    tab = visit("chapters/omp18/index.html")
    tab.context.grant_permissions(["clipboard-read", "clipboard-write"])
    tab.locator("#omp18-table-1").get_by_text("Cite", exact=True).click()
    tab.locator("#omp18-table-1 .copybtn").click()
    copied = tab.evaluate("navigator.clipboard.readText()")
    assert copied.startswith("Table 1 of de Moor CL (2019). The 2018 Operational Management Procedure for the South")
    assert copied.endswith("chapters/omp18/index.html#omp18-table-1")


def test_the_book_cites_itself_in_full_and_in_bibtex(tiny_built):
    text, bibtex = (each.text for each in tiny_built.page("reference/cite").select(".omp-citation pre"))
    assert text.startswith(
        f"The omp contributors (2026). omp: South Africa's management procedures, version {omp.__version__}"
    )
    entry = parse_string(bibtex, "bibtex").entries["omp"]
    assert (entry.fields["version"], entry.fields["year"]) == (omp.__version__, "2026")
    assert "seed 1, 1000 replicates" in entry.fields["note"]


def test_the_citation_file_is_of_this_version():
    assert f"\nversion: {omp.__version__}\n" in (BOOK / "CITATION.cff").read_text(encoding="utf-8")


def test_each_documents_reference_agrees_with_the_bibliography():
    entries = parse_string((BOOK / "chapters/bib/documents.bib").read_text(encoding="utf-8"), "bibtex").entries
    for document in DOCUMENTS.values():
        fields = entries[document.bib].fields
        assert re.sub("[{}]", "", "({year}). {title}. {institution}.".format(**fields)) in document.reference


def test_no_two_works_share_a_label():
    labels = []
    for path in BOOK.glob("chapters/bib/*.bib"):
        for entry in parse_string(path.read_text(encoding="utf-8"), "bibtex").entries.values():
            surnames = [person.last_names[-1].strip("{}").split()[-1] for person in entry.persons["author"]]
            labels.append(json.dumps([surnames if len(surnames) < 3 else surnames[0], entry.fields["year"]]))
    assert len(labels) > 30
    assert [label for label in labels if labels.count(label) > 1] == []


@pytest.mark.parametrize("key", DOCUMENTS)
def test_an_erratum_lists_each_equation_that_it_is_placed_at(key):
    for entry in errata(key):
        assert set(re.findall(r"\b[A-Z]+\.\d+", entry.place)) <= set(entry.equations) <= set(review.equations(key))


def test_each_equation_links_to_its_errata(anchored):
    for key in DOCUMENTS:
        for number in review.equations(key):
            after = anchored[f"equation-{key}-eq-{number}".lower().replace(".", "-")].find_next_sibling()
            links = after("a") if after and "omp-errata" in after.get("class", []) else []
            expected = [entry.anchor for entry in errata(key) if number in entry.equations]
            assert [link["href"].partition("#")[2] for link in links] == expected
    assert "Erratum 2" in anchored["equation-omp18-eq-omp-13"].find_next_sibling().text


@pytest.mark.parametrize("anchor", ["erratum-omp08-1", "erratum-omp18-3", "erratum-omp18-18", "erratum-hake-18"])
@pytest.mark.parametrize("width", [390, 1280])
def test_a_link_to_an_erratum_lands_on_it(visit, tab, anchor, width):
    tab.set_viewport_size({"width": width, "height": 740})
    visit(f"chapters/review/2-errata.html#{anchor}")
    tab.wait_for_function(IN_VIEW, arg=tab.query_selector(f"#{anchor}"), timeout=10_000)
    tab.wait_for_timeout(300)
    assert tab.locator(f"#{anchor}").evaluate(IN_VIEW)
