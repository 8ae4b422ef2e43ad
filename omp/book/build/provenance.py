"""What a build was made from: the version, the commit, the libraries and the checksums of the data."""

import hashlib
import json
import platform
import re
import subprocess
from collections.abc import Mapping
from dataclasses import asdict
from importlib import metadata
from pathlib import Path
from typing import Any

from omp.book.settings import Settings
from omp.core.version import __version__

PACKAGE = Path(__file__).resolve().parents[2]


def checksums(folder: Path) -> dict[str, str]:
    """The SHA-256 of each file under a folder, by relative path, leaving out hidden files and compiled Python."""
    files = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    return {
        name: hashlib.sha256(files[name].read_bytes()).hexdigest()
        for name in sorted(files)
        if not re.search(r"(^|/)(\.|__pycache__/|_source/)", name)
    }


def digest(value: object) -> str:
    """One checksum for anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def inputs(manifest: Mapping[str, Any]) -> str:
    """One checksum of everything, apart from its own source, on which a chapter's results depend."""
    return digest({name: value for name, value in manifest.items() if name != "commit"})


def described(manifest: Mapping[str, Any]) -> str:
    """The version and all else that fixes a build's numbers, in words."""
    short = re.sub(r"^(\w{10})\w*", r"\1", manifest["commit"] or "unknown")
    settings = Settings(manifest["replicates"], manifest["seed"], manifest["changes"])
    facts = [f"commit {short}", f"seed {settings.seed}", f"{settings.replicates} replicates", *settings.changed()]
    return ", ".join([manifest["version"], *facts])


def commit(book: Path) -> str | None:
    """The commit of a checkout, ending in `-dirty` if it has been edited, or the one that a wheel was built from."""
    if (book / "COMMIT").is_file():
        return (book / "COMMIT").read_text(encoding="utf-8").strip()
    if not (book / ".git").exists():
        return None
    command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
    try:
        return subprocess.run(command, cwd=book, capture_output=True, encoding="utf-8", check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return None


def libraries() -> dict[str, str]:
    """The installed version of each library that omp requires, and of those that render the book."""
    required = [re.split(r"[^\w.-]", line)[0] for line in metadata.requires("omp") or [] if "extra ==" not in line]
    return {name: metadata.version(name) for name in sorted({*required, "myst-nb", "sphinx"})}


def provenance(book: Path, settings: Settings) -> dict[str, Any]:
    """The head of `manifest.json`. It holds no date, so two builds of the same thing record the same."""
    return {
        "format": 1,
        "version": __version__,
        "commit": commit(book),
        **asdict(settings),
        "python": platform.python_version(),
        "libraries": libraries(),
        "package": digest(checksums(PACKAGE)),
        "data": checksums(book / "data"),
    }
