"""Control parameters by year. The expected values are hand arithmetic on OMP.1: the TAC is β times the survey."""

import numpy as np
import pytest

import omp
from omp.analysis.advice import explain
from omp.cli import main
from omp.core.resources import BOOK

RISING = {"beta": {2020: 0.1, 2024: 0.2}}
SURVEYS = {"year": [2019, 2020, 2021, 2022, 2023, 2024, 2025], "sardine_biomass": 800, "previous_sardine_tac": 65}
TACS = [80, 80, 100, 120, 140, 160, 160]


@pytest.fixture
def rising():
    return omp.procedure("omp18", schedule=RISING)


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "rising.toml"
    path.write_text('base = "omp18"\n[schedule.beta]\n2024 = 0.2\n2020 = 0.1\n')
    return path


def test_advice_is_linear_between_the_years_and_level_outside(rising, file):
    for candidate in (rising, file):
        assert omp.advise(candidate, **SURVEYS)["sardine_tac"].tolist() == pytest.approx(TACS)
        assert "beta = 0.1 in 2020 → 0.2 in 2024" in omp.procedure(candidate).label


def test_the_working_shows_the_years_value(rising):
    working = explain(rising, year=2021, sardine_biomass=800, previous_sardine_tac=65).set_index("quantity")
    assert working.loc["beta in 2021", "value"] == pytest.approx(0.125)


def test_advice_without_a_year_is_refused(rising):
    with pytest.raises(omp.InputError, match="beta has a schedule"):
        omp.advise(rising, sardine_biomass=800, previous_sardine_tac=65)


def test_a_simulation_parts_from_the_first_value_when_the_schedule_does(rising):
    run, level = (omp.simulate(each, replicates=30) for each in (rising, omp.procedure("omp18", beta=0.1)))
    differs = ~np.isclose(run["sardine_tac"], level["sardine_tac"], equal_nan=True).all(axis=1)
    assert run.years[differs][0] == 2021


def test_a_sweep_and_a_tuning_of_another_parameter_keep_it(rising):
    swept = omp.sweep(rising, alpha=[1.0, 1.2], statistics="sardine_catch", replicates=30)["sardine_catch"]
    alone = [omp.simulate(omp.procedure(rising, alpha=each), replicates=30) for each in (1.0, 1.2)]
    assert swept.tolist() == [run.estimate("sardine_catch").value for run in alone]
    assert omp.tune(rising, "anchovy_catch", 250, replicates=30).procedure.schedule == RISING


def test_a_scheduled_parameter_is_neither_tuned_nor_swept(rising):
    with pytest.raises(omp.InputError, match="cannot be tuned"):
        omp.tune(rising, "sardine_risk", 0.2, replicates=10)
    with pytest.raises(omp.InputError, match="cannot be swept"):
        omp.sweep(rising, beta=[0.1, 0.2], replicates=10)


def test_a_saved_tuning_keeps_it(file, tmp_path):
    saved = tmp_path / "tuned.toml"
    tune = ["tune", str(file), "--statistic", "anchovy_catch", "--target", "250", "--replicates", "30"]
    with pytest.raises(SystemExit, match="0"):
        main([*tune, "--save", str(saved)])
    assert omp.procedure(saved).schedule == RISING
    assert omp.procedure(saved).label.count("in 2020") == 1


def test_a_plain_value_replaces_it(rising, file):
    child = file.with_name("child.toml")
    child.write_text('base = "rising.toml"\n[parameters]\nbeta = 0.1\n')
    for candidate in (omp.procedure(rising, beta=0.1), child):
        assert omp.advise(candidate, **SURVEYS)["sardine_tac"].tolist() == pytest.approx([80] * 7)


def test_a_count_is_rounded_and_a_users_own_parameter_can_have_one():
    hake = omp.procedure("hake-a1a", schedule={"slope_years": {2011: 4, 2017: 6}})
    assert [hake.record_in(year).slope_years for year in (2011, 2012, 2013, 2017)] == [4, 4, 5, 6]
    own = omp.procedure(
        "omp18",
        sardine_tac=lambda sardine_biomass, share=0.5: share * sardine_biomass,
        schedule={"share": RISING["beta"]},
    )
    assert omp.advise(own, **SURVEYS)["sardine_tac"].tolist() == pytest.approx(TACS)


def test_a_statistic_of_a_control_parameter_follows_its_schedule():
    candidate = omp.procedure("omp18", schedule={"sardine_critical_biomass": {2025: 300, 2026: 600}})
    run = omp.simulate(candidate, replicates=50).during(2030)
    alarms = run.samples("sardine_true_alarm") + run.samples("sardine_false_alarm")
    assert np.array_equal(alarms, run.over("sardine_survey") < 600)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"schedule": {"bta": {2020: 0.1}}}, "Did you mean 'beta'"),
        ({"schedule": {"beta": 0.1}}, "values by year"),
        ({"schedule": {"beta": {20: 0.1}}}, "20 for a year"),
        ({"schedule": {"beta": {2020: "high"}}}, "should be a number"),
        ({"schedule": {"beta": {2020: 0.1, 2021: -1}}}, "omp18 in 2021"),
        ({"schedule": {"when_missing": {2020: 1}}}, "not a number"),
        ({"schedule": RISING, "beta": 0.1}, "both a value and a schedule"),
    ],
)
def test_a_bad_schedule_is_refused(arguments, message):
    with pytest.raises(omp.InputError, match=message):
        omp.procedure("omp18", **arguments)


def test_last_years_tac_is_judged_by_last_years_cap():
    rising = omp.procedure("omp18", schedule={"sardine_maximum": {2019: 100, 2021: 300}})
    for year, warned in ((2020, True), (2022, False)):
        advice = omp.advise(rising, year=year, sardine_biomass=2000, previous_sardine_tac=250)
        assert any("could only" in note for note in advice.attrs["notes"]) == warned


def test_a_value_is_checked_against_the_schedule_that_comes_with_it():
    candidate = omp.procedure("omp18", sardine_stable=300, schedule={"sardine_maximum": {2019: 400}})
    assert omp.advise(candidate, year=2020, sardine_biomass=800, previous_sardine_tac=65)["sardine_tac"][0] == 300


def test_a_functions_default_replaces_it_as_the_warning_says(rising):
    with pytest.warns(UserWarning, match="changes beta"):
        own = omp.procedure(rising, sardine_tac=lambda sardine_biomass, beta=0.3: beta * sardine_biomass)
    assert omp.advise(own, **SURVEYS)["sardine_tac"].tolist() == pytest.approx([240] * 7)


def test_the_list_of_parameters_shows_it(file, capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["list", str(file)])
    assert "0.1 in 2020 → 0.2 in 2024" in capsys.readouterr().out


def test_a_schedule_is_checked_against_the_values_that_a_stocks_data_settle():
    model, growing = BOOK / "tests/formats/1.2/stock.toml", {"stable": {2025: 300, 2030: 5000}}
    with pytest.raises(omp.InputError, match=r"rising order.*unless you set them: .*maximum"):
        omp.simulate(omp.procedure("stock-share", schedule=growing), model, replicates=5)
    run = omp.simulate(omp.procedure("stock-share", schedule=growing, maximum=6000), model, replicates=5)
    assert run.procedure.record_in(2030).stable == 5000
