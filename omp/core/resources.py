"""Where the shipped data lives, and safe reading and writing of files."""

from __future__ import annotations

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Any

import tomli  # compiled, and much faster than the copy in the standard library

from omp.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_PACKAGE = Path(__file__).resolve().parents[1]
#: The book's sources: inside the package when installed from a wheel, and beside it in a checkout.
BOOK = _PACKAGE / "_source" if (_PACKAGE / "_source").is_dir() else _PACKAGE.parent
DATA = BOOK / "data"

MAX_TOML_BYTES = 20_000_000

#: What the guarded work has read, and what it will write.
_GUARDED: ContextVar[tuple[set[Path], set[Path]] | None] = ContextVar("guarded", default=None)


@contextmanager
def guarding_inputs() -> Iterator[None]:
    """Let no file be both read and written by the work inside. Every command runs in this."""
    token = _GUARDED.set(_GUARDED.get() or (set(), set()))
    try:
        yield
    finally:
        _GUARDED.reset(token)


def will_read(path: Path) -> None:
    """Declare an input of the guarded work."""
    inputs, outputs = _GUARDED.get() or (set(), set())
    _refuse_overlap({path}, outputs)
    inputs.add(path)


def will_write(path: Path) -> None:
    """Declare an output of the guarded work. Done early, it stops the work as soon as that file is read."""
    inputs, outputs = _GUARDED.get() or (set(), set())
    _refuse_overlap(inputs, {path})
    outputs.add(path)


def _refuse_overlap(inputs: set[Path], outputs: set[Path]) -> None:
    for output in filter(os.path.isfile, outputs):
        if any(map(output.samefile, filter(os.path.isfile, inputs))):  # by any link, and any spelling of the name
            raise InputError(f"{output} is an input of this command, and would be lost. Write to another file.")


def real(path: Path | str) -> Path:
    """Return a path with its links followed. Unlike `Path.resolve`, it raises nothing for a loop."""
    return Path(os.path.realpath(path))


def read_text(path: Path) -> str:
    """Read a small text file as an editor may have saved it: UTF-8, UTF-16 with its mark, or Windows-1252."""
    will_read(path)
    try:
        if path.stat().st_size > MAX_TOML_BYTES:
            raise InputError(f"{path} is larger than {MAX_TOML_BYTES // 10**6} MB, the limit for a TOML file.")
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    try:
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_toml(path: Path) -> dict[str, Any]:
    """Parse a TOML file, or say where it is malformed."""
    try:
        return tomli.loads(read_text(path).replace("\u00a0", " "))
    except tomli.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None


def write_atomic(path: Path | str, content: bytes | str) -> None:
    """Write a whole file or none of it, so that an interruption never damages what was there."""
    will_write(Path(path))
    target = real(path)
    data = content.encode("utf-8") if isinstance(content, str) else content
    draft = target.parent / f".omp-{uuid.uuid4().hex[:8]}.part"
    try:
        if target.is_symlink() or (Path(path).exists() and not Path(path).is_file()):
            Path(path).write_bytes(data)  # A pipe or a device cannot be replaced. A folder or a loop is refused.
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(data)
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def november_surveys() -> pd.DataFrame:
    """Return the November acoustic surveys of 1984-2015, in thousand tonnes. ``data/README.md`` credits them."""
    import pandas as pd

    return pd.read_csv(DATA / "observed" / "november-surveys.csv")
