"""Appendix I of the hake paper, on histories whose slopes and TACs can be worked by hand.

Unless a test says otherwise, last year's TAC is 120 and paradoxus took 80% of the catch, so C* is 96 and 24.
"""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from omp.core.resources import DATA
from omp.errors import InputError
from omp.rules.base import Trace
from omp.rules.hake.indices import INDICES
from omp.rules.hake.trend import inputs_from_history
from omp.rules.procedures import names, procedure

HAKE = [name for name in names() if name.startswith("hake-")]


def history(paradoxus=0.0, capensis=0.0, **slopes):
    """Every index is exactly exponential, so its slope is the one given."""
    years = np.arange(2000, 2031)
    frame = pd.DataFrame({"year": years, "tac": 120.0, "catch_paradoxus": 96.0, "catch_capensis": 24.0})
    for name in INDICES:
        frame[name] = np.exp(slopes.get(name, paradoxus if "paradoxus" in name else capensis) * (years - 2007))
    return frame.set_index(years)


def stepped(level):
    """Every index is 1 up to 2008 and ``level`` afterwards, so from 2016 the slopes are zero and I is ``level``."""
    frame = history()
    frame.loc[2009:, list(INDICES)] = level
    return frame


def decide(name, frame, year=2011, trace=None, **changes):
    return procedure(name, **changes).decide(inputs_from_history(frame, year), trace)


def test_tac_is_the_sum_over_species():
    result = decide("hake-a1a", history(0.05, 0.02))
    assert result["tac_paradoxus"] == pytest.approx(99.912)  # 96 (1 + 1.25 (0.05 - 0.0174))
    assert result["tac_capensis"] == pytest.approx(24.6)  # 24 (1 + 1.25 x 0.02)
    assert result["tac"] == pytest.approx(124.512)


@pytest.mark.parametrize(
    ("slope", "expected"),
    [
        (-0.02, 90.6144),  # 96 (1 + 1.5 (-0.02 - 0.0174))
        (0.01, 95.112),  # The sign of s chooses lambda, not that of s - T: 96 (1 + 1.25 (0.01 - 0.0174))
        (0.0, 93.912),  # 96 (1 - 1.25 x 0.0174)
        (-1e-9, 93.4944),  # The step that the paper admits: 96 (1 - 1.5 x 0.0174)
    ],
)
def test_trend_catch(slope, expected):
    assert decide("hake-a1a", history(slope))["tac_paradoxus"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("slope", "expected"),
    [
        (0.05, 99.912),  # 96 (1 + 1.25 (0.05 - 0.0174))
        (0.01, 94.9344),  # Rising, but short of the target: 96 (1 + 1.5 (0.01 - 0.0174))
        (1e-9, 93.4944),  # No step at zero: 96 (1 - 1.5 x 0.0174) on both sides
        (-1e-9, 93.4944),
    ],
)
def test_switching_at_the_target_rate_makes_the_trend_rule_continuous(slope, expected):
    assert decide("hake-a1a", history(slope), lambda_switch="target")["tac_paradoxus"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("hake-a1a", 0.155 / 2.5),  # 0.1 + 0.75 x 0.04 + 0.5 x 0.06 - 0.25 x 0.02
        ("hake-equal", 0.18 / 4),
        ("hake-inverse-variance", 0.1276 / 1.62),  # 0.1 + 0.4 x 0.04 + 0.2 x 0.06 - 0.02 x 0.02
    ],
)
def test_paradoxus_slope(name, expected):
    frame = history(-0.02, cpue_west_paradoxus=0.1, cpue_south_paradoxus=0.04, survey_west_paradoxus=0.06)
    assert decide(name, frame)["slope_paradoxus"] == pytest.approx(expected)


def test_capensis_slope():
    frame = history(
        cpue_west_capensis=0.1, cpue_south_capensis=0.04, survey_west_capensis=0.06, survey_south_capensis=-0.03
    )
    assert decide("hake-a1a", frame)["slope_capensis"] == pytest.approx(0.04)  # (0.1 + 0.03 + 0.03 - 0.03) / 3.25


@pytest.mark.parametrize(
    ("index", "weight", "first"), [("cpue_west_paradoxus", 0.4, 2004), ("survey_west_paradoxus", 0.2, 2005)]
)
def test_each_slope_uses_its_own_six_years(index, weight, first):
    for year in range(2001, 2014):
        frame = history()
        frame.loc[year, index] = math.e
        leverage = (year - first - 2.5) / 17.5 if first <= year < first + 6 else 0
        assert decide("hake-a1a", frame)["slope_paradoxus"] == pytest.approx(weight * leverage)


