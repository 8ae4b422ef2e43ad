"""For authors: execute and render a few pages, with `python -m omp.book.build.preview chapters/omp18/index.md`."""

import math
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from omp.book.build import contents as toc
from omp.book.build.chromium import OFFLINE, find_chromium
from omp.book.build.provenance import provenance
from omp.book.build.rendering import render
from omp.book.settings import SEED, Settings
from omp.core.notebooks import Executor, Job, read_notebook
from omp.core.resources import BOOK
from omp.errors import BuildError

SCREENS = {"desktop": (1280, 1800), "phone": (390, 1800)}


def preview(
    files: list[Path],
    out: Annotated[Path, typer.Option(help="Receives the pages, under html/.")] = Path("_build/preview"),
    replicates: int = 100,
    seed: int = SEED,
    screenshot: Annotated[bool, typer.Option(help="Photograph each page at desktop and phone widths.")] = False,
) -> None:
    """Execute and render only these pages. References to other pages become plain text."""
    chosen = [file.resolve().relative_to(BOOK).with_suffix("").as_posix() for file in files]
    shown = dict.fromkeys([*chosen, "chapters/reference/bibliography"])
    part = {"caption": "Preview", "chapters": [{"file": page} for page in shown]}
    contents: toc.Entry = {"format": "jb-book", "root": "chapters/preview", "parts": [part]}
    settings = Settings(replicates, seed)
    with TemporaryDirectory(prefix="omp-") as temporary:
        work = Path(temporary).resolve()
        jobs = [Job(page, nb, work / page) for page in chosen if (nb := read_notebook(BOOK / f"{page}.md"))]
        try:
            Executor(settings.departures()).run(jobs, 1, lambda job, seconds: print(f"{job.page}: {seconds:.1f} s"))
            executed = {job.page: job.folder for job in jobs}
            warnings = render(BOOK, work / "book", executed, provenance(BOOK, settings), (contents, "# Preview\n"))
        except BuildError as error:
            raise SystemExit(str(error)) from None
        shutil.copytree(work / "book" / "_build", out, dirs_exist_ok=True)
    for page in chosen:
        print(out / "html" / f"{page}.html")
    if screenshot:
        photograph(out, chosen)
    if warnings:
        raise SystemExit(warnings)


def photograph(out: Path, pages: list[str]) -> None:
    """Save each page as a series of screens, and report sideways overflow and mathematics that did not render."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=find_chromium(), args=OFFLINE).new_page()
        for page in pages:
            for screen, (width, height) in SCREENS.items():
                tab.set_viewport_size({"width": width, "height": height})
                tab.goto((out / "html" / f"{page}.html").resolve().as_uri())
                tab.evaluate("MathJax.startup.promise.then(() => document.fonts.ready).then(() => null)")
                wide, tall = tab.evaluate("[document.documentElement.scrollWidth, document.body.scrollHeight]")
                stem = out / "screens" / f"{page.removeprefix('chapters/').replace('/', '-')}-{screen}"
                count = max(1, math.ceil((tall - 200) / (height - 100)))
                for n in range(count):
                    tab.evaluate(f"scrollTo({{top: {n * (height - 100)}, behavior: 'instant'}})")
                    tab.screenshot(path=f"{stem}-{n + 1}.png")
                print(f"{stem}-N.png, N = 1 to {count}" + (f"; OVERFLOWS to {wide} px" if wide > width else ""))
            for error in tab.locator("mjx-merror").all_inner_texts():
                print(f"{page}: mathematics did not render: {error}")


if __name__ == "__main__":
    typer.run(preview)
