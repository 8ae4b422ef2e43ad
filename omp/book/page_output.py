"""What a chapter's cell displays: MyST for the book, and with it plain HTML for a notebook opened in Jupyter."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path

from IPython.display import publish_display_data
from markdown_it import MarkdownIt

from omp.core.resources import write_atomic
from omp.display import markup

#: For each label, a path and a function that gives the content.
Files = Mapping[str, tuple[str, Callable[[], str | bytes]]]

_EXPORTS = "OMP_EXPORTS"  # the variable in which the build names a folder for this chapter's tables and figures


def show(myst: str, html: str | None = None) -> None:
    """Display one output in both forms."""
    bundle = {"text/markdown": myst}
    if html is not None:
        bundle["text/html"] = html
    publish_display_data(bundle)  # type: ignore[no-untyped-call]


def show_myst(myst: str) -> None:
    """Display MyST, of which a notebook gets the text without the directives around it."""
    show(myst, _plain(re.sub(r"^ *(`{3,}.*|:\w+: .*)$", "", myst, flags=re.MULTILINE)))


def directive(name: str, argument: str, content: str = "", /, depth: int = 0, **options: str) -> str:
    """A MyST directive. One that holds others needs a greater depth than they have."""
    fence = "`" * (3 + depth)
    lines = [f":{key.rstrip('_')}: {' '.join(value.split())}" for key, value in options.items() if value]
    return "\n".join([f"{fence}{{{name}}} {argument}".rstrip(), *lines, "", content, fence])


def anchor(kind: str, item: str) -> str:
    """The label of a document's table or figure: ("table", "omp18/C1") gives `omp18-table-c1`."""
    return item.replace("/", f"-{kind}-").lower()


def building() -> bool:
    """Whether the book is being built or tested, as opposed to a notebook being run by a reader."""
    return bool(os.environ.get(_EXPORTS))


def export(files: Files, folder: Path | None = None) -> str:
    """Write files into `folder` and into the one that a build names. In a build, give the MyST that links to them."""
    for target in filter(None, [folder, os.environ.get(_EXPORTS)]):
        for path, content in files.values():
            write_atomic(Path(target) / path, content())
    if not building():
        return ""
    links = " · ".join(f"{{download}}`{label} </{path}>`" for label, (path, _) in files.items())
    return directive("container", "omp-downloads", f"Download: {links}")


def _caption(number: str, caption: str) -> tuple[str, str]:
    myst = f"**{number}.** {caption}" if number else caption
    return myst, _plain(myst)


def _plain(myst: str) -> str:
    """MyST as HTML for a notebook, in which a role is reduced to its text."""
    text = re.sub(r"\{[\w:]+\}`([^`<]*?) ?(<[^`]*>)?`", r"\1", myst)
    return str(MarkdownIt(options_update={"html": False}).enable("table").render(text))


def table(html: str, caption: str = "", *, number: str = "", label: str = "", downloads: str = "") -> None:
    """Display a table under its caption, which is MyST."""
    myst, heading = _caption(number, caption)
    content = "\n\n".join([myst, downloads, directive("raw", "html", html.replace("`", "&#96;")) if html else ""])
    show(directive("container", "omp-table", content, depth=1, name=label), markup.styled(heading, html))


def figure(
    png: bytes, path: str, caption: str, alt: str, *, number: str, label: str, downloads: str, whole: bool = False
) -> None:
    """Display a figure above its caption, which is MyST. The book reads the image from its exported `path`.

    On a phone it scrolls sideways, unless it is to be shown `whole`.
    """
    myst, heading = _caption(number, caption)
    # A width makes Sphinx link to the full image, which a reader on a phone can then enlarge.
    content = "\n\n".join([directive("image", f"/{path}", alt=f'"{_quoted(alt)}"', width="760px"), myst, downloads])
    style = "omp-figure omp-whole" if whole else "omp-figure"
    image = markup.image(png, alt, "max-width: min(100%, 760px)")
    show(directive("container", style, content, depth=1, name=label), image + heading)


def _quoted(text: str) -> str:
    return text.replace("\\", "\\\\").replace('"', '\\"')


def warning(title: str, text: str) -> None:
    """Display a warning, whose text is MyST."""
    show(directive("admonition", title, text, class_="warning"), _plain(f"**{title}.** {text}"))
