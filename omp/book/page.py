"""`Page`: a chapter's simulations, and everything that the chapter shows of them."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import matplotlib.pyplot as plt
import pandas as pd
from myst_nb import glue  # type: ignore[import-untyped]

from omp.book import page_output as output
from omp.book import page_tables as tables
from omp.book.settings import REPLICATES, SEED, Settings
from omp.core.resources import real
from omp.display import exports, layout, markup, plots, printed, views
from omp.display.tidy import tidy
from omp.documents import DOCUMENTS, published
from omp.errors import InputError, unknown
from omp.reproduction.agreement import FEWEST_REPLICATES
from omp.reproduction.study import Study
from omp.rules import procedures

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from omp.models import Model

_MISSES_UNFOLDED = 15
_ENDINGS = {"CSV": "-layout.csv", "XLSX": ".xlsx", "Markdown": ".md", "LaTeX": ".tex"}


class Page(Study):
    """A study that displays its results. Keywords set control parameters of the document's main procedure.

    A keyword that is None keeps the published value. `changes` is {procedure: {parameter: value}}, or just
    {parameter: value} for the main procedure. `exports` is a folder that receives the page's tables and figures.
    """

    def __init__(
        self,
        document: str | None = None,
        replicates: int = REPLICATES,
        seed: int = SEED,
        changes: Mapping[str, Any] | None = None,
        *,
        exports: str | Path | None = None,
        **controls: Any,
    ) -> None:
        if document is not None and document not in DOCUMENTS:
            raise unknown("document", document, DOCUMENTS)
        own = {name: value for name, value in controls.items() if value is not None}
        merged = _by_procedure(changes or {}, own, DOCUMENTS[document or "omp18"].procedure)
        departures = {name: moved for name, values in merged.items() if (moved := _departures(name, values))}
        super().__init__(replicates, seed, departures)
        self.document = document
        self._folder = None if exports in (None, "") else real(os.path.expanduser(str(exports)))  # noqa: PTH111
        #: What to pass on to `omp.tune`, `omp.sweep` and the like.
        self.options = {"replicates": replicates, "seed": seed}
        self._notice = Settings(replicates, seed, departures).notice()
        plots.use_style()
        # The build heads every page with its own settings, but does not know of a value edited in the notebook.
        if self._notice and (own or not output.building()):
            output.warning("Changed settings", self._notice)

    def table(self, table: str) -> None:
        """Show and export a published table, such as "omp18/3": the document's numbers, the working fit's, or both."""
        cells, title = self.cells(table), published.tables()[table]
        key, number = table.split("/")
        arranged, label = printed.printed(cells), output.anchor("table", table)
        sources = {view: exports.source(cells, view, self) for view in arranged.views}
        downloads = []
        for view, source in sources.items():
            write = partial(exports.render_view, arranged, cells, title=f"{title}. {source}.", view=view)
            stem = f"tables/{key}-{number}" if view == printed.BOTH else f"tables/{key}-{number}-{view}"
            files = {name: (stem + ending, partial(write, name.lower())) for name, ending in _ENDINGS.items()}
            if view == printed.BOTH:
                files["tidy CSV"] = f"{stem}-tidy.csv", partial(exports.render, tidy(cells), "csv")
                files["the held-out twin's records"] = f"{stem}.csv", partial(exports.render_table, cells, "csv")
            if links := output.export(files, self._folder):
                downloads.append(f":::{{container}} omp-view omp-view-{view}\n{links}\n:::")
        caption = exports.escape_markdown(f"{title}. {sources[printed.BOTH]}.")
        if cells["model"].any():
            caption += " The {ref}`scorecard <review-scorecard>` explains the verdicts."
        html = views.switched(arranged, label)
        output.table(html, caption, number=f"Table {number}", label=label, downloads="\n\n".join(downloads))

    def misses(self, *ids: str) -> None:
        """List the cells of these tables in which the working fit differs, and the contrasts that it misses."""
        cells = pd.concat([self.cells(table) for table in ids], ignore_index=True)
        numbers = [table.split("/")[1] for table in ids]
        where = f"Tables {', '.join(numbers[:-1])} and {numbers[-1]}" if len(ids) > 1 else f"Table {numbers[0]}"

        def listed(frame: pd.DataFrame, summary: str, unfolded: int = 0) -> str:
            html = markup.grid(layout.frame_grid(frame, index=True)) if len(frame) else ""
            return markup.folded(summary.format(len(frame)), html) if len(frame) > unfolded else html

        html = listed(tables.differing(cells), "Cells that differ: {}", _MISSES_UNFOLDED)
        html += listed(tables.outside(cells), "Unreadable rows in which ours leaves the published range: {}")
        html += listed(tables.contrasts(cells, self), "Contrasts between candidates that the fit misses: {}")
        output.table(html, f"**Ours against {where}.** {tables.count_misses(cells)}")

    def score(self, document: str | None = None) -> None:
        """Summarise a document, table by table: the working fit's verdicts, then the held-out twin's predictions."""
        key = document or self.document or ""
        cells = pd.concat([self.cells(table) for table in published.tables(key)], ignore_index=True)
        names = "Table " + cells["table"].str.split("/").str[1]
        few = f" There are no verdicts with fewer than {FEWEST_REPLICATES} replicates."
        self.frame(
            tables.verdicts(cells, names),
            f"**The working fit against {DOCUMENTS[key].citation}.** It was fitted to these cells, so this is no test "
            f"of prediction.{few if self.replicates < FEWEST_REPLICATES else ''}",
        )
        withheld = cells["role"] == "prediction"
        self.frame(
            tables.scores(cells[withheld], names[withheld]).rename(columns={"Ours": "Twin"}),
            "**The held-out twin's prediction score.** It was fitted to the calibration cells alone, and these are the "
            "others on which it agrees. The {ref}`scorecard <review-scorecard>` explains each column.",
        )

    def frame(self, frame: pd.DataFrame, caption: str | None = None, formats: layout.Formats = None) -> None:
        """Show any table. Its text may hold `$maths$` and backticked code; the caption is MyST.

        `formats` is a specification such as ".2f", a template or a function, or a mapping from columns to those.
        The index is shown unless it merely counts the rows, and its outer level groups them.
        """
        counts = (
            frame.index.name is None and pd.api.types.is_integer_dtype(frame.index) and not (frame.index > 1900).all()
        )
        output.table(markup.grid(layout.frame_grid(frame, formats, index=not counts), markup.rich), caption or "")

    def parameters(self, source: str | procedures.Procedure | Model, caption: str | None = None) -> None:
        """Show each parameter of a procedure or a model, with its source. A name is taken for a procedure's."""
        subject = self.procedure(source) if isinstance(source, str) else source
        self.frame(
            tables.parameters(subject), caption or f"**Parameters of {exports.escape_markdown(subject.label)}.**"
        )

    def explain(self, procedure: str | procedures.Procedure, /, **inputs: Any) -> None:
        """Show one year's advice: the inputs, each equation's value, and what set each limit."""
        chosen = self.procedure(procedure) if isinstance(procedure, str) else procedure
        self.frame(tables.working(chosen, inputs), f"**One year under {exports.escape_markdown(chosen.label)}.**")

    def figure(self, figure: Figure, name: str, caption: str, alt: str) -> None:
        """Show and export a figure. Its name is a document's, such as "omp18/C1", or a slug for one of our own."""
        if "/" in name and name not in published.figures():
            raise unknown("figure", name, published.figures())
        png, stem = plots.encode(figure), f"figures/{name.replace('/', '-')}"
        files: output.Files = {
            "PNG": (f"{stem}.png", lambda: png),
            "SVG": (f"{stem}.svg", partial(plots.encode, figure, "svg")),
        }
        number = f"Figure {name.split('/')[1]}" if "/" in name else ""
        downloads = output.export(files, self._folder)
        label, whole = output.anchor("figure", name), plots.fits_a_phone(figure)
        plt.close(figure)
        output.figure(png, f"{stem}.png", caption, alt, number=number, label=label, downloads=downloads, whole=whole)

    def download(self, label: str, name: str, content: str | bytes) -> None:
        """Offer a file that the page has made, in the book."""
        if links := output.export({label: (f"figures/{name}", lambda: content)}, self._folder):
            output.show(links)

    def quote(self, key: str, value: Any, format: str = "") -> None:
        """Make a result available to the page's prose, as {glue:text}`key`. Outside the book, print it too."""
        text = layout.show(value, format or None)
        text = text.replace("-", "−") if layout.is_number(value) else text
        glue(key, text, display=False)
        if not output.building():
            print(f"{key} = {text}")

    def claim(self, condition: Any, claim: str) -> None:
        """Check a claim made in the prose. A false one fails a build at the published settings, and otherwise warns."""
        if not condition and output.building() and not self._notice:
            raise AssertionError(f"The text makes a claim that the results do not bear out: {claim}")
        self.expect(condition, claim)

    def expect(self, condition: Any, claim: str) -> None:
        """Warn if a claim does not hold, even in a build."""
        if not condition:
            output.warning("A claim in the text does not hold for this run", exports.escape_markdown(claim))


def _by_procedure(changes: Mapping[str, Any], own: Mapping[str, Any], main: str) -> dict[str, dict[str, Any]]:
    """Gather the changes under their procedures. One that names none goes to `main`, and so do the page's `own`."""
    if not isinstance(changes, Mapping):
        raise InputError(f'changes must be a dictionary, such as {{"beta": 0.15}}, not {changes!r}.')
    merged = {name: dict(values) for name, values in changes.items() if isinstance(values, Mapping)}
    bare = {name: value for name, value in changes.items() if name not in merged and value is not None}
    merged[main] = {**merged.get(main, {}), **bare, **own}
    return merged


def _departures(name: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """The changes that differ from a procedure's published values."""
    if not values:
        return {}
    original = procedures.procedure(name)
    procedures.procedure(original, **values)  # refuses a bad change now, even on a page that would not use it
    return {key: value for key, value in values.items() if value != original.parameters.get(key)}
