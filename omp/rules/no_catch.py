"""No fishing at all: the baseline against which every document measures its procedures."""

from omp.core.family import ANY, Family, declared
from omp.rules.base import Parameters, Rule


def nothing(p: Parameters) -> float:
    """Set a limit to zero."""
    return 0.0


def rule(family: Family) -> Rule:
    """Return the rule that allows a family no catch."""
    return Rule(family, Parameters, {limit.name: nothing for limit in family.limits if limit.default is None})


RULE = rule(declared(ANY))
