"""What a rule that suits every model, such as no catch at all, may be told and may set before it meets one."""

from dataclasses import replace

from omp.core.family import ANY
from omp.families import hake, pelagic

FAMILY = replace(pelagic.FAMILY, name=ANY, limits=(*pelagic.FAMILY.limits, *hake.FAMILY.limits))
