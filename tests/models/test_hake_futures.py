"""Hake runs with another horizon, with later changes, with errors in the catch, and in blocks of replicates."""

import math

import numpy as np
import pytest

import omp
from omp.errors import InputError
from omp.models.base import Noise
from omp.models.hake import Parameters
from omp.rules.hake.indices import SPECIES

RSA = omp.model("hake-rsa")
NO_LUCK = {f"recruitment_sd_{species}": 0.0 for species in SPECIES}
CHANGEABLE = [name for name in Parameters.model_fields if RSA.record.can_change(name)]


def run(procedure="hake-b3a", base=RSA, replicates=10, **changes):
    return omp.simulate(procedure, omp.model(base, **changes), replicates=replicates)


def assert_same_until(year, one, other):
    for name in one.variables:
        np.testing.assert_array_equal(one[name][: year - 1999], other[name][: year - 1999], err_msg=name)


@pytest.mark.parametrize("last", [2015, 2050])
def test_another_horizon_keeps_the_shared_years(last):
    plain, other = run(catch_sd=0.1), run(catch_sd=0.1, last_year=last)
    assert other.years[-1] == last
    assert_same_until(min(last, 2030), plain, other)


def test_the_tuning_decade_does_not_move_with_the_horizon():
    for name in ("decade_catch", "paradoxus_to_msy_2020"):
        assert run(last_year=2050).estimate(name).value == run().estimate(name).value
        with pytest.raises(InputError, match="2020"):
            run(last_year=2015).estimate(name)


@pytest.mark.filterwarnings("ignore:The biology or selectivity")
@pytest.mark.parametrize("name", CHANGEABLE)
def test_a_later_change_takes_effect_and_leaves_the_past(name):
    special = {"survey_interval": 2, "max_harvest": 0.05, "missed_surveys": [2022], "survey_miss_chance": 0.5}
    value = special.get(name) or 0.9 * RSA.parameters[name] or 0.02
    procedure = omp.procedure("hake-b3a", when_missing="hold")
    plain, changed = run(procedure), run(procedure, later={2020: {name: value}})
    assert_same_until(2019, plain, changed)
    assert not np.array_equal(plain["catch"], changed["catch"])


@pytest.mark.parametrize("name", ["members", "last_year", "tac_2010", "depletion_paradoxus", "capacity_delay"])
def test_what_sets_the_start_cannot_change_later(name):
    with pytest.raises(InputError, match=f"{name} holds for the whole of a run"):
        omp.model(RSA, later={2020: {name: RSA.parameters[name]}})


@pytest.mark.parametrize("base", ["hake-rsa", "hake-rob37"])
def test_a_later_capacity_holds_from_its_year(base):
    capacity = run(base=base, later={2012: {"capacity_paradoxus": 0.25}})["paradoxus_capacity"][:, 0]
    assert capacity[[11, 12, 30]] / capacity[0] == pytest.approx([1, 0.25, 0.25])


def test_later_mortality_kills_from_its_year_and_does_not_raise_recruitment():
    more = {2020: {"mortality_capensis": 0.7}}
    plain, changed = (
        run("no-catch", mortality_capensis=0.4, mortality_spread=0, later=later, **NO_LUCK) for later in ({}, more)
    )
    ratio = changed["capensis_spawning_biomass"] / plain["capensis_spawning_biomass"]
    assert ratio[20] == pytest.approx(1)
    assert ratio[21] == pytest.approx(math.exp(-0.3))
    assert ratio[30].max() < 0.4


def test_a_later_creep_starts_from_the_catchability_reached():
    def cpue(**later):
        fishery = omp.model(RSA, **later).fishery(Noise(1, 2))
        for year in range(2011, 2025):
            known = fishery.survey(year)
            fishery.finish_year(year, {"tac": 100.0})
        return np.array([known["cpue_west_paradoxus"][year][0] for year in (2019, 2020, 2022)])

    assert cpue(later={2020: {"catchability_creep": 0.1}}) / cpue() == pytest.approx([1, 1.1, 1.331])


def test_the_catch_errs_about_the_tac_from_2011():
    steady = omp.procedure("hake-a1a", fixed={year: {"tac": 50.0} for year in range(2011, 2031)})
    assert run(steady, catch_bias=1.2)["catch"][10:13, 0] == pytest.approx([120, 60, 60])
    noisy = run(steady, catch_bias=1.2, catch_sd=0.2, replicates=500)
    assert noisy.over("tac") == pytest.approx(50)
    assert noisy.over("catch").mean() == pytest.approx(60, rel=0.01)
    assert np.log(noisy.over("catch")).std() == pytest.approx(0.2, rel=0.03)


@pytest.mark.parametrize(("start", "stop"), [(0, 7), (7, 8), (13, 40)])
def test_a_block_of_replicates_is_bit_identical_to_the_whole(start, stop):
    def fished(noise):
        fishery, tac = omp.model(RSA, catch_sd=0.1).fishery(noise), 120.0
        for year in fishery.advice_years:
            tac = omp.procedure("hake-b3a").decide(fishery.survey(year) | {"year": year, "previous_tac": tac})["tac"]
            fishery.finish_year(year, {"tac": tac})
        return fishery.history

    whole, part = fished(Noise(1, 40)), fished(Noise(1, 40).part(start, stop))
    for name in whole:
        np.testing.assert_array_equal(part[name][2030], whole[name][2030][start:stop], err_msg=name)
