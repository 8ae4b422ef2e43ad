"""Write tables as text, JSON, CSV, XLSX, Markdown or LaTeX. Text stays text in every one of them."""

from __future__ import annotations

import csv
import io
import json
import math
import re
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import accumulate
from typing import TYPE_CHECKING, Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import numpy as np
import pandas as pd

from omp.display.latex import latex
from omp.display.layout import Cell, Grid, frame_grid, is_missing, places
from omp.documents import DOCUMENTS
from omp.errors import InputError, unknown

if TYPE_CHECKING:  # elsewhere on first use: they load the simulation, which `omp tac` does not need
    from omp.display.printed import Printed
    from omp.reproduction.study import Study

FORMATS = ("text", "json", "csv", "xlsx", "markdown", "latex")

_SIDE_BY_SIDE = 3  # a page has room for so many columns with our number beside the published one
_UTF8_MARK = "\ufeff"  # without it, Excel on Windows garbles Greek letters and marks
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def render(frame: pd.DataFrame, format: str) -> str | bytes:
    """Write a DataFrame, without its index. JSON, CSV and XLSX are unrounded; only XLSX gives bytes."""
    if format == "json":
        records = [dict(zip(map(str, frame.columns), row, strict=True)) for row in _rows(frame)]
        return json.dumps(records, indent=2, allow_nan=False, default=str) + "\n"
    if format == "csv":
        return _csv([list(frame.columns), *_rows(frame)])
    if format == "xlsx":
        return workbook({"Results": frame})
    return _write(frame_grid(frame), format)


def render_table(
    cells: pd.DataFrame, format: str, *, title: str = "", laid_out: bool = False, view: str = "both"
) -> str | bytes:
    """Write a published table, from the records of `Study.cells`, laid out as in its document.

    JSON gives the cell records, and so does CSV unless `laid_out` is set. A workbook has both, and a key. A `view`
    of "published" or "ours" lays out that side alone.
    """
    from omp.display.printed import BOTH, printed
    from omp.reproduction.records import records

    if view == BOTH and (format == "json" or (format == "csv" and not laid_out)):
        return render(records(cells), format)
    if format == "json":
        raise InputError(f"JSON holds every cell's record, so it has no view '{view}'. Choose another format.")
    return render_view(printed(cells), cells, format, title, view)


def render_view(table: Printed, cells: pd.DataFrame, format: str, title: str, view: str) -> str | bytes:
    """Lay out one view of a table that is already arranged."""
    from omp.display.printed import BOTH
    from omp.display.tidy import key, tidy
    from omp.reproduction.records import records

    grid = table.grid(title, view, stacked=format not in ("csv", "xlsx") and len(table.columns) > _SIDE_BY_SIDE)
    if format == "xlsx":
        details = {"Cells": records(cells), "Tidy": tidy(cells), "Key": key()} if view == BOTH else {}
        return workbook({"Table": grid, **details})
    if format == "csv":
        notes = ([note] for note in (grid.title, grid.key, *grid.notes) if note)
        return _UTF8_MARK + _csv([*map(_texts, grid.header + grid.body), [], *notes])
    return _write(grid, format)


def source(cells: pd.DataFrame, view: str, study: Study) -> str:
    """Say where the numbers in a view of a table come from, naming any changed parameter behind them."""
    from omp.display.printed import BOTH, PUBLISHED

    key, number = cells["table"].iloc[0].split("/")
    text = f"Table {number} of {DOCUMENTS[key].citation}"
    if view == PUBLISHED:
        return f"As published in {text}"
    if cells["model"].any():
        text += f"; ours from {study.replicates} replicates, seed {study.seed}"
    used = {*cells["procedure"], *cells["relative_to"]}
    for name, values in study.changes.items():
        if values and name in used:
            text += f"; ours with {study.procedure(name).label}"
    return f"After {text}" if view == BOTH else f"Our numbers alone, after {text}"


