"""`jupyter-book build .` on a tiny book: it gives what `omp build` gives, and never leaves a stale page."""

import json
import re
import shutil

import pytest

from omp.book.settings import Settings

pytestmark = pytest.mark.slow

READ = "print('the number is', open({!r}).read())"


def executed(done):
    assert done.returncode == 0, done.stdout + done.stderr
    return sorted(re.findall(r"chapters/(\S+)\.md: Executing notebook", done.stdout))


@pytest.mark.release
def test_both_routes_give_the_same_book_and_can_share_a_folder(tiny, tiny_built):
    tiny.source = tiny.source.rename(tiny.source.with_name("a book [1]"))
    tiny.write("README.md", "# Not a page\n")
    tiny.write("chapters/hake/index.ipynb", "{}")  # as `jupytext --to ipynb` leaves one
    tiny.write("_build/html/CNAME", "mine")
    assert executed(tiny.jupyter_book()) == ["hake/index", "omp18/1-rule"]
    ours, theirs = tiny_built.published(), tiny.published()
    assert ours.keys() <= theirs.keys()
    assert json.loads(ours["manifest.json"]) == json.loads(theirs["manifest.json"])
    page = tiny.page("omp18/1-rule")
    assert page.select_one("article").text == tiny_built.page("omp18/1-rule").select_one("article").text
    assert page.select_one("link[href*='tables.css']")
    folder = tiny.out / "html/chapters/omp18"
    assert (folder / page.select_one("a.download")["href"]).read_bytes() == b"notes"
    assert (
        b"There were 1000 replicates."
        in (folder / page.select_one(".btn-download-notebook-button")["href"]).read_bytes()
    )

    tiny.build(Settings(seed=2), only="omp18")
    assert "html/chapters/hake/index.html" not in tiny.published()
    assert executed(tiny.jupyter_book()) == []
    assert "departs from" not in tiny.page("omp18/1-rule").text
    assert tiny.published()["tables/omp18-3.csv"] == b"1000,1,{}"
    assert tiny.published().keys() == theirs.keys()
    assert tiny.published()["html/CNAME"] == b"mine"


@pytest.mark.release
def test_a_change_to_the_data_or_the_package_leaves_no_stale_page(tiny, tmp_path):
    from omp.book.build.provenance import PACKAGE

    package = shutil.copytree(PACKAGE, tmp_path / "path/omp", ignore=shutil.ignore_patterns("_source"))
    shutil.copytree(PACKAGE.parent / "data", tmp_path / "path/data")
    path = {"PYTHONPATH": str(package.parent)}
    tiny.write("_toc.yml", "format: jb-book\nroot: chapters/index\nchapters: [{file: chapters/late}]")
    for folder in ("omp18", "hake", "reference"):
        shutil.rmtree(tiny.source / "chapters" / folder)
    data = tiny.source / "data/numbers.csv"
    tiny.chapter("index", "Front", READ.format(str(data)))
    tiny.chapter("late", "Late", f"assert open({str(data)!r}).read() != 'bad'")
    assert executed(tiny.jupyter_book(**path)) == ["index", "late"]

    data.write_text("bad")  # the first page runs with it, and the second fails
    assert "AssertionError" in tiny.jupyter_book(**path).stderr
    assert "the number is 1" in tiny.page("index").text
    data.write_text("1\n")
    assert executed(tiny.jupyter_book(**path)) == ["index", "late"]
    assert "the number is 1" in tiny.page("index").text

    with (package / "errors.py").open("a") as module:
        module.write("# edited\n")
    assert executed(tiny.jupyter_book(**path)) == ["index", "late"]


def test_a_draft_has_few_replicates_and_says_so(tiny):
    assert executed(tiny.jupyter_book(OMP_REPLICATES="40"))
    assert tiny.published()["tables/omp18-3.csv"] == b"40,1,{}"
    assert json.loads(tiny.published()["manifest.json"])["replicates"] == 40
    assert "40 replicates in place of 1000" in tiny.page("index").select_one(".bd-header-announcement").text
