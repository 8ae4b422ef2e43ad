"""What is observed of a user's stock: its catch, and the indices to which its model was fitted."""

from collections.abc import Mapping
from typing import Any

from omp.core.observables import Monitoring, Observable
from omp.core.quantities import label
from omp.families.stock.sheets import read_stock
from omp.models.stock import Parameters
from omp.sheets.sheet import Sheet
from omp.sheets.sources import Data, Settings


def observables(p: Parameters) -> dict[str, Observable]:
    """Return the catch and the indices. The fit has estimated each index's scale, so none needs to be tied."""
    indices = {name: Observable(name, label(name)) for name in p.series.indices}
    return {"catch": Observable("catch", "Catch", limit="tac"), **indices}


class StockMonitoring(Monitoring):
    """The sheet's headings are open-ended."""

    states = ("biomass", "depletion", "biomass_to_msy", "msy")

    def read(self, data: Data | None, settings: Settings, keywords: Mapping[str, Any]) -> Sheet:
        """Read the sheet as `omp condition` does."""
        return read_stock(data, settings, keywords)[1]


MONITORING = StockMonitoring()
