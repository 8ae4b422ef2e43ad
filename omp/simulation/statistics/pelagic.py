"""The performance statistics of the sardine and anchovy documents.

Risk, and each ratio to a threshold, to carrying capacity or to the start, uses the biomass that the model judges
risk on. That is spawner biomass for anchovy. For sardine it is the west's effective spawner biomass in the OMP-18
models, and the biomass of all fish aged 1 and more in the earlier ones.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from omp.core.records import Array
from omp.errors import InputError
from omp.simulation.statistics import omp08, omp14
from omp.simulation.statistics.base import (
    NO_VARIATION,
    Statistic,
    average_variation,
    beyond,
    changes,
    control,
    lowest,
    mean_spell,
    ratio,
    unless_closed,
    variable,
    where_known,
)
from omp.simulation.trajectories import Trajectories

UNITS = {"sardine": "Sardine", "sardine_west": "West sardine", "sardine_south": "South sardine", "anchovy": "Anchovy"}


def risk_variable(run: Trajectories, unit: str) -> str:
    """Name the biomass that a species' or a component's risk is judged on."""
    if unit == "anchovy":
        return "anchovy_spawners"
    if run.model.record.sardine_risk_measure == "biomass":
        return f"{unit}_biomass"
    return "sardine_west_effective_spawners" if run.model.record.sardine_components == 2 else "sardine_spawners"


def _below_threshold(unit: str, run: Trajectories) -> Array:
    return run.over(risk_variable(run, unit)) < run[f"{unit}_threshold"]


def _risk(unit: str, run: Trajectories) -> Array:
    below = _below_threshold(unit, run)
    return below.any(axis=0) if run.model.record.risk == "at least once" else below


def _final(name: str, run: Trajectories) -> Array:
    return run.over(name)[-1]


def _final_to_start(name: str, run: Trajectories) -> Array:
    return ratio(_final(name, run), run[name][0])


def _relative(unit: str, when: Callable[[str, Trajectories], Array], level: str, run: Trajectories) -> Array:
    name = risk_variable(run, unit)
    return ratio(when(name, run), run[name][0] if level == "start" else run[f"{unit}_{level}"])


def _median_year(values: Array) -> Array:
    """Return each replicate's median over the years. Sorting puts the years that have no value (NaN) last."""
    if not len(values):
        return np.full(values.shape[1], np.nan)
    ordered = np.sort(values, axis=0)
    count = np.maximum((~np.isnan(ordered)).sum(axis=0), 1)
    return np.take_along_axis(ordered, np.stack([count // 2, (count - 1) // 2]), axis=0).mean(axis=0)


def _median_catch(unit: str, run: Trajectories) -> Array:
    return _median_year(run.over(f"{unit}_catch"))


def _variation(unit: str, run: Trajectories) -> Array:
    return unless_closed(run, f"{unit}_catch", _median_year(changes(run.over(f"{unit}_catch"))))


def _aav(unit: str, run: Trajectories) -> Array:
    return unless_closed(run, f"{unit}_catch", average_variation(run.over(f"{unit}_catch")))


def _critical(species: str, run: Trajectories) -> Array:
    """The critical biomass against which each November's survey is judged, in the January after it."""
    return control(run, f"{species}_critical_biomass", "critical biomass, so the statistics of one do not apply", lag=1)


def _alarm(species: str, survey_low: bool, stock_low: bool, run: Trajectories) -> Array:
    bias, critical = getattr(run.model.record, f"{species}_survey_bias"), _critical(species, run)
    survey, low = run.over(f"{species}_survey"), run.over(f"{species}_biomass") < critical / bias
    return where_known(survey, ((survey < critical) == survey_low) & (low == stock_low))


def _spell_below(name: str, run: Trajectories, level: Array) -> Array:
    """A missed survey neither starts a spell nor ends one."""
    surveys = run.over(name)
    if np.isnan(surveys.min()):
        surveys = pd.DataFrame(surveys).ffill().to_numpy()
    return mean_spell(surveys < level)


def _critical_spell(species: str, run: Trajectories) -> Array:
    return _spell_below(f"{species}_survey", run, _critical(species, run))


def _penguin_ratio(run: Trajectories, years: float) -> Array:
    numbers = run.over("penguins")
    if not (float(years).is_integer() and 0 < years < len(numbers)):
        raise InputError(f"Penguins are compared over 1 to {len(numbers) - 1} whole years, not {years:g}.")
    return numbers[int(years)] / numbers[0]


def _combined_low(run: Trajectories) -> Array:
    if (least := run.model.record.lowest_combined_biomass) is None:
        raise InputError(f"Model {run.model.name} has no lowest_combined_biomass.")
    return run.over("sardine_biomass") + run.over("anchovy_biomass") < least


def _of_unit(unit: str, title: str) -> dict[str, Statistic]:
    """Return the statistics that each species and each component has."""
    directed = "" if unit == "anchovy" else " directed"
    found = {
        "risk": Statistic(partial(_risk, unit), f"{title} risk", "", "mean", "lower", True),
        "risk_annual": Statistic(
            partial(_below_threshold, unit), f"{title}, share of years below the threshold", "", "mean", "lower", True
        ),
        "catch": Statistic(partial(variable, f"{unit}_catch"), f"{title}{directed} catch", "kt", "mean", "higher"),
        "catch_median": Statistic(
            partial(_median_catch, unit), f"{title}, a replicate's median catch", "kt", better="higher"
        ),
        "aav": Statistic(partial(_aav, unit), f"{title} catch, AAV", "", "mean", "lower", undefined=NO_VARIATION),
        "mav": Statistic(
            partial(_variation, unit), f"{title} catch, median annual variation", better="lower", undefined=NO_VARIATION
        ),
    }
    for quantity, words in (("biomass", "biomass"), ("spawners", "spawner biomass")):
        name = f"{unit}_{quantity}"
        found |= {
            f"{quantity}_final": Statistic(partial(_final, name), f"{title} {words}, final", "kt", better="higher"),
            f"{quantity}_min": Statistic(partial(lowest, name), f"{title} {words}, lowest", "kt", better="higher"),
            f"{quantity}_final_to_start": Statistic(
                partial(_final_to_start, name), f"{title} {words}, final / start", better="higher"
            ),
        }
    for key, word, when in (("final", "final", _final), ("min", "lowest", lowest)):
        for level, words in (("threshold", "risk threshold"), ("capacity", "carrying capacity"), ("start", "start")):
            found[f"{key}_to_{level}"] = Statistic(
                partial(_relative, unit, when, level), f"{title}, {word} / {words}", better="higher"
            )
    return {f"{unit}_{name}": statistic for name, statistic in found.items()}


_ALARMS = {"true_alarm": (True, True), "false_alarm": (True, False), "missed_alarm": (False, True)}
_ALARMS["no_alarm"] = False, False


def _of_species(species: str) -> dict[str, Statistic]:
    """Return the statistics of a species' TAC and its critical biomass."""
    title, side = UNITS[species], {True: "below", False: "above"}
    found = {
        name: Statistic(
            partial(_alarm, species, survey, stock),
            f"{title}, survey {side[survey]} and stock {side[stock]} the critical biomass",
            summary="mean",
            probability=True,
        )
        for name, (survey, stock) in _ALARMS.items()
    }
    found["critical_spell"] = Statistic(
        partial(_critical_spell, species), f"{title}, spell of surveys below the critical biomass", "years", "mean"
    )
    found["tac"] = Statistic(partial(variable, f"{species}_tac"), f"{title} TAC", "kt", "mean", "higher")
    return {f"{species}_{name}": statistic for name, statistic in found.items()}


def _bycatch(name: str, label: str) -> dict[str, Statistic]:
    return {name: Statistic(partial(variable, name), label, "kt", "mean", "lower")}


OF_ANCHOVY = _of_unit("anchovy", UNITS["anchovy"]) | _of_species("anchovy")
STATISTICS: dict[str, Statistic] = {
    **{name: each for unit, title in UNITS.items() for name, each in _of_unit(unit, title).items()},
    **_of_species("sardine"),
    **_of_species("anchovy"),
    **_bycatch("sardine_bycatch", "Small sardine bycatch"),
    **_bycatch("sardine_west_bycatch", "Small sardine bycatch, west"),
    **_bycatch("sardine_south_bycatch", "Small sardine bycatch, south"),
    **_bycatch("sardine_bycatch_total", "Sardine bycatch of all sizes"),
    "sardine_west_effective_spawners_final": Statistic(
        partial(_final, "sardine_west_effective_spawners"),
        "West effective spawner biomass, final",
        "kt",
        better="higher",
    ),
    "west_catch_share": Statistic(
        lambda run: ratio(run.over("sardine_west_catch"), run.over("sardine_catch"), otherwise=0.0),
        "Share of the sardine catch taken in the west",
    ),
    "west_survey_below": Statistic(
        partial(beyond, "sardine_west_survey", "below"), "West survey below {} kt", "", "mean", "lower", True
    ),
    "west_survey_spell": Statistic(
        partial(_spell_below, "sardine_west_survey"),
        "Spell of west surveys below {} kt",
        "years",
        "mean",
        "lower",
    ),
    "penguin_ratio": Statistic(_penguin_ratio, "Moulting penguins after {} years / at the start", better="higher"),
    # Table 3's rates are simple, not compound: each is its moulter ratio, less 1, over the number of years.
    "penguin_rate": Statistic(
        lambda run, years: (_penguin_ratio(run, years) - 1) / years,
        "Penguin rate of increase over {} years",
        "per year",
        better="higher",
    ),
    "combined_below_minimum": Statistic(
        _combined_low, "Sardine plus anchovy below their historical low", "", "mean", "lower", True
    ),
    **omp14.STATISTICS,
}

SUBSETS: dict[str, Callable[..., Array]] = {
    "west_ratio_between": lambda run, low, high: (run.over("west_ratio") >= low) & (run.over("west_ratio") < high),
    **omp08.SUBSETS,
    **omp14.SUBSETS,
}

_SHARED = ("risk", "catch", "mav", "final_to_threshold")
#: Risk, catch and the variation in catch for each species, and the bycatch that links them.
HEADLINE = (*(f"sardine_{name}" for name in _SHARED), "sardine_bycatch", *(f"anchovy_{name}" for name in _SHARED))


def defaults(run: Trajectories) -> list[str]:
    """List those statistics of Table 3 in de Moor (2019) that apply to the run's model and procedure."""
    p = run.model.record
    split = p.sardine_components == 2
    units = ["sardine", "sardine_west", "sardine_south"] if split else ["sardine"]
    names = ["sardine_risk", "sardine_tac_below:20", *_stock_and_catch("sardine", units)]
    if split:
        names.append("west_catch_share")
    names += [f"{unit}_bycatch" for unit in units]
    names += _stability(run, "sardine", units)
    names += ["anchovy_risk", *_stock_and_catch("anchovy", ["anchovy"]), *_stability(run, "anchovy", ["anchovy"])]
    if p.penguin_threshold:
        spans = [years for years in (5, 10, 15) if years < run.window.sum()]
        names += [f"penguin_{name}:{years}" for name in ("rate", "ratio") for years in spans]
        names += [f"west_survey_{name}:{p.penguin_threshold:g}" for name in ("below", "spell") if split]
    if p.lowest_combined_biomass:
        names.append("combined_below_minimum")
    return names


def _stock_and_catch(species: str, units: list[str]) -> list[str]:
    return [
        *(f"{unit}_spawners_{name}" for name in ("final", "final_to_start", "min") for unit in units),
        *(f"{species}_{when}_to_{level}" for when in ("final", "min") for level in ("threshold", "capacity")),
        *(f"{unit}_catch" for unit in units),
        f"{species}_catch_median",
    ]


def _stability(run: Trajectories, species: str, units: list[str]) -> list[str]:
    names = [f"{unit}_mav" for unit in units]
    if hasattr(run.procedure.record, f"{species}_critical_biomass"):
        names += [f"{species}_{name}" for name in (*_ALARMS, "critical_spell")]
    return names
