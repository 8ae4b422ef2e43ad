"""Checks regenerated tables against those recorded for the release. Running this module records them afresh."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from omp.core.resources import DATA, read_toml, will_read, write_atomic
from omp.core.version import __version__
from omp.documents import published
from omp.errors import InputError
from omp.reproduction.scoring import scorecard
from omp.simulation.loop import REPLICATES, SEED

RECORD = DATA / "release"
FORMAT = 1
#: Processors round differently, so a number may differ by this share of itself, or by `FLOOR` if it is near zero.
TOLERANCE, FLOOR = 1e-6, 1e-9

PLACE = ["table", "row", "column"]
# Standard errors are left out: on another processor, that of a median can move by a percent.
NUMBERS = ["published", "fitted", "regenerated"]
WORDS = ["role", "verdict", "agrees", "contrast_agrees"]


@dataclass(frozen=True)
class Verification:
    """A record for each value that differs, and the sentence that sums the check up."""

    differences: pd.DataFrame
    sentence: str


def verify(document: str | None = None, *, book: Path | None = None, jobs: int = 1) -> Verification:
    """Compare the tables with the release's record: regenerated now, or as a build wrote them into `book`."""
    about, recorded = _about(), _read(RECORD / "cells.csv")
    settings = {name: about[name] for name in ("replicates", "seed")}
    if book is None:
        cells, subject = scorecard(document, jobs=jobs, **settings), f"omp {__version__} regenerated"
    else:
        manifest = _manifest(book, settings)
        document, subject = document or manifest["only"], f"The book built by omp {manifest['version']} holds"
        paths = (book / "tables" / f"{table.replace('/', '-')}.csv" for table in published.tables(document))
        cells = pd.concat([recorded[:0], *(_read(path) for path in paths if path.is_file())])
    found = differences(recorded[recorded["table"].str.startswith(f"{document}/" if document else "")], cells)
    wrong = len(found.drop_duplicates(PLACE))
    outcome = f"{wrong} {'differs' if wrong == 1 else 'differ'} from" if wrong else "all agree with"
    sentence = (
        f"{subject} {len(cells)} cells in {cells['table'].nunique()} tables, at {about['replicates']} replicates and "
        f"seed {about['seed']}, and {outcome} the record of release {about['version']}, "
        f"{'by more than' if wrong else 'to within'} one part in {1 / TOLERANCE:,.0f}"
    )
    if book is not None:
        files = manifest["files"]
        damaged = [
            (name, "", "", "checksum", str(listed)[:12], (actual or "absent")[:12])
            for name, listed in files.items()
            if (actual := _checksum(book / name)) != listed
        ]
        sentence += f"; {len(files) - len(damaged)} of its {len(files)} files match their checksums"
        found = pd.DataFrame([*found.itertuples(index=False, name=None), *damaged], columns=found.columns)
    return Verification(found, f"{sentence}.")


def differences(recorded: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """List each value that two sets of cell records do not share, and each cell that only one of them has."""
    old, new = (each.set_index(PLACE) for each in (recorded, cells))
    rows = [(*place, "cell", "present", "absent") for place in old.index.difference(new.index)]
    rows += [(*place, "cell", "absent", "present") for place in new.index.difference(old.index)]
    rows += [(*place, "cell", "once", "again") for place in new.index[new.index.duplicated()]]
    both = old.index.intersection(new.index)
    old, new = (each[~each.index.duplicated()].loc[both] for each in (old, new))
    for field in (*NUMBERS, *WORDS):
        if field in NUMBERS:
            before, now = (each[field].to_numpy(dtype=float, na_value=np.nan) for each in (old, new))
            same = np.isclose(now, before, rtol=TOLERANCE, atol=FLOOR, equal_nan=True)
        else:
            before, now = (each[field].astype("string").fillna("").to_numpy() for each in (old, new))
            same = before == now
        rows += [(*both[at], field, _text(before[at]), _text(now[at])) for at in np.flatnonzero(~same).tolist()]
    return pd.DataFrame(sorted(rows), columns=[*PLACE, "field", "recorded", "found"])


def record() -> None:
    """Record every table at the published settings, as this release's."""
    cells = scorecard(jobs=2)[[*PLACE, *NUMBERS, *WORDS]]
    write_atomic(RECORD / "cells.csv", cells.to_csv(index=False, float_format="%.9g", lineterminator="\n"))
    write_atomic(
        RECORD / "record.toml",
        "# What cells.csv was regenerated with. `omp verify` reads both files, and `make record` writes them.\n"
        f'format = {FORMAT}\nversion = "{__version__}"\nreplicates = {REPLICATES}\nseed = {SEED}\n',
    )


def _text(value: Any) -> str:
    return value or "none" if isinstance(value, str) else "none" if np.isnan(value) else f"{value:.9g}"


def _about() -> dict[str, Any]:
    about = read_toml(RECORD / "record.toml")
    if about.get("format") != FORMAT or not {"version", "replicates", "seed"} <= about.keys():
        raise InputError(f"{RECORD / 'record.toml'} is not a record of format {FORMAT}.")
    return about


def _read(path: Path) -> pd.DataFrame:
    will_read(path)
    kinds: Any = dict.fromkeys([*PLACE, *WORDS], str) | dict.fromkeys(NUMBERS, float)
    try:
        blanks = {name: [""] for name in NUMBERS}
        cells = pd.read_csv(path, usecols=list(kinds), dtype=kinds, keep_default_na=False, na_values=blanks)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read the cell records in {path}: {error}") from None
    # An exported label that a spreadsheet would take for a formula starts with an apostrophe.
    return cells.assign(**{name: cells[name].str.replace(r"^'(?=\s*[-=+@])", "", regex=True) for name in PLACE})


def _manifest(book: Path, settings: dict[str, Any]) -> dict[str, Any]:
    will_read(path := book / "manifest.json")
    try:
        manifest = dict(json.loads(path.read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        raise InputError(f"{book} holds no readable manifest.json. Give the output folder of a build.") from None
    if not isinstance(manifest.get("files"), dict) or not {"only", "version"} <= manifest.keys():
        raise InputError(f"{path} lists no files. Builds have listed them since release 1.1.")
    wanted: dict[str, Any] = {**settings, "changes": {}}
    for name, value in wanted.items():
        if manifest.get(name) != value:
            raise InputError(
                f"{book} was built with {name} = {manifest.get(name)}, and the release's tables with {value}. "
                "Build it at the published settings."
            )
    return manifest


def _checksum(path: Path) -> str | None:
    will_read(path)
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else None


if __name__ == "__main__":
    record()
