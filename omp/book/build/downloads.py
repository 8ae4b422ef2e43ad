"""Rewrites a chapter's prose for Jupyter, which shows Markdown but not MyST's roles and directives."""

import ast
import copy
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import nbformat
import typer

from omp.core.resources import write_atomic
from omp.documents import DOCUMENTS

_DIRECTIVE = re.compile(r"^(`{3,})\{([\w-]+)\} *(.*)\n((?::[\w-]+:.*\n)*)((?s:.*?))^\1$", re.MULTILINE)
_ROLE = re.compile(r"\{([a-z:]+)\}`([^`]+)`")
_SOLUTION_EDGE = re.compile(r"^```\{solution-(?:start|end)\}.*?^```$", re.MULTILINE | re.DOTALL)
_TARGET = re.compile(r"^\([\w.-]+\)=\n", re.MULTILINE)


def for_jupyter(notebook: Any, records: Iterable[Any] = ()) -> Any:
    """Put each quoted result into an executed notebook's prose, and reduce the rest of its MyST to Markdown.

    `records` are the outputs that hold those results, if they have been taken out of the notebook.
    """
    glued = {
        record["metadata"]["scrapbook"]["name"]: _unquoted(text)
        for record in [*records, *(output for cell in notebook.cells for output in cell.get("outputs", []))]
        for kind, text in record.get("data", {}).items()
        if "scrapbook" in record.get("metadata", {}) and kind.endswith("text/plain")
    }
    for key in ("jupytext", "source_map"):
        notebook.metadata.pop(key, None)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = plain_markdown(cell.source, glued)
    return notebook


def has_solutions(notebook: Any) -> bool:
    """Whether a chapter gives the solution of any exercise."""
    return any(_SOLUTION_EDGE.search(cell.source) for cell in notebook.cells)


def without_solutions(notebook: Any) -> Any:
    """A copy for students, with a cell to work in where each solution was. A solution may span several cells."""
    student, cells, solving = copy.deepcopy(notebook), [], False
    for cell in student.cells:
        for position, text in enumerate(_SOLUTION_EDGE.split(cell.source)):
            if position:
                solving = not solving
                if solving:
                    cells.append(nbformat.v4.new_code_cell("# Your answer"))
            if text.strip() and not solving:
                cells.append({**cell, "source": text.strip()})
    student.cells = [nbformat.from_dict({**cell, "id": f"cell-{number}"}) for number, cell in enumerate(cells)]
    return student


def plain_markdown(myst: str, glued: Mapping[str, str]) -> str:
    """Reduce MyST to the Markdown and LaTeX that Jupyter renders."""
    text = _DIRECTIVE.sub(_directive, _TARGET.sub("", myst))
    return _ROLE.sub(lambda role: _role(role[1], role[2], glued), text)


def _unquoted(text: str) -> str:
    return str(ast.literal_eval(text)) if text.startswith(("'", '"')) else text


def _directive(match: re.Match[str]) -> str:
    _, name, argument, options, body = match.groups()
    body = body.strip()
    if name == "math":
        number = re.search(r"-eq-(\S+)", options)
        return "$$\n" + body + (rf" \tag{{{number[1]}}}" if number else "") + "\n$$"
    if name == "source":
        return f"Implemented by `{argument}`."
    headings = {"exercise": f"Exercise: {argument}", "solution-start": "Solution", "solution-end": "", "glossary": ""}
    heading = headings.get(name, argument or name.title())
    return "\n\n".join(filter(None, [heading and f"**{heading}**", body]))


def _role(name: str, content: str, glued: Mapping[str, str]) -> str:
    if name == "glue:text":
        return glued.get(content, content)
    if name == "eq":
        return f"({content.rpartition('-eq-')[2]})"
    if name.startswith("cite"):
        works = [DOCUMENTS[key].citation if key in DOCUMENTS else key for key in re.split(r",\s*", content)]
        return "; ".join(works) if name == "cite:t" else f"[{'; '.join(works)}]"
    return content.partition(" <")[0]


def main(executed: Path, target: Path) -> None:
    """Copy a notebook that papermill has executed, with its results written into its prose."""
    try:
        notebook = for_jupyter(nbformat.read(executed, as_version=4))
    except (OSError, ValueError) as error:
        raise typer.BadParameter(f"Cannot read {executed} as a notebook: {error}") from None
    if not any(cell.get("outputs") for cell in notebook.cells):
        raise typer.BadParameter(f"{executed} has not been executed.")
    write_atomic(target, nbformat.writes(notebook) + "\n")


if __name__ == "__main__":
    typer.run(main)