def test_old_gear_surveys_are_calibrated():
    frame = history().assign(gear_west="new", gear_south=None)
    frame.loc[2005, "gear_west"] = " Old"
    result = decide("hake-a1a", frame)
    assert result["slope_paradoxus"] == pytest.approx(-math.log(0.95) / 7 * 0.5 / 2.5)
    assert result["slope_capensis"] == pytest.approx(-math.log(0.8) / 7 * 0.5 / 3.25)


def test_a_missing_survey_leaves_the_years_that_have_data():
    frame = history()
    frame.loc[2005:2010, "survey_west_paradoxus"] = [1, np.nan, 1, np.nan, np.nan, math.e]
    # Years 0, 2 and 5 have a mean of 7/3 and a sum of squares of 38/3, so the slope is (8/3) / (38/3).
    assert decide("hake-a1a", frame)["slope_paradoxus"] == pytest.approx(0.2 * 8 / 38)


def test_the_split_is_from_two_years_before_and_the_tac_from_one():
    frame = history()
    frame.loc[2009, ["catch_paradoxus", "catch_capensis"]] = 90, 60
    frame.loc[2010, "tac"] = 100
    result = decide("hake-a1a", frame)
    assert (result["previous_catch_paradoxus"], result["previous_catch_capensis"]) == pytest.approx((60, 40))


@pytest.mark.parametrize(("year", "rate"), [(2020, 0.0174), (2021, 0.0116), (2022, 0.0058), (2023, 0), (2030, 0)])
def test_target_rate_falls_to_zero(year, rate):
    assert decide("hake-a1a", history(), year)["tac"] == pytest.approx(120 - 96 * 1.25 * rate)


@pytest.mark.parametrize(
    ("name", "slope", "tac", "words"),
    [
        ("hake-a1a", 0.3, 132, "increase"),
        ("hake-a1a", -0.3, 108, "cut"),
        ("hake-a4a", 0.3, 138, "increase"),
        ("hake-a5a", 0.3, 144, "increase"),
        ("hake-a5a", -0.3, 114, "cut"),
        ("hake-a6a", 0.0271, 121.3008, "sum"),  # 96 + 24 (1 + 2 x 0.0271)
    ],
)
def test_limits_on_change(name, slope, tac, words):
    trace = Trace()
    assert decide(name, history(slope, slope), trace=trace)["tac"] == pytest.approx(tac)
    assert words in str(trace.bounds["tac"])


def test_species_are_scaled_to_a_limited_tac():
    result = decide("hake-a1a", history(0.2174))  # 96 x 1.25 + 24 = 144, limited to 132
    assert (result["tac_paradoxus"], result["tac_capensis"]) == pytest.approx((110, 22))


def test_cpue_target():
    result = decide("hake-b1a", stepped(1.5), 2016)
    assert result["tac_capensis"] == pytest.approx(32 * 132 / (32 + 46.956 + 59.1 - 47.5 * 0.17 / 1.67))
    result = decide("hake-b1a", stepped(1.2), 2016)
    assert result["tac_paradoxus"] == pytest.approx(93.912 / 2 + (118.2 - 95 * 0.47 / 1.67) / 2)
    assert result["tac_capensis"] == pytest.approx(29)  # 24 / 2 + (40 - 30 x 0.2) / 2


def test_cpue_level_adds_the_coasts_over_its_three_years():
    frame = history()
    frame.loc[2011:2015, "cpue_west_paradoxus"] = [50, 2, 3, 4, 50]
    assert decide("hake-b1a", frame, 2016)["cpue_level_paradoxus"] == pytest.approx(2)  # (9 + 3) / 6


def test_printed_columns_of_table_1b():
    result = decide("hake-b1a", stepped(1.2), 2016, reading="printed")
    assert result["target_catch_paradoxus"] == pytest.approx(118.2 - 40 * 0.47 / 1.67)
    assert result["target_catch_capensis"] == pytest.approx(89)  # 95 - 30 x 0.2


@pytest.mark.parametrize(
    ("level", "changes", "expected"),
    [
        (1.2, {}, 0),
        (0.85, {}, 12 * (1 - math.exp(-0.5))),
        (0.85, {"penalty_form": "squared"}, 12 * (1 - math.exp(-0.25))),
        (0.85, {"reading": "printed"}, 12 * (1 - math.exp(0.5))),
    ],
)
def test_penalty(level, changes, expected):
    result = decide("hake-a2a", stepped(level), 2016, **changes)
    assert result["tac"] == pytest.approx(min(117.912 - 2 * expected, 132))
    assert result["penalty_capensis"] == pytest.approx(expected)


def test_penalty_comes_before_the_limit_on_cuts():
    assert decide("hake-a2a", stepped(0.3), 2016)["tac"] == pytest.approx(108)


def test_penalty_of_the_target_rule_acts_on_j():
    assert decide("hake-b2a", stepped(1.275), 2016)["penalty_capensis"] == pytest.approx(12 * (1 - math.exp(-0.5)))
    assert decide("hake-b2a", stepped(1.275), 2016, penalty_index="I")["penalty_capensis"] == 0
    assert decide("hake-b2a", stepped(1.275), 2016, reading="printed")["penalty_capensis"] == 0
    assert "J" in procedure("hake-b3a").warning


