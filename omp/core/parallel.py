"""Shares independent tasks among local processes or the workers of a Dask cluster."""

import io
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from numbers import Integral
from typing import Any, TypeVar

from omp.core.cluster import Finished, run_on_cluster
from omp.core.packing import pack
from omp.errors import InputError, SimulationError

Task = TypeVar("Task")
Result = TypeVar("Result")

MAX_JOBS = 256
_SECONDS_BETWEEN_REPORTS = 10


def run_all(
    function: Callable[[Task], Result],
    tasks: Iterable[Task],
    jobs: int = 1,
    scheduler: str | None = None,
    description: str = "",
) -> list[Result]:
    """Return ``function(task)`` for every task, in order, or raise. No task is ever left out.

    The work is done here, by ``jobs`` local processes, or by the Dask cluster at the address ``scheduler``.
    With a ``description``, progress is shown on standard error.

    >>> run_all(abs, [-1, 2, -3])
    [1, 2, 3]
    """
    check_workers(jobs, scheduler)
    work = list(tasks)
    finished: Finished
    if scheduler is not None:
        finished = run_on_cluster(pack(function), [pack(task) for task in work], scheduler)
    elif min(jobs, len(work)) > 1:
        finished = _run_in_processes(pack(function), [pack(task) for task in work], int(jobs))
    else:
        finished = ((position, function(task)) for position, task in enumerate(work))
    results = {}
    with closing(finished), _progress(description, len(work)) as report:
        for position, result in finished:
            results[position] = result
            report(len(results))
    return [results[position] for position in range(len(work))]


def check_workers(jobs: object, scheduler: object = None) -> None:
    """Refuse a number of processes or an address that cannot be meant."""
    if not isinstance(jobs, Integral) or isinstance(jobs, bool) or not 1 <= int(jobs) <= MAX_JOBS:
        raise InputError(f"jobs is {jobs!r}, but it should be a whole number from 1 to {MAX_JOBS}.")
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise InputError(f"scheduler is {scheduler!r}, but it should be an address, such as tcp://HOST:8786.")
    if scheduler is not None and jobs != 1:
        raise InputError("Give jobs, for processes on this machine, or scheduler, for a cluster, but not both.")


def _run_in_processes(function: bytes, tasks: list[bytes], jobs: int) -> Finished:
    """Joblib kills the workers when a task fails or the caller stops listening."""
    from concurrent.futures.process import BrokenProcessPool

    from joblib import Parallel, delayed

    pool = Parallel(
        min(jobs, len(tasks)),
        backend="loky",
        return_as="generator_unordered",
        batch_size=1,
        initializer=_follow_parent,
        initargs=(os.getpid(),),
    )
    try:
        yield from pool(delayed(_call)(position, function, task) for position, task in enumerate(tasks))
    except BrokenProcessPool:
        raise SimulationError(
            "A worker process was lost, so the run is incomplete. If memory ran out, use fewer jobs."
        ) from None


def _call(position: int, function: bytes, task: bytes) -> tuple[int, Any]:
    return position, pickle.loads(function)(pickle.loads(task))


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, which ends its workers, and do not outlive a parent that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":  # on Windows a process keeps its parent's number for life
        threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _progress(description: str, total: int) -> Iterator[Callable[[int], object]]:
    """A bar on a terminal, an occasional line in a log, and nothing in a notebook, a worker or another's display."""
    own_stream = isinstance(sys.stderr, io.TextIOWrapper) and multiprocessing.current_process().name == "MainProcess"
    if not (description and own_stream):
        yield lambda done: None
    elif sys.stderr.isatty():
        from rich import progress
        from rich.console import Console

        label = progress.TextColumn("{task.description}", markup=False)
        columns = label, progress.BarColumn(), progress.TaskProgressColumn(), progress.TimeRemainingColumn()
        with progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(description, total=total)
            yield lambda done: bar.update(task, completed=done)
    else:
        last = time.monotonic()

        def report(done: int) -> None:
            nonlocal last
            if time.monotonic() - last >= _SECONDS_BETWEEN_REPORTS:
                last = time.monotonic()
                print(f"{description}: {done / total:.0%}", file=sys.stderr, flush=True)

        yield report
