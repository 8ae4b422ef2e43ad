"""How `omp tac` and `omp check` are told about a sheet, and what they say of it."""

import io
import re
import subprocess
import sys

import pytest

SHEET = "November survey results\nYr,SSB (t),Previous sardine TAC,Vessel\n2018,800000,65,A\n2019,450000,,B\n"
SETTLED = 'own.csv --column "SSB (t)=sardine_biomass" --years-are survey --format json'


@pytest.fixture(autouse=True)
def own(folder):
    (folder / "own.csv").write_text(SHEET, encoding="utf-8")


def test_standard_error_says_what_was_read(run):
    outcome = run(f"tac omp18 {SETTLED}")
    assert [(each["year"], round(each["sardine_tac"], 3)) for each in outcome.records] == [(2019, 99.2), (2020, 65)]
    assert re.search(r"'SSB \(t\)' +as sardine_biomass +t\n", outcome.err)
    assert "The limits are for 2019 to 2020, with the November survey of 2018 to 2019." in outcome.err
    assert "Columns not used: 'Vessel'." in outcome.err


def test_warnings_come_after_the_notes(run):
    kinds = re.findall(r"(?m)^(Note|Warning): ", run(f"tac omp18 {SETTLED}").err)
    assert set(kinds) == {"Note", "Warning"} and kinds == sorted(kinds)


def test_check_takes_the_same_options_and_flags(run):
    from_sheet = run(f"check omp18 {SETTLED} --year 2020 --replicates 20").records
    assert [(each["observed_year"], each["observed"]) for each in from_sheet] == [(2019, 450)]
    assert run("check omp18 --year 2020 --sardine-biomass 450 --replicates 20 --format json").records == from_sheet


def test_a_dash_is_standard_input(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(SHEET.encode("utf-16"))))
    assert run(f"tac omp18 {SETTLED.replace('own.csv', '-')}").records[0]["sardine_tac"] == pytest.approx(99.2)


def test_without_any_tac_the_reason_comes_first(run):
    first, *rest = run("tac omp18 own.csv").err.split("\n\n")[0].splitlines()
    assert first == "No TAC can be worked out."
    assert "need sardine_biomass" in rest[0] and "'SSB (t)'" in rest[-1] and "--column" in rest[-1]


@pytest.mark.parametrize("option", ["--column SSB", "--column A=year --column A=scenario", "--years-are november"])
def test_a_mistaken_option_is_named(run, option):
    assert option.split()[0] in run(f"tac omp18 own.csv {option}", code=2).err


def test_the_omp14_options_give_the_tab_that_goes_with_the_initial_tac(run):
    (limits,) = run("tac omp14 --sardine-biomass 400 --previous-sardine-tac 90 --format json").records
    assert limits["sardine_tac"] is None  # it awaits the May survey
    assert limits["sardine_tab_with_sardine_initial"] == pytest.approx(0.07 * limits["sardine_tac_initial"])


def test_advice_from_flags_loads_no_reader_of_files():
    line = [sys.executable, "-X", "importtime", "-m", "omp", "tac", "omp18", "--sardine-biomass", "800"]
    loaded = subprocess.run(line, capture_output=True, text=True, check=True, encoding="utf-8").stderr
    assert not re.search(r"\| +(openpyxl|xlrd|odfdo|scipy|matplotlib|omp\.sheets\.tables)\b", loaded)
