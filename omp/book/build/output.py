"""The output folder. A build works out of sight in its `.omp/`, and replaces only files that a build made."""

import json
import shutil
import signal
import sqlite3
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from types import FrameType

from omp.core.resources import write_atomic
from omp.errors import InputError

PRIVATE = ".omp"
#: Files of every build, which show at its start whether the folder is free.
FIRST_FILES = ("manifest.json", "html/index.html")


@contextmanager
def workspace(out: Path) -> Iterator[Path]:
    """An empty folder inside `out`, for one build at a time, and removed afterwards whatever happens."""
    private = out / PRIVATE
    try:
        private.mkdir(parents=True, exist_ok=True)
        lock = sqlite3.connect(private / "lock", timeout=0)
    except (OSError, sqlite3.Error) as error:
        raise InputError(f"Cannot write the book to {out}: {getattr(error, 'strerror', error)}.") from None
    with closing(lock):
        try:
            lock.execute("BEGIN EXCLUSIVE")  # a lock that works on every system and dies with its process
        except sqlite3.OperationalError:
            raise InputError(f"Another build is writing to {out}. Wait for it, or choose another --out.") from None
        work = private / "work"
        shutil.rmtree(work, ignore_errors=True)
        work.mkdir()
        try:
            yield work
        finally:
            with handling_stops(signal.SIG_IGN):
                shutil.rmtree(work, ignore_errors=True)


def refuse_overwriting(out: Path, names: Iterable[str]) -> None:
    """Raise if writing any of these files would destroy something that no build made."""
    ours = _ledger(out)
    for name in names:
        path = out / name
        obstacles = [out / parent for parent in Path(name).parents if (out / parent).is_file()]
        if path.is_dir() or (path.exists() and name not in ours):
            obstacles.append(path)
        if obstacles:
            raise InputError(
                f"{obstacles[0]} is in the way, and omp build did not make it. Move it, or choose another --out."
            )


def publish(finished: Path, out: Path) -> None:
    """Move a finished book into `out`, and remove what is left of the last one."""
    names = {path.relative_to(finished).as_posix() for path in finished.rglob("*") if path.is_file()}
    refuse_overwriting(out, sorted(names))
    previous = _ledger(out)
    with handling_stops(signal.SIG_IGN):
        _write_ledger(out, previous | names)
        for name in sorted(names, key=lambda name: name == "manifest.json"):
            (out / name).parent.mkdir(parents=True, exist_ok=True)
            (finished / name).replace(out / name)
        _remove(out, previous - names)
        _write_ledger(out, names)


def _remove(out: Path, names: Iterable[str]) -> None:
    for name in names:
        with suppress(OSError):  # the file may have gone, and its folders may hold others
            (out / name).unlink()
            for parent in Path(name).parents[:-1]:
                (out / parent).rmdir()


def _ledger(out: Path) -> set[str]:
    """The files in `out` that a build made."""
    names = []
    with suppress(OSError, ValueError, KeyError, TypeError):
        names += json.loads((out / PRIVATE / "files.json").read_text(encoding="utf-8"))["files"]
    with suppress(OSError, ValueError, TypeError):  # `jupyter-book clean` removes the ledger, and leaves the manifest
        if {"package", "libraries", "pages"} <= set(json.loads((out / "manifest.json").read_text(encoding="utf-8"))):
            names.append("manifest.json")
    return {name for name in names if not Path(name).anchor and ".." not in Path(name).parts}


def _write_ledger(out: Path, names: set[str]) -> None:
    write_atomic(out / PRIVATE / "files.json", json.dumps({"format": 1, "files": sorted(names)}, indent=0))


@contextmanager
def handling_stops(handler: signal.Handlers | Callable[[int, FrameType | None], object]) -> Iterator[None]:
    """Handle Ctrl-C and a request to terminate in one way for a while."""
    stops = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    before = {stop: signal.signal(stop, handler) for stop in stops}
    try:
        yield
    finally:
        for stop, previous in before.items():
            signal.signal(stop, previous)
