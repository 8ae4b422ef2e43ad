"""A single stock with surplus production, whose replicates are draws from a fit to the user's own data."""

from omp.models.stock.fishery import Fishery
from omp.models.stock.parameters import Parameters

__all__ = ["Fishery", "Parameters"]
