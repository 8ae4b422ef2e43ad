"""Times omp in yardsticks and prints the tables of chapters/reference/performance.md. `make bench` runs it."""

import argparse
import os
import platform
import re
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import omp
from omp.core.resources import write_atomic
from omp.simulation.loop import shared_noise

PAGE = Path(__file__).resolve().parents[1] / "chapters" / "reference" / "performance.md"
BLOCK = re.compile(r"(?<=^% Written by benchmarks/run.py\n).*?(?=^% End of the measurements$)", re.S | re.M)
HAKE = "hake-a1a"
_LARGE_SWEEP = """
import resource, sys, numpy, omp
omp.sweep("omp18", beta=numpy.linspace(0.02, 0.2, 50), alpha=numpy.linspace(0.3, 1.5, 50))
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024))
"""


@dataclass(frozen=True)
class Figure:
    """A measurement in its target's unit, and the same in everyday terms."""

    value: float
    unit: str
    detail: str = ""


@dataclass(frozen=True)
class Row:
    """One piece of work, and the most that it should cost."""

    work: str
    target: float
    measure: Callable[[], Figure]


def seconds(work: Callable[[], object]) -> float:
    """Time one call, with every cache in the package emptied: parsed files, random numbers and the rest."""
    for name, module in list(sys.modules.items()):
        for value in vars(module).values() if name.startswith("omp.") else ():
            if hasattr(value, "cache_clear"):
                value.cache_clear()
    assert shared_noise.cache_info().currsize == 0
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def yardstick() -> float:
    """The seconds that NumPy takes to draw a million standard normals."""
    return median(seconds(partial(np.random.default_rng(0).standard_normal, 10**6)) for _ in range(5))


def timed(work: Callable[[], object], repeats: int, each: int = 1) -> tuple[float, float]:
    """The median cost in yardsticks and in seconds. The yardstick is taken between the repeats, as the load drifts."""
    sticks, times = [yardstick()], []
    for _ in range(repeats):
        times.append(seconds(work) / each)
        sticks.append(yardstick())
    return median(times) / median(sticks), median(times)


def cost(work: Callable[[], object], repeats: int, each: int = 1) -> Figure:
    sticks, taken = timed(work, repeats, each)
    return Figure(sticks, "yardsticks", f"{taken * 1000:.0f} ms" if taken < 1 else f"{taken:.1f} s")


def simulation(procedure: str) -> Figure:
    sticks, taken = timed(partial(omp.simulate, procedure), repeats=15)
    rate = 1000 * len(omp.model(omp.procedure(procedure).model).fishery(shared_noise(1, 2)).advice_years) / taken
    return Figure(sticks, "yardsticks", f"{taken * 1000:.0f} ms; {grouped(round(rate, -4))} replicate-years a second")


def scaling(procedure: str) -> Figure:
    few, many = (timed(partial(omp.simulate, procedure, replicates=n), repeats=7) for n in (1000, 10_000))
    return Figure(many[0] / few[0], "times", f"{many[1] * 1000:.0f} ms")


def python(*arguments: str) -> str:
    done = subprocess.run([sys.executable, *arguments], capture_output=True, encoding="utf-8")
    if done.returncode:
        sys.exit(done.stderr)
    return done.stdout


def book() -> None:
    with TemporaryDirectory() as out:
        python("-m", "omp", "build", "--jobs", "2", "--out", out)


def memory() -> Figure:
    start = time.perf_counter()
    return Figure(int(python("-c", _LARGE_SWEEP)) / 1e6, "MB", f"{time.perf_counter() - start:.0f} s")


def sweep() -> None:
    omp.sweep("omp18", beta=np.linspace(0.02, 0.2, 10), alpha=np.linspace(0.3, 1.5, 10))


def tune() -> None:
    assert omp.tune("omp18", "sardine_risk", 0.153).reached


def trade_off() -> None:
    assert omp.trade_off("omp18")["corner"].any()


def stock(years: int, indices: int) -> dict[str, np.ndarray]:
    """An invented stock that is fished down and rested every 45 years."""
    rng = np.random.default_rng(1)
    rates = np.interp(np.arange(years) % 45, [0, 20, 28, 34, 45], [0.06, 0.28, 0.28, 0.12, 0.06])
    biomass = [900.0]
    for rate in rates[:-1]:
        biomass.append(biomass[-1] * (1 + 0.35 * (1 - biomass[-1] / 1000) - rate) * rng.lognormal(0, 0.07))
    seen = {f"index{n}": biomass * rng.lognormal(0, 0.2, years) for n in range(indices)}
    return {"year": 1800 + np.arange(years), "catch": rates * biomass, **seen}


