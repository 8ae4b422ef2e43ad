"""A user's own rule, file and fixed TACs, taken through simulation, tuning and comparison."""

import numpy as np
import pytest

import omp
from omp.rules import custom

FEW = {"replicates": 100}


def proportional(sardine_biomass, share=0.1):
    return np.minimum(share * sardine_biomass, 150)


def test_own_rule_sets_each_tac_from_the_survey_before():
    run = omp.simulate(omp.procedure("omp18", sardine_tac=proportional), **FEW)
    for year in (2019, 2030):
        tac, survey = run.during(year).over("sardine_tac"), run.during(year - 1).over("sardine_survey")
        np.testing.assert_allclose(tac, np.minimum(0.1 * survey, 150))


def test_own_parameter_is_tuned_swept_and_compared():
    mine = omp.procedure("omp18", sardine_tac=proportional, label="Mine")
    grid = omp.sweep(mine, share=[0.05, 0.07], statistics="sardine_catch", **FEW)
    tuning = omp.tune(mine, "sardine_catch", grid["sardine_catch"][1], **FEW)
    assert (tuning.parameter, tuning.value) == ("share", pytest.approx(0.07, rel=0.01))
    table = omp.compare(["omp18", tuning.procedure], models="omp18", statistics="sardine_catch", output=None, **FEW)
    assert table["difference"][1] == pytest.approx(tuning.achieved - table["value"][0])


def test_own_hake_rule_sees_only_what_is_known_by_then():
    latest = {}

    def watch(year, previous_tac, cpue_west_paradoxus, survey_west_paradoxus):
        latest[year] = max(cpue_west_paradoxus), max(survey_west_paradoxus)
        return 0.5 * previous_tac

    run = omp.simulate(omp.procedure("hake-a1a", tac=watch), **FEW)
    assert latest[2015] == (2013, 2014)
    np.testing.assert_allclose(run.during(2012).over("tac"), 120 / 4)


@pytest.mark.parametrize(("name", "limit", "year"), [("omp18", "anchovy_tac", 2019), ("hake-a1a", "tac", 2011)])
def test_fixed_first_tacs_hold_and_then_the_rule_takes_over(name, limit, year):
    run = omp.simulate(omp.procedure(name, fixed={year: {limit: 100}, year + 1: {limit: 90}}), **FEW)
    first, second, third = run.during(year, year + 2).over(limit)
    assert (set(first), set(second)) == ({100}, {90})
    assert len(set(third)) > 1


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (lambda sardine_biomass: max(sardine_biomass, 10), "np.maximum"),
        (lambda sardine_biomas: 1, "Did you mean 'sardine_biomass'"),
        (lambda sardine_biomass: sardine_biomass - 500, "negative"),
        (lambda sardine_biomass: None, "returned NoneType"),
    ],
)
def test_a_faulty_rule_is_told_what_to_change(rule, message):
    with pytest.raises(omp.InputError, match=message):
        omp.simulate(omp.procedure("omp18", sardine_tac=rule), **FEW)


@pytest.mark.parametrize(
    ("load", "text", "message"),
    [
        (omp.procedure, 'bsae = "omp18"', "Did you mean 'base'"),
        (omp.procedure, 'base = "omp18"\nbeta = 0.15', r"under \[parameters\]"),
        (omp.procedure, 'base = "omp18"\n[parameters]\nbeat = 0.15', "Did you mean 'beta'"),
        (omp.procedure, 'base = "omp18"\n[fixed.2019]\nsardine_tc = 4', "Did you mean 'sardine_tac'"),
        (omp.procedure, 'format = 2\nbase = "omp18"', "reads format 1"),
        (omp.model, 'base = "omp18"\n[parameters]\nsardine_survey_s = 1', "Did you mean 'sardine_survey_sd'"),
    ],
)
def test_a_faulty_file_is_told_what_to_change(tmp_path, load, text, message):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(omp.InputError, match=message):
        load(tmp_path / "mine.toml")


def test_a_rule_that_returns_the_wrong_shape_is_told_so():
    own = omp.procedure("omp18", sardine_tac=lambda sardine_biomass: sardine_biomass[:3])
    with pytest.raises(omp.InputError, match=r"shape \(10,\), but returned one of shape \(3,\)"):
        omp.simulate(own, replicates=10)


def test_one_name_with_two_defaults_is_refused_unless_its_value_is_given():
    def anchovy(anchovy_biomass, share=0.25):
        return share * anchovy_biomass

    first = omp.procedure("omp18", sardine_tac=proportional)
    for base, more in [("omp18", {"sardine_tac": proportional}), (first, {})]:
        with pytest.raises(omp.InputError, match=r"share is one control parameter.* 0\.25 in the rule for anchovy"):
            omp.procedure(base, anchovy_tac=anchovy, **more)
        both = omp.procedure(base, anchovy_tac=anchovy, share=0.12, **more)
        advice = omp.advise(both, sardine_biomass=1000, anchovy_biomass=1000)
        assert advice.loc[0, ["sardine_tac", "anchovy_tac"]].tolist() == [120, 120]


@pytest.mark.filterwarnings("error")
def test_a_default_that_changes_a_parameter_of_the_base_says_so():
    def own(sardine_biomass, alpha=0.2):
        return alpha * sardine_biomass

    with pytest.warns(UserWarning, match=r"changes alpha from 1\.16 to 0\.2"):
        assert omp.procedure("omp18", sardine_tac=own).label == "OMP-18 (own sardine_tac, alpha = 0.2)"
    assert omp.procedure("omp18", sardine_tac=own, alpha=1.16).label == "OMP-18 (own sardine_tac)"
    omp.procedure(omp.procedure("omp18", sardine_tac=proportional, share=0.3), sardine_tac=proportional)


@pytest.mark.parametrize("name", ["omp08", "omp14", "omp18", "hake-2006", "hake-a1a", "hake-b1a"])
def test_every_part_that_is_offered_can_be_replaced(name):
    base = omp.procedure(name)
    same = omp.procedure(base, **dict.fromkeys(custom.replaceable(base.rule), lambda base_limit: base_limit))
    published, replaced = (omp.simulate(each, replicates=3) for each in (base, same))
    for variable in published.variables:
        np.testing.assert_allclose(replaced[variable], published[variable], err_msg=variable)


@pytest.mark.parametrize(("name", "part"), [("hake-a1a", "response"), ("omp08", "alpha_additional")])
def test_a_part_that_is_a_pair_or_would_change_nothing_is_refused(name, part):
    with pytest.raises(omp.InputError, match="part that a function can replace"):
        omp.procedure(name, **{part: lambda: 3.0})


def test_a_part_may_be_negative_but_not_the_limit_that_rests_on_it():
    with pytest.raises(omp.InputError, match="sardine_tab_with_anchovy_initial comes out negative"):
        omp.simulate(omp.procedure("omp18", gamma=lambda: -0.1), replicates=3)
