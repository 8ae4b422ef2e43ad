"""Windows, requirements and ensembles in a comparison, and the sentences that sum it up."""

from dataclasses import replace

import numpy as np
import pytest

import omp
from omp import models
from omp.analysis.trial import Trial

FEW = {"replicates": 40}


def constant(tac):
    return omp.procedure("omp18", sardine_tac=lambda: tac, label=f"Fixed {tac}")


def compare(procedures, **options):
    return omp.compare(procedures, **{"output": None, "models": "omp18", **FEW} | options)


@pytest.fixture
def members(monkeypatch):
    """An ensemble in which the boats take a half, all, or twice of each TAC."""
    made = [replace(omp.model("omp18", catch_bias=bias), ensemble="three") for bias in (0.5, 1.0, 2.0)]
    several = models.several
    monkeypatch.setattr(models, "several", lambda given: made if given == "three" else several(given))
    return made


def test_each_window_has_its_rows():
    table = compare(["omp18", constant(50)], statistics="sardine_catch", years=["2019-2023", 2030])
    assert table["years"].tolist() == ["2019-2023", "2019-2023", "2030", "2030"]
    run = omp.simulate("omp18", **FEW)
    early = run["sardine_catch"][(run.years >= 2019) & (run.years <= 2023)]
    assert table["value"][::2].tolist() == pytest.approx([early.mean(), run["sardine_catch"][run.years == 2030].mean()])


def test_each_candidate_passes_or_fails_all_the_requirements_on_a_statistic():
    candidates, require = map(constant, (20, 50, 80)), ["sardine_tac>20", "sardine_tac <= 50"]
    table = compare(candidates, statistics="sardine_catch", years="2019-2030", require=require)
    passes = table.set_index("statistic")["passes"]
    assert passes["sardine_tac"].tolist() == [False, True, False]
    assert passes["sardine_catch"].isna().all()
    assert table.attrs["summary"][0].startswith("Fixed 50 passes every requirement; Fixed 20 fails sardine_tac > 20")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"require": "sardine_risk"}, "put it in quotes"),
        ({"require": "sardine_risk<20"}, "from 0 to 1"),
        ({"require": "sardine_rsk<0.2"}, "Did you mean 'sardine_risk'"),
        ({"years": "2019-2050"}, "covers 2015 to 2036"),
        ({"years": range(2019, 2024)}, "should read like"),
    ],
)
def test_a_bad_window_or_requirement_is_refused(options, message):
    with pytest.raises(omp.InputError, match=message):
        compare("omp18", **options)


def test_an_ensemble_is_pooled_and_its_signs_are_counted(members):
    def tilted(run):  # a higher TAC raises it in the last two members, and lowers it in the first
        return (run.model.parameters["catch_bias"] - 0.75) * run.over("sardine_tac")[-1]

    wanted = [omp.statistic("tilted", tilted), "sardine_biomass_final"]
    table = compare([constant(20), constant(50)], models="three", statistics=wanted)
    pooled = table[table["model"] == "three"].set_index(["procedure", "statistic"])
    assert pooled.loc[("Fixed 50", "tilted"), ["difference", "members", "same_sign"]].tolist() == pytest.approx(
        [12.5, 3, 2]
    )
    finals = [omp.simulate(constant(20), each, **FEW)["sardine_biomass"][-1] for each in members]
    assert pooled.loc[("Fixed 20", "sardine_biomass_final"), "value"] == pytest.approx(np.median(finals))
    assert table["ensemble"].value_counts().to_dict() == {"three": 3 * 4}
    assert "in 2 and 3 of the 3 members of three" in table.attrs["summary"][-1]


def test_pooling_members_that_share_their_futures_does_not_shrink_the_error(members):
    members[:] = [members[1]] * 3
    table = compare(["omp18", constant(50)], models="three", statistics="sardine_catch")
    assert table["standard_error"][0] == pytest.approx(table["standard_error"][2])
    assert table["difference_se"][1] == pytest.approx(table["difference_se"][3])


