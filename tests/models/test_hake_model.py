"""The hake operating models, against closed forms, hand arithmetic and the advice that a user would get."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar

import omp
from omp import models
from omp.documents import published
from omp.errors import InputError
from omp.models.base import Noise
from omp.models.hake import biology, history
from omp.models.hake.biology import Biology, YieldCurve
from omp.models.hake.notes import notes
from omp.models.hake.observation import Observer
from omp.reproduction import calibration
from omp.reproduction.study import WORKING, Study
from omp.rules import procedures
from omp.rules.hake.indices import INDICES, SPECIES
from omp.simulation.loop import close_loop, simulate_all

MODELS = [name for name in models.names() if name.startswith("hake-")]
NO_LUCK = {f"{name}_{species}": 0.0 for name in ("recruitment_sd", "index_sd") for species in SPECIES}


def record(name="hake-rsa", **changes):
    return omp.model(name, **changes).record


def constant(tac, model="hake-rsa", replicates=10):
    """A run in which every TAC is ``tac``."""
    fixed = omp.procedure("hake-a1a", fixed={year: {"tac": tac} for year in range(2011, 2031)})
    return omp.simulate(fixed, model, replicates=replicates)


def simple(mortality=0.4, steepness=0.7):
    """A fish of 1 kg that spawns and is caught at every age from 1, so that its equilibria are geometric series."""
    adult, survival = (biology.AGES > 0).astype(float), np.array([math.exp(-mortality)])
    return Biology(adult, adult, adult, adult, survival, np.array([steepness]), survival / (1 - survival))


def test_weight_by_hand():
    # 219.4 (1 - exp(-0.049 x 3.914)) = 38.29 cm, and 0.0065 x 38.29^3.0315 = 409 g
    assert biology.weight(record(), "paradoxus", 3.0) == pytest.approx(0.409, abs=0.001)


def test_unfished_numbers_are_a_geometric_series():
    numbers = Biology.of(record("hake-rs1", mortality_spread=0, mortality_capensis=0.4), "capensis")
    numbers = numbers.per_recruit(np.zeros(1))[:, 0]
    assert numbers[:15] == pytest.approx(np.exp(-0.4 * np.arange(15)))
    assert numbers.sum() == pytest.approx(1 / (1 - math.exp(-0.4)))


@pytest.mark.parametrize("species", SPECIES)
def test_steepness_is_the_recruitment_at_a_fifth_of_capacity(species):
    fish = Biology.of(record(), species)
    assert fish.spawning(fish.equilibrium(np.zeros(1))) == pytest.approx(1)
    assert fish.recruits(100, 500) / fish.recruits(500, 500) == pytest.approx(fish.steepness)


@pytest.mark.parametrize("rate", [0.0, 0.3])
def test_equilibrium_is_a_fixed_point_of_the_year(rate):
    fish, harvest = Biology.of(record(), "paradoxus"), np.full(10, rate)
    numbers = fish.equilibrium(harvest)
    later = fish.survivors(numbers, harvest)
    later[0] = fish.recruits(fish.spawning(later), 1)
    assert later == pytest.approx(numbers)


def test_every_fish_survives_dies_or_is_caught():
    fish, numbers = simple(), np.arange(1.0, 17)[:, None]
    caught = 0.25 * fish.exploitable(numbers)  # 1 kg each
    half = math.exp(-0.2)
    assert caught == pytest.approx(0.25 * half * 135)
    assert fish.survivors(numbers, np.array([0.25])).sum() == pytest.approx((136 * half - caught[0]) * half)


def test_msy_against_the_closed_form():
    s, h = math.exp(-0.4), 0.7

    def spawning(u):
        return (4 * h * (1 - s) / (1 - s * (1 - u)) - (1 - h)) / (5 * h - 1)

    # The catch is u B up to a constant, and its derivative vanishes where (1 - s + s u)^2 = 4 h (1 - s)^2 / (1 - h).
    best = (1 - s) * (math.sqrt(4 * h / (1 - h)) - 1) / s
    assert best > 0.9
    assert YieldCurve(simple(), 0.9).msy_harvest() == 0.9  # Beyond what the fleet can take.

    h = 0.4
    best = (1 - s) * (math.sqrt(4 * h / (1 - h)) - 1) / s
    curve = YieldCurve(simple(steepness=h), 0.9)
    assert curve.msy_harvest() == pytest.approx(best, rel=1e-3)
    assert curve.harvest_at([spawning(0.2)]) == pytest.approx(0.2, rel=1e-3)


def test_the_equilibria_match_the_operating_model_of_li_et_al_2021():
    """Fishery Bulletin 119, doi 10.7755/FB.119.2-3.5. They catch fish all year and we at mid-year, hence the 1%."""
    age = np.minimum(biology.AGES + 1, 12)  # Their recruits are aged 1, and their last age is 12.
    mass = 2.5e-8 * (800 * (1 - np.exp(-0.18 * (age + 1.36)))) ** 3
    spawning, selected = 0.5 * mass / (1 + np.exp(-3 * (age - 2.25))), 1 / (1 + np.exp(2 - age))
    fish = Biology(spawning, selected * mass, mass, selected, np.exp([-0.2]), np.array([0.75]))
    fish = replace(fish, unfished_per_recruit=fish.spawning(fish.per_recruit(np.zeros(1))))
    capacity = 1e6 * fish.unfished_per_recruit / 1000  # tonnes
    harvest = YieldCurve(fish, 0.9).msy_harvest()
    at_msy = capacity * fish.equilibrium(harvest)
    assert capacity == pytest.approx(10_256.25, rel=1e-5)
    assert harvest * fish.exploitable(at_msy) == pytest.approx(1044.315, rel=0.01)
    assert fish.spawning(at_msy) == pytest.approx(3312.804, rel=0.01)


@pytest.mark.parametrize("species", SPECIES)
def test_msy_level_is_where_the_catch_peaks(species):
    past = history.history(record("hake-rs1"), species)

    def steady(u):
        return past.biology.equilibrium(np.array([u]))

    def loss(u):
        return -u * past.biology.exploitable(steady(u))[0]

    near = min(np.arange(0.05, 0.9, 0.05), key=loss)  # The curve is flat wherever the stock dies out.
    peak = minimize_scalar(loss, bounds=(near - 0.05, near + 0.05))
    assert past.msy == pytest.approx(-peak.fun, rel=1e-5)
    assert past.msy_level == pytest.approx(past.biology.spawning(steady(peak.x)), rel=2e-3)


def test_a_stock_left_alone_returns_to_its_capacity():
    run = omp.simulate("no-catch", omp.model("hake-rs1", last_year=2060, **NO_LUCK), replicates=2)
    assert run["paradoxus_depletion"][-1] == pytest.approx(1, abs=0.01)
    assert run["capensis_depletion"][-1] == pytest.approx(1, abs=0.01)
    assert not run.over("catch").any()


def test_rsa_spans_the_published_range_of_2007():
    run = omp.simulate("no-catch", omp.model("hake-rsa", **NO_LUCK), replicates=10)
    ratio = run.during(2007).over("paradoxus_to_2010")
    assert (ratio.min(), ratio.max()) == pytest.approx((0.761, 1.078), abs=0.002)


@pytest.mark.parametrize("name", MODELS)
def test_the_run_in_takes_its_catches_and_the_biology_is_plausible(name):
    model = omp.model(name, **NO_LUCK)
    run = omp.simulate("no-catch", model, replicates=10)
    assert run["catch"][:7] == pytest.approx(model.record.catch_2000, rel=1e-3)  # a member may touch max_harvest
    assert run["catch"][10] == pytest.approx(120)
    for species in SPECIES:
        assert run[f"{species}_msy_level"] == pytest.approx(0.3, abs=0.12)
    assert run["paradoxus_to_msy"][10].max() < 1.1


def test_capensis_is_above_its_msy_level_in_rsa_and_far_below_it_in_rsb():
    rsa, rsb = (
        omp.simulate("no-catch", name, replicates=20)["capensis_to_msy"][10] for name in ("hake-rsa", "hake-rsb")
    )
    assert rsa.min() > 1.5
    assert rsb.max() < 0.7


def test_rs1_is_the_first_member_of_rsa():
    rsa, rs1 = (omp.simulate("hake-a1a", name, replicates=30) for name in ("hake-rsa", "hake-rs1"))
    assert np.bincount(rsa["member"].astype(int)).tolist() == [0] + [3] * 10
    assert rsa.over("tac")[:, ::10] == pytest.approx(rs1.over("tac")[:, ::10], rel=1e-9)
    assert rsa.estimate("decade_catch", subset="member:1").value == pytest.approx(
        np.median(rs1.samples("decade_catch")[::10])
    )
    with pytest.raises(InputError, match="members 1 to 10, not 11"):
        rsa.estimate("decade_catch", subset="member:11")


def test_the_tac_is_caught_with_one_effort_on_both_species():
    run = constant(100.0, omp.model("hake-rsa", inshore_share=0))
    assert run.over("catch") == pytest.approx(100)
    for species in SPECIES:
        rate = run[f"{species}_harvest_rate"]
        assert rate[11] / rate[25] == pytest.approx(run["effort"][11] / run["effort"][25])


def test_the_inshore_fleets_take_their_part_of_the_tac_as_capensis():
    run = constant(100.0, omp.model("hake-rsa", inshore_share=0.5, paradoxus_share=0.8, **NO_LUCK))
    assert run.over("catch") == pytest.approx(100)
    assert run["effort"][10] == pytest.approx(1)
    assert run["capensis_catch"][10] == pytest.approx(24)
    # Half of a fifth of the TAC is 10 kt. The rest of capensis falls to the offshore effort, at half the rate of 2010.
    rate = run["capensis_harvest_rate"]
    offshore = run["capensis_catch"][20] * run["effort"][20] * rate[10] / 2 / rate[20]
    assert run["capensis_catch"][20] - offshore == pytest.approx(10)


def test_weak_classes_follow_the_fastest_rise_and_fade_by_2010():
    p = record(young_recruitment_paradoxus=1, young_gap_paradoxus=math.log(4))
    young, ratio = history.young_classes(p, "paradoxus"), history.ratio_2007(p)
    assert [young[year][ratio.argmin()] for year in (2008, 2009, 2010)] == pytest.approx([0.25, 0.5, 1])
    assert young[2008][ratio.argmax()] == 1


def test_an_impossible_tac_is_not_caught():
    run = constant(900.0)
    assert run.over("paradoxus_harvest_rate") == pytest.approx(0.9)
    assert (run.over("catch") < 900).all()
    assert run["paradoxus_spawning_biomass"].min() > 0


def test_the_loop_gives_the_advice_that_a_user_would_get():
    fishery = close_loop(omp.procedure("hake-b3a"), omp.model("hake-rob32"), 3, 1)
    series = {i.name: i for stock in fishery.stocks.values() for i in stock.observer.indices.values()}
    series |= {f"catch_{species}": fishery.history[f"{species}_catch"] for species in SPECIES}
    frame = pd.DataFrame({name: {year: values[2] for year, values in each.items()} for name, each in series.items()})
    frame["tac"] = pd.Series({year: np.broadcast_to(tac, 3)[2] for year, tac in fishery.history["tac"].items()})
    advice = omp.advise("hake-b3a", frame.rename_axis("year").reset_index(), year=2024)
    assert advice["tac"].item() == pytest.approx(frame["tac"][2024])


def test_a_rule_sees_nothing_before_its_time():
    fishery = omp.model("hake-rsa").fishery(Noise(1, 2))
    for year in (2011, 2012):
        known = fishery.survey(year)
        assert [max(known[name]) for name in INDICES] == [year - 2, year - 2, year - 1, year - 1] * 2
        fishery.finish_year(year, {"tac": 120.0})


def indices(name):
    fishery = close_loop(omp.procedure("no-catch"), omp.model(name), 2, 1)
    return fishery.stocks["paradoxus"].observer.indices


def test_rob35_inflates_only_future_cpue():
    plain, biased = indices("hake-rsa"), indices("hake-rob35")
    for year, factor in {2009: 1, 2010: 1, 2011: 1.02, 2020: 1.02**10}.items():
        assert biased["cpue_south"][year] == pytest.approx(factor * plain["cpue_south"][year])
        assert biased["survey_west"][year] == pytest.approx(plain["survey_west"][year])


def test_rob32_skips_every_other_survey():
    thinned = indices("hake-rob32")
    assert [year for year in thinned["survey_west"] if year > 2008] == [2009, *range(2010, 2031, 2)]
    assert 2011 in thinned["cpue_west"]


def test_a_change_in_capacity_moves_the_msy_level_with_it():
    model = omp.model("hake-rob37", capacity_paradoxus=0.6, capacity_delay=5.5)
    run = omp.simulate("no-catch", model, replicates=2)
    msy_biomass = run["paradoxus_spawning_biomass"][:, 0] / run["paradoxus_to_msy"][:, 0]
    assert msy_biomass[14:18] / msy_biomass[0] == pytest.approx([1, 0.8, 0.6, 0.6])


def test_index_errors_have_the_stated_size_and_memory():
    p = record(index_sd_paradoxus=0.1, cpue_autocorrelation=0.5, survey_error_factor=1.5)
    observer = Observer("paradoxus", Noise(1, 4000), 2030)
    cpue = np.log([observer.observe(p, year, 1.0, 1.0)["cpue_west"] for year in range(2010, 2031)])
    survey = np.log(list(observer.indices["survey_west"].values()))
    assert cpue.std(axis=1) == pytest.approx(0.1, rel=0.05)
    assert survey.std() == pytest.approx(0.15 / math.sqrt(0.2), rel=0.02)
    assert np.corrcoef(cpue[5], cpue[6])[0, 1] == pytest.approx(0.5, abs=0.04)
    assert np.corrcoef(survey[5], survey[6])[0, 1] == pytest.approx(0, abs=0.04)


def test_the_past_error_in_cpue_falls_on_the_reference_years_alone():
    p = record(past_cpue_error_paradoxus=math.log(0.8), past_index_trend=0)
    observer = Observer("paradoxus", Noise(1, 2), 2030)
    cpue = [observer.observe(p, year, 1.0, 1.0)["cpue_west"] for year in range(2005, 2010)]
    assert np.divide(cpue, cpue[0]) == pytest.approx([1, 0.8, 0.8, 0.8, 1])
    assert observer.indices["survey_west"][2007] == observer.indices["survey_west"][2005]


def test_recruitment_is_right_on_average():
    lucky = omp.simulate("no-catch", "hake-rs1", replicates=2000)["capensis_depletion"][-1]
    assert lucky.mean() == pytest.approx(1, abs=0.01)
    assert lucky.std() > 0.04


@pytest.mark.parametrize(
    ("name", "parameter", "values"),
    [("hake-a2a", "target_paradoxus", [0.0, 0.02, 0.04]), ("hake-b3a", "a_paradoxus", [90.0, 150.0])],
)
def test_a_batch_is_bit_identical_to_single_runs(name, parameter, values):
    candidates = [omp.procedure(name, **{parameter: value}) for value in values]
    for _, together in simulate_all(candidates, omp.model("hake-rsa"), 23, 1):
        alone = omp.simulate(together.procedure, replicates=23)
        for variable in alone.variables:
            np.testing.assert_array_equal(together[variable], alone[variable], err_msg=variable)


@pytest.mark.parametrize("name", [name for name in procedures.names() if name.startswith("hake-")])
def test_every_candidate_keeps_to_its_limits_in_the_harshest_model(name):
    run = omp.simulate(name, "hake-rob13", replicates=20)
    change, p = run["tac"][11:] / run["tac"][10:-1] - 1, run.procedure.record
    assert change.min() >= -p.max_decrease - 1e-12
    assert change.max() <= p.max_increase + 1e-12
    assert (run.over("catch") <= run.over("tac") * (1 + 1e-12)).all()


def test_statistics_by_hand():
    tacs = dict.fromkeys(range(2011, 2031), 99.0) | {2011: 132.0, 2012: 66.0}
    run = omp.simulate(omp.procedure("hake-a1a", fixed={y: {"tac": t} for y, t in tacs.items()}), replicates=10)
    assert run.estimate("decade_catch").value == pytest.approx((132 + 66 + 8 * 99) / 10)
    assert run.estimate("average_catch", years="2011-2012").value == pytest.approx(99)
    assert run.estimate("tac_aav").value == pytest.approx((0.1 + 0.5 + 0.5) / 20)
    assert run.estimate("tac_lowest").value == 66
    spawning = run["capensis_spawning_biomass"]
    assert run.samples("capensis_low") == pytest.approx(spawning[11:].min(axis=0) / spawning[10])
    assert run.estimate("paradoxus_to_msy_2020").value == run.estimate("paradoxus_to_msy", years=2020).value


@pytest.mark.parametrize("name", ["hake-equal", "hake-inverse-variance"])
def test_the_unprinted_target_rates_give_135_kt(name):
    run = omp.simulate(name, replicates=16_000, seed=1000)
    assert run.estimate("decade_catch").value == pytest.approx(135, abs=0.1)


def test_the_fit_of_rsa_does_not_depend_on_the_target_rates_that_are_tuned_on_it():
    for name in ("hake-rsa", "hake-rsa-holdout"):
        seen = {cell["procedure"] for cell in calibration.pose(omp.model(name)).cells}
        assert not seen & {"hake-equal", "hake-inverse-variance"}


@pytest.mark.slow
def test_the_penalty_costs_about_what_it_does_in_the_paper():
    def cost(name, model):
        plain, other = (omp.simulate(each, model, replicates=4000) for each in ("hake-a1a", name))
        return (plain.estimate("decade_catch") - other.estimate("decade_catch")).value

    assert 4 < cost("hake-a2a", "hake-rsa") < 8  # Table 5a has 6.1
    assert 3 < cost("hake-a2a", "hake-rsb") < 7  # and 4.6
    assert abs(cost("hake-a3a", "hake-rsa")) < 1.5


def test_every_model_has_the_inshore_share_on_record():
    assert {model.parameters["inshore_share"] for model in models.several([*MODELS, "hake-ensemble"])} == {0.5}


@pytest.mark.slow
def test_the_working_models_are_close_on_95_per_cent_of_the_cells():
    cells = pd.concat(map(published.cells, published.tables("hake")), ignore_index=True)
    cells = cells.query("role in ('calibration', 'prediction')").dropna(subset="published")
    verdicts = Study(4000, 1).judged(cells, [WORKING], keep=False)["verdict"]
    assert verdicts.isin(["within noise", "close"]).mean() >= 0.95


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"steepness_paradoxus": 0.2}, "steepness_paradoxus"),
        ({"members": "RSc"}, "members"),
        ({"ratio_2007_least": 1.2}, "must not exceed ratio_2007_most"),
    ],
)
def test_impossible_parameters_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        omp.model("hake-rsa", **changes)


def test_a_member_that_fishing_cannot_deplete_enough_starts_at_the_highest_harvest_rate():
    with pytest.warns(UserWarning, match="depletion_paradoxus = 0.02 is beyond"):
        run = omp.simulate("no-catch", omp.model("hake-rs1", depletion_paradoxus=0.02), replicates=2)
    assert run["paradoxus_harvest_rate"][0] == pytest.approx(0.9)
    assert run["paradoxus_depletion"][0].min() > 0.02


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"depletion_paradoxus": 0.01}, "depletion_paradoxus = 0.01 is beyond"),
        ({"depletion_capensis": 0.01, "max_harvest": 0.2}, "depletion_capensis = 0.01 is beyond"),
        ({"tac_2010": 900}, "cannot take the paradoxus catches"),
        ({"ratio_2007_least": 0.05, "ratio_2007_most": 0.05}, "B2007/B2010 is really"),
    ],
)
def test_a_value_that_the_run_in_cannot_reach_is_named(changes, words):
    assert any(words in note for note in notes(record("hake-rs1", **changes), {}))


def test_the_note_gives_the_depletion_that_the_run_starts_from():
    model = omp.model("hake-rs1", depletion_paradoxus=0.01)
    with pytest.warns(UserWarning, match="is really") as caught:
        start = omp.simulate("no-catch", model, replicates=2)["paradoxus_depletion"][0, 0]
    assert f"really {start:.3g}, not" in str(caught[0].message)


def test_a_later_change_that_the_reference_points_do_not_follow_is_named():
    (note,) = notes(record(), {2015: record(mortality_paradoxus=0.7)})
    assert "paradoxus changes in 2015" in note
    assert not list(notes(record(), {2015: record(capacity_paradoxus=0.5, index_sd_capensis=0.3)}))


def test_every_shipped_model_reaches_its_values():
    assert not [note for model in models.several([*MODELS, "hake-ensemble"]) for note in notes(model.record, {})]


def test_a_start_next_to_extinction_is_refused():
    with pytest.raises(InputError, match=r"depletion_capensis is 0\.0001, too close to extinction"):
        omp.simulate("no-catch", omp.model("hake-rsb", depletion_capensis=0.0001), replicates=2)
