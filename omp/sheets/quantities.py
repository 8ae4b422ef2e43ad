"""The columns that tell a sheet's rows apart. Every other input is declared by its family."""

from omp.core.quantities import CALENDAR, TEXT, Quantity

YEAR = Quantity("year", "Year y, for which the limits are set", CALENDAR, most=2200, least=1900)
SCENARIO = Quantity("scenario", "A label, copied to the result", TEXT)
KEYS = {"year": YEAR, "scenario": SCENARIO}
