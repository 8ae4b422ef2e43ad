"""`omp update`, and what `omp check` adds to its table."""

import pytest

import omp

FEW = "--draws 4000"


@pytest.mark.slow
def test_update_prints_the_forecasts_and_saves_a_model_that_commands_take(run, folder):
    outcome = run(f"update omp18 observations.csv {FEW} --save now.toml --format json")
    expected = omp.update("omp18", "observations.csv", draws=4000)
    assert [each["median"] for each in outcome.records] == expected.forecasts["median"].tolist()
    assert f"Effective draws: {expected.effective_draws:.0f}" in outcome.err
    assert "updated to 2021" in run("simulate omp18 --model now.toml --replicates 20").err
    assert "What moved" in run(f"update now.toml observations.csv {FEW}").out


def test_a_refusal_writes_nothing_and_no_input_is_overwritten(run, folder):
    (folder / "odd.csv").write_text("year,anchovy_biomass\n2019,3\n")
    assert "model is wrong" in run(f"update omp18 odd.csv {FEW} --save now.toml", code=2).err
    assert not (folder / "now.toml").exists()
    before = (folder / "model.toml").read_text()
    run(f"update model.toml observations.csv {FEW} --save model.toml", code=2)
    assert (folder / "model.toml").read_text() == before
    assert "draws is 1," in run("update omp18 observations.csv --draws 1", code=2).err


def test_check_gives_the_share_the_power_and_the_questions(run):
    outcome = run("check omp18 observations.csv --against model.toml --replicates 100")
    assert "False alarms" in outcome.out and "Power" in outcome.out
    assert "look at least as unusual" in outcome.err and "Only people can answer" in outcome.err
