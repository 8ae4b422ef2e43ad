"""The statistics of Options for OMP-14, on histories that can be worked by hand."""

from types import SimpleNamespace

import numpy as np
import pytest

import omp
from omp.errors import InputError
from omp.simulation.runs import Run


def run_of(procedure="omp14-cmp2", **variables):
    """Each variable is a list of replicates. The first year, 2012, is outside the statistics."""
    columns = {name: np.array(values, dtype=float).T for name, values in variables.items()}
    count, replicates = next(iter(columns.values())).shape
    years = range(2012, 2012 + count)
    fishery = SimpleNamespace(
        noise=SimpleNamespace(replicates=replicates, seed=1),
        years=years,
        window=years[1:],
        advice_years=years[1:],
        history={name: dict(zip(years, values, strict=True)) for name, values in columns.items()},
        derived={},
        constants={},
        notes=[],
    )
    return Run(omp.procedure(procedure), omp.model("omp14"), fishery)


def test_aav_is_the_summed_change_over_the_summed_catch():
    run = run_of(sardine_catch=[[999, 100, 150, 50, 50], [999, 80, 80, 80, 80]])
    assert run.samples("sardine_aav") == pytest.approx([150 / 300, 0])
    assert run.estimate("sardine_aav", years="2013-2015").value == pytest.approx(150 / 250 / 2)


def test_aav_survives_a_year_without_catch_and_leaves_out_a_replicate_with_none():
    run = run_of(anchovy_catch=[[300, 100, 0, 100], [300, 0, 0, 0]])
    assert run.estimate("anchovy_aav").value == pytest.approx(2)


def test_a_tac_held_back_by_the_buffer_is_not_exceptional():
    run = run_of(sardine_tac_original=[[0, 90, 89, 120]], sardine_tac=[[0, 61, 95, 120]])
    assert run.samples("sardine_exceptional")[:, 0].tolist() == [0, 1, 0]


def test_spells_of_exceptional_circumstances_are_pooled_over_replicates():
    run = run_of(anchovy_tac=[[0, 50, 119, 120, 10], [0, 300, 0, 0, 0]])
    assert run.estimate("anchovy_exceptional").value == pytest.approx(6 / 8)
    assert run.estimate("anchovy_exceptional_spell").value == pytest.approx((2 + 1 + 3) / 3)


def test_a_procedure_without_a_minimum_has_no_exceptional_circumstances():
    with pytest.raises(InputError, match="no minimum TAC"):
        run_of("no-catch", anchovy_tac=[[0, 0]]).estimate("anchovy_exceptional")


def test_closure_statistics_cover_only_the_closed_years():
    run = run_of(anchovy_catch_forgone=[[500, 0, 20, 0, 40]], anchovy_tac_normal_season=[[9, 450, 150, 450, 200]])
    assert run.estimate("anchovy_closed").value == 0.5
    assert run.estimate("anchovy_catch_lost").value == 15
    assert run.estimate("anchovy_catch_lost", subset="anchovy_closed").value == 30
    assert run.estimate("anchovy_tac_normal_season", "mean", subset="anchovy_closed").value == 175
