"""Times this checkout beside an earlier release, turn and turn about, so that both meet the same machine.

Simulations are in processor time, summed over the threads that a user gets. The book is in time on the clock.
"""

import argparse
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]
RELEASE_1_0 = "5c099ec"
#: The first call is not timed. Work that names the seed has a new one each time, and so reuses no random numbers.
_TIMER = """
import statistics, time, numpy as np, omp
times = []
for seed in range({repeats} + 1):
    start = time.process_time()
    {work}
    times.append(time.process_time() - start)
print(statistics.median(times[1:]))
"""
_GRID = "beta=np.linspace(0.02, 0.2, 10), alpha=np.linspace(0.3, 1.5, 10)"
WORK = {
    "A simulation, OMP-18, on a new seed": ('omp.simulate("omp18", seed=seed)', 20),
    "Another on the same seed": ('omp.simulate("omp18")', 20),
    "A simulation, hake, on a new seed": ('omp.simulate("hake-a1a", seed=seed)', 20),
    "A sweep of 100, OMP-18": (f'omp.sweep("omp18", {_GRID}, seed=seed)', 2),
    "A sweep of 50, hake": ('omp.sweep("hake-a1a", target_paradoxus=np.linspace(0, 0.03, 50), seed=seed)', 2),
}


def python(source: Path, *arguments: str) -> str:
    environment = os.environ | {"PYTHONPATH": str(source)}
    return subprocess.check_output([sys.executable, *arguments], cwd=source, env=environment, text=True)


def book(source: Path) -> float:
    """Time a cold build."""
    start = time.perf_counter()
    python(source, "-m", "omp", "build", "--jobs", "2")
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", nargs="?", default=RELEASE_1_0, help="the release's commit; by default 1.0")
    parser.add_argument("--book", action="store_true", help="build the whole book with each, and nothing else")
    options = parser.parse_args()
    with TemporaryDirectory() as folder:
        sources = old, new = Path(folder) / "old", Path(folder) / "new"
        subprocess.run(["git", "archive", "-o", f"{old}.zip", options.commit], cwd=ROOT, check=True)
        shutil.unpack_archive(f"{old}.zip", old)
        shutil.copytree(ROOT, new, ignore=shutil.ignore_patterns(".*", "_build"))
        print("| Work | The release | Now | Now, over the release |\n|---|---|---|---|")
        if options.book:
            before, after = map(book, sources)
            print(f"| The whole book | {before:.0f} s | {after:.0f} s | {after / before:.2f} |")
            return
        for name, (work, repeats) in WORK.items():
            script = _TIMER.format(work=work, repeats=repeats)
            turns = [[float(python(source, "-c", script)) for source in sources] for _ in range(5)]
            before, after = map(min, zip(*turns, strict=True))  # other work on the machine only ever adds time
            print(f"| {name} | {1000 * before:.0f} ms | {1000 * after:.0f} ms | {after / before:.2f} |", flush=True)


if __name__ == "__main__":
    main()
