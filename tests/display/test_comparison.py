"""A comparison pairs its candidates, and its report stands alone."""

import io
import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from matplotlib.image import imread

import omp
from omp.analysis import curves
from omp.analysis.trial import Trial
from omp.cli import main
from omp.core.panels import TradeOff
from omp.core.resources import DATA
from omp.display import plots
from omp.display.comparison import tables
from omp.display.comparison.report import Figures
from omp.families.hake.report import PANELS as HAKE
from omp.families.pelagic.report import PANELS as PELAGIC

LABEL = "_R&D <b>$5 to $9^</b> {x} `y`"


def reserve(sardine_biomass, share=0.15):
    return np.clip(share * (sardine_biomass - 150), 10, 200)


def quick(procedures, **options):
    return omp.compare(procedures, **{"output": None, "replicates": 50} | options)


def run(*arguments):
    with pytest.raises(SystemExit) as stopped:
        main(["compare", "--replicates", "20", *map(str, arguments)])
    return stopped.value.code


def test_a_difference_and_its_error_come_from_paired_replicates():
    table = quick(["hake-a1a", "hake-a1b"], models="hake-rsa", statistics="average_catch")
    first, second = (omp.simulate(name, replicates=50).estimate("average_catch") for name in ("hake-a1a", "hake-a1b"))
    assert table["value"].tolist() == [first.value, second.value]
    assert math.isnan(table["difference"][0])

    higher = omp.procedure("omp18", beta=0.15)
    row = quick(["omp18", higher], models="omp18", statistics="sardine_catch").iloc[1]
    low, high = (omp.simulate(each, replicates=50).over("sardine_catch").mean(axis=0) for each in ("omp18", higher))
    assert row["difference"] == pytest.approx((high - low).mean())
    assert row["difference_se"] == pytest.approx((high - low).std(ddof=1) / math.sqrt(50))
    assert row["difference_se"] < row["standard_error"] / 2


def test_a_candidate_does_not_differ_from_itself():
    table = quick(["hake-a1a", "hake-a1a"], models="hake-rsa")
    twin = table[table["procedure"] == "CMPa1a (2)"]
    assert len(twin) == len(table) / 2
    assert (twin[["difference", "difference_se"]] == 0).all(axis=None)


def test_the_default_models_follow_the_first_candidate_that_fishes():
    models = quick(["no-catch", "hake-a1a"], statistics="tac_lowest")["model"].unique()
    assert models[0] == "RSa"
    assert {"RSb", "Rob13", "Rob35", "Rob37"} < set(models)


def test_each_default_stress_raises_the_risk_that_it_should():
    table = quick("omp18", statistics=["sardine_risk", "anchovy_risk"], replicates=200)
    base, sardine, anchovy, surveys, _ = table["value"].to_numpy().reshape(5, 2)
    assert min(sardine[0], surveys[0]) > base[0]
    assert anchovy[1] > base[1]


def test_the_stress_of_noisier_surveys_doubles_their_error_and_keeps_their_mean():
    trial = Trial.of("omp18", (), None, None, 400, 1, 1)
    runs = (trial.run(trial.candidates[0], trial.models[n]).during(2020, 2036) for n in (0, -1))
    usual, noisy = (run.over("anchovy_survey") / run.over("anchovy_biomass") for run in runs)
    assert np.log(noisy).std() == pytest.approx(2 * np.log(usual).std(), rel=0.05)
    assert noisy.mean() == pytest.approx(usual.mean(), rel=0.02)


def test_a_statistic_that_does_not_apply_to_a_candidate_is_empty():
    table = quick(["no-catch", "omp18"], models="omp18").set_index(["statistic", "procedure"])["value"]
    assert table["sardine_critical_spell"].isna().to_dict() == {"No catch": True, "OMP-18": False}


