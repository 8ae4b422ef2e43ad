"""Each command gives what the Python interface gives, in every format, and refuses bad input in one message."""

import io
import subprocess
import sys

import openpyxl
import pandas as pd
import pytest

import omp
from omp.cli import simulate as simulate_command
from omp.core.resources import DATA
from omp.rules import procedures

FEW = "--replicates 40 --seed 3"
OPTIONS = {"replicates": 40, "seed": 3}
TAC = "tac omp18 --sardine-biomass 800 --previous-sardine-tac 65"


def same(outcome, frame):
    def plain(table):
        return table.astype(object).where(table.notna(), None).to_dict("records")

    assert outcome.records == plain(frame)


def test_tac_from_flags_with_units(run):
    (record,) = run("tac omp18 --sardine-biomass '800 000t' --previous-sardine-tac 65 --format json").records
    assert (record["sardine_tac"], record["anchovy_tac"]) == (pytest.approx(99.2), None)
    assert run(f"{TAC} --set beta=0.2 --format json").records[0]["sardine_tac"] == pytest.approx(160)


def test_tac_keeps_notes_and_warnings_off_standard_output(run):
    outcome = run("tac omp14 survey.csv --format csv")
    assert pd.read_csv(io.StringIO(outcome.out))["year"].tolist() == [2019, 2020, 2021, 2022]
    assert f"Warning: {omp.procedure('omp14').warning}" in outcome.err


@pytest.mark.parametrize("name", procedures.names())
def test_tac_explains_every_procedure(run, name):
    sheets = {"hake": ("history.csv", "tac"), "stock": ("stock.csv", "tac")}
    file, limit = sheets.get(procedures.procedure(name).family, ("survey.csv --year 2019", "sardine_tac"))
    working = {r["quantity"]: r["value"] for r in run(f"tac {name} {file} --explain --format json").records}
    assert working[limit] == run(f"tac {name} {file} --format json").records[0][limit]


def test_tac_as_a_process_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "omp", *TAC.split()]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert "99.200" in done.stdout and "pandas" in imported
    assert not imported & {"scipy", "matplotlib", "openpyxl", "joblib", "sphinx", "IPython", "rich"}


@pytest.mark.parametrize(
    ("suffix", "start"),
    [("json", "[\n"), ("csv", "sardine_tac_initial,"), ("md", "| limit |"), ("tex", "%"), ("txt", "limit ")],
)
def test_the_suffix_chooses_the_format(run, folder, suffix, start):
    assert not run(f"{TAC} --output new/limits.{suffix}").out
    text = (folder / "new" / f"limits.{suffix}").read_text(encoding="utf-8")
    assert "99.2" in text
    assert "\\begin{tabular}" in text if suffix == "tex" else text.startswith(start)


def test_a_scenarios_name_stays_text_in_a_workbook(run, folder):
    (folder / "in.csv").write_text("scenario,sardine_biomass,previous_sardine_tac\n=1+1,800,65\n")
    run("tac omp18 in.csv --output out.xlsx")
    name, tac = openpyxl.load_workbook(folder / "out.xlsx").active[2][:2]
    assert (name.value, name.data_type, tac.value) == ("=1+1", "s", pytest.approx(99.2))


def test_list_names_everything_and_each_statistic_can_be_asked_for(run):
    listed = {(r["kind"], r["name"]) for r in run("list --format json").records}
    assert {("procedure", "no-catch"), ("model", "hake-rsb"), ("table", "omp18/C4")} <= listed
    assert sum(kind == "table" for kind, _ in listed) == 29
    assert {"parameter": "beta", "value": 0.124}.items() <= run("list omp18 --format json").records[0].items()
    assert run("list hake-rsa").out == run("list --model hake-rsa").out
    for name in ("omp08", "omp14", "omp18", "hake-a1a"):
        names = [r["name"] for r in run(f"list {name} --statistics --format json").records if ":" not in r["name"]]
        assert len(set(names)) == len(names) == len(omp.simulate(name, replicates=20).statistics(names))


def test_examples_replace_nothing(run, folder):
    (folder / "mine").mkdir()
    (folder / "mine" / "survey.csv").write_text("mine")
    assert "Kept" in run("examples mine").err
    assert (folder / "mine" / "survey.csv").read_text() == "mine"
    assert (folder / "mine" / "model.toml").read_bytes() == (DATA / "examples" / "model.toml").read_bytes()


def test_simulate_passes_on_every_option(run, folder):
    line = f"simulate candidate.toml --model model.toml --set alpha=1 --reading printed {FEW} --format json"
    expected = omp.simulate(omp.procedure("candidate.toml", alpha=1, reading="printed"), "model.toml", **OPTIONS)
    same(run(f"{line} --trajectories runs.csv"), expected.statistics())
    runs = pd.read_csv(folder / "runs.csv")
    pd.testing.assert_frame_equal(runs, expected.trajectories(), rtol=1e-12)
    assert set(runs.loc[runs["year"] == 2019, "sardine_tac"]) == {40}  # the candidate fixes it


