"""A stock's operating model, made from tables written here so that its runs can be worked out by hand."""

import numpy as np
import pandas as pd
import pytest

import omp
from omp.core.family import declared

DATA = pd.DataFrame(
    {
        "year": range(2011, 2021),
        "catch": 80.0,
        "cpue": np.linspace(6, 4, 10),
        "survey": [np.nan, np.nan, 300, np.nan, 280, np.nan, 250, np.nan, 210, np.nan],
        "survey_cv": 0.3,
        "index_old": [1, 2, 3] + [np.nan] * 7,
    }
)
DRAWS = pd.DataFrame({"r": [0.4, 0.2], "capacity": [1000, 2000], "shape": [2, 1], "biomass_2021": [400, 1000]}).assign(
    process_sd=0, q_cpue=0.01, q_survey=0.5, q_index_old=1, index_sd_cpue=0.2, index_sd_survey=0.1, index_sd_index_old=1
)


def model(**changes):
    return omp.model(omp.model(declared("stock"), data=DATA, draws=DRAWS, label="Two draws"), **changes)


def constant(level, replicates=2, **changes):
    return omp.simulate(omp.procedure("stock-constant", level=level), model(**changes), replicates=replicates)


def test_each_replicate_follows_its_own_draw():
    run = constant(50, replicates=4)
    assert run.years.tolist() == list(range(2021, 2041))
    assert run["biomass"][1] == pytest.approx([400 + 96 - 50, 1000 + 200 * np.log(2) - 50] * 2)
    assert run["biomass_to_msy"][0] == pytest.approx([0.8, np.e / 2] * 2)
    assert run["harvest_to_msy"][0] == pytest.approx([50 / 400 / 0.2, 50 / 1000 / 0.2] * 2)
    assert run["msy"][0] == pytest.approx([100, 400 / np.e] * 2)


def test_the_catch_is_capped_by_what_is_there():
    run = constant(1e6)
    assert run["catch"][0] == pytest.approx([400, 1000])
    assert (run["tac"] == 1e6).all()
    assert run["depletion"].min() == pytest.approx(0.001)


def test_the_statistics_by_hand():
    """A catch of 96 holds the first stock at 400, and lets the second grow."""
    values = constant(96, limit_depletion=0.45).statistics().set_index("statistic")["value"]
    halves = dict.fromkeys(["above_msy", "above_limit", "kobe_green", "risk"], 0.5)
    expected = halves | {"average_catch": 96, "catch_lowest": 96, "catch_aav": 0}
    assert values[list(expected)].to_dict() == pytest.approx(expected)
    assert constant(240, last_year=2021).statistics(["above_msy", "kobe_green"])["value"].tolist() == [0.5, 0]


def test_indices_keep_their_error_and_their_rhythm():
    run = constant(50, replicates=4000)
    assert np.log(run["cpue"] / (0.01 * run["biomass"])).std() == pytest.approx(0.2, rel=0.02)
    errors = np.log(run["survey"] / (0.5 * run["biomass"]))
    assert errors[::2].std() == pytest.approx(np.sqrt(0.01 + np.log(1.09)), rel=0.02)
    assert np.isnan(errors[1::2]).all()
    assert np.isnan(run["index_old"]).all()
    changed = constant(50, intervals={"survey": 1, "cpue": 0})
    assert np.isfinite(changed["survey"]).all()
    assert np.isnan(changed["cpue"]).all()


def test_process_and_implementation_errors_have_their_sizes():
    run = constant(50, replicates=4000, process_sd=0.1, catch_bias=1.2)
    assert np.log(run["biomass"][1, ::2] / (496 - 60)).std() == pytest.approx(0.1, rel=0.05)
    assert run["catch"][0] == pytest.approx(60)


def test_a_later_change_leaves_the_earlier_years():
    usual, poor = constant(96), constant(96, later={2025: {"r_scale": 0.5}})
    assert (usual["biomass"][:5] == poor["biomass"][:5]).all()
    assert poor["biomass"][5, 0] == pytest.approx(400 + 48 - 96)


@pytest.mark.parametrize("name", ["stock-slope", "stock-target", "stock-share"])
@pytest.mark.parametrize("lag", [1, 2])
def test_a_simulated_tac_is_the_advice_from_the_real_and_simulated_years(name, lag):
    run = omp.simulate(omp.procedure(name, lag=lag), model(process_sd=0.1), replicates=2)
    simulated = run.trajectories(["catch", "tac", "cpue", "survey"]).query("replicate == 1").drop(columns="replicate")
    for year in (2021, 2024, 2033):
        advice = omp.advise(run.procedure, pd.concat([DATA, simulated]), year=year)
        assert advice.loc[0, "tac"] == pytest.approx(run["tac"][year - 2021, 0])


