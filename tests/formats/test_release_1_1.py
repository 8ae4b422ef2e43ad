"""Files as release 1.1 read or wrote them. Every later release must open them and mean the same by them.

Never edit or regenerate the files in ``1.1/``.
"""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import omp

FILES = Path(__file__).parent / "1.1"


def test_a_model_with_later_changes():
    model = omp.model(FILES / "later.toml")
    assert model.later == {2025: {"sardine_recruitment": 15}, 2030: {"catch_bias": 1.0}}
    changed = omp.simulate("omp18", model, replicates=20)
    plain = omp.simulate("omp18", omp.model("omp18", catch_bias=1.1, catch_sd=0.05), replicates=20)
    same = np.all(changed["sardine_recruitment"] == plain["sardine_recruitment"], axis=1)
    assert changed.years[~same][0] == 2025


def test_a_saved_tuning_keeps_its_value_and_its_bases_changes():
    tuned = omp.procedure(FILES / "tuned.toml")
    advice = omp.advise(tuned, year=[2019, 2020], sardine_biomass=800, previous_sardine_tac=65)
    assert advice["sardine_tac"].tolist() == pytest.approx([40, 0.184782696 * 800])
    assert (tuned.label, tuned.parameters["sardine_stable"]) == ("A candidate to tune, tuned", 50)


def test_a_calibrated_model_on_a_base():
    model = omp.model(FILES / "calibrated.toml")
    assert model.parameters["sardine_survey_sd"] == 0.2408
    assert omp.calibrate(model, replicates=20).parameters["parameter"].tolist() == ["sardine_survey_sd"]


def test_a_whole_calibrated_model():
    path = FILES / "whole-calibrated.toml"
    written = tomllib.loads(path.read_text(encoding="utf-8"))["parameters"]
    run = omp.simulate("omp08", path, replicates=100)
    assert {name: run.model.parameters[name] for name in written} == {n: each["value"] for n, each in written.items()}
    assert 120 < run.estimate("sardine_catch").value < 260


def test_a_hake_models_parameters_still_make_a_table_of_numbers():
    """The hake model's notebook of both releases makes one."""
    model = omp.model("hake-rsa")
    assert pd.Series(model.parameters).drop("members").astype(float)["tac_2010"] == 120
    assert omp.model("hake-rsa", **model.parameters).key == model.key
