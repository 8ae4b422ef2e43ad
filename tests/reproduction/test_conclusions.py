"""The grade of a conclusion, and the proof that each of its tests can fail."""

import re
from dataclasses import replace

import pytest
from markdown_it import MarkdownIt

import omp
from omp.book import Page, page_output, verdicts
from omp.core.resources import BOOK
from omp.documents import DOCUMENTS
from omp.reproduction import conclusions
from omp.reproduction.conclusions import Conclusion, Finding
from omp.reproduction.study import Study

LISTED = {(key, each.name): each for key in DOCUMENTS for each in conclusions.read(key).conclusions}
TESTED = [key for key, each in LISTED.items() if each.tests]

# In the interim paper's Table 2, CMP4's catch of 87 kt is a calibration cell, and the reference of CMP2's 79 kt.
CATCH = "omp18-interim/2 | Catch: Total directed (kt) (mean) | "
NUMBERS = {"a": CATCH + "CMP2", "b": CATCH + "CMP4"}
GOOD, POOR, BAD = {"a": 79, "b": 87}, {"a": 85, "b": 87}, {"a": 90, "b": 87}


def claim(numbers=NUMBERS, **tests):
    return Conclusion(name="", claim="It is so.", source="", section="", stated=True, tests=tests, numbers=numbers)


@pytest.mark.parametrize(
    ("working", "held_out", "grade"),
    [
        ([GOOD, GOOD], [GOOD, GOOD], "predicted"),
        ([GOOD, GOOD], [GOOD, POOR], "matched by the fit"),
        ([GOOD, BAD], [GOOD, GOOD], "unsettled"),
        ([POOR, POOR], [POOR, POOR], "unsettled"),
        ([BAD, BAD], [GOOD, GOOD], "unsettled"),
        ([BAD, BAD], [GOOD, BAD], "not matched"),
    ],
)
def test_a_grade(working, held_out, grade):
    assert Finding(claim(lower="a < b", much="a < b - 5"), working, held_out).grade == grade


@pytest.mark.parametrize("foregone", ["b > 80", "abs(a - b) < 10"])
def test_what_the_twin_saw_or_could_copy_is_not_predicted(foregone):
    each = claim(lower="a < b", other=foregone)
    assert each.foregone() == ["other"] and Finding(each, [GOOD], [GOOD]).grade == "matched by the fit"


def test_a_consulted_cell_counts_as_known():
    each = LISTED["hake", "target"]
    assert each.foregone() == list(each.tests)


def test_arithmetic_follows_from_the_rule_and_no_test_is_no_grade():
    beta = {"a": {"procedure": "omp18", "statistic": "parameter:beta"}}
    values = [claim(beta).values(Study(), dict)]
    assert Finding(claim(beta, small="a < 0.2"), values, values).grade == "follows from the rule"
    assert Finding(claim(beta, small="a < 0.1"), values, values).grade == "not matched"
    assert Finding(claim({}), [{}], [{}]).grade == "cannot be tested"


def test_a_retuned_number_is_that_of_the_rule_tuned_to_its_rivals_catch():
    each = LISTED["hake", "target"].model_copy(update={"retuned": {"trend_floor": "hake-b1b"}})
    study = Study(500, changes={"hake-b1b": {"a_paradoxus": 125}})
    rival = study.run("hake-b1b").estimate("decade_catch").value
    tuned = omp.tune("hake-a1a", "decade_catch", rival, replicates=500).procedure
    untuned, wanted = (study.run(rule).estimate("tac_lowest").value for rule in ("hake-a1a", tuned))
    assert abs(each.values(study, dict)["trend_floor"] - wanted) < abs(untuned - wanted) / 2


@pytest.mark.parametrize("key", TESTED, ids="/".join)
def test_each_test_holds_in_the_document(key):
    each = LISTED[key]
    printed = {name: cell["published"] for name, cell in each.cells.items() if cell["printed"]}
    for test, code in each.tests.items():
        used = set(compile(code, "", "eval").co_names) & set(each.numbers)
        assert used, test
        assert not used <= set(printed) or each.holds(test, printed), test


def like(name, *others):
    """Changes that make other procedures behave as this one."""
    return dict.fromkeys(others, omp.procedure(name).parameters)


def every(names, **changes):
    return dict.fromkeys(names.split(), changes)


CMPS = "omp18-cmp1 omp18-cmp2 omp18-cmp3 omp18-cmp4"
PENALISED = "hake-a2a hake-a3a hake-b2a hake-b3a"
NO_BUFFER = every("omp14-cmp2", buffer="none")
ONE_THRESHOLD = like("omp18-cmp1", "omp18-cmp2") | like("omp18-cmp3", "omp18-cmp4")
ONE_LIMIT = like("omp18-cmp1", "omp18-cmp3") | like("omp18-cmp2", "omp18-cmp4")
HARD = {"beta": 0.6, "sardine_stable": 200, "alpha": 4, "anchovy_stable": 300}