def test_a_function_of_ones_own_sees_the_real_years_first():
    def own(history):
        return history["cpue"][0] + len(history["catch"]) + history["tac"][0]

    run = omp.simulate(omp.procedure("stock-slope", tac=own), model(), replicates=2)
    assert run["tac"][:2, 0].tolist() == [6 + 10 + 80, 6 + 11 + 80]


def test_a_function_of_ones_own_keeps_to_the_lag():
    def own(history):
        return history["cpue"][-1]

    run = omp.simulate(omp.procedure("stock-slope", tac=own, lag=2), model(), replicates=2)
    assert run["tac"][:3, 0] == pytest.approx([*DATA["cpue"][-2:], run["cpue"][0, 0]])


def test_a_sweep_and_a_tuning_start_from_the_datas_scale():
    swept = omp.sweep(
        "stock-share", model=model(), beta=[10.0, 20.0], statistics=["average_catch"], replicates=4, jobs=2
    )
    alone = omp.simulate(omp.procedure("stock-share", beta=20.0), model(), replicates=4)
    assert swept["average_catch"][1] == pytest.approx(alone.estimate("average_catch").value)
    tuned = omp.tune("stock-constant", "average_catch", 60, model=model(), replicates=4)
    assert tuned.value == pytest.approx(60, rel=1e-3)


def test_a_rule_has_no_model_of_its_own():
    with pytest.raises(omp.InputError, match="omp condition"):
        omp.simulate("stock-slope")


def test_a_closed_fishery_that_stays_closed_is_noted():
    with pytest.warns(UserWarning, match="the TAC stays 0"):
        omp.simulate("stock-slope", model(data=DATA.assign(tac=0)), replicates=2)


def test_draws_from_another_program_may_lie_in_a_file_beside_the_model(tmp_path):
    DATA.to_csv(tmp_path / "data.csv", index=False)
    DRAWS.to_csv(tmp_path / "draws.csv")  # with row names, as R writes them
    (path := tmp_path / "other.toml").write_text(
        'family = "stock"\n[parameters]\ndata = "data.csv"\ndraws = "draws.csv"'
    )
    runs = [omp.simulate("stock-slope", each, replicates=2) for each in (path, model())]
    assert (runs[0]["biomass"] == runs[1]["biomass"]).all()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"draws": DRAWS.drop(columns=["q_cpue", "biomass_2021"])}, "no column for q_cpue, biomass_2021"),
        ({"draws": DRAWS.assign(r=[0.4, np.nan])}, "row 2: r is nan"),
        ({"draws": DRAWS.assign(r="high")}, "table of numbers"),
        ({"draws": DRAWS[:0]}, "no rows"),
        ({"data": DATA.assign(catch=-1)}, "row 1: catch is -1"),
        ({"last_year": 2020}, "from 2021"),
        ({"intervals": {"surveys": 2}}, "Did you mean 'survey'"),
        ({"later": {2025: {"last_year": 2030}}}, "cannot change"),
    ],
)
def test_a_faulty_model_is_refused(changes, message):
    with pytest.raises(omp.InputError, match=message):
        model(**changes)


def test_the_surveys_error_can_be_scaled_and_keeps_its_mean():
    usual, noisy = (constant(50, replicates=4000, survey_error_scale=scale)["cpue"][0, ::2] for scale in (1, 2))
    assert np.log(noisy).std() == pytest.approx(2 * np.log(usual).std())
    assert noisy.mean() == pytest.approx(usual.mean(), rel=0.02)


@pytest.mark.parametrize("name", ["stock-slope", "stock-target", "stock-share"])
@pytest.mark.parametrize("when_missing", ["refuse", "hold", "last-survey"])
def test_the_rules_go_on_through_missed_surveys(name, when_missing):
    gappy = model(missed_surveys=[2022], survey_miss_chance=0.6, process_sd=0.1)
    run = omp.simulate(omp.procedure(name, when_missing=when_missing), gappy, replicates=50)
    assert np.isnan(run["cpue"][1]).all()
    assert np.isnan(run["cpue"][2:]).mean() == pytest.approx(0.6, abs=0.05)
    assert np.isfinite(run["tac"]).all()
    if when_missing == "hold":
        missed = np.isnan(run["cpue"][:-1])
        assert (run["tac"][1:] == run["tac"][:-1])[missed].all()
