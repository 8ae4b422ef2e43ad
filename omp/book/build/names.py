"""What the search page finds by its name: each equation, table, figure, erratum, candidate and term of the glossary."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from docutils.nodes import make_id
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from omp.book import review
from omp.book.errata import errata
from omp.book.page_output import anchor
from omp.documents import DOCUMENTS, published
from omp.rules import procedures


class Named(NamedTuple):
    """Something with a label in the book. It is listed under the first of its `names`, and found by any."""

    label: str
    document: str
    names: list[str]
    title: str


def numbered() -> Iterator[Named]:
    """The documents' tables and figures."""
    for kind, short, titles in (("table", "Tab", published.tables()), ("figure", "Fig", published.figures())):
        for item, title in titles.items():
            key, number = item.split("/")
            yield Named(anchor(kind, item), key, [f"{kind.title()} {number}", f"{short} {number}", number], title)


def _named() -> Iterator[Named]:
    for key in DOCUMENTS:
        for number, entry in review.equations(key).items():
            yield Named(f"{key}-eq-{number}", key, [f"Equation {number}", f"Eq {number}", number], entry["title"])
        for erratum in errata(key):
            yield Named(erratum.anchor, key, [f"Erratum {erratum.number}", erratum.title], erratum.title)
    yield from numbered()
    for each in map(procedures.procedure, procedures.names()):
        document = DOCUMENTS.get(each.document)
        short = each.label.removeprefix(document.title) if document else ""
        yield Named(
            f"candidate-{each.name}", each.document, [each.label, each.name, short], f"the procedure {each.name}"
        )


def places(env: BuildEnvironment) -> dict[str, tuple[str, str]]:
    """The page and the anchor of every label in this build."""
    equations = env.domaindata["math"]["objects"]
    found = {label: (page, make_id(f"equation-{label}")) for label, (page, _) in equations.items()}
    return {**found, **env.domaindata["std"]["anonlabels"]}


def offer_names(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object) -> None:
    """Give the search page the list that `_static/book.js` looks in."""
    if page != "search":
        return
    found = places(app.env)
    items = [{**each._asdict(), "place": found[each.label]} for each in _named() if each.label in found]
    for (kind, name), place in app.env.domaindata["std"]["objects"].items():
        if kind == "term":
            items.append({"names": [name], "title": "Glossary", "place": place})
    documents = {key: [each.title, key, each.citation] for key, each in DOCUMENTS.items()}
    app.add_js_file(None, body=f"const OMP_NAMES = {json.dumps({'items': items, 'documents': documents})};")
