"""The part of the Sphinx extension that serves a whole build: freshness, exported files, notebooks and the manifest.

It does the same whether Jupyter Book executes the chapters or `omp build` has done so.
"""

import html
import json
import os
import re
import shutil
from collections.abc import Mapping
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
from omp.book.build.downloads import for_jupyter
from omp.book.build.provenance import PACKAGE, checksums, inputs, provenance
from omp.book.settings import Settings, draft_settings
from omp.core.notebooks import kernel_environment
from omp.core.resources import write_atomic
from omp.errors import BuildError

EXPORTS = ("tables", "figures")


def exports_of(doctrees: Path, page: str) -> Path:
    """The folder in which a page leaves its tables and figures."""
    return doctrees / "omp" / page.replace("/", "--")


def footer(manifest: Mapping[str, Any]) -> str:
    """The line at the foot of every page, as HTML."""
    commit = re.sub(r"^(\w{10})\w*", r"\1", manifest["commit"] or "unknown")
    return html.escape(
        f"An independent restatement, not official advice. omp {manifest['version']}, commit {commit}, "
        f"seed {manifest['seed']}, {manifest['replicates']} replicates."
    )


class Site:
    """Handles the events of one run of Sphinx, in the order in which its methods are written."""

    def __init__(self, app: Sphinx) -> None:
        self.book, self.doctrees, self.out = Path(app.srcdir), Path(app.doctreedir), Path(app.outdir).parent
        self.users_files = output.site_files(self.out) - output.ledger(self.out)
        app.add_config_value("omp_manifest", {}, "")  # `omp build` gives its own
        app.add_config_value("omp_inputs", "", "env")  # when this changes, Sphinx reads and executes every page again
        app.connect("config-inited", self.configure)
        app.connect("env-before-read-docs", self.start_reading)
        app.connect("source-read", self.prepare_page)
        app.connect("doctree-read", self.find_exports, priority=400)  # before Sphinx looks for the files
        app.connect("env-updated", self.start_writing)
        app.connect("html-page-context", self.offer_notebook)
        app.connect("build-finished", self.finish, priority=900)

    def configure(self, app: Sphinx, config: Config) -> None:
        manifest = config.omp_manifest or provenance(self.book, draft_settings()) | {"only": None}
        config.omp_manifest = manifest | {"pages": toc.pages(toc.read_contents(self.book, config.external_toc_path))}
        config.omp_inputs = inputs(manifest)
        self.settings = Settings(manifest["replicates"], manifest["seed"], manifest["changes"])
        config.html_theme_options |= {
            "announcement": html.escape(self.settings.notice()),
            "extra_footer": f"<p>{footer(manifest)}</p>",
        }
        config.html_static_path = [*config.html_static_path, str(PACKAGE / "display" / "tables.css")]
        app.add_css_file("tables.css", priority=790)

    def start_reading(self, app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
        """Forget the last build until this one has read everything, so that a failure cannot leave a mixture."""
        (self.doctrees / "environment.pickle").unlink(missing_ok=True)
        (self.doctrees / "omp").mkdir(parents=True, exist_ok=True)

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

    def start_writing(self, app: Sphinx, env: BuildEnvironment) -> list[str]:
        """Have every page written afresh, for `omp build` may have used the same folder since."""
        if app.builder.name == "html":
            output.withdraw_pages(self.out)
        return sorted(env.found_docs)

    def offer_notebook(self, app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object) -> None:
        if app.builder.name == "html" and context.get("page_source_suffix") == ".md" and _is_notebook(app, page):
            context["ipynb_source"] = f"{page}.ipynb"

    def finish(self, app: Sphinx, error: Exception | None) -> None:
        """Put the tables, the figures, the notebooks and the manifest beside the pages."""
        if error or app.builder.name != "html":
            return
        pages = sorted(app.env.found_docs)
        with output.workspace(self.out) as finished:
            self._gather_exports(pages, finished)
            manifest = app.config.omp_manifest | {"files": checksums(finished)}
            for page in pages:
                if _is_notebook(app, page):
                    notebook = self._notebook(page)
                    write_atomic(finished / "notebooks" / f"{page.removeprefix('chapters/')}.ipynb", notebook)
                    write_atomic(self.out / "html" / "_sources" / f"{page}.ipynb", notebook)  # the download button's
            for folder in (finished, self.out / "html"):
                write_atomic(folder / "manifest.json", json.dumps(manifest, indent=2) + "\n")
            output.publish(finished, self.out, in_place=output.site_files(self.out) - self.users_files)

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

    def _notebook(self, page: str) -> str:
        """An executed page, for Jupyter. MyST-NB keeps it in two files: the cells, and the results that it quotes."""
        stem = self.out / "jupyter_execute" / page
        glued = Path(f"{stem}.glue.json")
        records = json.loads(glued.read_text(encoding="utf-8")).values() if glued.is_file() else ()
        return f"{nbformat.writes(for_jupyter(nbformat.read(f'{stem}.ipynb', as_version=4), records))}\n"


def _is_notebook(app: Sphinx, page: str) -> bool:
    return "kernelspec" in app.env.metadata.get(page, {})
