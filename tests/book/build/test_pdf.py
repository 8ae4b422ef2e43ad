"""The PDF has contents with true page numbers, and a missing browser is reported before anything runs."""

import re
from itertools import count

import pytest
from pypdf import PdfReader, PdfWriter

from omp.book.build import pdf
from omp.book.build.contents import read_contents
from omp.errors import BuildError, InputError


@pytest.mark.release
def test_the_contents_give_the_page_on_which_each_chapter_starts(rebuilt, chromium):
    rebuilt.build(with_pdf=True)
    pages = [page.extract_text() for page in PdfReader(rebuilt.out / "omp.pdf").pages]
    contents = {title: int(number) for title, number in re.findall(r"^(.+?) +(\d+)$", pages[1], re.MULTILINE)}
    assert {"Front", "OMP-18", "The rule", "Hake", "Bibliography"} <= set(contents)
    for title, number in contents.items():
        lines = pages[number - 1].splitlines()
        assert title in lines[:2]
        assert str(number) in (lines[0], lines[-1])
    rule = pages[contents["The rule"] - 1]
    assert "(OMP.15)" in rule
    assert r"\beta" not in rule


@pytest.mark.parametrize(("setting", "message"), [("", "none on PATH"), ("no-such-browser", "OMP_CHROMIUM is no-such")])
def test_no_chromium_is_reported_before_anything_runs(tiny, tmp_path, monkeypatch, setting, message):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("OMP_CHROMIUM", setting)
    with pytest.raises(InputError, match=message):
        tiny.build(with_pdf=True)
    assert not tiny.out.exists()


def test_page_numbers_that_never_settle_fail_the_build(tiny_built, tmp_path, monkeypatch):
    lengths = count(1)

    def print_longer(chromium, page, site, target):
        writer = PdfWriter()
        for _ in range(next(lengths)):
            writer.add_blank_page(100, 100)
        writer.add_named_destination("chapters--index", len(writer.pages) - 1)
        writer.write(target)

    monkeypatch.setattr(pdf, "_print", print_longer)
    with pytest.raises(BuildError, match="paginated the book differently"):
        pdf.print_book("chromium", tiny_built.out / "html", read_contents(tiny_built.source), tmp_path / "omp.pdf")
