"""The hake rule with a CPUE target, CMPb (Rademeyer and Butterworth 2010, equation I.5)."""

from typing import Annotated, Literal

from pydantic import Field

from omp.rules.base import Array, Positive, Rule, Share, Trace
from omp.rules.hake import trend

#: A catch in thousand tonnes. The bound catches tonnes given by mistake.
Catch = Annotated[float, Field(ge=0, le=1000)]


class Parameters(trend.Parameters):
    """The trend rule's parameters, and those of the target."""

    trend_weight: Share
    a_paradoxus: Catch
    a_capensis: Catch
    b_paradoxus: Catch
    b_capensis: Catch
    theta_paradoxus: Positive
    theta_capensis: Positive
    penalty_index: Literal["I", "J"]

    @property
    def uses_cpue_level(self) -> bool:
        """Say that the TAC depends on the level of CPUE."""
        return True


def target_level(p: Parameters, species: str, cpue_level: Array, trace: Trace | None = None) -> Array:
    """J of I.5: recent CPUE as a share of its target, which is θ times the CPUE of 2006–2008."""
    level = cpue_level / p.of("theta", species)
    if trace:
        trace.value("I.5", f"CPUE over its target J, {species}", level)
    return level


def follow_target(a: Array, b: Array, target_level: Array) -> Array:
    """Return the second bracket of I.5: a catch of a at the target, changing by b for each unit of J."""
    return a + b * (target_level - 1)


def target_catch(p: Parameters, species: str, target_level: Array, trace: Trace | None = None) -> Array:
    """Return the second bracket of I.5 for one species."""
    a, b = p.of("a", species), p.of("b", species)
    if p.reading == "printed":  # Table 1b has these two columns the other way round.
        a, b = (a, p.a_capensis) if species == "paradoxus" else (p.b_paradoxus, b)
    catch = follow_target(a, b, target_level)
    if trace:
        trace.value("I.5", f"Catch from the CPUE target, {species} (kt)", catch)
    return catch


def penalty(p: Parameters, species: str, cpue_level: Array, target_level: Array, trace: Trace | None = None) -> Array:
    """I.6, acting on J as the results suggest, or on I as the text says."""
    on_target = p.penalty_index == "J" and p.reading == "intended"
    return trend.penalty(p, species, target_level if on_target else cpue_level, trace)


def intended_catch(
    p: Parameters, species: str, trend_catch: Array, target_catch: Array, penalty: Array, trace: Trace | None = None
) -> Array:
    """I.5: weigh the catch from the trend against the catch from the target, and take off any penalty."""
    catch = p.trend_weight * trend_catch + (1 - p.trend_weight) * target_catch
    if trace:
        trace.value("I.5", f"Weighted catch, {species} (kt)", catch)
    return catch - penalty


RULE = Rule(
    family="hake",
    parameters=Parameters,
    steps={
        "response": trend.response,
        **trend.by_species(trend.slope, trend.cpue_level, trend.previous_catch, trend.target_rate, trend.trend_catch),
        **trend.by_species(target_level, target_catch, penalty, intended_catch),
        **trend.TAC_STEPS,
    },
)
