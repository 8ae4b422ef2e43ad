"""Makes the long runs afresh, and records them: ``python -m omp.reproduction.recording [DOCUMENT...]``."""

import sys

from omp.documents import DOCUMENTS
from omp.reproduction import conclusions, long_runs, scoring
from omp.reproduction.study import FITS, HELD_OUT, Study, under


def record(document: str) -> None:
    """Simulate all that the scorecard and the verdicts read of a document. They share each run."""
    runs = long_runs.LongRuns.new(document, Study(long_runs.REPLICATES))
    first, tables = runs.seeds[0], scoring.printed(document).to_dict("records")
    listed = conclusions.read(document).conclusions
    tested = [cell for each in listed for cell in each.needed()]
    scored = dict.fromkeys([*runs.seeds[: long_runs.SCORED], runs.priors], (HELD_OUT,)) | {first: FITS}
    for study in (*runs.seeds, runs.priors):
        cells = [under(fit, cell) for fit in scored.get(study, ()) for cell in tables]
        cells += [under(fit, cell) for fit in ((HELD_OUT,) if study is runs.priors else FITS) for cell in tested]
        study.learn(cells, keep=False, error=study is first)
    runs.again.learn([under(fit, cell) for fit in FITS for cell in tables], keep=False, error=False)
    members = [member(cell) for each in listed for member in each.members() for cell in each.needed()]
    first.learn(members, keep=False, error=False)
    long_runs.save(document, runs)


if __name__ == "__main__":
    for key in sys.argv[1:] or DOCUMENTS:
        record(key)
