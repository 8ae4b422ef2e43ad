"""The book's Sphinx extension: the documents' equation numbers, `{source}`, `{provenance}` and partial builds."""

import inspect
import json
import pkgutil
import posixpath
import re
import textwrap
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.roles import XRefRole
from sphinx.util.docutils import SphinxDirective
from sphinx.util.nodes import make_refnode
from sphinxcontrib.bibtex.plugin import register_plugin

from omp.book.build import citing, names
from omp.book.build.contents import title
from omp.book.build.site import Site


def equation_number(label: str | None) -> str | None:
    """`omp18-eq-OMP.15` gives `OMP.15`. Any other label leaves the equation with Sphinx's own number."""
    return (label or "").partition("-eq-")[2] or None


def number_equations(app: Sphinx, doctree: nodes.document) -> None:
    """Give each equation, and every reference to it, the number in its label."""
    equations = app.env.domaindata["math"]["objects"]
    for node in doctree.findall(nodes.math_block):
        if number := equation_number(node.get("label")):
            node["number"] = number
            equations[node["label"]] = (app.env.docname, number)


class Source(SphinxDirective):
    """Shows a function or class from the package, folded: ```{source} omp.rules.omp18.sardine.metarule```."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        name = self.arguments[0]
        try:
            code = textwrap.dedent(inspect.getsource(pkgutil.resolve_name(name))).rstrip()
        except (ImportError, AttributeError, TypeError, ValueError, OSError) as error:
            raise self.error(f"no source for {name}: {error}") from error
        block = nodes.container(classes=["omp-source"])
        block += nodes.raw("", f"<details><summary>Code: <code>{name}</code></summary>", format="html")
        block += nodes.literal_block(code, code, language="python")
        block += nodes.raw("", "</details>", format="html")
        anchor = nodes.make_id(f"source-{name}")
        if anchor not in self.state.document.ids:
            block["ids"].append(anchor)
            self.state.document.set_id(block)
        self.env.metadata[self.env.docname][anchor] = True
        return [block]


def link_source(app: Sphinx, env: BuildEnvironment, node: pending_xref, text: nodes.Element) -> nodes.Node | None:
    """The role {source}`NAME` links to the first page that shows that code. With no such page it is plain code."""
    if node["reftype"] != "source":
        return None
    anchor = nodes.make_id(f"source-{node['reftarget']}")
    showing = [page for page, marks in env.metadata.items() if anchor in marks]
    return make_refnode(app.builder, node["refdoc"], min(showing), anchor, text) if showing else text


class Provenance(SphinxDirective):
    """Shows a part of this build's manifest as a table: `build`, `libraries` or `data`."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        manifest = self.config.omp_manifest
        self.env.note_reread()  # the commit may have changed, and nothing else
        build = {
            "Version": manifest["version"],
            "Commit": manifest["commit"] or "unknown",
            "Seed": manifest["seed"],
            "Replicates": manifest["replicates"],
            "Changed parameters": json.dumps(manifest["changes"]) if manifest["changes"] else "none",
            "Python": manifest["python"],
            "Package checksum": manifest["package"],
        }
        heads, values = {
            "build": (("Setting", "Value"), build),
            "libraries": (("Library", "Version"), manifest["libraries"]),
            "data": (("File", "SHA-256"), manifest["data"]),
        }[self.arguments[0]]

        def row(*cells: object) -> nodes.row:
            return nodes.row("", *(nodes.entry("", nodes.paragraph(text=str(cell))) for cell in cells))

        group = nodes.tgroup("", nodes.colspec(colwidth=1), nodes.colspec(colwidth=2), cols=2)
        group += nodes.thead("", row(*heads))
        group += nodes.tbody("", *(row(*item) for item in values.items()))
        return [nodes.table("", group, classes=["omp-provenance", "colwidths-auto"])]


def unlink_absent_pages(app: Sphinx, doctree: nodes.document) -> None:
    """In a build of part of the book, a Markdown link to a page that was left out becomes its text or that title."""
    for node in list(doctree.findall(pending_xref)) if app.config.omp_partial else []:
        if node.get("refdomain") == "doc" and node["reftarget"] not in app.env.found_docs:
            text = node.children if node.astext() else [nodes.Text(title(Path(app.srcdir), node["reftarget"]))]
            node.replace_self(nodes.inline("", "", *text))


def unlink_absent(app: Sphinx, env: BuildEnvironment, node: pending_xref, text: nodes.Element) -> nodes.Node | None:
    """In a build of part of the book, a reference to a page that was left out becomes plain text."""
    if not app.config.omp_partial or node.get("refdomain") == "cite":
        return None
    target = node["reftarget"]
    if node["reftype"] == "eq":
        return nodes.inline(text=f"({equation_number(target) or target})")
    if node.get("refexplicit") or node["reftype"] == "term":
        return nodes.inline("", "", *text.children)
    page = posixpath.normpath(posixpath.join("/", posixpath.dirname(node["refdoc"]), target)).lstrip("/")
    if node["reftype"] == "doc" and (Path(env.srcdir) / f"{page}.md").is_file():
        return nodes.inline(text=title(Path(env.srcdir), page))
    return nodes.inline(text=re.sub(r"[-_]", " ", target))


def setup(app: Sphinx) -> dict[str, Any]:
    register_plugin("sphinxcontrib.bibtex.style.referencing", "omp", citing.Citations)
    app.add_config_value("omp_partial", False, "env")
    app.add_directive("source", Source)
    app.add_role("source", XRefRole())
    app.add_directive("provenance", Provenance)
    app.add_directive("citation", citing.Citation)
    app.connect("doctree-read", number_equations)
    app.connect("doctree-read", unlink_absent_pages)
    app.connect("missing-reference", link_source)
    app.connect("missing-reference", unlink_absent)
    app.connect("doctree-resolved", citing.offer_citations)
    app.connect("doctree-resolved", citing.link_errata)
    app.connect("html-page-context", names.offer_names)
    app.set_html_assets_policy("always")  # tables made by cells hold mathematics that Sphinx does not see
    Site(app)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
