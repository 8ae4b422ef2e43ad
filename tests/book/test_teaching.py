"""A lesson runs to its end after a student has done what the teachers' plan asks."""

import matplotlib as mpl
import pytest

from omp.book import page_output
from omp.book.build.downloads import without_solutions
from omp.core.notebooks import read_notebook
from omp.core.resources import BOOK

FEW = {"replicates = 1000": "replicates = 100"}
BY_HAND = """
from omp.cli import main
import contextlib
with contextlib.suppress(SystemExit):
    main("tac omp18 --sardine-biomass 1400 --previous-sardine-tac 150 --explain".split())
assert trial(lambda survey: 0.3 * max(survey - 150, 0))["Average catch (kt)"] > 0
"""
WORKING_GROUP = """
canners = omp.procedure("omp18", beta=0.2, alpha=1.0, sardine_stable=80, sardine_max_decrease=0.3)
assert len(omp.compare([omp18, canners], models="omp18", output=None, replicates=40))
for promise in (35, 50, 65):
    price = omp.tune(omp.procedure("omp18", sardine_stable=promise), "sardine_risk", same_risk, replicates=100)
    assert omp.simulate(price.procedure, replicates=100).estimate("sardine_catch", "p20").value > 0
"""
BREAKING = """
assert omp.simulate("omp18", replicates=100, seed=17).estimate("sardine_risk").standard_error > 0
broken = omp.model("omp18", sardine_survey_bias=1.5)
idle, fished = (page.run(rule, broken).estimate("sardine_risk").value for rule in ("no-catch", omp18))
assert idle < fished
case = {"sardine_biomass": 290, "previous_sardine_tac": 200}
assert len(omp.advise("omp18", reading="printed", **case)) == 1
"""
TREND_OR_TARGET = """
seas = ["hake-rsa", "hake-rsb", "hake-rob13"]
assert len(omp.compare(["hake-a1a", "hake-b1a"], models=seas, output=None, replicates=40))
"""
FROM_DATA = """
for rows in (sheet, sheet[sheet["year"] <= 2005]):
    medians = [omp.condition(rows, priors={"r": (r, 0.5)}).draws["r"].median() for r in (0.15, 0.6)]
    assert medians[0] < medians[1]
crept = sheet.assign(cpue=sheet["cpue"] * 1.03 ** np.maximum(sheet["year"] - 1990, 0))
fits = [omp.condition(rows) for rows in (sheet, crept, crept.drop(columns=["survey", "survey_cv"]))]
depletion = [each.estimates.set_index("quantity").loc["depletion", "median"] for each in fits]
assert depletion[0] < min(depletion[1:])
misled = fits[2].model
handed_in = omp.tune("stock-slope", "biomass_to_msy", 1.2, model=misled, **options).procedure
assert 0 <= omp.simulate(handed_in, real, **options).estimate("risk").value <= 1
"""


@pytest.fixture
def study(monkeypatch, tmp_path):
    """Runs a page's student copy with some edits and then some work, and gives all that it displayed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("OMP_EXPORTS", raising=False)
    shown = []
    monkeypatch.setattr(page_output, "publish_display_data", lambda bundle: shown.append(bundle["text/markdown"]))

    def study(page, edits, work=""):
        cells = without_solutions(read_notebook(BOOK / f"chapters/{page}.md")).cells
        code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
        for old, new in edits.items():
            assert old in code
            code = code.replace(old, new)
        with mpl.rc_context():
            exec(code + work, {})
        return "\n".join(shown)

    return study


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["0.3 * survey", "0", "min(100, 0.25 * max(survey - 100, 0))"])
def test_a_students_own_rule_is_no_error_at_the_published_settings(study, rule):
    shown = study("primer/index", {"return 0.2 * survey": f"return {rule}"}, BY_HAND)
    assert "primer-fan" in shown
    assert "does not hold" in shown or rule != "0"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("page", "changes", "work"),
    [
        ("primer/1-choosing", '{"beta": 0.15}', WORKING_GROUP),
        ("primer/1-choosing", '{"sardine_stable": 120, "alpha": 2}', ""),
        ("primer/2-trusting", '{"beta": 0.15}', BREAKING),
        ("primer/2-trusting", '{"sardine_stable": 150}', ""),
        ("primer/3-hake", '{"max_increase": 0.15}', TREND_OR_TARGET),
        ("guide/6-stock", "{}", FROM_DATA),
    ],
    ids=["working group", "a bold proposal", "breaking", "a risk out of reach", "trend or target", "from data"],
)
def test_a_lesson_runs_with_changed_parameters_and_another_seed(study, page, changes, work):
    edits = FEW | {"seed = 1\n": "seed = 17\n", "changes = {}": f"changes = {changes}"}
    assert "Changed settings" in study(page, edits, work)
