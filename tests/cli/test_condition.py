"""`omp condition`, and the other commands on the model that it saves."""

import pandas as pd
import pytest
from bs4 import BeautifulSoup

import omp


def test_a_saved_model_gives_the_run_of_the_fit_and_a_tuned_rule_keeps_its_values(run, folder):
    outcome = run("condition stock.csv --prior r=0.4,0.5 --set shape=1 --draws 50 --save stock.toml --format json")
    fit = omp.condition("stock.csv", priors={"r": (0.4, 0.5)}, shape=1, draws=50)
    pd.testing.assert_frame_equal(pd.DataFrame(outcome.records), fit.estimates, check_dtype=False)
    assert "effective draws" in outcome.err
    saved, fresh = (omp.simulate("stock-slope", model, replicates=60) for model in ("stock.toml", fit.model))
    pd.testing.assert_frame_equal(saved.trajectories(), fresh.trajectories(), check_exact=True)
    assert len(set(saved["biomass"][0])) <= 50

    run("tune stock-target --model stock.toml --statistic biomass_to_msy --target 1.1 --replicates 50 --save rule.toml")
    assert omp.procedure("rule.toml").parameters["reference_year"] == 2024
    advice = run("tac rule.toml stock.csv --format json")
    assert advice.records[0]["tac"] == pytest.approx(omp.simulate("rule.toml", "stock.toml").over("tac")[0, 0])
    assert "not set" not in advice.err


@pytest.mark.parametrize("options", ["", "--prior r=0.4,0.5", "--prior r=0.4,0.5 --set shape=1"])
def test_the_example_stock_can_be_rebuilt_by_the_slope_rule(run, options):
    run(f"condition stock.csv {options} --save stock.toml")
    tuned = run("tune stock-slope --model stock.toml --statistic biomass_to_msy --target 1.2 --format json")
    assert tuned.records[0]["achieved"] == pytest.approx(1.2, abs=0.005)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--prior r=0.4", "a median and a log-SD"),
        ("--set seed=2", "Unknown parameter"),
        ("--set shape=fox", "should be a number"),
        ("--report fit.pdf", "ends in .html"),
        ("--output stock.csv", "stock.csv"),
    ],
)
def test_bad_options_are_refused(run, options, message):
    assert message in run(f"condition stock.csv {options}", code=2).err


@pytest.mark.slow
def test_the_report_is_whole_and_offline_and_keeps_a_users_text_as_text(run, folder):
    sheet = pd.read_csv("stock.csv")[:21].assign(**{"<script>x</script>": 1})
    sheet.to_csv("early.csv", index=False)
    run("condition early.csv --report fit.html")
    page = BeautifulSoup((folder / "fit.html").read_text(encoding="utf-8"), "html.parser")
    assert not page.find("script")
    assert all(image["src"].startswith("data:") and image["alt"] for image in page.find_all("img"))
    assert any("one-way trip" in warning.text for warning in page.select(".warning"))
    for words in ("<script>x</script>", "Data to 2000", "Mohn's ρ", "MASE", "Priors and posteriors", "residuals"):
        assert words in page.text


@pytest.mark.slow
def test_a_series_too_short_to_peel_still_has_a_report(run, folder):
    (folder / "short.csv").write_text("year,catch,cpue\n2001,5,3\n2002,6,2\n2003,0,2.5\n")
    run("condition short.csv --report fit.html")
    assert "too short to peel" in (folder / "fit.html").read_text(encoding="utf-8")
