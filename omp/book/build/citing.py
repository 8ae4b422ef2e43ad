"""Citations of the documents, of the book and of each table and figure, and each equation's links to its errata."""

from dataclasses import dataclass, field

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util.docutils import SphinxDirective
from sphinx.util.nodes import make_refnode
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

from omp.book.build import names
from omp.book.build.provenance import described
from omp.book.errata import errata
from omp.display import markup
from omp.documents import DOCUMENTS

_TEXT = "{author} ({year}). {title}, version {build}."
_BIBTEX = """@software{{omp,
  author  = {{{{{author}}}}},
  title   = {{{{{title}}}}},
  year    = {{{year}}},
  version = {{{version}}},
  note    = {{Version {build}}}
}}"""


@dataclass
class Citations(AuthorYearReferenceStyle):
    """Citations as the documents write them: de Moor (2019)."""

    bracket_parenthetical: BracketStyle = field(default_factory=lambda: BracketStyle(left="(", right=")"))
    bracket_textual: BracketStyle = field(default_factory=lambda: BracketStyle(left="(", right=")"))


def _book(config: Config, form: str = _TEXT) -> str:
    about = {"author": config.author, "year": config.copyright, "title": config.html_title}
    return form.format(**about, version=config.omp_manifest["version"], build=described(config.omp_manifest))


class Citation(SphinxDirective):
    """Shows the citation of this build of the book, as `text` or `bibtex`."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        self.env.note_reread()  # the commit may have changed, and nothing else
        text = _book(self.config, {"text": _TEXT, "bibtex": _BIBTEX}[self.arguments[0]])
        return [nodes.literal_block(text, text, language=self.arguments[0], classes=["omp-citation"])]


def offer_citations(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """Put a link and a citation under the caption of each table or figure that has a label."""
    numbered = {each.label: each for each in names.numbered()}
    for box in doctree.findall(nodes.container):
        if not box["ids"] or not {"omp-table", "omp-figure"} & set(box["classes"]):
            continue
        label = box["ids"][0]
        text = f"{_book(app.config)} At {page}.html#{label}"
        if item := numbered.get(label):
            text = f"{item.names[0]} of {DOCUMENTS[item.document].reference} As restated in: {text}"
        html = markup.render("book/build/cite.html", label=label, citation=text)
        box.insert((box.first_child_matching_class(nodes.paragraph) or 0) + 1, nodes.raw("", html, format="html"))


def link_errata(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """Follow each equation with links to the errata that bear on it."""
    found = names.places(app.env)
    for equation in list(doctree.findall(nodes.math_block)):
        key, _, number = (equation.get("label") or "").partition("-eq-")
        links = nodes.paragraph(classes=["omp-errata"])
        for entry in errata(key) if key in DOCUMENTS else []:
            if number in entry.equations and entry.anchor in found:
                text = nodes.Text(f"Erratum {entry.number}: {entry.title}")
                links += make_refnode(app.builder, page, *found[entry.anchor], text)
        if links.children:
            equation.parent.insert(equation.parent.index(equation) + 1, links)
