"""Pella and Tomlinson's surplus production, with JABBA's conventions. Biomass and catch are shares of capacity."""

import numpy as np

from omp.core.records import Array

#: The least that a year's growth and catch can leave.
FLOOR = 0.001


def bend(shape: Array) -> Array:
    """Return ``shape`` less one. Fox's curve is the limit as that nears zero, so it is kept just clear of zero."""
    return np.where(shape == 1, 1e-12, shape - 1.0)


def growth(log_depletion: Array, r: Array, bend: Array) -> Array:
    """Return a year's surplus production for each unit of biomass."""
    return -r / bend * np.expm1(bend * log_depletion)


def msy_depletion(shape: Array) -> Array:
    """Return B_MSY as a share of capacity: a half for Schaefer's curve, and 1/e for Fox's."""
    return np.exp(-np.log1p(bend(shape)) / bend(shape))


def msy_harvest(r: Array, shape: Array) -> Array:
    """Return the share of the biomass that is caught each year at MSY."""
    return r / shape
