"""A memo's content, in order: the context of the limits, with a picture of the rule and the check."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from omp import models
from omp.analysis import curves, monitoring
from omp.display import pages, plots, ranges
from omp.display.comparison.report import response_panel
from omp.display.layout import frame_grid
from omp.display.memo import context
from omp.display.memo.context import Block, Case, Text, for_each
from omp.errors import InputError
from omp.sheets.sheet import UNUSED

if TYPE_CHECKING:
    from omp.analysis.advice import Worked
    from omp.models import ModelLike
    from omp.rules.procedures import Procedure
    from omp.sheets.sources import Data


def content(result: Worked, data: Data | None, model: ModelLike | None, observations: Mapping[str, Any]) -> list[Any]:
    """Paragraphs, tables and pictures, starting with the title."""
    procedure, family, shown = result.procedure, result.procedure.declared, _shown(result)
    years = {case.known.get("year") for case in shown}
    year = years.pop() if len(years) == 1 else None
    model = None if model is None else models.model(model)  # a mistake in it is refused, and not quoted in the memo
    key = "Last year's figures are inputs, or else what the rule gives in the row of that year."
    if len(family.stages) > 1:
        key += " A dash marks a limit that is not set at that time, or that the inputs do not yet allow."
        key += " A later figure that needs no later input is already final."
    return [
        Text(f"Catch limits{f' for {year}' if year else ''} under {procedure.label}", "title"),
        Text("Recommended limits", "heading"),
        *for_each(context.limits, shown, family),
        Text(f"{key} Read these with the warnings and notes below. This is not official advice."),
        Text("Inputs", "heading"),
        *for_each(context.inputs, shown, family),
        *context.source(result, data),
        Text("Working", "heading"),
        *for_each(context.working, shown, family),
        Text("The rule", "heading"),
        *for_each(lambda case, _: _rule(case, procedure), shown, family),
        *context.warnings(result),
        Text("Are the observations within the range that was tested?", "heading"),
        *_check(result, data, model, observations, year),
        *context.record(procedure),
    ]


def _shown(result: Worked) -> list[Case]:
    """The last of a run of years, or every scenario."""
    limits = result.limits
    if result.request.chained:
        return [context.case_at(result, len(limits) - 1)]
    if len(limits) > context.MOST_CASES:
        raise InputError(f"A memo takes up to {context.MOST_CASES} scenarios, not {len(limits)}.")
    return [context.case_at(result, position) for position in range(len(limits))]


def _rule(case: Case, procedure: Procedure) -> Iterator[Text | pages.Picture]:
    """Draw only the lines that pass through the advice. That of a fixed limit, or of a rule that remembers, may not."""
    known, axes = {name: value for name, value in case.known.items() if name not in procedure.steps}, []
    with pages.style():
        for response in curves.about(known, [procedure]):
            line, advised = curves.response(response, procedure), case.known.get(response.limit, np.nan)
            if np.isclose(np.interp(response.seen, response.x, line), advised).all():
                ax = response_panel(response, procedure.declared)
                ax.plot(response.x, line, color=plots.BLUE, label="The rule")
                ax.plot(response.seen, advised, "o", color=plots.VERMILION, markersize=8, label="This year")
                axes.append(ax)
        caption = "What the rule would have set if one observation had been different, and all else the same."
        picture = pages.picture(axes, caption, "The rule, with this year's point.")
    yield picture if axes else Text("There is no picture, since no limit here follows from this year's inputs alone.")


def _check(
    result: Worked, data: Data | None, model: ModelLike | None, observations: Mapping[str, Any], year: int | None
) -> Iterator[Block]:
    if isinstance(data, str | PathLike) and str(data) == "-":
        yield Text("No check was made, since standard input cannot be read twice. Give a file.", "warning")
        return
    if any(each["input"] == "year" for each in result.limits.attrs["columns"]):
        observations = {**observations, "year": None, "until": year}
    try:
        evidence, run = monitoring.examine(result.procedure, data, model=model, **observations)
    except InputError as error:
        yield Text(f"No check was made. {error}", "warning")
        return
    yield Text(ranges.summary(evidence))
    listed = ~evidence.duplicated("quantity", keep="last") | evidence["outside"].fillna(False)
    if not listed.all():
        yield Text("The table has the latest value of each quantity, and any earlier one that lay outside its range.")
    yield frame_grid(ranges.laid_out(evidence)[listed])
    caveat = run.model.declared.caveat
    yield Text(f"Our ranges are from {run.replicates} futures of {run.model.label}, with seed {run.seed}. {caveat}")
    for note in evidence.attrs["notes"]:
        if note not in result.limits.attrs["notes"] and not note.startswith(UNUSED):  # the rule may have used them
            yield Text(note, "warning")
    if questions := evidence.attrs["questions"]:
        yield Text("Questions that only people can answer", "subheading")
        yield from (Text(question, "item") for question in questions)
