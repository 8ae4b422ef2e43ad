"""The units of a pure number."""

from omp.core.quantities import PURE as PURE
