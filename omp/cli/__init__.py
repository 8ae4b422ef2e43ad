"""The commands. They may import any folder, and none imports them.

Each imports what it needs when it runs, so that the others start quickly. This module imports next to nothing, so that
`main` is already there to answer an early Ctrl-C.
"""

import atexit
import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit: with 2 for bad input, 1 for work that failed, and 130 after Ctrl-C."""
    presses = []

    def interrupt(number: int, frame: object) -> NoReturn:
        presses.append(number)
        raise KeyboardInterrupt

    if arguments is None:  # a process of our own: spare it the collector's passes over pandas, on import and at exit
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, interrupt)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        _run(arguments)
    except BaseException as error:
        if arguments is None:
            sys.unraisablehook = lambda _: None  # what a library left half made complains as it is thrown away
        # A library that is interrupted while it loads may raise an error of its own.
        if presses or isinstance(error, KeyboardInterrupt):
            _stop("Interrupted.", _INTERRUPTED)
        raise


def _run(arguments: Sequence[str] | None) -> None:
    import errno

    from omp.cli.commands import application
    from omp.core.resources import guarding_inputs
    from omp.errors import InputError, SimulationError

    try:
        with guarding_inputs():
            application(sys.argv[1:] if arguments is None else arguments)(args=arguments, prog_name="omp")
    except InputError as error:
        _stop(f"Error: {error}", 2)
    except SimulationError as error:
        _stop(f"Error: {error}", 1)
    except OSError as error:
        place = error.filename or "Cannot write the result or a temporary file"
        bad_path = error.errno in (errno.ENAMETOOLONG, errno.ELOOP, errno.EACCES, errno.ENOTDIR, errno.EISDIR)
        _stop(f"Error: {place}: {error.strerror or error}.", 2 if bad_path else 1)


def _stop(message: str, code: int) -> NoReturn:
    print(message, file=sys.stderr)
    try:
        sys.stdout.flush()
    except OSError:  # or Python would try again as it exits, and say so again
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(code)


def __getattr__(name: str) -> Any:
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from omp.cli.commands import application

    return application()
