"""What is observed of sardine and anchovy, and the ranges that OMP-18 expects (de Moor 2019, Appendix C)."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from omp.core.observables import Monitoring, Observable, Observed, Ranges
from omp.core.records import Array
from omp.rules import procedures
from omp.rules.pelagic import single_season_anchovy_tac

if TYPE_CHECKING:
    import pandas as pd

OBSERVABLES = {
    "anchovy_biomass": Observable("anchovy_survey", "Anchovy biomass", "kt", lag=1),
    "sardine_biomass": Observable("sardine_survey", "Sardine biomass", "kt", lag=1),
    "sardine_biomass_west": Observable("sardine_west_survey", "West sardine biomass", "kt", lag=1),
    "sardine_biomass_east": Observable("sardine_south_survey", "East sardine biomass", "kt", lag=1, follows=True),
    "west_survey_share": Observable("west_survey_share", "West share of the survey", lag=1, share=True, follows=True),
    "anchovy_recruits": Observable("anchovy_recruit_survey", "Anchovy recruits", "billion"),
    "sardine_recruits": Observable("sardine_recruit_survey", "Sardine recruits", "billion"),
    "west_share": Observable("west_share", "West share of the catch", lag=1, share=True, follows=True),
    "sardine_catch": Observable("sardine_catch", "Sardine catch", "kt", limit="sardine_tac"),
    "anchovy_catch": Observable("anchovy_catch", "Anchovy catch", "kt", limit="anchovy_tac"),
}
_BY_YEAR = {
    "omp18/C1": ("anchovy_biomass", "sardine_biomass", "sardine_biomass_west", "sardine_biomass_east"),
    "omp18/C2": ("west_survey_share",),
    "omp18/C3": ("anchovy_recruits", "sardine_recruits"),
}
_BYCATCH_LIMITS = (
    "sardine_tab_with_anchovy_initial",
    "sardine_tab_with_anchovy_normal_season",
    "sardine_tab_with_anchovy",
)
_UNLIMITED = 1e9


def _has_ranges(procedure: procedures.Procedure) -> bool:
    return procedure.document == "omp18"


def _percentiles(table: str, variable: str, classed: bool = False) -> pd.DataFrame:
    from omp.documents import published

    cells = published.cells(table)
    cells = cells[cells["statistic"] == variable]
    rows = cells["subset"].str.split(":").str[1] if classed else cells["years"]
    tidy = cells.assign(
        row=rows.astype(int), p=cells["summary"].str[1:].astype(int), value=cells["printed"].astype(float)
    )
    return tidy.pivot_table(index="row", columns="p", values="value")


class PelagicMonitoring(Monitoring):
    """The survey has two sides, the anchovy TAC several stages, and OMP-18 has published ranges."""

    questions = (
        *Monitoring.questions,
        "Have the bycatches exceeded their TABs, repeatedly and by more than a little?",
        "Has the ratio of small sardine to anchovy in the catch changed, above all from September to December?",
    )
    states = ("sardine_biomass", "sardine_west_biomass", "sardine_capacity", "anchovy_biomass", "anchovy_capacity")

    def complete(self, observed: Observed, procedure: procedures.Procedure | None) -> None:
        """Add the east's survey and the west's shares, and the ratio that picks a row of Table C4."""
        total, west, east = (observed.column(f"sardine_biomass{part}") for part in ("", "_west", "_east"))
        if procedure and procedure.rule.steps.get("anchovy_tac") is single_season_anchovy_tac:
            for limits in observed.limits.values():
                if "anchovy_tac_normal_season" in limits:
                    limits["anchovy_tac"] = limits["anchovy_tac_normal_season"]
        if procedure and _has_ranges(procedure):
            observed.values["west_ratio"] = _west_ratios(procedure, observed)
        observed.values |= {
            "sardine_biomass_east": np.where(np.isnan(east), np.round(total - west, 9), east),
            "west_survey_share": np.round(west / np.where(total > 0, total, np.nan), 12),
            "west_share": observed.column("previous_west_share"),
        }

    def published(self, procedure: procedures.Procedure) -> dict[str, Ranges]:
        """Return Tables C1 to C4, for a procedure that is based on OMP-18."""
        if not _has_ranges(procedure):
            return {}
        ranges = {
            name: Ranges(table, _percentiles(table, OBSERVABLES[name].variable))
            for table, names in _BY_YEAR.items()
            for name in names
        }
        by_ratio = _percentiles("omp18/C4", "west_share", classed=True)
        return ranges | {"west_share": Ranges("omp18/C4", by_ratio, "west_ratio", "West biomass / TAC")}

    def remarks(self, observed: Observed, evidence: pd.DataFrame, procedure: procedures.Procedure) -> list[str]:
        """Say where the published ranges do not apply."""
        if not _has_ranges(procedure):
            return []
        notes = []
        if (evidence["table"].notna() & evidence["published_p5"].isna()).any():
            years = _percentiles("omp18/C1", "sardine_survey").index
            notes.append(f"Tables C1 to C3 cover the surveys of {years.min()} to {years.max()} only.")
        if procedure.key != procedures.procedure("omp18").key:
            notes.append(f"The published ranges are those of OMP-18 as adopted. Ours are those of {procedure.label}.")
        if "previous_west_share" not in observed.values:
            notes.append("Table C4 is not checked. It needs each season's previous_west_share, in the next year's row.")
        return notes

    def taking(self, limit: str, catch: float, limits: Mapping[str, float]) -> dict[str, float]:
        """Take a real anchovy catch in the normal season, with no TAB to close the fishery."""
        if limit != "anchovy_tac":
            return {limit: catch}
        early = min(limits.get("anchovy_tac_initial", catch), catch)
        tacs = {"anchovy_tac_initial": early, "anchovy_tac_normal_season": catch, "anchovy_tac": catch}
        return tacs | dict.fromkeys(_BYCATCH_LIMITS, _UNLIMITED)


def _west_ratios(procedure: procedures.Procedure, observed: Observed) -> Array:
    """The west's biomass over the TAC, for each row with a share of the catch, as Table C4's footnote defines it."""
    ratios, assumed = dict[int, float](), []
    for year in observed.by_year("previous_west_share"):
        known = observed.advised[year]
        if "previous_sardine_biomass_west" in known and known.get("previous_sardine_tac"):
            west = known["previous_sardine_biomass_west"] / procedure.parameters["sardine_survey_bias"]
            ratios[year] = west / known["previous_sardine_tac"]
            if "previous_sardine_tac" not in observed.row(year):
                assumed.append(str(year - 1))
        else:
            observed.notes.append(f"The west share of {year - 1} is not set against Table C4: {_lack(year, known)}.")
    if assumed:
        observed.notes.append(f"No sardine TAC is given for {', '.join(assumed)}, so Table C4 uses the rule's own.")
    return np.array([ratios.get(year, np.nan) for year in observed.years])


def _lack(year: int, known: Mapping[str, Any]) -> str:
    if "previous_sardine_biomass_west" not in known:
        return (
            f"it needs the west survey of November {year - 2}. "
            f"Give it as previous_sardine_biomass_west, or as sardine_biomass_west in a row for {year - 1}"
        )
    return "a TAC of 0 has no share" if "previous_sardine_tac" in known else "it needs previous_sardine_tac"


MONITORING = PelagicMonitoring()