def condition(years: int = 45, indices: int = 1) -> None:
    assert omp.condition(pd.DataFrame(stock(years, indices))).effective_draws >= 2000


def condition_scaling(**size: int) -> Figure:
    small, large = timed(condition, repeats=3), timed(partial(condition, **size), repeats=3)
    return Figure(large[0] / small[0], "times", f"{large[1]:.1f} s")


def update() -> Figure:
    run = omp.simulate("omp18", replicates=2, seed=2)
    years = np.arange(2018, 2029)  # the row for 2028 has only the survey of November 2027
    sheet = {"year": years}
    for name, each in run.model.observables.items():
        if not each.follows:
            values = run[each.variable][years - each.lag - run.years[0], 0]
            sheet[name] = np.where(years - each.lag < 2028, values, np.nan)
    return Figure(timed(partial(omp.update, "omp18", sheet), repeats=3)[1], "s")


def tac() -> None:
    python("-m", "omp", "tac", "omp18", "--sardine-biomass", "800", "--previous-sardine-tac", "65")


ROWS = {
    # First, because on Linux a child's peak memory starts from its parent's.
    "memory": Row("Peak memory of a 50 × 50 sweep", 1000, memory),
    "simulate": Row("`omp.simulate`, OMP-18", 4, partial(simulation, "omp18")),
    "simulate-hake": Row("`omp.simulate`, hake", 4, partial(simulation, HAKE)),
    "scaling": Row("Ten times the replicates, OMP-18", 11, partial(scaling, "omp18")),
    "scaling-hake": Row("Ten times the replicates, hake", 11, partial(scaling, HAKE)),
    "sweep": Row("`omp.sweep` of 100 candidates with statistics, for each", 1.5, partial(cost, sweep, 3, each=100)),
    "tune": Row("Tuning β to a risk", 50, partial(cost, tune, 5)),
    "trade-off": Row("A trade-off curve with its corner point", 400, partial(cost, trade_off, 3)),
    "condition": Row("`omp.condition`, 45 years, 2000 or more effective draws", 60, partial(cost, condition, 5)),
    "condition-years": Row("Ten times the years in a fit", 15, partial(condition_scaling, years=450)),
    "condition-indices": Row("Ten times the indices in a fit", 11, partial(condition_scaling, indices=10)),
    "update": Row("`omp.update` of OMP-18 over ten years", 10, update),
    "tac": Row("`omp tac`, as a whole process", 100, partial(cost, tac, 7)),
    "book": Row("The whole book from cold, on two cores", 24_000, partial(cost, book, 1)),
}


def grouped(number: float) -> str:
    return f"{number:,.0f}".replace(",", "\N{NO-BREAK SPACE}") if number >= 100 else f"{number:.3g}"


def line(row: Row, figure: Figure) -> str:
    """A row of the table."""
    met = "yes" if figure.value <= row.target else "**no**"
    cells = row.work, f"{grouped(figure.value)} {figure.unit}", f"≤ {grouped(row.target)}", met, figure.detail
    return f"| {' | '.join(cells)} |"


def hardware() -> str:
    listing = Path("/proc/cpuinfo")
    named = re.search(r"^model name\s*: (.+)$", listing.read_text("utf-8"), re.M) if listing.exists() else None
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return (
        f"Measured on {cores} cores ({named[1] if named else platform.machine()}), with {platform.system()}, "
        f"Python {platform.python_version()} and NumPy {np.__version__}.\n"
        f"One yardstick was {yardstick() * 1000:.1f} ms."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"only these of: {', '.join(ROWS)}")
    parser.add_argument("--write", action="store_true", help=f"also put the results into {PAGE.name}")
    options = parser.parse_args()
    if strange := set(options.rows) - set(ROWS):
        parser.error(f"no row is named {min(strange)}")
    if options.write and options.rows:
        parser.error("--write needs every row")
    lines = ["| Work | Measured | Target | Met | Time |", "|---|---|---|---|---|"]
    for name, row in ROWS.items():
        if name in (options.rows or ROWS):
            print(f"Measuring: {name}", file=sys.stderr)
            lines.append(line(row, row.measure()))
    report = "\n".join([*lines, "", hardware()])
    print(report)
    if options.write:
        write_atomic(PAGE, BLOCK.sub(lambda _: f"\n{report}\n\n", PAGE.read_text(encoding="utf-8")))


if __name__ == "__main__":
    main()
