"""The built book on a phone and in the dark."""

import pytest

BRIGHTNESS = """(e, property) => {
    const canvas = new OffscreenCanvas(1, 1).getContext("2d");
    canvas.fillStyle = getComputedStyle(e)[property];
    canvas.fillRect(0, 0, 1, 1);
    return canvas.getImageData(0, 0, 1, 1).data[1];
}"""
# Whether the slider and every chart of its panel are on the screen, with nothing over them.
ALL_IN_VIEW = """slider => [slider, ...slider.closest(".omp-explorer").querySelectorAll("output, svg")].every(e => {
    const box = e.getBoundingClientRect();
    return [box.top + 3, box.bottom - 3].every(y => e.contains(document.elementFromPoint(box.left + box.width / 2, y)));
})"""


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_page_and_the_sliders_follow_the_device(visit, tab, scheme):
    tab.emulate_media(color_scheme=scheme)
    visit("chapters/explore.html")
    for part in (tab.locator("body"), tab.locator(".omp-explorer").first):
        paper, ink = (part.evaluate(BRIGHTNESS, name) for name in ("backgroundColor", "color"))
        assert (ink - paper if scheme == "dark" else paper - ink) > 150


def test_a_dark_page_prints_light(visit, tab):
    tab.emulate_media(color_scheme="dark")
    visit("chapters/reference/cite.html")
    tab.evaluate("addEventListener('beforeprint', () => window.printed = document.documentElement.dataset.theme)")
    tab.pdf()
    assert tab.evaluate("[printed, document.documentElement.dataset.theme]") == ["light", "dark"]


def test_a_focused_slider_and_its_charts_are_in_view_together(visit):
    tab = visit("chapters/explore.html")
    tab.add_style_tag(content="html { scroll-behavior: auto !important }")
    sliders = tab.locator("input[type=range]").all()
    for slider in [*sliders, *reversed(sliders)]:
        slider.focus()
        tab.wait_for_function(ALL_IN_VIEW, arg=slider.element_handle(), timeout=5000)


def test_the_fixed_column_of_a_parameter_table_leaves_room_for_the_meaning(visit):
    tab = visit("chapters/omp18/index.html")
    tab.evaluate("document.querySelectorAll('article details').forEach(e => e.open = true)")
    table = tab.locator(".omp-scroll", has=tab.get_by_role("columnheader", name="Meaning")).first
    fixed, meaning = (table.locator(part).first.bounding_box()["width"] for part in ("th[scope=row]", ".omp-prose"))
    assert fixed + meaning <= table.bounding_box()["width"]


def test_the_contents_drawer_closes_after_a_tap(visit):
    tab = visit("chapters/primer/index.html")
    tab.locator("button.secondary-toggle:visible").click()
    tab.locator("dialog[open]").get_by_role("link", name="The closed loop").click()
    assert tab.locator("dialog[open]").count() == 0
    tab.wait_for_function("Math.abs(document.getElementById('the-closed-loop').getBoundingClientRect().top) < 150")


def test_a_solutions_bar_opens_that_solution_alone(visit):
    tab = visit("chapters/primer/index.html")
    first, second = tab.locator(".solution").all()
    assert tab.locator(".solution > .admonition-title a").count() == 0
    second.locator(".admonition-title").click()
    assert ["toggle-hidden" in each.get_attribute("class") for each in (first, second)] == [True, False]


def test_a_tables_downloads_stand_beside_its_switch(visit, tab):
    tab.set_viewport_size({"width": 1280, "height": 900})
    table = visit("chapters/omp18/index.html").locator("#omp18-table-1")
    switch, link = (each.bounding_box() for each in (table.get_by_label("Both"), table.get_by_text("tidy CSV")))
    assert abs(switch["y"] - link["y"]) < switch["height"] and link["x"] > switch["x"] + switch["width"]
