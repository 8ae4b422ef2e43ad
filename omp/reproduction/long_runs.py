"""The long runs behind the scorecard and the verdicts, whose results ``data/long-runs`` records for each document.

A record also holds every number from one short run. It is used only while that run still gives the same numbers, so a
changed rule, model or parameter is never judged by the old results.
"""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from omp.core.resources import DATA, write_atomic
from omp.reproduction import scoring
from omp.reproduction.agreement import THEIR_REPLICATES
from omp.reproduction.study import KEY, Study

FOLDER = DATA / "long-runs"
REPLICATES = 8000
#: A conclusion is tested on every seed, and the held-out score is a mean over the first few.
SEEDS, SCORED = range(1, 11), 5
_CHECK_REPLICATES = 100
#: Processors round differently, and the record keeps seven figures.
_TOLERANCE = 1e-5


@dataclass(frozen=True)
class LongRuns:
    """A document's studies. Each simulates whatever it does not already know."""

    seeds: list[Study]
    #: The first seed again, with models that are fitted to nothing in place of the twins.
    priors: Study
    #: Another seed, as long as the authors' runs, which stands for them in the ceiling.
    again: Study
    check: Study
    recorded: bool = False

    @classmethod
    def new(cls, document: str, like: Study, recorded: bool = False) -> "LongRuns":
        """Return studies that know nothing yet, with the replicates, changes and stand-ins of another."""
        replicates, changes, stand_ins = REPLICATES if recorded else like.replicates, like.changes, like.stand_ins
        return cls(
            [Study(replicates, seed, changes, stand_ins) for seed in SEEDS],
            Study(replicates, SEEDS[0], changes, scoring.at_priors(document)),
            Study(min(replicates, THEIR_REPLICATES), SEEDS[-1] + 1, changes, stand_ins),
            Study(_CHECK_REPLICATES, SEEDS[0], changes, stand_ins),
            recorded,
        )

    @property
    def columns(self) -> dict[str, Study]:
        """Return each study by the heading of its values in the record."""
        seeds = {f"seed {study.seed}": study for study in self.seeds}
        return {"check": self.check, **seeds, "priors": self.priors, "again": self.again}


@lru_cache(maxsize=5)
def load(document: str, like: Study) -> LongRuns:
    """Return the recorded runs if they hold for a study's procedures and models, and else new ones of its length."""
    if not _path(document).exists():
        return LongRuns.new(document, like)
    record = pd.read_csv(_path(document), dtype=str, keep_default_na=False).set_index(list(KEY))
    runs = LongRuns.new(document, like, recorded=True)
    runs.check.learn(record.index.to_frame().to_dict("records"), error=False)
    runs.check.forget()
    now = [runs.check.known[key][0] for key in record.index]
    if not np.allclose(now, record["check"].astype(float), rtol=_TOLERANCE, atol=1e-9, equal_nan=True):
        return LongRuns.new(document, like)
    for heading, study in runs.columns.items():
        rows = record[record[heading] != ""]
        errors = rows["standard error"].astype(float) if study is runs.seeds[0] else np.full(len(rows), np.nan)
        study.known.update(zip(rows.index, zip(rows[heading].astype(float), errors, strict=True), strict=True))
    return runs


def save(document: str, runs: LongRuns) -> None:
    """Record each simulated number that the studies know, with the first seed's standard error."""
    cells = [dict(zip(KEY, key, strict=True)) for key in sorted(runs.seeds[0].known)]
    simulated = [cell for cell in cells if cell["model"]]
    runs.check.learn(simulated, error=False)
    record = pd.DataFrame(simulated).set_index(list(KEY))
    for heading, study in runs.columns.items():
        record[heading] = [f"{study.known[key][0]:.7g}" if key in study.known else "" for key in record.index]
    record["standard error"] = [f"{runs.seeds[0].known[key][1]:.4g}" for key in record.index]
    write_atomic(_path(document), record.to_csv(lineterminator="\n"))


def _path(document: str) -> Path:
    return FOLDER / f"{document}.csv"