def test_too_many_trajectories_are_refused(run, folder, monkeypatch):
    monkeypatch.setitem(simulate_command.MAX_VALUES, ".xlsx", 5000)
    assert "--variable" in run(f"simulate omp18 {FEW} --trajectories runs.xlsx", code=2).err
    run(f"simulate omp18 {FEW} --trajectories runs.xlsx --variable sardine_tac")
    assert list(pd.read_excel(folder / "runs.xlsx")) == ["replicate", "year", "sardine_tac"]


def test_sweep_reads_lists_ranges_and_several_models(run):
    grid = "--vary beta=0.1:0.2:3 --vary alpha=1,1.2 --model omp18 --model model.toml"
    outcome = run(f"sweep omp18 {grid} --statistic sardine_risk --standard-errors {FEW} --format json")
    options = {"statistics": "sardine_risk", "standard_errors": True, **OPTIONS}
    same(outcome, omp.sweep("omp18", ["omp18", "model.toml"], beta=[0.1, 0.15, 0.2], alpha=[1, 1.2], **options))


def test_sweep_hands_on_the_jobs_and_the_scheduler(run):
    assert "not both" in run("sweep omp18 --vary beta=0.1,0.2 --jobs 2 --scheduler unused", code=2).err


@pytest.mark.parametrize(
    ("name", "option", "statistic", "parameter"),
    [
        ("omp18", "--risk", "sardine_risk", "beta"),
        ("omp18", "--anchovy-risk", "anchovy_risk", "alpha"),
        ("omp08", "--catch", "sardine_catch", "beta"),
        ("hake-b1a", "--catch", "decade_catch", "a_paradoxus"),
        ("hake-a1a", "--statistic paradoxus_to_msy_2020 --target", "paradoxus_to_msy_2020", "target_paradoxus"),
    ],
)
def test_tune_finds_the_value_that_gave_the_target(run, name, option, statistic, parameter):
    value = 0.7 * omp.procedure(name).parameters[parameter]
    target = omp.simulate(omp.procedure(name, **{parameter: value}), replicates=200).estimate(statistic).value
    (found,) = run(f"tune {name} {option} {target} --replicates 200 --format json").records
    assert (found["parameter"], found["statistic"]) == (parameter, statistic)
    assert found["value"] == pytest.approx(value, rel=0.03)


def test_a_saved_candidate_repeats_the_tuned_result_from_another_folder(run, folder, monkeypatch):
    line = f"tune candidate.toml --catch 80 --set alpha=1 --reading printed {FEW} --save out/t.toml --format json"
    (found,) = run(line).records
    monkeypatch.chdir(folder / "out")
    saved = omp.procedure("t.toml")
    assert omp.simulate(saved, **OPTIONS).estimate("sardine_catch").value == found["achieved"]
    assert (saved.reading, saved.parameters["alpha"], saved.fixed) == ("printed", 1, {2019: {"sardine_tac": 40}})


def test_a_target_out_of_reach_is_said_and_not_saved(run, folder):
    outcome = run(f"tune hake-a1a --catch 900 {FEW} --save t.toml --format json", code=1)
    assert outcome.records[0]["reached"] is False and "cannot reach 900" in outcome.err
    assert not (folder / "t.toml").exists()


def test_trade_off_and_its_figure(run, folder):
    outcome = run(f"trade-off omp18 --risk 0.3 --anchovy-risk 0.1 --points 2 {FEW} --figure c.svg --format json")
    same(outcome, omp.trade_off("omp18", sardine_risk=0.3, anchovy_risk=0.1, points=2, **OPTIONS))
    assert "Average anchovy catch" in (folder / "c.svg").read_text(encoding="utf-8")


def test_check_and_its_figure(run, folder):
    outcome = run(f"check omp18 observations.csv {FEW} --figure c.png --format json")
    same(outcome, omp.check("omp18", "observations.csv", **OPTIONS))
    assert "3 of 31" in outcome.err and "working group to decide" in outcome.err
    assert (folder / "c.png").read_bytes().startswith(b"\x89PNG")


def test_table_and_scorecard_give_cell_records_and_follow_set(run):
    outcome = run(f"table OMP08/3 --set beta=0.2 {FEW} --format json")
    same(outcome, omp.table("omp08/3", changes={"omp08": {"beta": 0.2}}, **OPTIONS))
    assert "departs from the published settings" in outcome.err
    same(run(f"scorecard omp08 {FEW} --format json"), omp.scorecard("omp08", **OPTIONS))
    assert "All of omp08" in run(f"scorecard omp08 {FEW}").out
    assert "Published" in run(f"table omp08/3 {FEW} --format csv --layout").out


