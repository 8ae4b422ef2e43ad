"""What the sardine and anchovy rules are told, what they set, and what a run records."""

import math

from omp.core.family import Stage
from omp.core.quantities import MASS, MONTHS, NUMBERS, RATIO, Quantity, Variable

JANUARY_INPUTS = (
    Quantity("sardine_biomass", "Sardine in the November survey of y − 1", MASS, 20_000),
    Quantity("sardine_biomass_west", "The part of it west of Cape Agulhas", MASS, 20_000),
    Quantity("anchovy_biomass", "Anchovy in the November survey of y − 1", MASS, 50_000),
    Quantity("previous_sardine_tac", "Final directed sardine TAC of y − 1", MASS, 2_000),
    Quantity("previous_anchovy_tac", "Final anchovy TAC of y − 1 (OMP-08: normal season)", MASS, 2_000),
)
JUNE_INPUTS = (
    Quantity("sardine_recruits", "Sardine recruits in the May survey of y", NUMBERS, 1_000),
    Quantity("anchovy_recruits", "Anchovy recruits in the May survey of y", NUMBERS, 20_000),
    Quantity("survey_start", "Start of the May survey, in months after 1 May", MONTHS, 6),
    Quantity("anchovy_catch_age0", "Age-0 anchovy caught from 1 November to the May survey", NUMBERS, 500),
    Quantity("anchovy_catch_age1", "Age-1 anchovy caught from 1 November to the May survey", NUMBERS, 200),
    Quantity("juvenile_ratio_survey", "Juvenile sardine to anchovy, by mass, in the May survey", RATIO, 10),
    Quantity("juvenile_ratio_commercial", "Juvenile sardine to anchovy, by mass, in May's catches", RATIO, 10),
)
#: What OMP-18's flags look back on.
FLAG_INPUTS = (
    Quantity("previous_multiplier", "OMP-18's flag multiplier of y − 1 (default 1)", RATIO, 2, default=1.0),
    Quantity("previous_west_share", "Share of the sardine TAC of y − 1 taken in the west", RATIO, 1, default=math.nan),
    Quantity("previous_sardine_biomass_west", "West sardine in the November survey of y − 2", MASS, 20_000),
)
#: What checks and updates read, and no rule is told.
MONITORED = (
    Quantity("sardine_biomass_east", "The part of it east of Cape Agulhas (default: total less west)", MASS, 20_000),
    Quantity("sardine_catch", "Directed sardine catch of y", MASS, 2_000),
    Quantity("anchovy_catch", "Anchovy catch of y", MASS, 2_000),
)

LIMITS = (
    Quantity("sardine_tac_initial", "January's directed sardine TAC", MASS, 5000),
    Quantity("sardine_tac", "Final directed sardine TAC", MASS, 5000),
    Quantity("anchovy_tac_initial", "January's anchovy TAC", MASS, 5000),
    Quantity("anchovy_tac_normal_season", "June's anchovy TAC", MASS, 5000),
    Quantity("anchovy_tac", "Final anchovy TAC", MASS, 5000),
    Quantity("sardine_tab_with_anchovy_initial", "January's TAB of small sardine with anchovy", MASS, 5000),
    Quantity("sardine_tab_with_anchovy", "Final TAB of small sardine with anchovy", MASS, 5000),
    Quantity("sardine_tab_with_sardine_initial", "January's TAB of small sardine with directed sardine", MASS, 5000),
    Quantity("sardine_tab_with_sardine", "Final TAB of small sardine with directed sardine", MASS, 5000),
    Quantity("sardine_tab_large", "TAB of large sardine", MASS, 5000),
    Quantity("sardine_tab_with_round_herring", "TAB of small sardine with round herring", MASS, 5000),
    Quantity("anchovy_tab", "TAB of anchovy", MASS, 5000),
    Quantity("sardine_tab_total", "All sardine TABs together", MASS, 5000),
    Quantity("multiplier", "The flags' multiplier on the sardine TAC", RATIO, default=1.0),
    Quantity("max_west_share", "Largest share of the sardine TAC to be taken in the west", RATIO, 1, default=1.0),
)
_SET_IN_JUNE = (
    "sardine_tac",
    "anchovy_tac_normal_season",
    "anchovy_tac",
    "sardine_tab_with_anchovy",
    "sardine_tab_with_sardine",
    "sardine_tab_total",
)
STAGES = (
    Stage(
        "January",
        inputs=tuple(each.name for each in (*JANUARY_INPUTS, *FLAG_INPUTS)),
        limits=tuple(each.name for each in LIMITS if each.name not in _SET_IN_JUNE),
    ),
    Stage("June", inputs=tuple(each.name for each in JUNE_INPUTS), limits=_SET_IN_JUNE),
)


def _of_stock(stock: str) -> dict[str, Variable]:
    masses = ("biomass", "spawners", "survey", "catch", "tac", "tac_initial")
    return {
        **{f"{stock}_{name}": Variable("kt", "higher") for name in masses},
        **{f"{stock}_{name}": Variable("billions", "higher") for name in ("recruitment", "recruit_survey")},
        **{f"{stock}_{name}": Variable("kt") for name in ("threshold", "capacity")},
        f"{stock}_bycatch": Variable("kt", "lower"),
    }


OF_ANCHOVY = {
    **_of_stock("anchovy"),
    "anchovy_tac_normal_season": Variable("kt", "higher"),
    "anchovy_catch_forgone": Variable("kt", "lower"),
}
VARIABLES = {
    **OF_ANCHOVY,
    **_of_stock("sardine"),
    **_of_stock("sardine_west"),
    **_of_stock("sardine_south"),
    "sardine_west_effective_spawners": Variable("kt", "higher"),
    "sardine_tac_original": Variable("kt", "higher"),
    "sardine_adult_bycatch": Variable("kt", "lower"),
    "sardine_bycatch_with_anchovy": Variable("kt", "lower"),
    "sardine_bycatch_total": Variable("kt", "lower"),
    "sardine_movement": Variable("proportion"),
    "west_share": Variable("proportion"),
    "max_west_share": Variable("proportion"),
    "west_survey_share": Variable("proportion"),
    "west_ratio": Variable("ratio"),
    "multiplier": Variable("ratio"),
    "penguins": Variable("ratio", "higher"),
}
