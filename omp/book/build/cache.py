"""Keeps each chapter's last execution, to be used again only if nothing that it depends on has changed."""

import json
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from omp.book.build.output import PRIVATE
from omp.book.build.provenance import checksums, digest, inputs

_RECORD = "record.json"


class Cache:
    """An entry depends on the chapter's source, its parameters, the package, the data and the libraries' versions."""

    def __init__(self, out: Path, book: Path, manifest: Mapping[str, Any]) -> None:
        self._folder = out / PRIVATE / "cache"
        self._sources = checksums(book / "chapters")
        self._common = inputs(manifest)

    def entry(self, page: str) -> Path:
        """The folder that holds a page's executed notebook and its exports."""
        return self._folder / page.replace("/", "--")

    def is_fresh(self, page: str) -> bool:
        """Whether the entry was made from today's inputs, and is still whole."""
        record = self._record(page)
        files = {name: value for name, value in checksums(self.entry(page)).items() if name != _RECORD}
        return (record.get("key"), record.get("files")) == (self._key(page), files)

    def seconds(self, page: str) -> float | None:
        """How long the page took when it last ran, whatever has changed since."""
        return self._record(page).get("seconds")

    def store(self, page: str, folder: Path, seconds: float) -> None:
        """Move a finished execution into the cache."""
        record = {"key": self._key(page), "seconds": seconds, "files": checksums(folder)}
        (folder / _RECORD).write_text(json.dumps(record), encoding="utf-8")
        self._folder.mkdir(parents=True, exist_ok=True)
        if self.entry(page).exists():
            shutil.rmtree(self.entry(page))
        shutil.move(folder, self.entry(page))

    def _key(self, page: str) -> str:
        return digest([self._common, self._sources[f"{page.removeprefix('chapters/')}.md"]])

    def _record(self, page: str) -> dict[str, Any]:
        try:
            return dict(json.loads((self.entry(page) / _RECORD).read_text(encoding="utf-8")))
        except (OSError, ValueError):
            return {}
