"""What a fit says of itself, and what it refuses."""

import re

import numpy as np
import pandas as pd
import pytest

import omp
from omp.analysis.conditioning import retrospective, sampler

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def said(data, **options):
    return " ".join(omp.condition(data, **options).warnings)


def test_good_data_give_no_warning_and_the_assumptions_are_stated(simulate):
    sheet = simulate(1, indices=2)[0].assign(effort=1, index0_se=0.1, index0_cv=[np.nan] + [0.1] * 29)
    fit = omp.condition(sheet, priors={"r": (0.4, 0.5)})
    notes = " ".join(fit.notes)
    assert fit.warnings == []
    assert fit.series.indices == ["index0", "index1"]
    assert fit.priors["capacity"] == (10 * sheet["catch"].max(), 1)
    for part in ("effort", "index0_se", "r 0.4 (log-SD 0.5)", "not taken to be unfished", "no CV in 1990", "every 2"):
        assert part in notes


def test_a_stock_that_only_falls_is_a_one_way_trip(sheet):
    with pytest.warns(UserWarning, match="one-way trip.*falls"):
        omp.condition(sheet[:18])


def test_a_flat_index_leaves_the_prior_of_r_as_it_was(sheet):
    warned = said(sheet.assign(catch=10, index0=np.random.default_rng(1).lognormal(0, 0.1, 30)))
    assert "say little about r" in warned
    assert "hardly changes" in warned


def test_a_prior_that_the_data_reject_is_named(sheet):
    assert "at odds with the prior of r" in said(sheet, priors={"r": (0.02, 0.6)}, process_sd=0.02)


def test_a_capacity_in_the_wrong_unit_is_noticed(sheet):
    assert "Check their unit" in said(sheet[:8], capacity=1)


@pytest.mark.parametrize("years", [slice(None), slice(1, None, 3)])
@pytest.mark.parametrize("other", [lambda index: 1 / index, lambda index: index * 1.05 ** np.arange(30)])
def test_indices_that_disagree_conflict(sheet, other, years):
    truth = sheet["index0"].rolling(3, center=True, min_periods=1).mean()
    assert "conflict" in said(sheet.assign(survey=other(truth)[years]))


def test_too_few_effective_draws_are_never_returned_in_silence(sheet, monkeypatch):
    monkeypatch.setattr(sampler, "ROUNDS", 2)
    with pytest.warns(UserWarning, match=r"only \d+ effective draws"):
        assert omp.condition(sheet).effective_draws < 1000


GOOD = ["year,catch,cpue,cpue_cv", "2001,10,5,", "2002,12,4,", "2003,14,3,", "2004,9,3,"]


@pytest.mark.parametrize(
    ("line", "text", "message"),
    [
        (2, "2002,,4,", "row 3.*catch of 2002 is missing"),
        (2, "2002,,,", "row 3.*catch of 2002 is missing"),
        (2, "2002,-1,4,", "row 3.*catch is -1 in 2002"),
        (2, "2001,12,4,", "row 3.*2001 has more than one row"),
        (2, "2002.5,12,4,", "row 3.*not a year"),
        (2, ",12,4,", "row 3.*year is blank"),
        (4, "2006,9,3,", "row 5.*no catch, for 2005"),
        (3, "2003,14,0,", "row 4.*cpue is 0 in 2003"),
        (3, "2003,14,3,20", "row 4.*CV is a fraction"),
        (0, "year,catch,biomass,sd", "no index.*biomass"),
        (0, "year,landings,cpue,cpue_cv", "no column headed catch.*landings"),
        (0, "year,catch,cpue,survey", "survey has no values"),
        (0, "year,catch,cpue,survey_cv", "no index survey"),
    ],
)
def test_a_faulty_sheet_is_refused_with_its_row(tmp_path, line, text, message):
    (path := tmp_path / "stock.csv").write_text("\n".join([*GOOD[:line], text, *GOOD[line + 1 :]]))
    with pytest.raises(omp.InputError, match=message):
        omp.condition(path)


