"""A user's rule is given arrays, must take each case by itself, and keeps the values that it was made with."""

import math
import pickle
from functools import partial

import numpy as np
import pytest

import omp
from omp.core.packing import pack
from omp.core.resources import DATA

FEW = {"replicates": 20}
SHARE = 0.1


def tacs(rule, limit="sardine_tac", base="omp18"):
    """The limit in 2019 and later."""
    run = omp.simulate(omp.procedure(base, **{limit: rule}), **FEW)
    return run[limit][run.years >= 2019]


def advised(procedure, survey=1000):
    return omp.advise(procedure, sardine_biomass=survey)["sardine_tac"][0]


@pytest.mark.parametrize(
    ("rule", "hint"),
    [
        (lambda sardine_biomass: np.max(0.124 * sardine_biomass, 0), r"np\.maximum\(x, 0\)"),
        (lambda sardine_biomass: 0.124 * np.mean(sardine_biomass[-3:]), "ask for history"),
        (lambda sardine_biomass: 0.124 * sardine_biomass[0], "ask for history"),
        (lambda sardine_biomass: 90 * sardine_biomass / sardine_biomass.mean(), "ask for history"),
        (lambda sardine_biomass: 0.124 * np.sort(sardine_biomass), "ask for history"),
        (lambda sardine_biomass: 65.0 if (sardine_biomass < 300).any() else 100.0, "ask for history"),
        (lambda history: 0.124 * history["sardine_biomass"][-3:].mean(), "axis=0"),
        (lambda year, sardine_biomass: 0.1 * (sardine_biomass.max() if year == 2030 else sardine_biomass), "in 2030"),
    ],
)
def test_a_rule_that_mixes_its_cases_is_refused_with_what_was_probably_meant(rule, hint):
    with pytest.raises(omp.InputError, match="depends on the others") as refusal:
        tacs(rule)
    assert refusal.match(hint)


def test_mixing_is_refused_in_advice_on_one_case_and_in_a_sweep_and_for_hake():
    def mixing(sardine_biomass, share=0.1):
        return np.max(share * sardine_biomass, 0)

    mine = omp.procedure("omp18", sardine_tac=mixing)
    for work in (
        partial(advised, mine),
        partial(omp.sweep, mine, share=[0.1, 0.2], **FEW),
        partial(tacs, lambda intended_catch_paradoxus: np.median(intended_catch_paradoxus), "tac", "hake-a1a"),
    ):
        with pytest.raises(omp.InputError, match="depends on the others"):
            work()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "rule",
    [
        lambda: 70,
        lambda sardine_biomass: 70.0,
        lambda sardine_biomass: np.full_like(sardine_biomass, 70),
        lambda sardine_biomass: np.array([max(70, each / 1e6) for each in sardine_biomass]),
        lambda sardine_biomass: np.max([sardine_biomass / 1e6, np.full_like(sardine_biomass, 70)], axis=0),
    ],
)
def test_constant_rules_and_loops_over_cases_are_legal(rule):
    assert (tacs(rule) == 70).all()


def test_a_rule_that_draws_random_numbers_is_run_with_a_warning():
    with pytest.warns(UserWarning, match="different answers to the same inputs"):
        found = tacs(lambda sardine_biomass: np.random.default_rng().uniform(60, 70, sardine_biomass.shape))
    assert 60 <= found.min() < found.max() <= 70


@pytest.mark.filterwarnings("error")
def test_a_rule_that_keeps_its_own_record_equals_one_that_asks_for_history():
    seen = {}

    def remembering(year, sardine_biomass):
        seen[year] = sardine_biomass
        return 0.1 * np.mean([seen[y] for y in (year, year - 1, year - 2) if y in seen], axis=0)

    expected = tacs(lambda history: 0.1 * history["sardine_biomass"][-3:].mean(axis=0))
    np.testing.assert_allclose(tacs(remembering), expected)
    assert {each.shape for each in seen.values()} == {(20,)}  # the checks left no trace


