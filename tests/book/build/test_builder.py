"""The build from end to end, on a tiny book."""

import hashlib
import json
import shutil
import signal
import subprocess
import sys
import time

import nbformat
import numpy as np
import psutil
import pytest

import omp
from omp.book.settings import Settings
from omp.errors import BuildError, InputError

CHAPTERS = ["chapters/omp18/1-rule", "chapters/hake/index"]


def test_a_build_gives_pages_notebooks_tables_and_a_manifest(tiny_built):
    files = tiny_built.published()
    assert {name.split("/")[0] for name in files} == {"html", "notebooks", "tables", "figures", "manifest.json"}
    assert b"chapters/index.html" in files["html/index.html"]
    assert files["tables/omp18-3.csv"] == b"1000,1,{}"
    assert files["notebooks/omp18/1-rule.ipynb"]
    assert "ran with 1000 1 {}" in tiny_built.page("omp18/1-rule").text
    assert not (tiny_built.out / ".omp/work").exists()


def test_the_manifest_and_the_book_record_the_same_provenance(tiny_built):
    manifest = json.loads(tiny_built.published()["manifest.json"])
    checksum = hashlib.sha256((tiny_built.source / "data/numbers.csv").read_bytes()).hexdigest()
    assert [manifest[name] for name in ("format", "version", "seed", "replicates")] == [1, omp.__version__, 1, 1000]
    assert manifest["commit"] is None
    assert manifest["libraries"]["numpy"] == np.__version__
    assert manifest["data"] == {"numbers.csv": checksum}
    assert manifest["files"] == {
        "figures/notes.txt": hashlib.sha256(b"notes").hexdigest(),
        "tables/omp18-3.csv": hashlib.sha256(b"1000,1,{}").hexdigest(),
    }
    rows = [row.text.split() for row in tiny_built.page("reference/cite").select("tr")]
    for row in (["numbers.csv", checksum], ["numpy", np.__version__], ["Seed", "1"], ["Version", omp.__version__]):
        assert row in rows


def test_equations_keep_the_documents_numbers_at_a_stable_anchor(tiny_built):
    equation = tiny_built.page("omp18/1-rule").select_one("#equation-omp18-eq-omp-15")
    assert equation.select_one(".eqno").text == "(OMP.15)#"
    links = {link.text: link["href"] for link in tiny_built.page("hake/index").select("article a")}
    assert links["(OMP.15)"] == "../omp18/1-rule.html#equation-omp18-eq-omp-15"
    assert links["the rule"] == "../omp18/1-rule.html"


def test_source_shows_the_function_from_the_package(tiny_built):
    code = tiny_built.page("omp18/1-rule").select_one("#source-omp-errors-unknown pre").text
    assert code.startswith("def unknown(")
    assert "get_close_matches" in code


def test_the_source_role_links_to_code_that_the_book_shows(tiny_built):
    links = {code.text: code.parent.get("href") for code in tiny_built.page("hake/index").select("article p code")}
    assert links == {"unknown": "../omp18/1-rule.html#source-omp-errors-unknown", "omp.errors.InputError": None}


def test_a_chapter_downloads_as_a_notebook_with_the_builds_parameters(tiny_built):
    link = tiny_built.page("omp18/1-rule").select_one("a.btn-download-source-button")["href"]
    notebook = nbformat.read(tiny_built.out / "html/chapters/omp18" / link, as_version=4)
    nbformat.validate(notebook)
    (parameters,) = (cell for cell in notebook.cells if "replicates = 1000" in cell.source)
    assert parameters.metadata.tags == ["parameters"]  # no injected cell undoes what a reader writes there
    assert "There were 1000 replicates." in notebook.cells[-1].source


def test_changed_parameters_reach_the_chapters_and_every_page_says_so(rebuilt):
    assert "departs from" not in rebuilt.page("index").text
    outcome = rebuilt.build(Settings(40, 7, {"omp18": {"beta": 0.15}}))
    assert outcome.executed == CHAPTERS
    assert rebuilt.published()["tables/omp18-3.csv"] == b"40,7,{'omp18': {'beta': 0.15}}"
    notebook = nbformat.read(rebuilt.out / "notebooks/omp18/1-rule.ipynb", as_version=4)
    (injected,) = (cell for cell in notebook.cells if "injected-parameters" in cell.metadata.get("tags", []))
    assert "replicates = 40" in injected.source
    assert "# Parameters" not in rebuilt.page("omp18/1-rule").text
    for page in json.loads(rebuilt.published()["manifest.json"])["pages"]:
        banner = rebuilt.page(page.removeprefix("chapters/")).select_one(".bd-header-announcement").text
        assert "departs from the published settings: beta = 0.15 in omp18; 40 replicates" in banner


