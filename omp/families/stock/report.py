"""What the comparison report draws for a fitted stock. Its rules are drawn about the stock's own last indices."""

from omp.core.panels import Kobe, Panel, Projection, TradeOff


def _reach(parameter: str, value: float) -> float:
    """The slope rule's target is a growth rate, and is usually near zero."""
    return 0.04 if parameter == "target" else value / 2


PANELS: tuple[Panel, ...] = (
    Projection("biomass_to_msy", "B/BMSY"),
    Projection("harvest_to_msy", "Harvest / MSY rate"),
    Projection("catch", "Catch"),
    Kobe("the stock", "biomass_to_msy", "harvest_to_msy"),
    TradeOff("risk", "average_catch", reach=_reach),
    TradeOff("kobe_green", "average_catch", reach=_reach),
)