@pytest.mark.parametrize(
    ("procedures", "options", "message"),
    [
        (["omp18", "hake-a1a"], {}, "hake-a1a manages hake"),
        (["no-catch"], {"models": ["omp18", "hake-rsa"]}, "one fishery"),
        (["omp18"], {"statistics": "sardine_rsk"}, "Did you mean 'sardine_risk'"),
        (["omp18"], {"replicates": 0}, "replicates"),
        ([], {}, "1 to 12"),
        (["omp18"] * 13, {}, "1 to 12"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(procedures, options, message, tmp_path):
    with pytest.raises(omp.InputError, match=message):
        quick(procedures, output=tmp_path / "report.html", **options)
    assert not list(tmp_path.iterdir())


def records(*rows):
    return [dict(zip(["value", "standard_error", "difference", "difference_se"], row, strict=True)) for row in rows]


def test_only_a_difference_beyond_twice_its_error_is_judged():
    rows = records((10, 1, math.nan, math.nan), (11, 1, 1, 0.6), (14, 1, 4, 0.5))
    first, near, far = tables.cells(rows, "lower", [0, 1, 2])
    assert (first.text, first.beneath, first.style.split()) == ("10.0 ± 1.0", "", ["omp-shade-4"])
    assert (near.beneath, near.style.split()) == ("+1.0 ± 0.6", ["omp-shade-3"])
    assert (far.beneath, far.style.split()) == ("+4.0 ± 0.5 worse", ["omp-clear", "omp-shade-0"])
    assert tables.cells(rows, "higher", [0, 1, 2])[2].beneath.endswith("better")
    assert [cell.style for cell in tables.cells(rows[:2], "lower", [0, 1])] == ["", ""]


def test_a_difference_has_as_many_decimals_as_its_error():
    rows = records((19.7, 0.5, math.nan, math.nan), (19.94, 0.5, 0.24, 0.012))
    assert tables.cells(rows, "", [])[1].beneath == "+0.24 ± 0.01"


def test_the_sardine_and_anchovy_rules_are_drawn_from_zero(monkeypatch):
    drawn = []
    monkeypatch.setattr("omp.display.pages.picture", lambda axes, *_: drawn.extend(axes))
    Figures(Trial.of(["omp18"], (), "omp18", "sardine_risk", 10, 1, 1)).rules()
    assert [ax.get_ylim()[0] for ax in drawn] == [0] * 4


def test_the_rule_curves_pass_through_values_worked_by_hand():
    def at(response, name, x):
        return np.interp(x, response.x, curves.response(response, omp.procedure(name)))

    sardine, *_ = PELAGIC
    trend, *_ = HAKE
    assert at(sardine, "omp18", 800) == pytest.approx(0.124 * 800)
    assert at(trend, "hake-a1a", 4) == pytest.approx(104 * (1 + 1.25 * (0.04 - 0.0174)) + 26 * (1 + 1.25 * 0.04))


def test_a_rule_that_passes_on_the_published_limit_has_the_published_curve():
    sardine, *_ = PELAGIC
    same = omp.procedure("omp18", sardine_tac=lambda base_limit: base_limit)
    np.testing.assert_allclose(curves.response(sardine, same), curves.response(sardine, omp.procedure("omp18")))


def test_a_curve_has_a_gap_where_a_users_rule_gives_no_valid_limit():
    sardine, *_ = PELAGIC
    line = curves.response(
        sardine, omp.procedure("omp18", sardine_tac=lambda sardine_biomass: 0.1 * (sardine_biomass - 20))
    )
    assert np.isnan(line).tolist() == (sardine.x < 20).tolist()


def test_a_users_own_parameter_is_the_one_retuned():
    mine = omp.procedure("omp18", sardine_tac=reserve)
    assert [curves.lever(mine, panel) for panel in PELAGIC if isinstance(panel, TradeOff)] == ["share", "alpha"]


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "new folder" / "report.html"
    mine = omp.procedure("omp18", sardine_tac=reserve, label=LABEL)
    candidates = ["omp18", DATA / "examples" / "candidate.toml", mine, "no-catch"]
    return path, candidates, omp.compare(candidates, output=path, replicates=30, seed=3)


@pytest.mark.slow
def test_the_report_shows_the_statistics_returned(report):
    path, candidates, table = report
    pd.testing.assert_frame_equal(table, quick(candidates, replicates=30, seed=3))
    page = BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")
    row = page.find("th", string="Sardine risk").parent
    shown = [float(cell.get_text(" ").split()[0]) for cell in row.find_all("td")]
    assert shown == pytest.approx(table.query("statistic == 'sardine_risk'")["value"][:4].tolist(), abs=5e-4)


@pytest.mark.slow
def test_the_report_is_one_file_with_every_section_and_labels_as_text(report):
    path, *_ = report
    page = BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")
    headings = [heading.get_text() for heading in page.find_all("h2")]
    assert headings == ["The rules", "Performance", "Projections", "Trade-offs", "Robustness", "Record"]
    assert {image["src"][:22] for image in page.select("[src]")} == {"data:image/png;base64,"}
    assert len(page.select("figure:has(img)")) == 5
    assert not page.select("script, link, b, [href]")
    assert page.select("ol li")[2].get_text() == LABEL
    assert [file.name for file in path.parent.iterdir()] == ["report.html"]


@pytest.fixture(scope="module")
def crowded(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    candidates = [omp.procedure("hake-a1a", lambda_up=1 + n / 8, target_paradoxus=n / 200) for n in range(8)]
    asked = {"statistics": "tac_aav", "require": "paradoxus_low>0.7", "replicates": 20}
    quick(candidates, models=["hake-rsa", "hake-rob37"], output=path, **asked)
    return path


def opened(browser, path, width, **media):
    tab = browser.new_page(viewport={"width": width, "height": 740})
    tab.emulate_media(**media)
    tab.goto(path.as_uri())
    tab.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    return tab


@pytest.mark.slow
@pytest.mark.parametrize(("width", "media"), [(1024, "screen"), (1920, "screen"), (680, "print")])  # A4 less margins
def test_eight_candidates_are_in_view_on_a_screen_and_on_a4(crowded, browser, width, media):
    tab = opened(browser, crowded, width, media=media)
    hidden = tab.evaluate("[...document.querySelectorAll('.omp-scroll')].map(box => box.scrollWidth - box.clientWidth)")
    assert len(hidden) > 5
    assert max(hidden) <= 1
    assert tab.locator("table").first.locator("thead th").last.inner_text().startswith("H: ")


@pytest.mark.slow
def test_the_report_fits_a_phone_with_labels_that_can_be_read(crowded, browser):
    tab = opened(browser, crowded, 360)
    assert tab.evaluate("document.documentElement.scrollWidth") <= 360
    scales = tab.evaluate("[...document.images].map(image => image.width / image.naturalWidth)")
    assert min(scales) * plots.STYLE["xtick.labelsize"] * plots.DOTS_PER_INCH / 72 >= 11  # pixels


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scheme", "media", "dark"), [("dark", "screen", True), ("light", "screen", False), ("dark", "print", False)]
)
def test_the_report_follows_the_dark_setting_except_on_paper(crowded, browser, scheme, media, dark):
    tab = opened(browser, crowded, 800, color_scheme=scheme, media=media)
    for part in ("table", "figure"):
        shot = imread(io.BytesIO(tab.locator(part).first.screenshot()))[..., :3]
        assert (np.median(shot) < 0.2) == dark
        assert np.ptp(shot.mean(axis=2)) > 0.7  # the text stands out


@pytest.mark.slow
def test_the_page_says_too_close_to_call_and_quotes_a_label_with_a_comma(crowded, browser):
    tab = opened(browser, crowded, 1024)
    assert "Against “CMPa1a (lambda_up = 1, target_paradoxus = 0)”, on RSa" in tab.locator(".summary").inner_text()
    assert "too close to call" in tab.locator("table").first.inner_text()


def test_the_terminal_says_too_close_to_call(capsys):
    risk = omp.simulate("omp18", replicates=20).estimate("sardine_risk")
    asked = "--statistic", "sardine_risk", "--require", f"sardine_risk<{risk.value + 0.001:.3f}", "--format", "text"
    assert run("omp18", "no-catch", "--model", "omp18", *asked) == 0
    table, notes = capsys.readouterr()
    assert "too close to call" in table.splitlines()[-1]
    assert "OMP-18 is too close to call" in notes


@pytest.mark.slow
def test_a_rule_that_fails_in_the_full_run_is_reported_and_the_last_report_is_kept(tmp_path):
    def fragile(year):
        return 50.0 if year < 2030 else -1.0

    path = tmp_path / "report.html"
    path.write_text("last")
    with pytest.raises(omp.InputError, match=r"own sardine_tac.*in 2030.*fragile.*negative"):
        quick(["omp18", omp.procedure("omp18", sardine_tac=fragile)], models="omp18", output=path)
    assert path.read_text() == "last"


@pytest.mark.slow
def test_the_command_writes_a_hake_report_by_default(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert run("hake-a1a", "hake-b1a", "--model", "hake-rsb", "--model", "hake-rob37") == 0
    text = (tmp_path / "comparison.html").read_text(encoding="utf-8")
    assert "Operating model: RSb" in text
    assert "Rob37" in text
    assert "Kobe plot of paradoxus" in text
    assert capsys.readouterr().out == ""


def test_the_command_compares_a_lone_procedure_with_its_changed_self(capsys):
    assert (
        run("omp18", "--set", "beta=0.15", "--model", "omp18", "--statistic", "sardine_catch", "--format", "json") == 0
    )
    first, second = json.loads(capsys.readouterr().out)
    assert (first["difference"], second["procedure"]) == (None, "OMP-18 (beta = 0.15)")
    assert second["difference"] == pytest.approx(second["value"] - first["value"])


def test_the_command_lays_out_a_table_for_a_paper(tmp_path):
    assert run("hake-a1a", "hake-b1a", "--model", "hake-rsa", "--output", tmp_path / "table.md") == 0
    heading = (tmp_path / "table.md").read_text(encoding="utf-8").splitlines()[0]
    assert heading == "| RSa | Unit | Summary | CMPa1a | CMPb1a | Difference |"


def test_the_command_does_not_write_over_a_candidate(tmp_path):
    candidate = tmp_path / "mine.toml"
    candidate.write_text('base = "omp18"')
    assert run("omp18", candidate, "--output", candidate) == 2
    assert candidate.read_text() == 'base = "omp18"'


@pytest.mark.slow
def test_the_report_opens_with_its_findings_and_draws_rules_that_look_back(tmp_path):
    seen = {}

    def remembering(year, sardine_biomass):
        seen[year] = sardine_biomass
        return 0.1 * np.mean([seen[y] for y in (year, year - 1, year - 2) if y in seen], axis=0)

    def capped(history, base_limit):
        return np.minimum(base_limit, 0.1 * history["sardine_biomass"][-3:].mean(axis=0))

    candidates = [omp.procedure("omp18", sardine_tac=rule) for rule in (remembering, capped)]
    table = quick(candidates, models="omp18", require="sardine_risk<=1", replicates=10, output=tmp_path / "report.html")
    page = BeautifulSoup((tmp_path / "report.html").read_text(encoding="utf-8"), "html.parser")
    assert page.find("p").get_text() == " ".join(table.attrs["summary"])
    assert len(table.attrs["summary"]) == 3
    assert page.select("img[alt^='Box plots']")
    sardine, *_ = PELAGIC
    assert [np.interp(800, sardine.x, curves.response(sardine, each)) for each in candidates] == pytest.approx([80, 80])


def test_the_command_takes_changes_for_any_column_with_windows_and_requirements(capsys):
    columns = "omp18:beta=0.1,label=Low", "omp18:beta=0.15,alpha=1"
    asked = "--model", "omp18", "--statistic", "sardine_risk", "--years", "2019-2023", "--require", "sardine_risk<=1"
    assert run(*columns, *asked, "--format", "json") == 0
    first, second = json.loads(capsys.readouterr().out)
    alone = omp.simulate(omp.procedure("omp18", beta=0.15, alpha=1), replicates=20)
    assert second["value"] == alone.estimate("sardine_risk", years="2019-2023").value
    assert (first["procedure"], first["years"], first["passes"]) == ("Low", "2019-2023", True)
    assert run("omp18", "omp18:beta=0,15") == 2


@pytest.mark.parametrize(
    ("layout", "columns"),
    [
        ("wide", ["model", "procedure", "replicate", "year", "tac"]),
        ("long", ["om", "mp", "qname", "year", "iter", "data", "units"]),
    ],
)
def test_the_command_writes_every_candidates_trajectories(tmp_path, layout, columns):
    asked = "--model", "hake-rsa", "--format", "csv", "--variable", "tac", "--layout", layout
    assert run("hake-a1a", "hake-b1a:label==1+1", *asked, "--trajectories", tmp_path / "runs.csv") == 0
    frame = pd.read_csv(tmp_path / "runs.csv")
    assert list(frame) == columns
    second = frame[frame[columns[1]] == "'=1+1"]  # a label stays text in a spreadsheet
    expected = omp.simulate("hake-b1a", replicates=20)["tac"].T.ravel()
    np.testing.assert_allclose(second["data" if layout == "long" else "tac"], expected)


class Pond(omp.ModelParameters):
    growth: float = 0.4

    @property
    def advice_years(self):
        return range(2030, 2040)


class Ponds(omp.Fishery):
    def __init__(self, p, noise, later):
        super().__init__(p, noise, later)
        self.biomass = 50 * np.exp(0.2 * noise.normal("start")[0])

    def survey(self, year):
        return {"survey": self.biomass}

    def finish_year(self, year, known):
        catch = np.minimum(known["quota"], self.biomass / 2)
        self.record(year, biomass=self.biomass, catch=catch)
        self.biomass = self.biomass * (1 + self.p.growth * (1 - self.biomass / 100)) - catch


def share_of_survey(survey, share=0.1):
    return share * survey


@pytest.mark.slow
def test_a_family_that_declares_no_panels_has_a_whole_report(tmp_path):
    inputs, limits = [omp.Quantity("survey", "Pond survey", "t")], [omp.Quantity("quota", "Quota", "t")]
    family = omp.Family("pond", Pond, Ponds, inputs, limits)
    rule = omp.procedure(family, quota=share_of_survey)
    candidates = [rule, omp.procedure(rule, share=0.2), "no-catch"]
    quick(candidates, output=tmp_path / "report.html")
    page = BeautifulSoup((tmp_path / "report.html").read_text(encoding="utf-8"), "html.parser")
    headings = [heading.get_text() for heading in page.find_all("h2")]
    assert headings == ["The rules", "Performance", "Projections", "Trade-offs", "Robustness", "Record"]
    assert "The parameters retuned are: share." in page.get_text()
    (shown,) = curves.about({"year": 2030, "survey": 40.0}, [rule])
    np.testing.assert_allclose(curves.response(shown, rule), 0.1 * shown.x)


@pytest.mark.slow
def test_the_command_pools_fitted_stocks_and_draws_their_kobe_plots(tmp_path):
    fit = Path(__file__).parents[1] / "formats" / "1.2" / "stock.toml"
    asked = "--model", fit, "--model", fit, "--pool", "--output", tmp_path / "report.html"
    assert run("stock-constant", "stock-slope", *asked) == 0
    page = BeautifulSoup((tmp_path / "report.html").read_text(encoding="utf-8"), "html.parser")
    assert len(page.select("img[alt^='Kobe plot']")) == 2
    assert "Reference set, with its 2 members pooled" in page.get_text()
    assert "The parameters retuned are: level, target." in page.get_text()
