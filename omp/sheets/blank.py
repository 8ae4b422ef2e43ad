"""An empty workbook for a family's observations."""

import io

from omp.core.family import Family
from omp.core.quantities import INDEX, TEXT
from omp.sheets.files import letter
from omp.sheets.quantities import YEAR

_ROWS = 200  # that show their column's meaning


def blank_workbook(family: Family) -> bytes:
    """An XLSX file with the exact heading and unit of each input. Selecting a cell shows what it should hold."""
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.worksheet.datavalidation import DataValidation

    book = Workbook()
    page = book.worksheets[0]
    page.title, page.freeze_panes = "Inputs", "B2"
    for position, quantity in enumerate((YEAR, *family.inputs)):
        column, name = letter(position), quantity.name.replace("*", "")  # cpue* stands for cpue and others
        unit = "" if quantity.unit in (INDEX, TEXT) else quantity.unit.name
        page[f"{column}1"] = heading = f"{name} ({unit})" if unit else name
        page[f"{column}1"].font = Font(bold=True)
        page.column_dimensions[column].width = len(heading) + 4
        guide = DataValidation(prompt=quantity.meaning[:255], showInputMessage=True, allow_blank=True)
        if quantity.choices:
            guide.type, guide.formula1 = "list", f'"{",".join(quantity.choices)}"'
        guide.add(f"{column}1:{column}{_ROWS}")
        page.add_data_validation(guide)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
