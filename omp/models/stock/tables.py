"""A table as the value of a parameter. It is held as CSV text, so that saving a model cannot change it."""

from __future__ import annotations

import hashlib
import io
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

import pandas as pd
from pydantic import PlainSerializer, PlainValidator


@dataclass(frozen=True, repr=False)
class Table:
    """Comma-separated values under a row of headings."""

    text: str

    def __repr__(self) -> str:
        """Be short, and yet differ between any two tables, since a model's key is made of this."""
        return f"<table of {len(self.text.strip().splitlines()) - 1} rows, {self._digest}>"

    @cached_property
    def _digest(self) -> str:
        return hashlib.sha256(self.text.encode()).hexdigest()[:12]

    def frame(self) -> pd.DataFrame:
        """Read the table."""
        return pd.read_csv(io.StringIO(self.text), skipinitialspace=True)


def _table(given: Any) -> Table:
    if isinstance(given, pd.DataFrame):
        given = given.to_csv(index=False, lineterminator="\n")
    if not isinstance(given, Table | str):
        raise ValueError("it should be a table: a DataFrame, or the text of a CSV file")
    return Table(given) if isinstance(given, str) else given


TableField = Annotated[Table, PlainValidator(_table), PlainSerializer(lambda table: table.text)]
