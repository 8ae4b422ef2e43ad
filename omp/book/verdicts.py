"""The verdict on a document, in words: the grade of each of its conclusions, and the evidence for it."""

from collections import Counter
from collections.abc import Sequence
from statistics import fmean

import pandas as pd

from omp.book import page_output as output
from omp.book.page import Page
from omp.display import layout
from omp.display.exports import escape_markdown
from omp.documents import DOCUMENTS
from omp.errors import unknown
from omp.reproduction import conclusions, long_runs
from omp.reproduction.conclusions import FOLLOWS, GRADES, Conclusion, Finding, Values
from omp.reproduction.study import Cell

_MARKS = dict(zip(GRADES, "✓✓≈±✗?", strict=True))


def show(page: Page, document: str | None = None, findings: Sequence[Finding] | None = None) -> None:
    """Display the verdict on a document. The default is the page's own."""
    key = document or page.document or ""
    findings = findings or conclusions.judge(page, key)
    parts = [
        f"**{tally(findings)}** {conclusions.read(key).caveat}",
        *(f"{number}. " + _item(page, each).replace("\n", "\n    ") for number, each in enumerate(findings, 1)),
        _basis(page, key),
    ]
    title = f"Verdict on {DOCUMENTS[key].title}"
    output.show_myst(output.directive("admonition", title, "\n\n".join(parts), depth=1, class_="omp-verdict"))


def cite(page: Page, *names: str) -> None:
    """Display the grades of some conclusions, in the section that restates them."""
    key = page.document or ""
    listed = {each.name: each for each in conclusions.read(key).conclusions}
    runs, lines = long_runs.load(key, page), []
    for name in names:
        if name not in listed:
            raise unknown("conclusion", name, listed)
        finding = conclusions.find(runs, listed[name])
        lines.append(f"{_headline(finding)} {listed[name].claim} {_support(finding)}")
    if not runs.recorded:
        lines.append(_basis(page, key))
    output.show_myst(output.directive("admonition", "Verdict", "\n\n".join(lines), class_="omp-verdict"))


def _basis(page: Page, document: str) -> str:
    """Say which runs a document's grades come from."""
    runs = long_runs.load(document, page)
    size = f"{len(runs.seeds)} seeds of {runs.seeds[0].replicates} replicates"
    if runs.recorded:
        return f"The numbers are from {{ref}}`recorded runs <review-record>`: {size}."
    return f"The rules or models are not those of the {{ref}}`recorded runs <review-record>`, so these are new: {size}."


def tally(findings: Sequence[Finding]) -> str:
    """One sentence that counts the grades."""
    counts = _counts(findings)
    return f"Its {counts.total()} conclusions: {', '.join(f'{counts[g]} {g}' for g in GRADES if counts[g])}."


def overview(findings: dict[str, Sequence[Finding]]) -> pd.DataFrame:
    """A row for each document and one for all, with the count of each grade."""
    counts = {DOCUMENTS[key].title: _counts(found) for key, found in findings.items()}
    counts["All"] = sum(counts.values(), Counter())
    rows = {title: {grade.capitalize(): count[grade] for grade in GRADES} for title, count in counts.items()}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Document")


def _counts(findings: Sequence[Finding]) -> Counter[str]:
    return Counter(each.grade for each in findings if not each.conclusion.repeats)


def _headline(finding: Finding) -> str:
    if finding.conclusion.repeats:
        return "**Not counted here.**"
    return f"**{_MARKS[finding.grade]} {{ref}}`{finding.grade.capitalize()} <review-grades>`.**"


def _item(page: Page, finding: Finding) -> str:
    each = finding.conclusion
    whose = "Stated by the authors" if each.stated else "Our reading, not the authors' words"
    head = f"{_headline(finding)} {each.claim} *{whose}: {{ref}}`{each.source} <{each.section}>`.*"
    if not each.tests:
        return f"{head}\n\n{_support(finding)}"
    numbers = {
        name: _mean(finding.working, name, cell) + (f" (published {cell['printed']})" if cell["printed"] else "")
        for name, cell in each.cells.items()
    }
    working = output.directive("dropdown", "Tests and cells", _workings(page, finding))
    return f"{head}\n\n{each.evidence.format(**numbers)} {_support(finding)}{_elsewhere(finding)}\n\n{working}"


def _mean(runs: Sequence[Values], name: str, cell: Cell) -> str:
    """A number's mean over the seeds, with as many decimals as the document prints."""
    value = fmean(values[name] for values in runs)
    if not abs(value) < float("inf"):
        return "never" if cell["summary"] == "crossing" else "no value"
    if not cell["printed"] and "format" not in cell:
        return layout.number(value)
    return format(value, cell.get("format") or f".{len(cell['printed'].partition('.')[2])}f").replace("-", "−")


def _support(finding: Finding) -> str:
    """Say which tests fail in each fit, and why a twin that fails none may still predict nothing."""
    each = finding.conclusion
    if not each.tests:
        return each.repeats or each.untestable
    if finding.grade == FOLLOWS:
        return "This needs no model."
    working, held_out = (_outcome(finding, runs) for runs in (finding.working, finding.held_out))
    said = [f"The working model, like its held-out twin, {working}."]
    if working != held_out:
        said = [f"The working model {working}.", f"The held-out twin {held_out}."]
    if not finding.failures(finding.held_out) and (foregone := each.foregone()):
        which = "them all" if len(foregone) == len(each.tests) else " and ".join(f"“{test}”" for test in foregone)
        said.append(f"But the printed numbers that the twin knew are enough to pass {which}.")
    return " ".join(said)


def _outcome(finding: Finding, runs: Sequence[Values]) -> str:
    failed = [f"“{test}” on {count} of {len(runs)} seeds" for test, count in finding.failures(runs).items()]
    return f"fails {', and '.join(failed)}" if failed else "passes every test on every seed"


def _elsewhere(finding: Finding) -> str:
    """Say how far the outcome depends on the fitted values."""
    said = " Every test holds with the priors alone." if finding.passes(finding.priors) else ""
    if finding.members:
        said += f" Of the ensemble's {len(finding.members)} fits, {finding.passes(finding.members)} pass every test."
    return said


def _workings(page: Page, finding: Finding) -> str:
    """Each test as an expression, and each of its numbers in the document and in both fits."""
    each = finding.conclusion
    lines = [f"- “{test}”: `{code}`" for test, code in each.tests.items()]
    for name, cell in each.cells.items():
        working, held_out = (_mean(runs, name, cell) for runs in (finding.working, finding.held_out))
        printed = f"Published {cell['printed']}, a {cell['role']} cell" if cell["printed"] else "Not printed"
        lines.append(f"- `{name}` is {_place(page, each, name)}. {printed}; working model {working}; twin {held_out}.")
    return "\n".join(lines)


def _place(page: Page, each: Conclusion, name: str) -> str:
    """Where a number is printed, with a link to the table, or else how it is made."""
    given, cell = each.numbers[name], each.cells[name]
    if isinstance(given, str):
        table, *where = given.split(" | ")
        link = f"{{ref}}`Table {table.split('/')[1]} <{output.anchor('table', table)}>`"
        place = f"in {link}, at {escape_markdown('; '.join(where))}"
    else:
        made = ", ".join(filter(None, [page.procedure(cell["procedure"]).label, cell["set"]]))
        place = f"`{cell['statistic']}` under {escape_markdown(made)}"
    if name in each.retuned:
        place += f", retuned to the catch of {page.procedure(each.retuned[name]).label}"
    return place
