"""The chapters work with jupytext, papermill and nbval as they come."""

import ast
import shutil
import subprocess
import sys

import nbformat
import pandas as pd
import pytest

from omp.book.build import contents as toc
from omp.book.settings import REPLICATES, SEED
from omp.core.notebooks import read_notebook
from omp.core.resources import BOOK

PAGES = [BOOK / f"{page}.md" for page in toc.pages(toc.read_contents(BOOK))]
CHAPTERS = [path for path in PAGES if "```{code-cell}" in path.read_text("utf-8")]


def python(folder, *arguments):
    return subprocess.run([sys.executable, "-m", *arguments], cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.relative_to(BOOK).as_posix())
def test_a_chapter_opens_at_the_published_settings_and_can_export(path):
    code = [cell for cell in read_notebook(path).cells if cell.cell_type == "code"]
    (parameters,) = (cell for cell in code if "parameters" in cell.metadata.get("tags", []))
    values = {line.targets[0].id: ast.literal_eval(line.value) for line in ast.parse(parameters.source).body}
    assert {"replicates": REPLICATES, "seed": SEED, "changes": {}, "exports": None}.items() <= values.items()
    assert any("Page(" in cell.source and "exports=exports" in cell.source for cell in code)


@pytest.mark.slow
def test_plain_papermill_exports_a_changed_chapter_and_its_prose_can_be_filled_in(tmp_path):
    source = next(path for path in CHAPTERS if 'page.table("omp08/1")' in path.read_text("utf-8"))
    for command in (
        ["jupytext", "--to", "ipynb", str(source), "--output", "in.ipynb"],
        ["papermill", "in.ipynb", "out.ipynb", "-p", "beta", "0.15", "-p", "exports", "mine", "-p", "replicates", "40"],
        ["omp.book.build.downloads", "out.ipynb", "filled.ipynb"],
    ):
        done = python(tmp_path, *command)
        assert done.returncode == 0, done.stderr
    assert 0.15 in set(pd.read_csv(tmp_path / "mine/tables/omp08-1.csv")["fitted"])
    assert list(tmp_path.glob("mine/figures/*.png"))
    raw, filled = (
        "".join(cell.source for cell in nbformat.read(tmp_path / name, 4).cells if cell.cell_type == "markdown")
        for name in ("out.ipynb", "filled.ipynb")
    )
    assert "{glue:text}" in raw and "{glue:text}" not in filled
    printed = [
        line.partition(" = ")
        for cell in nbformat.read(tmp_path / "out.ipynb", 4).cells
        for output in cell.get("outputs", [])
        for line in output.get("text", "").splitlines()
    ]
    quoted = [value for key, _, value in printed if f"{{glue:text}}`{key}`" in raw]
    assert quoted and all(value in filled for value in quoted)


@pytest.mark.slow
def test_nbval_runs_the_myst_sources_and_a_false_claim_fails_it(tiny):
    shutil.copy(BOOK / "conftest.py", tiny.source)
    claim = "from omp.book import Page\nopen('litter', 'w')\nPage(None, replicates, seed).claim({}, 'catch rises')"
    tiny.chapter("omp18/1-rule", "True", claim.format(True))
    tiny.chapter("hake/index", "False", claim.format(False))
    done = python(tiny.source, "pytest", "--nbval-lax", "chapters", "-q", "-rf")
    assert "1 failed, 3 passed" in done.stdout
    assert "FAILED chapters/hake/index.md::Cell 1" in done.stdout
    assert "catch rises" in done.stdout
    assert not list(tiny.source.rglob("litter")) and not list(tiny.source.rglob("*.ipynb"))


@pytest.mark.slow
def test_a_build_renders_what_nbval_executed_and_gives_the_same_book(tiny, tiny_built):
    shutil.copy(BOOK / "conftest.py", tiny.source)
    done = python(tiny.source, "pytest", "--nbval-lax", "chapters", "-q", f"--keep-for={tiny.out}")
    assert done.returncode == 0, done.stdout
    assert tiny.build().executed == []
    assert tiny.published()["manifest.json"] == tiny_built.published()["manifest.json"]
    assert tiny.page("omp18/1-rule").select_one("article") == tiny_built.page("omp18/1-rule").select_one("article")
