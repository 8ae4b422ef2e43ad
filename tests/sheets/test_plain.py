"""A bare table of numbers, whose headings are taken as they are written."""

import numpy as np
import pandas as pd
import pytest

from omp.errors import InputError
from omp.sheets.plain import read_numbers


@pytest.mark.parametrize("kind", ["csv", "semicolons", "xlsx", "xls", "ods"])
def test_headings_rows_and_numbers(save, kind):
    rows = [["Kingklip"], ["Year", "catch", "CPUE (kg/h)", "vessel"], [2001, 450000, 3.46, "A"], [2002, -1, "NA", "B"]]
    numbers = read_numbers(save(rows, kind), wanted=lambda heading: heading != "vessel")
    assert (list(numbers.columns), numbers.rows) == (["Year", "catch", "CPUE (kg/h)"], [3, 4])
    assert numbers.headings == rows[1]
    np.testing.assert_array_equal(list(numbers.columns.values()), [[2001, 2002], [450000, -1], [3.46, np.nan]])
    assert "'vessel'" in numbers.notes[0] and "Warning: row 1 says 'Kingklip'" in numbers.notes[1]


def test_a_frame_is_read_too():
    assert read_numbers(pd.DataFrame({"year": [2001], "catch": ["0,5"]})).columns["catch"].tolist() == [0.5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,catch|2001,many|2002,3", "row 2, column 'catch': 'many' is not a number"),
        ("year,catch,catch|2001,1,2", "two columns have this heading"),
        ("year,catch|2001,1||year,cpue|2001,2", "row 5 is in a second table"),
        ("year,catch", "no rows of data"),
    ],
)
def test_refusals(typed, text, message):
    with pytest.raises(InputError, match=message):
        read_numbers(typed(text))