def test_the_summary_names_only_clear_differences():
    same, other = (compare([constant(20), constant(tac)], statistics="sardine_tac", years=2020) for tac in (20, 50))
    assert "differs by no more than chance" in same.attrs["summary"][0]
    assert "Fixed 50 raises “Sardine TAC” by 30 kt (better)" in other.attrs["summary"][0]


def test_the_summary_names_a_loss_beside_the_gains_and_counts_them_for_many_candidates():
    def tac(run):
        return run.over("sardine_tac")[-1]

    wanted = [omp.statistic(name, tac, better="lower" if name == "d" else "higher") for name in "abcd"]
    few, many = (compare(map(constant, tacs), statistics=wanted) for tacs in ((20, 50), range(20, 70, 10)))
    assert "“B” by 30 (better), raises “D” by 30 (worse) and differs in 1 more" in few.attrs["summary"][0]
    assert "Fixed 60 is better in 3 and worse in 1 of the main statistics" in many.attrs["summary"][0]


def test_a_narrow_failure_is_not_rounded_to_the_level():
    table = compare(constant(50.004), years=2020, statistics="sardine_tac", require="sardine_tac<=50")
    assert "fails sardine_tac <= 50 (50.004 on" in table.attrs["summary"][0]


def test_no_twin_is_among_the_default_models_and_no_stress_changes_the_past():
    trial = Trial.of("omp18", (), None, None, 5, 1, 1)
    base, *stressed = (trial.run(trial.candidates[0], model) for model in trial.models)
    assert len(stressed) == 4
    for run in stressed:
        np.testing.assert_array_equal(*(each.during(2015, 2017).over("sardine_survey") for each in (run, base)))


def test_a_value_within_two_errors_of_the_level_is_too_close_to_call_and_still_passes_or_fails():
    spread = omp.statistic("spread", lambda run: np.resize([9.0, 11.0], run.replicates))  # 10 ± 1 / √39

    def judged(level):
        table = compare("omp18", statistics=spread, require=f"spread<{level}")
        return table["passes"][0], table.attrs["summary"][0]

    assert judged(10.4) == (True, "OMP-18 passes spread < 10.4.")
    assert judged(9.6) == (False, "OMP-18 fails spread < 9.6 (10 on OMP-18 baseline).")
    for level, passes in ((10.1, True), (9.9, False)):
        found, sentence = judged(level)
        assert found == passes
        assert sentence.startswith(f"OMP-18 is too close to call on spread < {level} (10 ± 0.16 on")
        assert "about 420 replicates" in sentence  # 40 × (2 × 0.1601 / 0.1)² = 410.3, rounded up
    many = compare(map(constant, range(4)), statistics=spread, require="spread<10.1").attrs["summary"][0]
    assert many.startswith("Fixed 0, Fixed 1, Fixed 2 and Fixed 3 are too close to call, and about 420 replicates")
    assert "even 100000 replicates may not" in judged(10)[1]


def test_the_summary_does_not_announce_a_difference_that_the_table_cannot_show():
    table = compare([constant(50), constant(50.002)], statistics="sardine_tac", years=2020)
    assert table["difference"][1] == pytest.approx(0.002)
    assert "differs by no more than chance or rounding" in table.attrs["summary"][0]


def test_a_list_of_models_is_pooled_as_a_reference_set():
    fits = [omp.model("omp18", catch_bias=bias) for bias in (0.5, 1.0)]
    table = compare("omp18", models=[fits], statistics="sardine_catch")
    assert (table["model"][0], table["members"][0]) == ("Reference set", 2)
    each = [omp.simulate("omp18", fit, **FEW).over("sardine_catch").mean() for fit in fits]
    assert table["value"].tolist() == pytest.approx([np.mean(each), *each])
    with pytest.raises(omp.InputError, match="cover different years"):
        compare("no-catch", models=[["omp18", "omp08"]])