#: For each conclusion, ways to switch off its mechanism, or to move the dial that sets its level. Under "models" are
#: changes to every operating model, and the rest are changes to procedures.
SWITCHES = {
    ("omp08", "risks"): [every("omp08", **HARD)],
    ("omp08", "catches"): [every("omp08", beta=0.03, alpha=0.2)],
    ("omp08", "recovery"): [
        {"models": {"sardine_recruitment": 5}},
        every("omp08", beta=0, sardine_stable=0, sardine_max_decrease=1, alpha=0, anchovy_stable=0),
    ],
    ("omp08", "bycatch"): [{"models": {"sardine_recruitment_sd": 0.05, "sardine_recruitment_uncertainty": 0}}],
    ("omp14", "buffer"): [NO_BUFFER, every("omp14-cmp2", sardine_buffer_end=3000, sardine_critical_recruits=200)],
    ("omp14", "variation"): [NO_BUFFER],
    ("omp14", "retuned"): [every("omp14-cmp2", sardine_stable=10, sardine_maximum=10)],
    ("omp14", "alpha"): [every("omp14-cmp2", anchovy_maximum=120, sardine_maximum=90)],
    ("omp14", "movement"): [{"models": {"movement": "none"}}],
    ("omp18-interim", "shift"): [every("omp18-cmp2", beta=0.02, sardine_stable=20)],
    ("omp18-interim", "threshold"): [ONE_THRESHOLD],
    ("omp18-interim", "steadiness"): [ONE_THRESHOLD, ONE_LIMIT],
    ("omp18-interim", "limits"): [ONE_LIMIT],
    ("omp18-interim", "corner"): [every(CMPS, beta=0.02, sardine_stable=20, alpha=0.2)],
    ("omp18", "sardine"): [every("omp18", beta=0, sardine_stable=10, alpha=0, anchovy_stable=10)],
    ("omp18", "anchovy"): [every("omp18", alpha=0.2)],
    ("omp18", "catches"): [every("omp18", beta=0, alpha=0.2)],
    ("omp18", "smoothing"): [every("omp18", sardine_smoothing_above=400)],
    ("omp18", "flag"): [every("omp18", preventative_biomass=0)],
    ("hake", "tunings"): [like("hake-a1c", "hake-a1b") | every("hake-a1a", target_paradoxus=-0.02)],
    ("hake", "weights"): [like("hake-a1a", "hake-equal", "hake-inverse-variance")],
    ("hake", "target"): [every("hake-b1a", trend_weight=1)],
    ("hake", "penalty"): [every(PENALISED, penalty_size=0), every(PENALISED, penalty_form="printed")],
    ("hake", "limits"): [every("hake-a5a", max_increase=0.1, max_decrease=0.1)],
    ("hake", "response"): [like("hake-a1a", "hake-a6a")],
    ("hake", "capensis"): [{"models": {"depletion_capensis": 0.5}}],
}


def switched(key, switch):
    """The finding in the working model, on one seed."""
    each, changes = LISTED[key], dict(switch)
    altered = changes.pop("models", {})
    stand_ins = {cell["model"]: omp.model(cell["model"], **altered) for cell in each.needed()}
    values = [each.values(Study(500, changes=changes, stand_ins=stand_ins), dict)]
    return Finding(each, values, values)


@pytest.mark.parametrize("key", TESTED, ids="/".join)
def test_switching_off_a_mechanism_changes_the_verdict(key, recorded):
    findings = [switched(key, switch) for switch in SWITCHES[key]]
    assert {test for each in findings for test in each.failures(each.working)} == set(LISTED[key].tests)
    before, after = conclusions.find(recorded(key[0]), LISTED[key]), findings[0]
    newly_failed = after.failures(after.working).keys() - before.failures(before.working).keys()
    assert after.grade == "not matched" or newly_failed


@pytest.mark.parametrize("switch", SWITCHES["hake", "penalty"], ids=["absent", "a bonus"])
def test_a_penalty_that_does_not_bite_passes_no_test(switch):
    assert switched(("hake", "penalty"), switch).grade == "not matched"


@pytest.mark.parametrize("key", LISTED, ids="/".join)
def test_the_section_that_restates_a_conclusion_shows_its_verdict(key):
    text = "\n".join(path.read_text(encoding="utf-8") for path in (BOOK / "chapters" / key[0]).glob("*.md"))
    section = re.search(rf"^\({LISTED[key].section}\)=\n#+ .*?(?=^## |\Z)", text, re.MULTILINE | re.DOTALL)
    assert section
    assert re.search(rf'verdicts\.cite\(page, .*"{key[1]}"', section[0])


def test_a_verdict_names_the_test_that_failed_and_links_to_its_cells(monkeypatch):
    shown = []
    monkeypatch.setattr(page_output, "show", lambda myst, html=None: shown.append(myst))
    finding = Finding(claim(lower="a < b", much="a < b - 5"), [GOOD, POOR, GOOD], [GOOD] * 3)
    repeat = replace(finding, conclusion=LISTED["omp18", "cuts"])
    verdicts.show(Page(), "omp18-interim", [finding] * 12 + [repeat])
    assert "Its 12 conclusions: 12 unsettled." in shown[0]
    assert "The working model fails “much” on 1 of 3 seeds. The held-out twin passes every test" in shown[0]
    assert "<omp18-interim-table-2>" in shown[0]


def test_a_cited_verdict_is_one_directive(monkeypatch):
    shown = []
    monkeypatch.setattr(page_output, "show", lambda myst, html=None: shown.append(myst))
    verdicts.cite(Page("omp08"), "risks", "depletion")
    (block,) = MarkdownIt().parse(shown[0])
    assert block.info == "{admonition} Verdict" and "Cannot be tested" in block.content
    with pytest.raises(omp.InputError, match="Did you mean 'risks'"):
        verdicts.cite(Page("omp08"), "risk")
