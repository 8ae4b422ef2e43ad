"""The optional parts of a report or a memo, which a family declares as its ``panels`` and ``stresses``."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from omp.core.records import Array


@dataclass(frozen=True, eq=False)
class Response:
    """One limit as one observation varies. ``known`` gives the year and every input, for the values ``x``."""

    title: str
    x_label: str
    x: Array
    limit: str
    known: Callable[[Array], dict[str, Any]]
    #: What the caption says of the other inputs.
    assumed: str = ""
    #: A scale from zero would hide a limit that moves by a few per cent.
    from_zero: bool = True
    #: The value that was observed, where the panel is of a real year.
    seen: float = math.nan


@dataclass(frozen=True)
class Projection:
    """A variable of a run, drawn year by year."""

    variable: str
    label: str


@dataclass(frozen=True)
class Kobe:
    """The variables that hold a stock's biomass and its harvest rate, each over its level at MSY."""

    title: str
    biomass: str
    harvest: str


@dataclass(frozen=True)
class TradeOff:
    """Two statistics, drawn against each other as a candidate is retuned."""

    across: str
    up: str
    #: The limits that bear on them. A user's rule for one of these is retuned by its own parameter. Default: any.
    limits: tuple[str, ...] = ()
    #: The control parameter to move otherwise. Default: the one that tuning moves.
    parameter: str = ""
    #: How far a parameter is moved each way from its value. Default: by half of it.
    reach: Callable[[str, float], float] = lambda parameter, value: value / 2


@dataclass(frozen=True)
class Stress:
    """A test of robustness: from the procedure's first year, some of the model's parameters are multiplied."""

    label: str
    factor: float
    parameters: tuple[str, ...]


@dataclass(frozen=True)
class Revised:
    """A row of a memo's first table: one limit, by its name at each time of year at which it is set."""

    label: str
    limits: tuple[str, ...]


Panel = Response | Projection | Kobe | TradeOff | Revised
