"""A tiny book in a temporary folder, with the real book's configuration."""

import os
import shutil
import subprocess
import sys
import textwrap

import pytest

from omp.core.resources import BOOK

HEAD = """---
jupytext: {text_representation: {extension: .md, format_name: myst}}
kernelspec: {name: python3, display_name: Python 3, language: python}
---
# TITLE

```{code-cell} ipython3
:tags: [parameters]
replicates = 1000
seed = 1
changes = {}
```

"""
CONTENTS = """format: jb-book
root: chapters/index
parts:
  - caption: Documents
    chapters:
      - file: chapters/omp18/index
        sections:
          - glob: chapters/omp18/[0-9]*
      - file: chapters/hake/index
  - caption: Reference
    chapters:
      - glob: chapters/reference/*
"""
EXPORT = """
import os, pathlib
tables = pathlib.Path(os.environ["OMP_EXPORTS"], "tables")
tables.mkdir()
(tables / "omp18-3.csv").write_text(f"{replicates},{seed},{changes}", encoding="utf-8")
print("ran with", replicates, seed, changes)

from myst_nb import glue
from omp.book import page_output
glue("count", str(replicates), display=False)
page_output.show(page_output.export({"Notes": ("figures/notes.txt", lambda: "notes")}))
"""
RULE = r"""
```{math}
:label: omp18-eq-OMP.15
x = \beta y
```

See {eq}`hake-eq-I.1`, {ref}`Table 5 <hake-table-5>`, {doc}`../hake/index` and [the hake page](../hake/index.md).

There were {glue:text}`count` replicates.

```{source} omp.errors.unknown
```
"""
HAKE = r"""
(hake-table-5)=
## Results

```{math}
:label: hake-eq-I.1
y = x
```

As in {eq}`omp18-eq-OMP.15`, in [the rule](../omp18/1-rule.md), and in {cite:t}`hake`.
The code is {source}`unknown <omp.errors.unknown>` and {source}`omp.errors.InputError`.
"""
PRIVATE = {".omp", ".doctrees"}


class TinyBook:
    def __init__(self, folder):
        self.source, self.out = folder / "source", folder / "out"
        self.write("_toc.yml", CONTENTS)
        self.write("data/numbers.csv", "1\n")
        self.write("chapters/index.md", "# Front\n")
        self.write("chapters/omp18/index.md", "# OMP-18\n")
        self.chapter("omp18/1-rule", "The rule", EXPORT, RULE)
        self.chapter("hake/index", "Hake", "print('hake')", HAKE)
        for name in (
            "_config.yml",
            "_static/book.css",
            "_static/book.js",
            *(f"chapters/bib/{path.name}" for path in BOOK.glob("chapters/bib/*.bib")),
            "chapters/reference/bibliography.md",
            "chapters/reference/cite.md",
        ):
            self.write(name, (BOOK / name).read_text(encoding="utf-8"))
        self.write("chapters/reference/build.md", "(build-verify)=\n# Building\n")

    def write(self, name, text):
        (self.source / name).parent.mkdir(parents=True, exist_ok=True)
        (self.source / name).write_text(text, encoding="utf-8")

    def chapter(self, name, title, code, text=""):
        cell = f"```{{code-cell}} ipython3\n{textwrap.dedent(code).strip()}\n```\n"
        self.write(f"chapters/{name}.md", HEAD.replace("TITLE", title) + cell + text)

    def build(self, settings=None, **options):
        from omp.book.build.builder import build_book
        from omp.book.settings import Settings

        return build_book(self.out, settings or Settings(), book=self.source, jobs=2, **options)

    def jupyter_book(self, **variables):
        """Run the standard command in the book's folder."""
        self.out = self.source / "_build"
        command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build", ".", "-W", "-n"]
        return subprocess.run(command, cwd=self.source, env=os.environ | variables, capture_output=True, text=True)

    def page(self, name):
        from bs4 import BeautifulSoup

        return BeautifulSoup((self.out / f"html/chapters/{name}.html").read_text(encoding="utf-8"), "html.parser")

    def published(self):
        """Every file in the output folder, apart from the build's private ones."""
        files = (path for path in self.out.rglob("*") if path.is_file() and not PRIVATE & set(path.parts))
        return {path.relative_to(self.out).as_posix(): path.read_bytes() for path in files}


@pytest.fixture
def tab(browser):
    """A phone's browser that lets no request leave the machine."""
    context = browser.new_context(viewport={"width": 390, "height": 740})
    context.route(lambda url: not url.startswith("file:"), lambda route: route.abort())
    yield context.new_page()
    context.close()


@pytest.fixture
def visit(built_book, tab):
    """Opens an address of the built book, and waits until its mathematics is set."""

    def visit(address):
        tab.goto(f"{(built_book / 'html').as_uri()}/{address}")
        tab.evaluate("async () => { await window.MathJax?.startup?.promise; await document.fonts.ready; }")
        return tab

    return visit


@pytest.fixture
def tiny(tmp_path):
    return TinyBook(tmp_path)


@pytest.fixture(scope="session")
def tiny_built(tmp_path_factory):
    """The tiny book after one good build. Tests only read it."""
    book = TinyBook(tmp_path_factory.mktemp("tiny"))
    book.build()
    return book


@pytest.fixture
def rebuilt(tiny, tiny_built):
    """A copy of the built tiny book, to change and build again."""
    shutil.copytree(tiny_built.out, tiny.out)
    return tiny
