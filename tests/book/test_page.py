"""What a chapter shows follows its parameters, and a claim that fails stops the published book."""

import matplotlib as mpl
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from matplotlib.figure import Figure

from omp import InputError
from omp.book import Page, page_output


@pytest.fixture(autouse=True)
def shown(monkeypatch):
    bundles = []
    monkeypatch.setattr(page_output, "publish_display_data", bundles.append)
    monkeypatch.delenv("OMP_EXPORTS", raising=False)
    with mpl.rc_context():
        yield bundles


def rows(bundle):
    table = BeautifulSoup(bundle["text/html"], "html.parser")
    return [[cell.get_text(" ") for cell in row.find_all(["th", "td"])] for row in table.select("tbody tr")]


def test_a_changed_parameter_reaches_the_table_and_is_announced(shown):
    Page("omp18", 20, beta=0.15).table("omp18/3")
    notice, table = shown
    assert "beta = 0.15 in omp18" in notice["text/markdown"]
    assert rows(table)[1][-1] == "0.124 0.150 ✗ e"


def test_a_download_names_a_changed_parameter_only_where_it_acts(shown, tmp_path):
    page = Page("omp18", 20, beta=0.15, exports=tmp_path)
    page.table("omp18/1")
    page.table("hake/3")
    titles = {path.stem: path.read_text(encoding="utf-8").splitlines()[0] for path in tmp_path.glob("tables/*.md")}
    assert {name for name, title in titles.items() if "0.15" in title} == {"omp18-1", "omp18-1-ours"}


def test_a_published_value_is_no_change(shown):
    assert Page("omp18", beta=0.124, alpha=None).changes == {}
    assert shown == []


def test_an_unknown_parameter_is_refused_at_once():
    with pytest.raises(InputError, match="Did you mean 'beta'"):
        Page("omp18", betta=0.15)


def test_a_false_claim_only_warns_a_reader(shown):
    Page().claim(False, "catch rises")
    assert "does not hold" in shown[0]["text/html"] and "catch rises" in shown[0]["text/html"]


def test_a_false_claim_fails_a_build_at_the_published_settings_and_warns_at_others(shown, tmp_path, monkeypatch):
    monkeypatch.setenv("OMP_EXPORTS", str(tmp_path))
    Page().claim(True, "it holds")
    with pytest.raises(AssertionError, match="catch rises"):
        Page().claim(False, "catch rises")
    Page(seed=2).claim(False, "catch rises")
    assert "does not hold" in shown[-1]["text/markdown"]


def test_a_build_exports_each_table_and_figure_under_its_anchor(shown, tmp_path, monkeypatch):
    monkeypatch.setenv("OMP_EXPORTS", str(tmp_path))
    page = Page("omp18", 20)
    page.table("omp18/C2")
    page.figure(Figure(), "omp18/C1", "Caption.", "Alt text.")
    assert ":name: omp18-table-c2" in shown[0]["text/markdown"]
    assert ":name: omp18-figure-c1" in shown[1]["text/markdown"]
    assert {path.name for path in tmp_path.glob("*/*")} == {
        *(
            f"omp18-C2{view}{ending}"
            for view in ("", "-published", "-ours")
            for ending in ("-layout.csv", ".xlsx", ".md", ".tex")
        ),
        *("omp18-C2.csv", "omp18-C2-tidy.csv", "omp18-C1.png", "omp18-C1.svg"),
    }
    exported = pd.read_csv(tmp_path / "tables" / "omp18-C2.csv")
    assert exported["regenerated"].tolist() == pytest.approx(page.cells("omp18/C2")["regenerated"].tolist())


def test_the_score_keeps_the_two_fits_apart_and_says_when_there_are_no_verdicts(shown):
    page = Page("omp08", 20)
    page.score()
    page.misses("omp08/2", "omp08/3")
    working, twin, misses = (bundle["text/markdown"] for bundle in shown[1:])
    assert "Predictions" in twin
    assert "Predictions" not in working
    assert "no verdicts" in working
    assert "no verdicts" in misses


def test_a_figure_that_the_document_lacks_is_refused():
    with pytest.raises(InputError, match="Unknown figure"):
        Page().figure(Figure(), "omp18/9", "Caption.", "Alt text.")


def test_the_working_shows_the_inputs_the_equations_and_what_bound(shown):
    Page().explain("omp18", sardine_biomass=600, previous_sardine_tac=180)
    lines = rows(shown[0])
    assert lines[1][1] == "600"
    assert ["74.4", "OMP.1"] in [line[1:] for line in lines]
    assert next(line for line in lines if line[0] == "sardine_tac")[1] == "90"


def test_a_changed_parameter_loses_its_published_source(shown):
    Page("omp18", beta=0.15).parameters("omp18")
    beta, alpha, *_ = rows(shown[-1])
    assert (beta[2], beta[4], alpha[2], alpha[4]) == ("0.15", "changed", "1.16", "Table 1")


def test_a_claim_from_an_earlier_release_only_warns(shown):
    Page().expect(False, "catch rises")
    assert "catch rises" in str(shown)


@pytest.mark.parametrize(
    ("document", "changes", "expected"),
    [
        (None, {"beta": 0.15}, {"omp18": {"beta": 0.15}}),
        ("omp08", {"beta": 0.15, "omp18": {"alpha": 1}}, {"omp08": {"beta": 0.15}, "omp18": {"alpha": 1}}),
        (
            "hake",
            {"max_increase": 0.2, "hake-a1a": {"max_decrease": 0.2}},
            {"hake-a1a": {"max_increase": 0.2, "max_decrease": 0.2}},
        ),
    ],
)
def test_a_change_that_names_no_procedure_goes_to_the_main_one(document, changes, expected):
    assert Page(document, changes=changes).changes == expected


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"betta": 0.15}, "Did you mean 'beta'"), ("beta=0.15", "must be a dictionary"), ({"beta", 0.15}, "dictionary")],
)
def test_changes_that_cannot_be_read_are_refused_by_name(changes, message):
    with pytest.raises(InputError, match=message):
        Page(changes=changes)
