"""Prints the book: joins the finished pages into one, and has Chromium print it with contents and page numbers."""

import os
import posixpath
import subprocess
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

from bs4 import BeautifulSoup, Tag
from pypdf import PdfReader

from omp.book.build import contents as toc
from omp.book.build.chromium import OFFLINE
from omp.display import markup
from omp.errors import BuildError

_MAX_REPRINTS = 3
_FOR_A_SCREEN = "script, a.headerlink, .omp-cite, .toctree-wrapper, details.above-input, details.below-input"


def print_book(chromium: str, site: Path, contents: toc.Entry, target: Path) -> None:
    """Write the PDF of the HTML book in `site`. It is printed until its contents give the true page numbers."""
    soups = {page: _read(site / f"{page}.html") for page in toc.pages(contents)}
    front = soups[contents["root"]]
    articles = {page: _article(page, soup) for page, soup in soups.items()}
    parts = [("", [(contents["root"], 0)])] + [(p["caption"], list(toc.walk(p["chapters"]))) for p in contents["parts"]]

    def print_with(numbers: Mapping[str, int]) -> dict[str, int]:
        page = markup.render(
            "book/build/print.html",
            title=_text(front, ".navbar-brand .title"),
            notice=_text(front, ".bd-header-announcement"),
            footer=_text(front, ".extra_footer"),
            styles=[_from_root(contents["root"], str(link["href"])) for link in front.select("link[rel=stylesheet]")],
            parts=parts,
            titles={page: _text(article, "h1") for page, article in articles.items()},
            anchor=_anchor,
            numbers=numbers,
            articles=articles.values(),
        )
        _print(chromium, page, site, target)
        reader = PdfReader(target)
        return {
            name.lstrip("/"): (reader.get_destination_page_number(place) or 0) + 1
            for name, place in reader.named_destinations.items()
            if name.lstrip("/") in map(_anchor, soups)
        }

    numbers = print_with({})
    for _ in range(_MAX_REPRINTS):
        listed, numbers = numbers, print_with(numbers)
        if numbers == listed:
            return
    raise BuildError(f"{chromium} paginated the book differently each time, so its contents would be wrong.")


def _read(path: Path) -> BeautifulSoup:
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


def _text(within: Tag, selector: str) -> str:
    found = within.select_one(selector)
    return found.get_text().strip() if found else ""


def _anchor(page: str, fragment: str = "") -> str:
    """An id that is unique in the whole book."""
    return page.replace("/", "--") + (f"--{fragment}" if fragment else "")


def _from_root(page: str, address: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), address))


def _article(page: str, soup: BeautifulSoup) -> Tag:
    """A page's own content, without scripts or folded code, its solutions open and its links leading within the PDF."""
    article = soup.select("article.bd-article")[0]
    for unwanted in article.select(_FOR_A_SCREEN):
        unwanted.decompose()
    for folded in article.select("details"):
        folded["open"] = ""
    for element in article.select("[id]"):
        if not element.find_parent("svg"):
            element["id"] = _anchor(page, str(element["id"]))
    article["id"] = _anchor(page)
    for image in article.select("img[src]"):
        if not urlsplit(str(image["src"])).scheme:
            image["src"] = _from_root(page, str(image["src"]))
    for link in article.select("a[href]"):
        address = urlsplit(str(link["href"]))
        if address.scheme:
            continue
        if not address.path or address.path.endswith(".html"):
            other = _from_root(page, address.path).removesuffix(".html") if address.path else page
            link["href"] = "#" + _anchor(other, address.fragment)
        else:
            del link["href"]  # a download, which a PDF cannot offer
    return article


def _print(chromium: str, page: str, site: Path, target: Path) -> None:
    source = site / "print.html"
    source.write_text(page, encoding="utf-8")
    target.unlink(missing_ok=True)
    with TemporaryDirectory(prefix="omp-", ignore_cleanup_errors=True) as profile:
        command = [chromium, "--headless", *OFFLINE, f"--user-data-dir={profile}", "--virtual-time-budget=600000"]
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            command.append("--no-sandbox")  # Chromium will not start as root otherwise
        command += ["--no-pdf-header-footer", "--generate-pdf-document-outline", f"--print-to-pdf={target}"]
        try:
            done = subprocess.run([*command, source.as_uri()], capture_output=True, errors="replace", timeout=1800)
        except (OSError, subprocess.TimeoutExpired) as error:
            raise BuildError(f"{chromium} could not print the PDF: {error}") from None
    source.unlink()
    if done.returncode or not target.is_file():
        raise BuildError(f"{chromium} could not print the PDF:\n{done.stderr[-2000:]}")
