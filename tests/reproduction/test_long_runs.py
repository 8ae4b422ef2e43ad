"""The recorded long runs are this release's, and are never used for another rule or model."""

import pandas as pd
import pytest

import omp
from omp.documents import DOCUMENTS
from omp.reproduction import conclusions, long_runs, recording, scoring
from omp.reproduction.study import HELD_OUT, KEY, Study


@pytest.mark.parametrize("document", DOCUMENTS)
def test_the_record_is_current_and_holds_all_that_the_book_reads(document, recorded, monkeypatch):
    runs = recorded(document)
    assert runs.recorded, "run `make record`"
    monkeypatch.setattr("omp.reproduction.study.simulate_all", lambda *_: pytest.fail("run `make record`"))
    printed = scoring.printed(document)
    for study in (runs.seeds[0], runs.again):
        study.judged(printed)
    for study in (runs.seeds[long_runs.SCORED - 1], runs.priors):
        study.judged(printed, [HELD_OUT])
    for each in conclusions.read(document).conclusions:
        conclusions.find(runs, each)


def test_no_grade_depends_on_the_seed_or_the_replicates_of_a_build():
    assert conclusions.judge(Study(1000, 1), "omp08") == conclusions.judge(Study(50, 7), "omp08")


def test_a_changed_rule_or_model_is_simulated_afresh():
    assert not long_runs.load("omp08", Study(50, changes={"omp08": {"beta": 0.098}})).recorded
    assert not long_runs.load("omp08", Study(50, stand_ins={"omp08": omp.model("omp08", catch_bias=1.01)})).recorded
    assert long_runs.load("omp08", Study(50, changes={"omp18": {"beta": 0.2}})).recorded
    risks, *_ = conclusions.judge(Study(200, changes={"omp08": {"alpha": 4, "beta": 0.6}}), "omp08")
    assert risks.grade == "not matched"


def test_a_recorded_value_is_that_of_its_seed(recorded):
    risks = conclusions.find(recorded("omp08"), conclusions.read("omp08").conclusions[0])
    run = omp.simulate("omp08", "omp08-holdout", replicates=long_runs.REPLICATES, seed=7)
    assert risks.held_out[6]["sardine"] == pytest.approx(run.estimate("sardine_risk").value)


@pytest.mark.release
@pytest.mark.parametrize("document", DOCUMENTS)
def test_new_long_runs_give_the_record(document, tmp_path, monkeypatch):
    shipped = long_runs.FOLDER
    monkeypatch.setattr(long_runs, "FOLDER", tmp_path)
    recording.record(document)
    old, new = (pd.read_csv(folder / f"{document}.csv", index_col=list(KEY)) for folder in (shipped, tmp_path))
    errors = old.pop("standard error"), new.pop("standard error")
    pd.testing.assert_frame_equal(old, new, rtol=1e-5, atol=1e-9)
    pd.testing.assert_series_equal(*errors, rtol=0.05, atol=1e-9)  # that of a median varies between processors