def test_an_index_needs_three_values(sheet):
    with pytest.raises(omp.InputError, match="survey has values only in 1995 and 1996"):
        omp.condition(sheet.assign(survey=sheet["index0"][5:7]))


@pytest.mark.parametrize(("years", "indices", "message"), [(501, 1, "limit is 500"), (30, 21, "limit is 20")])
def test_a_sheet_beyond_the_limits_is_refused(simulate, years, indices, message):
    with pytest.raises(omp.InputError, match=message):
        omp.condition(simulate(1, years, indices)[0])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"priors": {"K": (1, 1)}}, "Unknown parameter"),
        ({"priors": {"r": 0.4}}, "a median and a log-SD"),
        ({"priors": {"r": (0.4, -1)}}, "zero or more"),
        ({"priors": {"r": (40, 0.5)}}, "at most 3"),
        ({"priors": {"r": (0.4, 0.5)}, "r": 0.3}, "both fixed and given a prior"),
        ({"capacity": 0}, "above 0"),
        ({"index_sd": 0}, "only if every index has CVs"),
        ({"draws": 0}, "draws is 0"),
        ({"columns": {"lost": "catch"}}, "Unknown heading 'lost'"),
        ({"columns": {"index0": "catch"}}, "both hold catch"),
    ],
)
def test_a_faulty_option_is_refused(sheet, options, message):
    with pytest.raises(omp.InputError, match=re.escape(message)):
        omp.condition(sheet, **options)


def test_columns_may_be_named_and_the_last_row_may_have_only_an_index(sheet):
    sheet.loc[29, "catch"] = np.nan
    fit = omp.condition(
        sheet.rename(columns={"catch": "Landings", "index0": "CPUE trawl"}), columns={"Landings": "catch"}
    )
    run = omp.simulate("stock-slope", fit.model, replicates=5)
    assert run.first_advice_year == 2019
    assert run.over("cpue_trawl")[0] == pytest.approx(sheet.loc[29, "index0"])
    assert any("2019 has no catch" in note for note in fit.notes)


def test_an_indexs_errors_are_never_fitted_as_an_index(sheet):
    errors = ["surveyCV", "index0cv", "cpueSE", "index0_sd", "Survey1SD", "cpue lower"]
    notes = omp.advise("stock-slope", sheet.assign(**dict.fromkeys(errors, 0.2), survey2b=1.0)).attrs["notes"]
    assert f"Columns not used: {', '.join(map(repr, errors))}." in notes


@pytest.mark.parametrize(("factor", "warned"), [(1000, True), (0.001, True), (3, False)])
def test_tacs_in_another_unit_than_the_catches_are_warned_of(sheet, factor, warned):
    notes = omp.advise("stock-slope", sheet.assign(tac=factor * sheet["catch"])).attrs["notes"]
    assert any("taken to be in one unit" in note for note in notes) == warned


def test_peels_see_nothing_later_and_give_mohns_rho_and_the_skill(sheet):
    sheet = sheet[:14]  # the largest catch comes late, so even the default prior of capacity must not see it
    fit = omp.condition(sheet)
    peels = retrospective.peels(fit)
    assert [peel.series.years[-2] for peel in peels] == [2002, 2001, 2000, 1999, 1998]
    alone = omp.condition(sheet[:9])
    pd.testing.assert_frame_equal(peels[-1].estimates, alone.estimates)

    revision = alone.draws["biomass_1999"].median() / fit.draws["biomass_1999"].median() - 1
    assert retrospective.revisions(fit, peels).loc[1998, "biomass"] == pytest.approx(revision)
    forecasts = retrospective.forecasts(fit, peels)
    forecast = (alone.draws["q_index0"] * alone.draws["biomass_1999"]).median()
    assert forecasts.iloc[0].tolist() == ["index0", 1999, sheet["index0"][9], forecast, sheet["index0"][8]]
    naive = np.abs(np.diff(np.log(sheet["index0"][8:]))).mean()
    error = np.abs(np.log(forecasts["forecast"] / forecasts["observed"])).mean()
    assert retrospective.skill(forecasts).loc["index0", "mase"] == pytest.approx(error / naive)
