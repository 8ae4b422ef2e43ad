"""Opens every page of the built book from file:// in Chromium, as a reader with no network would."""

from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import pytest
from bs4 import BeautifulSoup

from omp.book.build import contents as toc
from omp.core.resources import BOOK

PHONE = {"width": 360, "height": 740}
DESKTOP = {"width": 1280, "height": 900}
SLIDERS = "input[type=range]"
SETTLED = "async () => { await window.MathJax?.startup?.promise; await document.fonts.ready; }"
# MathJax marks bad syntax with an element, and an unknown command in red. What it never saw is still TeX.
BAD_MATHS = r"""() => {
    const found = [...document.querySelectorAll("mjx-merror, mjx-mtext[style*=red]")]
        .map(e => e.closest("mjx-container").textContent || "an error");
    const article = document.querySelector("article").cloneNode(true);
    article.querySelectorAll("mjx-container, pre, code, script, style").forEach(e => e.remove());
    return [...found, ...article.textContent.match(/\\[(\[].{0,40}|\\[a-zA-Z]{2,}.{0,30}|\$[^$\n]+\$/g) ?? []];
}"""
# What the page shows apart from the slider's own read-out: the text, and the shapes that are drawn.
SHOWN = """slider => {
    const place = [...slider.closest("article").querySelectorAll("input")].indexOf(slider);
    const article = slider.closest("article").cloneNode(true);
    const twin = article.querySelectorAll("input")[place];
    (twin.closest("label") ?? twin).remove();
    return article.textContent + [...article.querySelectorAll("svg")].map(e => e.outerHTML);
}"""


@cache
def anchors(path):
    return {element["id"] for element in BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser").select("[id]")}


def is_broken(link):
    address = urlsplit(link)
    path = Path(url2pathname(address.path))
    if address.scheme != "file":
        return False
    return not path.is_file() or bool(address.fragment and unquote(address.fragment) not in anchors(path))


def is_dead(slider):
    """Whether nothing on the page changes as the slider goes from one end to the other."""
    start = slider.input_value()
    shown = set()
    for key in ("Home", "End"):
        slider.press(key)
        shown.add(slider.evaluate(SHOWN))
    slider.evaluate("(e, value) => { e.value = value; e.dispatchEvent(new Event('input', {bubbles: true})); }", start)
    return len(shown) == 1


def faults(tab, path):
    found = []
    tab.on("requestfailed", lambda request: found.append(f"outside or failed request: {request.url}"))
    tab.on("pageerror", lambda error: found.append(f"script error: {error.message}"))
    tab.set_viewport_size(PHONE)
    tab.goto(path.as_uri())
    tab.evaluate(SETTLED)
    links = tab.evaluate("[...new Set([...document.links].map(link => link.href))]")
    found += [f"broken link: {link}" for link in links if is_broken(link)]
    found += [f"unrendered maths: {text}" for text in tab.evaluate(BAD_MATHS)]
    found += [
        f"no alt text: {image.get_attribute('src')[:60]}" for image in tab.locator("article img:not([alt])").all()
    ]
    tab.evaluate("document.querySelectorAll('article details').forEach(e => e.open = true)")
    tab.evaluate("document.querySelectorAll('.toggle-hidden').forEach(e => e.classList.remove('toggle-hidden'))")
    for screen in (DESKTOP, PHONE):
        tab.set_viewport_size(screen)
        if (width := tab.evaluate("document.documentElement.scrollWidth")) > screen["width"]:
            found.append(f"overflow: {width} px on a screen of {screen['width']}")
    found += [f"dead slider: number {n}" for n, slider in enumerate(tab.locator(SLIDERS).all(), 1) if is_dead(slider)]
    return found


@pytest.mark.parametrize("page", toc.pages(toc.read_contents(BOOK)))
def test_a_page_has_no_faults(built_book, tab, page):
    assert faults(tab, built_book / "html" / f"{page}.html") == []


def test_the_explorer_has_sliders(built_book, tab):
    tab.goto((built_book / "html/chapters/explore.html").as_uri())
    assert tab.locator(SLIDERS).count() >= 4


def test_the_front_door_the_phone_menu_and_the_search_work(built_book, tab):
    tab.goto((built_book / "html/index.html").as_uri())
    tab.wait_for_url("**/chapters/index.html")
    tab.locator("button.primary-toggle:visible").click()
    tab.get_by_role("link", name="Bibliography").first.click()
    tab.wait_for_url("**/bibliography.html")
    tab.goto((built_book / "html/search.html").as_uri() + "?q=anchovy")
    tab.locator("#search-results li a").first.wait_for()


@pytest.mark.parametrize(
    ("html", "fault"),
    [
        ('<img alt="" src="http://ADDRESS/a.png">', "outside or failed request"),
        ('<img alt="" src="absent.png">', "outside or failed request"),
        ("<script>absent()</script>", "script error"),
        ('<a href="absent.html">a</a>', "broken link"),
        ('<a href="#absent">a</a>', "broken link"),
        (r'<span class="math">\(\absent\)</span>', "unrendered maths"),
        (r'<span class="math">\(a^b^c\)</span>', "unrendered maths"),
        ("<p>$x_y$</p>", "unrendered maths"),
        ('<div style="width: 500px">a</div>', "overflow"),
        ('<label><input type="range" oninput="own.value = value"><output id="own"></output></label>', "dead slider"),
        ('<input type="range" oninput="shown.value = value"><output id="shown"></output>', None),
    ],
)
def test_the_examination_finds_a_planted_fault(tiny_built, tab, tmp_path, silent_address, html, fault):
    html = html.replace("ADDRESS", silent_address)
    mathjax = (tiny_built.out / "html/_static/mathjax/tex-chtml.js").as_uri()
    page = tmp_path / "page.html"
    page.write_text(
        f'<!DOCTYPE html><script defer src="{mathjax}"></script><article>{html}</article>', encoding="utf-8"
    )
    assert {found.split(":")[0] for found in faults(tab, page)} == ({fault} if fault else set())


def test_the_theme_itself_has_no_faults(tiny_built, tab):
    assert faults(tab, tiny_built.out / "html/chapters/omp18/1-rule.html") == []
