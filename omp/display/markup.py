"""Tables and figures as HTML, for the book and the comparison report. All text is escaped."""

from __future__ import annotations

import base64
import re
from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any

from jinja2 import Environment, FunctionLoader, StrictUndefined

from omp.display.layout import Grid

STYLESHEET = Path(__file__).with_name("tables.css")


def rich(text: str) -> str:
    """Escape the book's own text, in which `$...$` is mathematics and backticks mark code."""
    text = re.sub(r"\$([^$]+)\$", r'<span class="math notranslate nohighlight">\\(\1\\)</span>', escape(text))
    text = re.sub(r"`\w{15,}`", lambda name: name[0].replace("_", "_<wbr>"), text)  # where a long name may wrap
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", text)


def figures(text: str) -> str:
    """Set a number with a true minus sign and, from five digits up, with its thousands apart."""
    text = re.sub(r"(?<![\d.])\d{5,}", lambda match: f"{int(match[0]):,}".replace(",", "\u202f"), text)
    return re.sub(r"(?<![\w)])-(?=\d)", "−", text)


def _template(name: str) -> str:
    """A template without its line breaks and indents, which would show as spaces within a cell."""
    return re.sub(r"\n\s*", "", (Path(__file__).parents[1] / name).read_text(encoding="utf-8"))


_TEMPLATES = Environment(loader=FunctionLoader(_template), autoescape=True, undefined=StrictUndefined)
_TEMPLATES.filters |= {"figures": figures, "rich": rich}
_TEMPLATES.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}


def render(template: str, **content: Any) -> str:
    """Fill a template, which is named by its path in the package."""
    return _TEMPLATES.get_template(template).render(content)


def _macro(name: str, *arguments: Any) -> str:
    return str(getattr(_TEMPLATES.get_template("display/markup.html").module, name)(*arguments))


def grid(table: Grid, text: Callable[[str], str] = escape) -> str:
    """Any table. `text` turns each cell's text into HTML."""
    return _macro("grid", table, text)


def folded(summary: str, html: str) -> str:
    """Content that opens on a click."""
    return _macro("folded", summary, html)


def image(png: bytes, alt: str, style: str | None = None) -> str:
    """An image that carries its own data."""
    return _macro("image", base64.b64encode(png).decode(), alt, style)


def styled(caption: str, table: str) -> str:
    """A caption and a table, both HTML, with the stylesheet that a notebook lacks."""
    return _macro("styled", STYLESHEET.read_text(encoding="utf-8"), caption, table)
