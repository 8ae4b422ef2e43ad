"""Lets `pytest --nbval-lax chapters` run the chapters from their MyST sources, as strictly as a build does.

With `--keep-for=DIR`, `omp build --out DIR` then renders the chapters that passed without executing them again.
"""

import os
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

import nbformat
import py  # part of pytest
import pytest
from nbval.plugin import IPyNbCell, IPyNbFile

from omp.book.build.cache import Cache
from omp.book.build.provenance import provenance
from omp.book.settings import Settings
from omp.core.notebooks import kernel_environment, read_notebook, save

BOOK = Path(__file__).resolve().parent
CACHE = pytest.StashKey[Cache]()


class Chapter(IPyNbFile):
    """nbval reads a notebook and runs it where it lies, so it is given a converted copy in an empty folder."""

    def __init__(self, *, notebook, **options):
        super().__init__(**options)
        scratch = TemporaryDirectory(prefix="omp-", ignore_cleanup_errors=True)
        self.config.add_cleanup(scratch.cleanup)
        self.scratch = Path(scratch.name)
        self.exports = self.scratch / "exports"
        self.exports.mkdir()
        (self.scratch / "work").mkdir()
        nbformat.write(notebook, str(self.fspath))

    @property
    def fspath(self):
        return py.path.local(self.scratch / "work" / f"{self.path.stem}.ipynb")  # noqa: PTH124 (nbval needs this type)

    def setup(self):
        self.started = time.perf_counter()
        with mock.patch.dict(os.environ, kernel_environment(self.exports, self.scratch)):
            super().setup()

    def teardown(self):
        super().teardown()
        if CACHE in self.config.stash and all(cell.execution_count for cell in self.nb.cells if "outputs" in cell):
            self.nb.metadata["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
            save(self.nb, self.exports)
            page = self.path.resolve().relative_to(BOOK).with_suffix("").as_posix()
            self.config.stash[CACHE].store(page, self.exports, time.perf_counter() - self.started)


def pytest_addoption(parser):
    parser.addoption("--keep-for", type=Path, metavar="DIR", help="keep the executed chapters for omp build --out DIR")


def pytest_configure(config):
    if (config.option.nbval or config.option.nbval_lax) and config.getoption("dist", "no") == "load":
        config.option.dist = "loadfile"  # a chapter's cells must share one kernel
    if out := config.getoption("--keep-for", None):
        config.stash[CACHE] = Cache(out.resolve(), BOOK, provenance(BOOK, Settings()))


def pytest_collect_file(file_path, parent):
    asked = parent.config.option.nbval or parent.config.option.nbval_lax
    is_page = file_path.suffix == ".md" and file_path.resolve().is_relative_to(BOOK / "chapters")
    if asked and is_page and (notebook := read_notebook(file_path)):
        return Chapter.from_parent(parent, path=file_path, notebook=notebook)
    return None


def pytest_runtest_makereport(item, call):
    """Put the outputs of a cell that passed into its notebook."""
    if isinstance(item, IPyNbCell) and call.when == "call" and call.excinfo is None:
        item.cell.update(outputs=item.test_outputs, execution_count=item.cell_num + 1)
