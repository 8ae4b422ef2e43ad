"""With the settings of `make lab`, a chapter opens in JupyterLab as a notebook, runs, and is saved as MyST."""

import json
import os
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect

from omp.core.resources import BOOK

pytestmark = pytest.mark.release

PATIENCE = 180_000  # milliseconds


@pytest.fixture
def lab(tiny, tmp_path):
    """The address of a JupyterLab that serves the tiny book on the loopback interface, with no user's settings."""
    private = {f"JUPYTER_{name}_DIR": str(tmp_path / name) for name in ("CONFIG", "DATA", "RUNTIME")}
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--LabApp.extension_manager=readonly"]
    with subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *options],
        cwd=tiny.source,
        env=os.environ | private | {"JUPYTER_CONFIG_PATH": str(BOOK / ".jupyter")},
    ) as server:
        try:
            while not list(tmp_path.glob("RUNTIME/jpserver-*-open.html")):  # written after the server's details
                assert server.poll() is None
                time.sleep(0.2)
            about = json.loads(next(tmp_path.glob("RUNTIME/jpserver-*.json")).read_text(encoding="utf-8"))
            yield f"{about['url']}lab/tree/chapters/hake?token={about['token']}"
        finally:
            server.terminate()


def run_all(browser, lab, name):
    tab = browser.new_page()
    tab.set_default_timeout(PATIENCE)
    tab.goto(lab)
    tab.locator(".jp-DirListing-item", has_text=name).dblclick()
    tab.get_by_text("| Idle").wait_for()
    tab.get_by_role("menuitem", name="Run", exact=True).click()
    tab.get_by_text("Run All Cells", exact=True).click()
    return tab


def test_a_double_click_opens_a_chapter_as_a_notebook(browser, tiny, lab):
    tiny.chapter("hake/index", "Hake", "print('twice', 2 * replicates)")
    tab = run_all(browser, lab, "index.md")
    expect(tab.locator(".jp-OutputArea-output")).to_have_text("twice 2000", timeout=PATIENCE)
    with tab.expect_response(lambda response: response.request.method == "PUT" and "/contents/" in response.url):
        tab.keyboard.press("ControlOrMeta+s")
    saved = (tiny.source / "chapters/hake/index.md").read_text(encoding="utf-8")
    assert "```{code-cell} ipython3\n:tags: [parameters]" in saved and "twice 2000" not in saved


def test_an_edited_student_copy_runs_to_its_end(browser, built_book, tiny, lab):
    lesson = (built_book / "notebooks/primer/index-student.ipynb").read_text(encoding="utf-8")
    edits = {"0.2 * survey": "0.3 * survey", "changes = {}": "changes = {'beta': 0.15}"}
    for old, new in (edits | {"# Your answer": "print('the end', omp18.parameters['beta'])"}).items():
        assert old in lesson
        lesson = lesson.replace(old, new)
    tiny.write("chapters/hake/lesson.ipynb", lesson)
    tab = run_all(browser, lab, "lesson.ipynb")
    expect(tab.locator(".jp-OutputArea-output").last).to_have_text("the end 0.15", timeout=PATIENCE)