@pytest.mark.slow
def test_calibrate_saves_a_file_that_works_elsewhere_and_leaves_the_input(run, folder):
    (folder / "base.toml").write_text('base = "hake-rob37"\n')
    own = 'base = "base.toml"\n[parameters]\n'
    own += "capacity_paradoxus = { value = 1, prior = 0.9, sd = 0.3, bounds = [0.2, 1] }\n"
    (folder / "own.toml").write_text(own)
    (fit,) = run(f"calibrate own.toml {FEW} --save out/fit.toml --format json").records
    assert omp.model("out/fit.toml").parameters["capacity_paradoxus"] == fit["fitted"] < 0.9
    assert (folder / "own.toml").read_text() == own


@pytest.mark.parametrize("place", [DATA / "models", DATA.parent / "omp"], ids=["data", "package"])
def test_nothing_is_saved_into_the_installation(run, place):
    assert "installation" in run(f"calibrate hake-rob37 --save '{place / 'new.toml'}'", code=2).err
    assert not (place / "new.toml").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tac omp81 survey.csv", "Did you mean 'omp18'"),
        ("tac survey.csv", "procedure comes first"),
        ("tac omp18 absent.csv", "absent.csv: cannot be read"),
        ("tac omp18 --sardine-biomass -5", "negative"),
        ("tac omp18 survey.csv --output survey.csv", "would be lost"),
        ("tac omp18 survey.csv --output .", "is a folder"),
        ("tac omp18 survey.csv --output survey.csv/x.csv", "not a folder"),
        ("tac omp18 survey.csv --output x.pdf", "cannot be written as x.pdf"),
        (f"{TAC} --set beta", "NAME=VALUE"),
        (f"{TAC} --set label=x", "Unknown parameter"),
        (f"{TAC} --set beta=1 --set beta=2", "twice"),
        (f"{TAC} --reading literal", "'intended' or 'printed'"),
        ("check omp18 observations.csv --figure c.jpg", ".png or .svg"),
        ("simulate model.toml", "add --model model.toml"),
        ("simulate omp18 --model hake-rsa", "is of hake"),
        ("simulate omp18 --replicates 1000000000", "from 2 to"),
        ("simulate omp18 --statistic sardine_rsk", "Did you mean 'sardine_risk'"),
        ("simulate omp18 --variable sardine_tac", "--trajectories"),
        ("simulate omp18 --trajectories a.csv --output a.csv", "its own file"),
        ("sweep omp18", "nothing to sweep"),
        ("sweep omp18 --vary seed=1,2", "Unknown parameter"),
        ("sweep omp18 --vary beta=0,1,0,12", "decimals with a point"),
        ("sweep omp18 --vary beta=0.1:0.2:0.01", "FROM:TO:COUNT"),
        ("sweep omp18 --vary beta=0.1,0.2 --set beta=0.3", "both --set and --vary"),
        ("tune omp18", "Give one target"),
        ("tune omp18 --risk 0.2 --anchovy-risk 0.1", "omp trade-off"),
        ("tune omp18 --risk 15", "from 0 to 1"),
        ("tune hake-a1a --catch 135000", "thousand tonnes"),
        ("tune omp18 --target 1", "go together"),
        ("tune hake-a1a --risk 0.1", "For hake"),
        ("tune candidate.toml --risk 0.2 --save candidate.toml", "would be lost"),
        ("trade-off hake-a1a", "alpha and beta"),
        ("table omp18/9", "Unknown table"),
        ("scorecard cod", "Unknown document"),
        ("calibrate omp18 --output fit.toml", "--save"),
        ("calibrate model.toml", "nothing to fit"),
    ],
)
def test_bad_input_gets_one_message(run, line, message):
    outcome = run(line, code=2)
    assert message in outcome.err
    assert (outcome.out, outcome.err.count("Error:"), outcome.err.count("\n")) == ("", 1, 1)


@pytest.mark.parametrize("line", [f"{TAC} -o out.tsv", "compare omp18 omp08 -o out.pdf"])
def test_no_file_is_written_under_the_suffix_of_another_kind(run, folder, line):
    assert "out." in run(line, code=2).err
    assert not list(folder.glob("out.*"))


@pytest.mark.parametrize("change", ["beta=0,15", "sardine_stable=50kt"])
def test_set_says_how_to_write_a_number(run, change):
    assert "a decimal point and no unit" in run(f"{TAC} --set {change}", code=2).err


def test_a_comparison_without_its_report_still_says_what_was_simulated(run):
    notes = run(f"compare omp18 no-catch --model omp18 --format text {FEW}").err
    assert "40 replicates, seed 3" in notes and "reconstructions" in notes