def test_every_input_is_an_array_in_the_first_year_too():
    def halfway(sardine_biomass, previous_sardine_tac):
        return np.mean([0.124 * sardine_biomass, previous_sardine_tac], axis=0)

    run = omp.simulate(omp.procedure("omp18", sardine_tac=halfway), **FEW)
    first, before = run.during(2018), run.during(2017)
    expected = (0.124 * before.over("sardine_survey") + run.model.parameters["previous_sardine_tac"]) / 2
    np.testing.assert_allclose(first.over("sardine_tac"), expected)


def test_a_rule_that_alters_its_argument_alters_nothing_else():
    def in_place(sardine_biomass):
        sardine_biomass *= 0.1
        return sardine_biomass

    np.testing.assert_array_equal(tacs(in_place), tacs(lambda sardine_biomass: 0.1 * sardine_biomass))


def test_hakes_one_case_in_advice_may_be_taken_for_a_number():
    rule = omp.procedure("hake-a1a", tac=lambda previous_tac: math.sqrt(previous_tac + 1))
    assert omp.advise(rule, DATA / "examples" / "history.csv")["tac"][0] == 11


def test_rules_made_in_a_loop_keep_their_own_values():
    def scaled(survey):
        return share * survey

    direct, through_a_helper = [], []
    for share in (0.05, 0.1, 0.2):
        direct.append(omp.procedure("omp18", sardine_tac=lambda sardine_biomass: share * sardine_biomass))  # noqa: B023
        through_a_helper.append(omp.procedure("omp18", sardine_tac=lambda sardine_biomass: scaled(sardine_biomass)))
    assert list(map(advised, direct)) == list(map(advised, through_a_helper)) == [50, 100, 200]


def test_a_global_name_is_bound_too_and_survives_the_trip_to_a_worker(monkeypatch):
    mine = omp.procedure("omp18", sardine_tac=lambda sardine_biomass: SHARE * sardine_biomass)
    monkeypatch.setitem(globals(), "SHARE", 0.2)
    assert advised(mine) == advised(pickle.loads(pack(mine))) == 100


def solver(tolerance):
    def solved(sardine_biomass):
        catch = 0.5 * sardine_biomass
        while np.abs((better := 0.5 * catch + 0.05 * sardine_biomass) - catch).max() > tolerance:
            catch = better
        return better

    return solved


def test_a_solver_may_stop_when_its_slowest_case_does_and_the_check_can_be_switched_off():
    np.testing.assert_allclose(tacs(solver(1e-3)), tacs(lambda sardine_biomass: 0.1 * sardine_biomass), atol=0.1)
    loose = omp.procedure("omp18", sardine_tac=solver(5))
    with pytest.raises(omp.InputError, match="check_cases=False"):
        advised(loose)
    assert advised(omp.procedure(loose, check_cases=False)) == 100 + 400 / 2**7


def test_random_numbers_from_a_seed_of_its_own_are_not_taken_for_mixing():
    generator = np.random.default_rng(1)
    with pytest.warns(UserWarning, match="different answers to the same inputs"):
        first, second = (tacs(lambda sardine_biomass: generator.uniform(60, 70, len(sardine_biomass))) for _ in "12")
    np.testing.assert_array_equal(first, second)


def test_a_masked_result_is_refused_only_where_it_masks_something():
    masked = omp.procedure("omp18", sardine_tac=lambda sardine_biomass: 0.1 * np.ma.masked_less(sardine_biomass, 300))
    assert advised(masked) == 100
    with pytest.raises(omp.InputError, match="masked"):
        advised(masked, [250, 800])


def test_a_hake_rule_may_read_an_index_in_advice():
    def ratio(year, previous_tac, cpue_west_paradoxus):
        return previous_tac * cpue_west_paradoxus[year - 2] / cpue_west_paradoxus[year - 3]

    advice = omp.advise(omp.procedure("hake-a1a", tac=ratio), DATA / "examples" / "history.csv")
    assert advice["tac"][0] == pytest.approx(120 * 4.03 / 3.83)
