"""The part of the Sphinx extension that serves a whole build: freshness, exported files, notebooks and the manifest.

It does the same whether Jupyter Book executes the chapters or `omp build` has done so. Sphinx writes out of sight,
and the finished book is then published whole.
"""

import html
import json
import os
import shutil
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from sphinx.addnodes import download_reference
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment

from omp.book.build import contents as toc
from omp.book.build import output
from omp.book.build.downloads import for_jupyter, has_solutions, without_solutions
from omp.book.build.provenance import PACKAGE, checksums, described, inputs, provenance
from omp.book.settings import Settings, draft_settings
from omp.core.notebooks import kernel_environment
from omp.core.resources import write_atomic
from omp.errors import BuildError

EXPORTS = ("tables", "figures")
_EXECUTED = "jupyter_execute"  # beside the doctrees, so that the two are kept or lost together
_STUDENT = "-student"


def exports_of(doctrees: Path, page: str) -> Path:
    """The folder in which a page leaves its tables and figures."""
    return doctrees / "omp" / page.replace("/", "--")


class Site:
    """Handles the events of one run of Sphinx, in the order in which its methods are written."""

    def __init__(self, app: Sphinx) -> None:
        self.book, self.doctrees, self.out = Path(app.srcdir), Path(app.doctreedir), Path(app.outdir).parent
        app.add_config_value("omp_manifest", {}, "")  # `omp build` gives its own
        app.add_config_value("omp_inputs", "", "env")  # when this changes, Sphinx reads and executes every page again
        app.connect("config-inited", self.configure)
        app.connect("builder-inited", self.write_out_of_sight, priority=0)  # before others learn of the folder
        app.connect("env-before-read-docs", self.start_reading)
        app.connect("source-read", self.prepare_page)
        app.connect("doctree-read", self.find_exports, priority=400)  # before Sphinx looks for the files
        app.connect("html-page-context", self.offer_notebooks, priority=600)  # after the theme makes its menu
        app.connect("build-finished", self.finish, priority=900)

    def configure(self, app: Sphinx, config: Config) -> None:
        manifest = config.omp_manifest or provenance(self.book, draft_settings()) | {"only": None}
        config.omp_manifest = manifest | {"pages": toc.pages(toc.read_contents(self.book, config.external_toc_path))}
        config.omp_inputs = inputs(manifest)
        self.settings = Settings(manifest["replicates"], manifest["seed"], manifest["changes"])
        footer = f"An independent restatement, not official advice. omp {described(manifest)}."
        config.html_theme_options |= {
            "announcement": html.escape(self.settings.notice()),
            "extra_footer": f"<p>{html.escape(footer)}</p>",
        }
        config.html_static_path = [*config.html_static_path, str(PACKAGE / "display" / "tables.css")]
        app.add_css_file("tables.css", priority=790)

    def write_out_of_sight(self, app: Sphinx) -> None:
        """Give Sphinx an empty folder, in which it writes every page afresh."""
        if app.builder.name == "html":
            output.refuse_overwriting(self.out, output.FIRST_FILES)
            app.outdir = app.builder.outdir = self.out / output.PRIVATE / "html"  # type: ignore[assignment]
            shutil.rmtree(app.outdir, ignore_errors=True)
            app.outdir.mkdir(parents=True)

    def start_reading(self, app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
        """Forget the last build until this one has read everything, so that a failure cannot leave a mixture."""
        (self.doctrees / "environment.pickle").unlink(missing_ok=True)
        (self.doctrees / "omp").mkdir(parents=True, exist_ok=True)
        env.mystnb_config.output_folder = str(self.doctrees / _EXECUTED)  # type: ignore[attr-defined]

    def prepare_page(self, app: Sphinx, page: str, source: list[str]) -> None:
        """Set the stage for the kernel that Jupyter Book is about to start."""
        if app.config.nb_execution_mode == "off":
            return
        if app.config.nb_execution_mode == "cache":
            raise BuildError("Jupyter Book's cache does not notice a change to omp. Set execute_notebooks to force.")
        folder = exports_of(self.doctrees, page)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        os.environ.update(kernel_environment(folder, folder.parent))
        if self.settings.notice():
            source[0] = self.settings.written_into(source[0])

    def find_exports(self, app: Sphinx, doctree: nodes.document) -> None:
        """Point a page's `/tables/...` and `/figures/...` at the files that it exported."""
        folder = Path(os.path.relpath(exports_of(self.doctrees, app.env.docname), self.book)).as_posix()
        exported = tuple(f"/{name}/" for name in EXPORTS)
        for kind, attribute in ((nodes.image, "uri"), (download_reference, "reftarget")):
            for node in doctree.findall(kind):
                if isinstance(node, nodes.Element) and node[attribute].startswith(exported):
                    node[attribute] = f"/{folder}{node[attribute]}"

    def offer_notebooks(self, app: Sphinx, page: str, template: str, context: dict[str, Any], tree: object) -> None:
        """Put a page's notebooks in its download menu, unless one is there already as the page's source."""
        for name in reversed(_notebooks(app, page) if app.builder.name == "html" else {}):
            (menu,) = (each["buttons"] for each in context["header_buttons"] if each["label"] == "download-buttons")
            url = context["pathto"](f"_sources/{name}.ipynb", 1)
            if url not in (button.get("url") for button in menu):
                text, label = (".ipynb", "notebook") if name == page else ("Student copy", "student")
                button = {"type": "link", "url": url, "text": text, "label": f"download-{label}-button"}
                menu.insert(0, button | {"icon": "fas fa-code", "tooltip": "Download as a notebook"})

    def finish(self, app: Sphinx, error: Exception | None) -> None:
        """Publish the pages, and beside them the tables, the figures, the notebooks and the manifest."""
        if error or app.builder.name != "html":
            return
        pages = sorted(app.env.found_docs)
        with output.workspace(self.out) as finished:
            self._gather_exports(pages, finished)
            manifest = app.config.omp_manifest | {"files": checksums(finished)}
            site = Path(app.outdir).rename(finished / "html")
            for page in pages:
                for name, notebook in _notebooks(app, page).items():
                    text = nbformat.writes(notebook) + "\n"
                    write_atomic(finished / "notebooks" / f"{name.removeprefix('chapters/')}.ipynb", text)
                    write_atomic(site / "_sources" / f"{name}.ipynb", text)  # the download button's
            for folder in (finished, site):
                write_atomic(folder / "manifest.json", json.dumps(manifest, indent=2) + "\n")
            output.publish(finished, self.out)

    def _gather_exports(self, pages: list[str], folder: Path) -> None:
        """Collect the chapters' tables and figures. Two chapters may export one name only with the same content."""
        exporters: dict[Path, str] = {}
        for page in pages:
            source = exports_of(self.doctrees, page)
            for path in (path for name in EXPORTS for path in source.glob(f"{name}/*")):
                name = path.relative_to(source)
                first = exporters.setdefault(name, page)
                if first == page:
                    write_atomic(folder / name, path.read_bytes())
                elif name.suffix in (".csv", ".png") and path.read_bytes() != (folder / name).read_bytes():
                    raise BuildError(f"{first}.md and {page}.md both export {name.as_posix()}, and the two differ")


def _notebooks(app: Sphinx, page: str) -> dict[str, Any]:
    """An executed page for Jupyter, by name, and if it has solutions a copy without them."""
    if "kernelspec" not in app.env.metadata.get(page, {}):
        return {}
    # MyST-NB keeps it in two files: the cells, and the results that it quotes.
    stem = Path(app.doctreedir, _EXECUTED, page)
    glued = Path(f"{stem}.glue.json")
    records = json.loads(glued.read_text(encoding="utf-8")).values() if glued.is_file() else ()
    copies = {page: nbformat.read(f"{stem}.ipynb", as_version=4)}
    if has_solutions(copies[page]):
        copies[page + _STUDENT] = without_solutions(copies[page])
    return {name: for_jupyter(notebook, records) for name, notebook in copies.items()}
