"""A memo's content as a Word document, in Word's own styles so that it can be edited."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from docx import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.shared import Inches, Mm, Pt

from omp.display import markup
from omp.display.layout import Grid
from omp.display.memo.context import NOT_OFFICIAL, Text
from omp.display.pages import Picture

_STYLES = {
    "title": "Title",
    "heading": "Heading 1",
    "subheading": "Heading 2",
    "paragraph": "Normal",
    "warning": "List Bullet",
    "item": "List Bullet",
}
#: In millimetres, on A4. Panels are scaled so that two fit between the margins.
_PAGE, _MARGIN, _SCALE = (210, 297), 20, 0.85
#: What XML cannot hold.
_FORBIDDEN = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def document(content: Sequence[Any]) -> bytes:
    """Write paragraphs, tables and pictures. The first is the title."""
    paper = Document()
    page = paper.sections[0]
    page.page_width, page.page_height = map(Mm, _PAGE)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(_MARGIN)
    page.footer.paragraphs[0].add_run(NOT_OFFICIAL).font.size = Pt(8)
    paper.styles["Normal"].font.name, paper.styles["Normal"].font.size = "Arial", Pt(10)
    paper.styles["Title"].font.size = Pt(20)
    about = paper.core_properties
    about.title, about.author, about.comments = _plain(content[0].text)[:255], "", ""
    for block in content:
        if isinstance(block, Text):
            paper.add_paragraph(_plain(block.text), _STYLES[block.kind])
        elif isinstance(block, Picture):
            _picture(paper, block)
        else:
            _table(paper, block)
    buffer = io.BytesIO()
    paper.save(buffer)
    return buffer.getvalue()


def _plain(text: str) -> str:
    return _FORBIDDEN.sub(" ", text)


def _picture(paper: Any, picture: Picture) -> None:
    paragraph = paper.add_paragraph()
    for panel in picture.panels:
        shape = paragraph.add_run().add_picture(io.BytesIO(panel.png), width=Inches(_SCALE * panel.width))
        shape._inline.docPr.set("descr", _plain(panel.alt))
    paragraph.paragraph_format.keep_with_next = True
    paper.add_paragraph(_plain(picture.caption), "Caption")


def _widths(rows: list[list[str]]) -> list[float]:
    """In millimetres. Each column has room for its longest word, and the rest is shared by the length of the texts."""
    columns, whole = list(zip(*rows, strict=True)), _PAGE[0] - 2 * _MARGIN
    least = np.array([5 + 1.8 * max(map(len, " ".join(column).split())) for column in columns])
    lengths = np.array([max(map(len, column)) for column in columns]) ** 2
    widths = least + max(whole - least.sum(), 0) * lengths / lengths.sum()
    return list(widths * whole / widths.sum())


def _table(paper: Any, grid: Grid) -> None:
    rows = [[_plain(cell.text) for cell in row] for row in grid.header + grid.body]
    table = paper.add_table(0, len(grid.numeric), "Light List Accent 1")
    table.autofit = False
    for column, width in zip(table.columns, _widths(rows), strict=True):
        column.width = Mm(width)
    for texts in rows:
        for cell, text, numeric in zip(table.add_row().cells, texts, grid.numeric, strict=True):
            paragraph = cell.paragraphs[0]
            font = paragraph.add_run(markup.figures(text) if numeric else text).font
            font.size, font.bold = Pt(8.5), None if texts is rows[0] else False
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if numeric else WD_ALIGN_PARAGRAPH.LEFT
    table.rows[0]._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))  # repeated on each page
    paper.add_paragraph().paragraph_format.space_after = Pt(0)
