"""A year of the sardine and anchovy fishery: its surveys, and how limits become catches.

Year y runs from 1 November of y - 1. Its record holds the catches of y, the recruit survey of May, and the stocks and
surveys of the November that ends it.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from omp.core.family import declared
from omp.core.records import Array
from omp.models import base
from omp.models.base import limit, unless_missed
from omp.models.pelagic.derived import derived_variables
from omp.models.pelagic.parameters import Parameters
from omp.models.pelagic.populations import Anchovy, Sardine
from omp.rules.history import Past

# When each catch is taken, in months after 1 November. Those of anchovy follow the rules' own back-calculations.
ADULT_ANCHOVY, EARLY_ANCHOVY, LATE_ANCHOVY, ADDITIONAL_SEASON = 5.0, 6.0, 8.5, 10.5
DIRECTED_SARDINE = 6.0
#: However scarce sardine are, the log-SD of their survey is assumed to stay below this.
MAX_SURVEY_SD = 1.2

_TINY = 1e-12  # keeps a ratio finite where there is nothing to divide by
_UNLIMITED = 1e9
_NEVER = 10_000  # years
_SPECIES = "sardine", "anchovy"


class Fishery(base.Fishery):
    """Anchovy and sardine, linked by the young sardine that are caught with anchovy."""

    p: Parameters
    changes_in_place = False
    unseen = {  # noqa: RUF012
        **dict.fromkeys(["anchovy recruits", "west recruits", "south recruits"], 1),
        **dict.fromkeys(["anchovy threshold", "sardine threshold"], _NEVER),
    }

    def __init__(self, p: Parameters, noise: base.Noise, later: Mapping[int, Parameters]) -> None:
        super().__init__(p, noise, later)
        self.years = p.years
        self.window = range(p.first_statistics_year, p.last_year + 1)
        self.derived = derived_variables(p)
        self._set_up(p)
        self.constants = self.anchovy.constants | self.sardine.constants
        self._november(p.start_year)
        self._run_in()

    def _set_up(self, p: Parameters) -> None:
        """Make the populations and the errors that these parameters describe."""
        self.p, noise = p, self.noise
        self.anchovy, self.sardine = Anchovy(p, noise), Sardine(p, noise)

        def errors(stream: str, median: float, sd: float) -> Array:
            if not sd:
                return np.full(len(self.years), median)
            factors = sd * noise.normal(stream, self.years)
            return np.multiply(np.exp(factors, out=factors), median, out=factors)

        self._errors = {
            "bycatch": errors("bycatch", p.bycatch_factor, p.bycatch_sd),
            "late bycatch": errors("late bycatch", p.late_bycatch_factor, p.late_bycatch_sd),
        }
        self._scatter = p.west_share_scatter * noise.normal("west share", self.years)
        self._aim = {
            species: base.implementation_error(p.catch_bias, p.catch_sd, noise, f"{species} catch", self.years)
            for species in _SPECIES
        }

    def _change(self, p: Parameters) -> None:
        """Let the fish that are in the sea live on under other parameters."""
        before = self.anchovy.stock, self.sardine.west, self.sardine.south
        self._set_up(p)
        for old, new in zip(before, (self.anchovy.stock, self.sardine.west, self.sardine.south), strict=True):
            if old and new:
                new.numbers = old.numbers
        now = self.anchovy.constants | self.sardine.constants
        for species in _SPECIES:
            name = f"{species}_capacity"
            remark = f"the {species} carrying capacity changes, but ratios to it use that of the start."
            if remark not in self.remarks and not np.array_equal(now[name], self.constants[name]):
                self.remarks.append(remark)

    def _aimed(self, known: Mapping[str, Any], name: str, year: int) -> Array:
        """Return the catch that the fleet aims at under a TAC. The catches before the procedure are as given."""
        if year < self.advice_years.start or (self.p.catch_bias, self.p.catch_sd) == (1, 0):
            return limit(known, name)
        return limit(known, name) * self._aim[name.partition("_")[0]][year - self.years.start]

    def _run_in(self) -> None:
        """Take the given catches of the years before the procedure starts, with no limit on their bycatch."""
        limits = dict.fromkeys(("sardine_tab_with_anchovy_initial", "sardine_tab_with_anchovy"), _UNLIMITED)
        catches = {"sardine_tac": self.p.run_in_sardine_catch}
        for stage in ("anchovy_tac_initial", "anchovy_tac_normal_season", "anchovy_tac"):
            catches[stage] = self.p.run_in_anchovy_catch
        for year in range(self.years.start + 1, self.advice_years.start):
            self.fish_early(year, limits | catches)
            self._fish_late(year, limits | catches)
            self.record(year, **catches)
            self._november(year)

    def opening(self) -> dict[str, Any]:
        """Return the TACs of the year before the first advice."""
        return {name: getattr(self.p, name) for name in ("previous_sardine_tac", "previous_anchovy_tac")}

    def past(self) -> Past:
        """Let a rule's history start with the recruit surveys of the year before, if the model has that year."""
        year = self.advice_years.start - 1
        surveys = {f"{name}_recruits": self.history.get(f"{name}_recruit_survey", {}) for name in _SPECIES}
        return Past(before={name: rows[year] for name, rows in surveys.items() if year in rows}, since=year + 1)

    def survey(self, year: int) -> dict[str, Any]:
        """Return last November's survey, and where last year's sardine was caught."""
        observed = {f"{name}_biomass": self.history[f"{name}_survey"][year - 1] for name in _SPECIES}
        if self.sardine.south is None:
            return observed
        observed["sardine_biomass_west"] = self.history["sardine_west_survey"][year - 1]
        if year > self.p.first_advice_year:
            observed["previous_west_share"] = self._taken_in_the_west
        return observed

    def fish_early(self, year: int, known: Mapping[str, Any]) -> dict[str, Any]:
        """Fish for anchovy under January's limits, and then make the recruit survey."""
        if year in self.later:
            self._change(self.later[year])
        p, anchovy, sardine, step = self.p, self.anchovy.stock, self.sardine.west, year - self.years.start
        tac = self._aimed(known, "anchovy_tac_initial", year)
        adults = anchovy.take(1, ADULT_ANCHOVY, p.anchovy_catch_weight_age1, p.early_share_age1 * tac)

        weights = p.sardine_catch_weight_age0 / p.anchovy_catch_weight_age0
        survival = sardine.survival(0, EARLY_ANCHOVY) / anchovy.survival(0, EARLY_ANCHOVY)
        in_the_sea = weights * survival * sardine.numbers[0] / (anchovy.numbers[0] + _TINY)
        if p.bycatch_power != 1:
            in_the_sea = p.bycatch_reference_ratio * (in_the_sea / p.bycatch_reference_ratio) ** p.bycatch_power
        self._ratio = in_the_sea * self._errors["bycatch"][step]
        tab = limit(known, "sardine_tab_with_anchovy_initial")
        young, self._bycatch, _ = self._fish_recruits(EARLY_ANCHOVY, p.early_share_age0 * tac, self._ratio, tab)
        self._catch = adults + young

        month = EARLY_ANCHOVY + p.survey_start
        recruits = p.anchovy_recruit_survey_bias * anchovy.numbers[0] * anchovy.survival(0, month)
        anchovy_seen = self._seen(year, "anchovy_recruit_survey", "anchovy May", recruits, p.anchovy_recruit_survey_sd)
        recruits = sardine.numbers[0] * sardine.survival(0, month)
        sd = p.sardine_recruit_survey_sd
        sd = _patchy(sd, sd**2 * p.sardine_recruit_survey_patchiness, recruits)
        median = p.sardine_recruit_survey_bias * recruits
        sardine_seen = self._seen(year, "sardine_recruit_survey", "sardine May", median, sd)
        self.record(year, anchovy_recruit_survey=anchovy_seen, sardine_recruit_survey=sardine_seen)
        return {
            "anchovy_recruits": anchovy_seen,
            "sardine_recruits": sardine_seen,
            "survey_start": p.survey_start,
            "anchovy_catch_age0": young / p.anchovy_catch_weight_age0,
            "anchovy_catch_age1": adults / p.anchovy_catch_weight_age1,
            "juvenile_ratio_survey": p.survey_ratio_factor * weights * sardine_seen / (anchovy_seen + _TINY),
            "juvenile_ratio_commercial": self._ratio,
        }

    def _fish_recruits(self, month: float, wanted: Array, ratio: Array, tab: Array) -> tuple[Array, Array, Array]:
        """Fish for young anchovy until the TAC, the fish or the TAB runs out.

        Return the catch, its sardine bycatch, and the catch that was forgone because the TAB closed the fishery.
        """
        p = self.p
        possible = np.minimum(wanted, self.anchovy.stock.catchable(0, month, p.anchovy_catch_weight_age0))
        catch = np.minimum(possible, tab / (ratio + _TINY))
        self.anchovy.stock.remove(0, month, p.anchovy_catch_weight_age0, catch)
        return catch, self.sardine.west.take(0, month, p.sardine_catch_weight_age0, ratio * catch), possible - catch

    def finish_year(self, year: int, known: Mapping[str, Any]) -> None:
        """Fish under the revised limits, and move on to November."""
        self._fish_late(year, known)
        limits = (*declared("pelagic").limit_names, "sardine_tac_original")
        self.record(year, **{name: known[name] for name in limits if name in known})
        self._november(year)

    def _fish_late(self, year: int, known: Mapping[str, Any]) -> None:
        p = self.p
        normal, final = (self._aimed(known, name, year) for name in ("anchovy_tac_normal_season", "anchovy_tac"))
        final_tab = limit(known, "sardine_tab_with_anchovy")
        tab = known.get("sardine_tab_with_anchovy_normal_season", final_tab)
        ratio = self._ratio * self._errors["late bycatch"][year - self.years.start]
        wanted, room = np.maximum(normal - self._catch, 0.0), np.maximum(tab - self._bycatch, 0.0)
        catch, bycatch, lost = self._fish_recruits(LATE_ANCHOVY, wanted, ratio, room)
        catch, bycatch = catch + self._catch, bycatch + self._bycatch
        if known["anchovy_tac"] is not known["anchovy_tac_normal_season"]:
            wanted, room = np.maximum(final - normal, 0.0), np.maximum(final_tab - tab, 0.0)
            more = self._fish_recruits(ADDITIONAL_SEASON, wanted, self._ratio * p.additional_bycatch_factor, room)
            catch, bycatch = catch + more[0], bycatch + more[1]

        directed = self._fish_sardine(year, known)
        small = p.small_sardine_ratio * directed + p.allowance_use * known.get("sardine_tab_with_round_herring", 0.0)
        small = self.sardine.west.take(0, LATE_ANCHOVY, p.sardine_catch_weight_age0, small)
        self.record(year, anchovy_catch=catch, anchovy_catch_forgone=lost, sardine_bycatch_with_anchovy=bycatch)
        self.record(year, sardine_bycatch=bycatch + small)

    def _fish_sardine(self, year: int, known: Mapping[str, Any]) -> Array:
        """Take the directed catch and the bycatch of adults, and return the directed catch."""
        p, west, south = self.p, self.sardine.west, self.sardine.south
        tac = self._aimed(known, "sardine_tac", year)
        selectivity = [0, p.sardine_selectivity_age1, 1, 1, 1, 1]
        exploitable = west.exploitable(DIRECTED_SARDINE, selectivity)
        catchable = p.max_harvest * exploitable
        adults = np.minimum(p.allowance_use * known.get("sardine_tab_large", 0.0), catchable)
        if south is None:
            directed = in_the_west = np.minimum(tac, catchable - adults)
            self.record(year, sardine_catch=directed)
        else:
            per_tac = self.history["sardine_west_biomass"][year - 1] / np.maximum(tac, _TINY)
            share = p.west_share_limit * (1 - np.exp(-p.west_share_rate * per_tac))
            share = np.maximum(share + self._scatter[year - self.years.start], p.west_share_floor)
            share = np.minimum(share, np.minimum(known.get("max_west_share", 1.0), p.west_share_cap))
            if year < self.advice_years.start and p.run_in_west_share is not None:
                share = np.full_like(share, p.run_in_west_share)
            share = known.get("west_share", share)  # in a real year
            in_the_west = np.minimum(share * tac, catchable - adults)
            # What the west cannot give is sought in the south.
            in_the_south = south.exploitable(DIRECTED_SARDINE, selectivity)
            rest = np.minimum(tac - in_the_west, p.max_harvest * in_the_south)
            south.harvest(rest / (in_the_south + _TINY), selectivity)
            directed = in_the_west + rest
            self.record(year, sardine_west_catch=in_the_west, sardine_south_catch=rest)
            self.record(year, west_share=share, west_ratio=per_tac)
            self._taken_in_the_west = in_the_west / np.maximum(tac, _TINY)
        west.harvest((in_the_west + adults) / (exploitable + _TINY), selectivity)
        self.record(year, sardine_adult_bycatch=adults)
        return directed

    def _november(self, year: int) -> None:
        """Let the survivors age, move and spawn, and survey them."""
        p, step = self.p, year - self.years.start
        if step:
            self.anchovy.stock.grow_older()
            self.sardine.grow_older(step)
        state = self.anchovy.spawn(step) | self.sardine.spawn(step)
        median = p.anchovy_survey_bias * state["anchovy_biomass"]
        surveys = {"anchovy_survey": self._seen(year, "anchovy_survey", "anchovy survey", median, p.anchovy_survey_sd)}
        surveys |= self._survey_sardine(year, state)
        if year == self.advice_years.start - 1:
            for species, real in (("sardine", p.first_sardine_survey), ("anchovy", p.first_anchovy_survey)):
                factor = real / surveys[f"{species}_survey"] if real else 1.0
                surveys |= {name: seen * factor for name, seen in surveys.items() if name.startswith(species)}
        self.record(year, **state, **{name: unless_missed(p, self.noise, year, seen) for name, seen in surveys.items()})

    def _survey_sardine(self, year: int, state: Mapping[str, Array]) -> dict[str, Array]:
        """Survey the west, and then the rest of the total, so that a real survey of the west counts once."""
        p, part = self.p, "sardine" if self.sardine.south is None else "sardine_west"
        biomass = state[f"{part}_biomass"]
        median, sd = p.sardine_survey_bias * biomass, _patchy(p.sardine_survey_sd, p.sardine_survey_patchiness, biomass)
        median, sd = p.scaled(median, sd)
        shared = self._shock("west survey", year)
        simulated = median * np.exp(sd * shared)
        west = self.noise.seen(year, f"{part}_survey", simulated, sd, shared)
        if self.sardine.south is None:
            return {"sardine_survey": west}
        if west is not simulated:  # a real survey
            shared = shared + np.log(west / simulated) / sd
        biomass = state["sardine_south_biomass"]
        sd = _patchy(p.south_survey_sd, p.sardine_survey_patchiness, biomass)
        median, sd = p.scaled(p.sardine_survey_bias * biomass, sd)
        own, apart = self._shock("south survey", year), (1 - p.south_survey_correlation**2) ** 0.5
        south = median * np.exp(sd * (p.south_survey_correlation * shared + apart * own))
        south = self.noise.seen(year, "sardine_survey", south, apart * sd, own, besides=west)
        return {"sardine_west_survey": west, "sardine_south_survey": south, "sardine_survey": west + south}

    def _seen(self, year: int, name: str, stream: str, median: Array, sd: Array) -> Array:
        median, sd = self.p.scaled(median, sd)
        shock = self._shock(stream, year)
        return self.noise.seen(year, name, median * np.exp(sd * shock), sd, shock)

    def _shock(self, stream: str, year: int) -> Array:
        return self.noise.normal(stream, self.years)[year - self.years.start]


def _patchy(sd: float, patchiness: float, abundance: Array) -> Array:
    """Return the log-SD of a sardine survey, which grows as the fish become scarce."""
    if not patchiness:
        return sd
    return np.sqrt(np.minimum(sd**2 + patchiness / (abundance + _TINY), max(MAX_SURVEY_SD, sd) ** 2))
