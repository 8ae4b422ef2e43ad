"""Builds the book: executes the chapters, renders them, and puts the result in place only when all of it is good."""

import signal
from dataclasses import dataclass
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from omp.book.build import contents as toc
from omp.book.build import output, pdf
from omp.book.build.cache import Cache
from omp.book.build.chromium import require_chromium
from omp.book.build.provenance import PACKAGE, provenance
from omp.book.build.rendering import render
from omp.book.settings import Settings
from omp.core.notebooks import Executor, Job, read_notebook
from omp.core.resources import BOOK, real
from omp.documents import DOCUMENTS
from omp.errors import BuildError, InputError

PDF = "omp.pdf"
# What a build of one document keeps beside that document's own pages.
_ALWAYS = ("chapters/reference/bibliography", "chapters/reference/cite")
_FRONT_PAGE = """# {title}, restated

This build holds one of the five documents in the book: {{cite:t}}`{bib}`. It is an independent restatement, not
official advice. The rules follow the printed equations, with declared readings. The operating models are calibrated
reconstructions, so every regenerated number stands beside the published one. Run `omp build` without `--only`
for the whole book.

```{{tableofcontents}}
```
"""


@dataclass(frozen=True)
class Outcome:
    """The chapters that were executed, and those taken unchanged from the last build."""

    executed: list[str]
    reused: list[str]


def build_book(
    out: Path, settings: Settings, *, only: str | None = None, with_pdf: bool = False, jobs: int = 1, book: Path = BOOK
) -> Outcome:
    """Build the book, or the document whose key is `only`, into `out`. Progress goes to standard error."""
    out = real(out)
    for source in (PACKAGE, book / "chapters", book / "data", book / "_static"):
        if out.is_relative_to(source.resolve()):
            raise InputError(f"{out} is inside the book's own sources. Choose another --out.")
    chromium = require_chromium() if with_pdf else None
    contents, pages = _chosen(book, only)
    part = (contents, _FRONT_PAGE.format(title=DOCUMENTS[only].title, bib=DOCUMENTS[only].bib)) if only else None
    console = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)

    with output.handling_stops(signal.default_int_handler), output.workspace(out) as work:
        output.refuse_overwriting(out, [*output.FIRST_FILES, PDF] if with_pdf else output.FIRST_FILES)
        manifest = provenance(book, settings)
        cache = Cache(out, book, manifest)
        chapters = [Job(page, nb, work / page) for page in pages if (nb := read_notebook(book / f"{page}.md"))]
        stale = [job for job in chapters if not cache.is_fresh(job.page)]
        reused = [job.page for job in chapters if job not in stale]
        console.print(f"Chapters to execute: {len(stale)}. Unchanged since the last build: {len(reused)}.")
        _execute(stale, settings, jobs, cache, console)

        console.print("Rendering the pages")
        executed, finished = {job.page: cache.entry(job.page) for job in chapters}, work / "book" / "_build"
        if warnings := render(book, work / "book", executed, manifest | {"only": only}, part):
            raise BuildError(f"The pages did not render cleanly:\n{warnings}")
        if chromium:
            console.print("Printing the PDF")
            pdf.print_book(chromium, finished / "html", contents, finished / PDF)
        output.publish(finished, out)
    return Outcome([job.page for job in stale], reused)


def _chosen(book: Path, only: str | None) -> tuple[toc.Entry, list[str]]:
    """The contents of a build, and the pages that it takes from the book. One document has its own front page."""
    contents = toc.read_contents(book)
    pages = toc.pages(contents)
    if only:
        own = [page for page in pages if page.startswith(f"chapters/{only}/")]
        if not own:
            raise BuildError(f"_toc.yml lists no page of {only}")
        contents = toc.restrict(contents, [*own, *_ALWAYS])
        pages = toc.pages(contents)[1:]
    if absent := [f"{page}.md" for page in pages if not (book / f"{page}.md").is_file()]:
        raise BuildError(f"_toc.yml lists pages that do not exist: {', '.join(absent)}")
    return contents, pages


def _execute(chapters: list[Job], settings: Settings, workers: int, cache: Cache, console: Console) -> None:
    """Execute the longest chapters first, so that no core is left idle at the end, and cache each as it finishes."""

    def expected_seconds(job: Job) -> float:
        return cache.seconds(job.page) or job.notebook.metadata.get("omp", {}).get("seconds", 0)

    columns = TextColumn("Executing"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task("", total=len(chapters))

        def finished(job: Job, seconds: float) -> None:
            cache.store(job.page, job.folder, seconds)
            progress.advance(task)
            console.print(f"[{progress.tasks[0].completed:.0f}/{len(chapters)}] {job.page} ({seconds:.1f} s)")

        executor = Executor(settings.departures())
        executor.run(sorted(chapters, key=expected_seconds, reverse=True), workers, finished)
