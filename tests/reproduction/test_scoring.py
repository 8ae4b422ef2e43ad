"""The rules of agreement, and the integrity of the published tables."""

import pandas as pd
import pytest

import omp
from omp.documents import published
from omp.reproduction import scoring
from omp.reproduction.agreement import Target
from omp.reproduction.records import RECORD
from omp.reproduction.study import IDENTITY, Study


@pytest.fixture(scope="module")
def cells():
    return scoring.all_cells(replicates=30)


@pytest.mark.parametrize(
    ("target", "inside", "outside"),
    [
        (Target.of("200"), 220, 220.1),
        (Target.of("135.0", share=0.03), 131, 130.9),
        (Target.of("0.3"), 0.4, 0.41),
        (Target.of("0.070", floor=0.02), 0.09, 0.091),
        (Target.of("2016", share=0), 2017, 2018),
        (Target.of(">2030", share=0), float("inf"), 2028),
        (Target.of("<1"), 0, 2.1),
    ],
)
def test_the_tolerance_is_the_largest_of_its_parts(target, inside, outside):
    assert target.agrees(inside) and not target.agrees(outside)


def test_an_exact_value_must_round_to_the_printed_one():
    assert Target.of("0.124").matches(0.12449) and not Target.of("0.124").matches(0.1246)


@pytest.mark.parametrize(
    ("printed", "ours", "verdict"),
    [("80", 80, True), ("80", 50, True), ("80", 49, False), ("80", 81, False), ("80", 100, False), ("97", 0, None)],
)
def test_a_contrast_needs_the_sign_and_a_factor_of_two(printed, ours, verdict):
    assert Target.of(printed).contrast(ours, Target.of("100"), our_reference=90) is verdict


def test_there_are_29_tables_with_known_roles(cells):
    assert cells["table"].nunique() == 29
    assert set(cells["role"]) <= set(published.ROLES)
    assert not scoring.records(cells).duplicated(["table", "row", "column"]).any()


def test_every_exact_cell_matches(cells):
    exact = cells[cells["role"] == "exact"]
    assert len(exact) > 400 and exact["agrees"].fillna(False).all()


def test_every_scored_cell_has_a_verdict_and_no_other_does(cells):
    scored = cells["role"].isin(["exact", "calibration", "prediction", "consulted"])
    assert cells["agrees"].notna().equals(scored)


def test_every_misprint_and_lost_cell_gives_its_reason(cells):
    assert (cells.loc[cells["role"].isin(["misprint", "unreadable"]), "note"] != "").all()


def test_no_printed_value_reaches_a_regenerated_one():
    study = Study(replicates=30)
    for cell in study.cells("omp18/3").to_dict("records"):
        blind = cell | {"printed": "", "published": None}
        assert study.regenerate(blind)[0] == pytest.approx(cell["fitted"], nan_ok=True)


def test_a_changed_parameter_reaches_the_table():
    usual, changed = (omp.table("omp18/3", replicates=30, changes=c) for c in (None, {"omp18": {"beta": 0.2}}))
    assert list(usual) == RECORD
    moved = (usual["regenerated"] - changed["regenerated"]).abs() > 0
    assert moved[usual["column"] == "OMP-18"].mean() > 0.4 and not moved[usual["column"] == "No Catch"].any()


def test_the_summary_counts_by_hand():
    flags = {"agrees": [True, False, True, True], "contrast_agrees": [None, False, True, None]}
    flags |= {"copy_agrees": [None, False, False, None], "fitted_contrast_agrees": [None, True, True, None]}
    cells = pd.DataFrame(flags, dtype="boolean").assign(
        table="omp18/3", role=["prediction"] * 3 + ["calibration"], error=[0, 0, 0, -0.04]
    )
    cells["verdict"] = ["within noise", "close", "differs", "within noise"]
    cells = cells.assign(**dict.fromkeys(IDENTITY, "") | {"statistic": list("abcd")})
    (twice,) = scoring.summary(pd.concat([cells, cells[2:3].assign(table="omp18/C1")]), "document").to_dict("records")
    assert (twice["prediction"], twice["contrasts"], twice["contrasts_agree"]) == (4, 2, 0.5)
    (row,) = scoring.summary(cells, by="document").to_dict("records")
    assert (row["document"], row["prediction"], row["contrasts"]) == ("omp18", 3, 2)
    shares = [row[name] for name in ("predictions_agree", "contrasts_agree", "copying_baseline", "calibration_error")]
    assert shares == pytest.approx([2 / 3, 0.5, 0, 0.04])
    assert (row["within_noise"], row["not_different"], row["fitted_contrasts_agree"]) == (0.5, 0.75, 1)


def test_an_unknown_table_gets_a_suggestion():
    with pytest.raises(omp.InputError, match="Did you mean"):
        omp.table("omp18/33")