@pytest.mark.parametrize(("year", "up", "down"), [(2011, 0.8, 1.55), (2016, 1.1, 1.1), (2025, 1.1, 1.1)])
def test_omp_2006(year, up, down):
    expected = 96 * (1 + up * (0.054 - 0.024)) + 24 * (1 - down * 0.02)
    assert decide("hake-2006", history(0.054, -0.02), year)["tac"] == pytest.approx(expected)


def test_omp_2006_adds_the_coasts_before_the_regression():
    frame = history()
    frame.loc[2009, "cpue_west_paradoxus"] = 3  # The sum doubles in the last year, and CPUE has half the weight.
    assert decide("hake-2006", frame)["slope_paradoxus"] == pytest.approx(math.log(2) / 7 / 2)


def test_the_worked_example():
    trace = Trace()
    result = decide("hake-a1a", pd.read_csv(DATA / "examples" / "hake-worked.csv"), trace=trace)
    assert result["tac"] == pytest.approx(96 * (1 + 1.25 * (0.052 - 0.0174)) + 24 * 0.97, abs=0.005)
    shown = {description: float(value) for _, description, value in trace.values}
    assert shown["Slope of survey_west_paradoxus, 2005–2010"] == pytest.approx(0.08, abs=1e-4)
    assert shown["Slope of survey_south_capensis, 2005–2010, no 2008"] == pytest.approx(-0.02, abs=1e-4)
    assert sum(description.startswith("Slope of") for description in shown) == 8


def test_own_rule_and_fixed_tac_are_split_between_the_species():
    def own(previous_tac, slope_paradoxus, cpue_level_paradoxus, gain=1.0):
        return previous_tac * cpue_level_paradoxus * (1 + gain * slope_paradoxus)

    for changes, expected in (({"tac": own}, 150), ({"fixed": {2025: {"tac": 50}}}, 50)):
        result = decide("hake-a1a", stepped(1.25), 2025, **changes)
        assert (result["tac"], result["tac_paradoxus"]) == pytest.approx((expected, 0.8 * expected))


@pytest.mark.parametrize(
    ("name", "years", "column", "value", "message"),
    [
        (
            "hake-a1a",
            [2005, 2006, 2008, 2010],
            "survey_south_capensis",
            np.nan,
            "south_capensis.*2005–2010.*2007, 2009",
        ),
        ("hake-b1a", [2007], "cpue_south_paradoxus", np.nan, "cpue_south_paradoxus has no value for 2007"),
        ("hake-a2a", [2009], "cpue_west_capensis", np.nan, "cpue_west_capensis has no value for 2009"),
        ("hake-a1a", [2010], "tac", np.nan, "tac has no value for 2010"),
        ("hake-a1a", [2009], "catch_capensis", np.nan, "catch_capensis has no value for 2009"),
        ("hake-a1a", [2009], ["catch_paradoxus", "catch_capensis"], 0, "both zero in 2009"),
        ("hake-a1a", [2008], "cpue_west_capensis", 0, "is 0 in 2008"),
        ("hake-a1a", [2008], "cpue_west_capensis", -1, "is -1 in 2008"),
        ("hake-a1a", [2008], "gear_west", "mixed", "old or new"),
        ("hake-a1a", [2008], "year", 2007, "more than one row for 2007"),
    ],
)
def test_bad_histories_are_refused_by_name(name, years, column, value, message):
    frame = history().assign(gear_west="new")
    frame.loc[years, column] = value
    with pytest.raises(InputError, match=message):
        decide(name, frame)


def test_a_trend_rule_does_without_the_cpue_level():
    frame = history(0.05, 0.02)
    frame.loc[2007, "cpue_west_paradoxus"] = np.nan
    assert decide("hake-a1a", frame)["tac"] == pytest.approx(124.512)


def test_a_percentage_for_the_target_is_refused():
    with pytest.raises(InputError, match="target_paradoxus"):
        procedure("hake-a1a", target_paradoxus=1.74)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.sampled_from(HAKE), st.floats(-0.9, 0.5), st.floats(-0.9, 0.5), st.integers(2011, 2030))
def test_tac_stays_within_its_limits_and_the_species_add_up(name, paradoxus, capensis, year):
    limits = procedure(name).parameters
    result = decide(name, history(paradoxus, capensis), year)
    assert (1 - limits["max_decrease"]) * 120 <= result["tac"] <= (1 + limits["max_increase"]) * 120
    assert min(result["tac_paradoxus"], result["tac_capensis"]) >= 0
    assert result["tac_paradoxus"] + result["tac_capensis"] == pytest.approx(result["tac"])
