"""Has Jupyter Book render chapters that papermill has executed: strictly, and in a copy of the book."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from omp.book.build import contents as toc
from omp.book.build.site import exports_of
from omp.core.notebooks import NOTEBOOK
from omp.errors import BuildError


def render(
    book: Path,
    folder: Path,
    executed: Mapping[str, Path],
    manifest: Mapping[str, Any],
    part: tuple[toc.Entry, str] | None = None,
) -> str:
    """Copy the book to `folder`, and render it into `_build` there. Returns the warnings; there should be none.

    `executed` gives the folder of each executed page. `part` is the contents and the front page of a partial build.
    """
    for name in ("chapters", "data", "_static"):
        _copy_files(book / name, folder / name)
    shutil.copyfile(book / "_toc.yml", folder / "_toc.yml")
    config = yaml.safe_load((book / "_config.yml").read_text(encoding="utf-8"))
    sphinx = config["sphinx"]["config"]
    if part:
        contents, front_page = part
        (folder / "_toc.yml").write_text(yaml.safe_dump(contents), encoding="utf-8")
        (folder / f"{contents['root']}.md").write_text(front_page, encoding="utf-8")
        sphinx["omp_partial"] = True
        sphinx["suppress_warnings"].append("myst.xref_missing")
    for page, source in executed.items():
        shutil.copyfile(source / NOTEBOOK, folder / f"{page}.ipynb")
        _copy_files(source, exports_of(folder / "_build" / ".doctrees", page))
    # Each MyST source stays beside its notebook, unread, so that the links to it still resolve.
    pages = toc.pages(toc.read_contents(folder))
    sphinx["include_patterns"] = [page + (".ipynb" if page in executed else ".md") for page in pages]
    sphinx["omp_manifest"] = dict(manifest)
    config["execute"]["execute_notebooks"] = "off"
    (folder / "_config.yml").write_text(yaml.safe_dump(config, sort_keys=False), encoding="utf-8")

    jupyter_book = [sys.executable, "-P", "-c", "from jupyter_book.cli.main import main; main()"]
    done = subprocess.run(
        [*jupyter_book, "build", str(folder), "--warningiserror", "--nitpick", "--keep-going", "--quiet"],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        env={**os.environ, "PYTHONUTF8": "1", "NO_COLOR": "1"},
    )
    # Sphinx's messages come first. The tracebacks are Jupyter Book's, and only say that there were some.
    messages = done.stderr.rpartition("Traceback (most recent call last):")[0] or done.stderr
    messages = re.sub(r"\x1b\[[\d;]*m", "", messages).replace(f"{folder}{os.sep}", "").strip()
    if not (folder / "_build" / "manifest.json").is_file():
        ours = re.search(r"^omp\.errors\.BuildError: (.*)", done.stderr, re.MULTILINE)
        raise BuildError(ours[1] if ours else f"Jupyter Book could not render the book:\n{done.stderr}")
    for private in (".doctrees", ".omp"):
        shutil.rmtree(folder / "_build" / private, ignore_errors=True)
    return (messages or done.stdout) if done.returncode else ""


def _copy_files(source: Path, target: Path) -> None:
    """Copy without permissions, for the source may be a read-only installation."""
    for path in source.rglob("*"):
        if path.is_file():
            copy = target / path.relative_to(source)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