@pytest.mark.release
def test_a_rebuild_runs_only_the_edited_chapter_and_keeps_other_peoples_files(rebuilt):
    for name in ("notes.txt", "html/CNAME", "tables/mine.csv"):
        (rebuilt.out / name).write_text("mine", encoding="utf-8")
    rebuilt.chapter("omp18/1-rule", "The rule", "print('edited')", "```{math}\n:label: omp18-eq-OMP.15\nx\n```\n")
    outcome = rebuilt.build()
    assert (outcome.executed, outcome.reused) == (CHAPTERS[:1], CHAPTERS[1:])
    files = rebuilt.published()
    assert "tables/omp18-3.csv" not in files
    assert files["notes.txt"] == files["html/CNAME"] == files["tables/mine.csv"] == b"mine"


def test_one_document_builds_strictly_without_the_pages_that_it_refers_to(rebuilt):
    shutil.copytree(rebuilt.source, rebuilt.out.with_name("r1") / ".omp/work/book")  # what the brackets would match
    rebuilt.out = rebuilt.out.rename(rebuilt.out.with_name("r[1]"))
    outcome = rebuilt.build(only="omp18")
    assert outcome.executed + outcome.reused == CHAPTERS[:1]
    assert not (rebuilt.out / "html/chapters/hake").exists()
    article = rebuilt.page("omp18/1-rule").select_one("article")
    assert "See (I.1), Table 5, Hake and the hake page." in article.text
    assert not article.select("a[href*=hake]")
    assert "de Moor (2019)" in " ".join(rebuilt.page("index").text.split())


@pytest.mark.parametrize(
    ("code", "text", "message"),
    [
        ("1 / 0", "", r"chapters/omp18/2-bad.md failed: ZeroDivisionError"),
        ("raise SystemExit(0)", "", r"chapters/omp18/2-bad.md failed"),
        ("import os; os._exit(1)", "", r"chapters/omp18/2-bad.md failed: Kernel died"),
        ("import warnings; warnings.warn('odd')", "", r"chapters/omp18/2-bad.*stderr"),
        ("pass", "{ref}`nowhere`\n```{source} omp.nothing\n```", r"(?s)no source for omp.nothing.*2-bad.*nowhere"),
    ],
)
def test_a_fault_names_its_chapter_and_leaves_the_last_good_book(rebuilt, code, text, message):
    before = rebuilt.published()
    rebuilt.chapter("omp18/2-bad", "Bad", code, text)
    with pytest.raises(BuildError, match=message):
        rebuilt.build()
    assert rebuilt.published() == before
    assert not (rebuilt.out / ".omp/work").exists()


@pytest.mark.release
def test_two_chapters_may_not_export_different_things_under_one_name(rebuilt):
    source = (rebuilt.source / "chapters/omp18/1-rule.md").read_text(encoding="utf-8")
    rebuilt.write("chapters/omp18/2-twin.md", source.replace("{replicates},", ""))
    with pytest.raises(BuildError, match=r"1-rule.md and chapters/omp18/2-twin.md both export tables/omp18-3.csv"):
        rebuilt.build()


def test_the_book_is_not_built_into_its_own_sources(tiny):
    tiny.out = tiny.source / "chapters" / "out"
    with pytest.raises(InputError, match="own sources"):
        tiny.build()
    assert not tiny.out.exists()


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("stop", [signal.SIGINT, pytest.param(signal.SIGTERM, marks=pytest.mark.release)])
def test_an_interruption_leaves_no_workers_and_the_last_good_book(rebuilt, tmp_path, stop):
    before = rebuilt.published()
    marks = [tmp_path / "first", tmp_path / "second"]
    for number, mark in enumerate(marks, start=2):
        code = f"""
            import pathlib, subprocess, sys
            worker = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
            pathlib.Path({str(mark)!r}).touch()
            worker.wait()
        """
        rebuilt.chapter(f"omp18/{number}-slow", "Slow", code)
    script = (
        "import sys, pathlib; from omp.book.build.builder import build_book, Settings;"
        "build_book(pathlib.Path(sys.argv[1]), Settings(), jobs=2, book=pathlib.Path(sys.argv[2]))"
    )
    with psutil.Popen([sys.executable, "-c", script, rebuilt.out, rebuilt.source], stderr=subprocess.DEVNULL) as build:
        while not all(mark.exists() for mark in marks):  # both at once, so the chapters run in parallel
            assert build.poll() is None
            time.sleep(0.1)
        workers = build.children(recursive=True)
        build.send_signal(stop)
        assert build.wait(120) != 0
    assert len(workers) == 4
    _, left = psutil.wait_procs(workers, timeout=5)
    assert [worker for worker in left if worker.status() != psutil.STATUS_ZOMBIE] == []
    assert rebuilt.published() == before
    assert not (rebuilt.out / ".omp/work").exists()