def _write(grid: Grid, format: str) -> str:
    writers = {"text": _text, "markdown": _markdown, "latex": latex}
    if format not in writers:
        raise unknown("format", format, FORMATS)
    return writers[format](grid)


def _rows(frame: pd.DataFrame) -> list[list[Any]]:
    """A frame's rows as plain Python values, with None for what is missing or infinite."""

    def plain(value: Any) -> Any:
        value = value.item() if isinstance(value, np.generic) else value
        if isinstance(value, float):
            return value if math.isfinite(value) else None
        return value if isinstance(value, str | int) or not is_missing(value) else None

    return [[plain(value) for value in row] for row in frame.itertuples(index=False, name=None)]


def _line(text: str) -> str:
    return " ".join(_CONTROL.sub(" ", text).split())


def _texts(row: list[Cell]) -> list[str]:
    """One string for each column: a merged cell's text goes in its first."""
    return [text for cell in row for text in [_line(cell.text), *[""] * (cell.span - 1)]]


def _csv(rows: Iterable[list[Any]]) -> str:
    def inert(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        value = _CONTROL.sub(" ", value)
        # A spreadsheet runs a field that starts with one of these signs, unless an apostrophe comes first.
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) and places(value) is None else value

    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows([inert(value) for value in row] for row in rows)
    return buffer.getvalue()


def _starts(row: list[Cell]) -> list[tuple[int, Cell]]:
    """Each cell with the column in which it starts."""
    return list(zip(accumulate((cell.span for cell in row), initial=0), row, strict=False))


def _text(grid: Grid) -> str:
    gap = "  "
    header, body = (
        [[replace(cell, text=_line(cell.text)) for cell in row] for row in rows] for rows in (grid.header, grid.body)
    )
    widths = [0] * len(grid.numeric)

    def room(start: int, cell: Cell) -> int:
        return sum(widths[start : start + cell.span]) + len(gap) * (cell.span - 1)

    for start, cell in sorted((each for row in header + body for each in _starts(row)), key=lambda each: each[1].span):
        widths[start + cell.span - 1] += max(0, len(cell.text) - room(start, cell))

    def line(row: list[Cell]) -> str:
        return gap.join(
            (cell.text.rjust if grid.numeric[start] and cell.span == 1 else cell.text.ljust)(room(start, cell))
            for start, cell in _starts(row)
        ).rstrip()

    lines = [*map(line, header), gap.join("-" * width for width in widths), *map(line, body)]
    notes = [textwrap.fill(note, 110, subsequent_indent="    ") for note in grid.notes]
    blocks = grid.title, textwrap.fill(grid.key, 110), "\n".join(lines), "\n".join(notes)
    return "\n\n".join(filter(None, blocks)) + "\n"


def escape_markdown(text: str) -> str:
    """Make text safe within a line of Markdown or MyST."""
    return re.sub(r"([\\`*\[\]<>|$&~{}]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", _line(text))


def _markdown(grid: Grid) -> str:
    # Markdown has one row of headings, so each column's are joined. A column of marks needs none.
    levels = [[cell.text for cell in row for _ in range(cell.span)] for row in grid.header[:-1]]
    levels.append(_texts(grid.header[-1]))
    headings = [", ".join(filter(None, column)) if column[-1] else "" for column in zip(*levels, strict=True)]
    rows = [list(map(escape_markdown, headings)), ["---:" if right else ":---" for right in grid.numeric]]
    for row in grid.body:
        texts = list(map(escape_markdown, _texts(row)))
        for start, cell in _starts(row):
            texts[start] = f"${cell.tex}$" if cell.tex else texts[start]
        rows.append([f"**{texts[0]}**", *texts[1:]] if row[0].span > 1 and texts[0] else texts)
    table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    title = [f"**{escape_markdown(grid.title)}**"] if grid.title else []
    return (
        "\n\n".join(filter(None, [*title, escape_markdown(grid.key), table, *map(escape_markdown, grid.notes)])) + "\n"
    )


