"""The loop: its random numbers, its timing, and what it refuses."""

import numpy as np
import pytest

import omp
from omp.simulation.loop import paired, simulate_all


@pytest.mark.parametrize(("procedure", "variable"), [("omp18", "sardine_catch"), ("hake-a1a", "tac")])
def test_a_seed_fixes_the_futures_however_many_there_are(procedure, variable):
    few, more, other = (omp.simulate(procedure, replicates=n, seed=s)[variable] for n, s in [(20, 3), (50, 3), (20, 4)])
    np.testing.assert_allclose(few, more[:, :20], rtol=1e-12)
    assert not np.array_equal(few, other, equal_nan=True)


def test_candidates_meet_the_same_futures():
    fished, unfished = (omp.simulate(name, "omp18", replicates=20) for name in ("omp18", "no-catch"))
    errors = [run["anchovy_survey"] / run["anchovy_biomass"] for run in (fished, unfished)]
    np.testing.assert_allclose(*errors)


@pytest.mark.parametrize("procedure", ["omp08", "omp14", "omp18"])
def test_a_batch_equals_its_single_runs(procedure):
    candidates = [omp.procedure(procedure, beta=0.05, alpha=1.5), omp.procedure(procedure, beta=0.2, alpha=0.5)]
    batch = dict(simulate_all(candidates, paired(procedure, None)[1], 30, 1))
    single = omp.simulate(omp.procedure(procedure, beta=0.2, alpha=0.5), replicates=30)
    assert batch[1].statistics().equals(single.statistics())
    assert not batch[0].statistics().equals(single.statistics())


def test_simulated_limits_are_the_advice_on_last_novembers_survey():
    run = omp.simulate("omp18-cmp4", replicates=30)
    advice = omp.advise(
        "omp18-cmp4",
        sardine_biomass=run["sardine_survey"][9],
        anchovy_biomass=run["anchovy_survey"][9],
        previous_sardine_tac=run["sardine_tac"][9],
        previous_anchovy_tac=run["anchovy_tac"][9],
    )
    for limit in ("sardine_tac", "anchovy_tac_initial"):
        np.testing.assert_allclose(run[limit][10], advice[limit])


def test_no_catch_takes_only_the_run_in_catches():
    run = omp.simulate("no-catch", replicates=10)
    assert (run["anchovy_catch"][run.years == 2017] > 0).all()
    for name in ("anchovy_catch", "sardine_catch", "sardine_bycatch_total"):
        assert (run[name][run.years > 2017] == 0).all()


def test_fixed_limits_hold_for_their_years_only():
    run = omp.simulate(omp.procedure("omp18", fixed={2019: {"sardine_tac": 12}}), replicates=10)
    assert (run["sardine_tac"][run.years == 2019] == 12).all()
    assert run["sardine_tac"][run.years == 2020].std() > 0
    with pytest.raises(omp.InputError, match="2018 to 2036"):
        omp.simulate(omp.procedure("omp18", fixed={2010: {"sardine_tac": 12}}), replicates=10)


def test_a_nan_stops_the_run_and_is_named():
    with pytest.raises(omp.SimulationError, match="In 2018, sardine_tac_initial is not a finite number"):
        omp.simulate(omp.procedure("omp18").stacked({"beta": [np.nan]}), replicates=10)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"replicates": 1}, "replicates is 1"),
        ({"replicates": 10**7}, "to 100000"),
        ({"replicates": 10.5}, "whole number"),
        ({"seed": -1}, "seed is -1"),
        ({"model": "hake-rsa"}, "manages sardine and anchovy"),
        ({"model": "omp81"}, "Unknown model"),
    ],
)
def test_bad_settings_are_refused(arguments, message):
    with pytest.raises(omp.InputError, match=message):
        omp.simulate("omp18", **arguments)


def test_trajectories_have_a_row_for_each_replicate_and_year():
    run = omp.simulate("omp18", replicates=3)
    frame = run.trajectories().set_index(["replicate", "year"])
    assert len(frame) == 3 * 22
    assert frame.loc[(2, 2020), "sardine_catch"] == run["sardine_catch"][5, 1]


def test_years_outside_the_model_are_refused():
    with pytest.raises(omp.InputError, match="covers 2015 to 2036, not 2040"):
        omp.simulate("omp18", replicates=3).estimate("sardine_catch", years=2040)


def test_the_long_layout_has_flrs_columns():
    run = omp.simulate("hake-a1a", replicates=3)
    frame = run.trajectories(["tac", "paradoxus_to_msy"], layout="long")
    assert list(frame) == ["om", "mp", "qname", "year", "iter", "data", "units"]
    (row,) = frame.query("qname == 'tac' and year == 2020 and iter == 2").to_numpy().tolist()
    assert row == ["RSa", "CMPa1a", "tac", 2020, 2, run["tac"][run.years == 2020][0, 1], "kt"]


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize(
    "procedure",
    [
        "omp08",
        "omp18",
        "hake-a1a",
        "no-catch",
        omp.procedure("omp18", sardine_tac=lambda history: 0.1 * history["sardine_biomass"][-3:].mean(axis=0)),
    ],
)
def test_neither_blocks_nor_threads_change_a_digit(monkeypatch, procedure, jobs):
    whole = omp.simulate(procedure, replicates=25)
    monkeypatch.setattr("omp.simulation.blocks.BLOCK", 12)
    monkeypatch.setattr("omp.simulation.trajectories.MAX_KEPT", 12)
    joined = omp.simulate(procedure, replicates=25, jobs=jobs)
    assert joined.trajectories().equals(whole.trajectories())
    assert joined.statistics().equals(whole.statistics())


def test_a_rule_with_a_record_of_its_own_meets_every_replicate_at_once(monkeypatch):
    seen = {}

    def remembering(year, sardine_biomass):
        return 0.1 * seen.setdefault(year, sardine_biomass)

    monkeypatch.setattr("omp.simulation.blocks.BLOCK", 10)
    omp.simulate(omp.procedure("omp18", sardine_tac=remembering), replicates=20, jobs=2)
    assert seen[2020].shape == (20,)


def test_a_hake_tac_that_stays_at_zero_is_remarked_on():
    with pytest.warns(UserWarning, match="the TAC is 0 from 2012 to the end"):
        run = omp.simulate(omp.procedure("hake-a1a", fixed={2012: {"tac": 0}}), replicates=5)
    assert "fix a TAC for that year" in run.statistics().attrs["notes"][0]
    assert not omp.simulate(omp.procedure("hake-a1a", fixed={2012: {"tac": 0}, 2013: {"tac": 90}}), replicates=5).notes


def test_a_statistics_samples_cannot_be_changed():
    run = omp.simulate("omp18", replicates=10)
    with pytest.raises(ValueError, match="read-only"):
        run.samples("sardine_risk")[:] = 0