def workbook(sheets: Mapping[str, Grid | pd.DataFrame]) -> bytes:
    """An XLSX file with these sheets, by name."""
    from lxml.etree import SerialisationError  # type: ignore[import-untyped]
    from openpyxl import Workbook  # slow to import, and rarely needed

    book = Workbook()
    book.remove(book.worksheets[0])
    for name, content in sheets.items():
        sheet = book.create_sheet(name)
        if isinstance(content, Grid):
            _fill_grid(sheet, content)
        else:
            _fill_frame(sheet, content)
    buffer = io.BytesIO()
    try:
        book.save(buffer)
    except SerialisationError as error:  # openpyxl writes each sheet to a temporary file first
        raise OSError(f"the temporary folder cannot be written ({error})") from None
    return _undated(buffer)


def _undated(workbook: io.BytesIO) -> bytes:
    """A workbook without the time of writing, so that the same table always gives the same bytes."""
    undated = io.BytesIO()
    with ZipFile(workbook) as original, ZipFile(undated, "w") as copy:
        for name in original.namelist():
            content = original.read(name)
            if name == "docProps/core.xml":
                content = re.sub(rb"<dcterms:(created|modified)\b.*?</dcterms:\1>", b"", content)
            entry = ZipInfo(name)
            entry.create_system = 0  # which otherwise depends on the platform
            copy.writestr(entry, content, ZIP_DEFLATED)
    return undated.getvalue()


def _put(sheet: Any, row: int, column: int, value: Any, *, bold: bool = False) -> Any:
    from openpyxl.styles import Font

    is_text = value is not None and not isinstance(value, int | float)
    cell = sheet.cell(row, column + 1, _CONTROL.sub(" ", str(value)) or None if is_text else value)
    if is_text and cell.value:
        cell.data_type = "s"  # or "=1+1" would be stored as a formula
    if bold:
        cell.font = Font(bold=True)
    return cell


def _fit(sheet: Any, columns: Iterable[Iterable[str]]) -> None:
    from openpyxl.utils import get_column_letter

    for position, texts in enumerate(columns, 1):
        sheet.column_dimensions[get_column_letter(position)].width = min(max(map(len, texts), default=0), 60) + 3


def _fill_frame(sheet: Any, frame: pd.DataFrame) -> None:
    rows = [list(map(str, frame.columns)), *_rows(frame)]
    for line, row in enumerate(rows, 1):
        for column, value in enumerate(row):
            _put(sheet, line, column, value, bold=line == 1)
    sample = zip(*rows[:200], strict=True)
    _fit(sheet, ([value if isinstance(value, str) else "0" * 9 for value in column] for column in sample))
    sheet.freeze_panes = "A2"


def _fill_grid(sheet: Any, grid: Grid) -> None:
    from openpyxl.styles import Alignment

    _put(sheet, 1, 0, grid.title, bold=True)
    rows = grid.header + grid.body
    for line, row in enumerate(rows, 2):
        heading = line - 2 < len(grid.header)
        for start, cell in _starts(row):
            target = _put(
                sheet, line, start, cell.text if cell.value is None else cell.value, bold=heading or len(row) == 1
            )
            if cell.value is not None:
                target.number_format = f"{0:.{places(cell.text) or 0}f}"
            elif grid.numeric[start]:
                target.alignment = Alignment(horizontal="center" if cell.span > 1 else "right")
            if cell.span > 1:
                sheet.merge_cells(start_row=line, end_row=line, start_column=start + 1, end_column=start + cell.span)
    for line, note in enumerate(filter(None, [grid.key, *grid.notes]), len(rows) + 3):
        _put(sheet, line, 0, note)
    _fit(sheet, zip(*(_texts(row) for row in rows if len(row) == len(grid.numeric)), strict=True))
    sheet.freeze_panes = sheet.cell(len(grid.header) + 2, grid.stub + 1).coordinate
