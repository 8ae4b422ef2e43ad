"""What the review pages and the rules pages show, from `data/errata/`, `data/equations/` and `data/published/`."""

from __future__ import annotations

import re
from collections.abc import Iterable

import jinja2
import pandas as pd

from omp.book import page_output as output
from omp.book.errata import Certainty, Erratum, errata, erratum
from omp.core.resources import DATA, read_toml
from omp.display.exports import escape_markdown
from omp.display.layout import MISSING
from omp.documents import DOCUMENTS, published
from omp.reproduction import scoring
from omp.rules import procedures
from omp.rules.procedures import Procedure

_HEADINGS = {"limit": "Catch limits", "result": "Simulated results", "wording": "Wording", "copy": "Extraction"}


def equations(document: str) -> dict[str, dict[str, str]]:
    """The title, function and test of each of a document's equations, by its number."""
    return read_toml(DATA / "equations" / f"{document}.toml")


def shares(cells: pd.DataFrame) -> pd.DataFrame:
    """The headline of the scorecard: each document's shares of agreement, and how many cases each is of."""
    every = scoring.summary(cells, by="document").set_index("document")
    referenced = scoring.summary(cells[cells["copy_agrees"].notna()], by="document").set_index("document")

    def counted(share: pd.Series[float], count: pd.Series[int]) -> pd.Series[str]:
        texts = [f"{part:.0%} of {whole}" if whole else MISSING for part, whole in zip(share, count, strict=True)]
        return pd.Series(texts, index=share.index)

    columns = {
        ("Predictions", "Cells"): counted(every["predictions_agree"], every["prediction"]),
        ("Predictions", "Contrasts"): counted(every["contrasts_agree"], every["contrasts"]),
        ("Those with a reference", "Ours"): counted(referenced["predictions_agree"], referenced["prediction"]),
        ("Those with a reference", "Copied"): referenced["copying_baseline"].map("{:.0%}".format),
        ("Exact", "Cells"): counted(every["exact_agree"], every["exact"]),
        ("Calibration", "Error"): every["calibration_error"].map("{:.1%}".format),
    }
    return pd.DataFrame(columns, index=every.index).rename(lambda key: DOCUMENTS[key].title).rename_axis(None)


def errata_counts() -> pd.DataFrame:
    """How many entries each document has, by certainty."""
    counts = {
        document.title: pd.Series([entry.certainty.title() for entry in errata(key)]).value_counts()
        for key, document in DOCUMENTS.items()
    }
    return pd.DataFrame(counts).T.reindex(columns=["Certain", "Inferred"]).fillna(0).astype(int)


def stakes(certainty: Certainty) -> pd.DataFrame:
    """The worked case of every entry that has one, in tonnes, with each document's largest difference first."""
    rows = []
    for key, document in DOCUMENTS.items():
        entries = [entry for entry in errata(key) if entry.certainty == certainty]
        cases = [(entry.title, *entry.example.tonnes()) for entry in entries if entry.example]
        cases.sort(key=lambda case: -abs(case[2] - case[1]))
        rows += [(document.title, title, ours, other, other - ours) for title, ours, other in cases]
    columns = ["Document", "Entry", "Our reading", "Alternative", "Difference"]
    return pd.DataFrame(rows, columns=columns).set_index(columns[:2])


def linked(document: str, place: str) -> str:
    """A place in a document, as MyST in which its equations, tables and figures are links."""
    known = {"table": published.tables(), "figure": published.figures()}
    numbered = equations(document)

    def link(match: re.Match[str]) -> str:
        kind, number = (match[1] or "").lower(), match[2]
        if kind and f"{document}/{number}" in known[kind]:
            return f"{{ref}}`{match[0]} <{output.anchor(kind, f'{document}/{number}')}>`"
        return f"{{eq}}`{document}-eq-{match[0]}`" if match[0] in numbered else match[0]

    return re.sub(r"(Table|Figure) (\w+)|\b[A-Z]+\.\d+", link, place)


def _kt(tonnes: int, sign: str = "") -> str:
    return f"{tonnes / 1000:{sign}.{1 if abs(tonnes) >= 100 or not tonnes else 3}f}".replace("-", "−")


def _stake(entry: Erratum) -> str:
    if not entry.example:
        return entry.effect
    example, (ours, other) = entry.example, entry.example.tonnes()
    limits = {each.name: each.meaning for each in procedures.procedure(example.procedure).declared.limits}
    return (
        f"{example.case}. {limits[example.limit]}: {_kt(ours)}\u00a0kt on our reading, "
        f"and **{_kt(abs(other - ours))}\u00a0kt {'more' if other > ours else 'less'}** {example.alternative}. "
        f"{entry.effect}"
    )


def _link(entry: Erratum, text: str) -> str:
    return f"{{ref}}`{text} <{entry.anchor}>`"


def _entry(entry: Erratum) -> str:
    marks = [entry.certainty.title()]
    if entry.extraction:
        marks.append("The fault may lie with the extraction")
    parts = {
        "Where": linked(entry.document, entry.place),
        "Finding": entry.finding,
        "Our reading": entry.reading,
        "Evidence": f"{entry.evidence} *{'. '.join(marks)}.*",
        "At stake": _stake(entry),
    }
    terms = [f"{term}\n: {' '.join(text.splitlines())}" for term, text in parts.items() if text]
    title = f"**{_link(entry, f'{DOCUMENTS[entry.document].title}, erratum {entry.number}')}. {entry.title}**"
    return output.directive("container", "omp-erratum", "\n\n".join([title, *terms]), name=entry.anchor)


def show_errata(document: str, certainty: Certainty | None = None) -> None:
    """Display a document's entries, or those of one certainty. Damage from the extraction comes last, folded."""
    entries = [entry for entry in errata(document) if certainty in (None, entry.certainty)]
    blocks = []
    for kind, heading in _HEADINGS.items():
        chosen = [entry for entry in entries if entry.kind == kind]
        text = "\n\n".join(map(_entry, chosen))
        if chosen and kind == "copy":
            title = f"Damage from the extraction alone: {', '.join(str(entry.number) for entry in chosen)}"
            blocks.append(output.directive("dropdown", title, text, depth=1))
        elif chosen:
            blocks += [f"```{{rubric}} {heading}\n```", text]
    output.show_myst("\n\n".join(blocks) or "None.")


def show_stakes() -> None:
    """Display the worked case of each entry that bears on a catch limit, with the largest difference first."""
    entries = [entry for key in DOCUMENTS for entry in errata(key) if entry.kind == "limit"]
    cases = [(entry, *entry.example.tonnes()) for entry in entries if entry.example]
    rows = [("Erratum", "Ours (kt)", "Alternative adds (kt)")]
    for entry, ours, other in sorted(cases, key=lambda case: -abs(case[2] - case[1])):
        name = _link(entry, f"{DOCUMENTS[entry.document].title}, {entry.number}")
        rows.append((f"{name}. {entry.title} (*{entry.certainty}*)", _kt(ours), _kt(other - ours, "+")))
    content = "\n".join("* - " + "\n  - ".join(row) for row in rows)
    output.show_myst(output.directive("list-table", "", content, depth=0, class_="omp-stakes", **{"header-rows": "1"}))


def show_departure(document: str, *numbers: int) -> None:
    """Say, beside an equation, how our reading differs from the document or fills it in, and what is at stake."""
    for entry in (erratum(document, number) for number in numbers):
        title = f"{entry.title} ({_link(entry, f'erratum {entry.number}')})"
        text = f"{entry.finding} **Our reading:** {entry.reading}\n\n**At stake:** {_stake(entry) or 'No limit.'}"
        output.show_myst(output.directive("container", "omp-departure", f"**{title}**\n\n{text}"))


def show_rule(procedure: Procedure, summary: str, symbols: Iterable[str] | None = None) -> None:
    """Display a rule on one screen: `summary`, then the symbol and value of these parameters, or of all that have one.

    The summary is MyST, in which `{{ beta }}` or `{{ max_increase | percent }}` stands for a parameter's value.
    """

    def plain(value: object) -> object:
        return f"{value:g}" if isinstance(value, float) else value

    templates = jinja2.Environment(undefined=jinja2.StrictUndefined, finalize=plain)
    templates.filters["percent"] = lambda share: f"{100 * share:g}%"
    values = [
        f"${symbol} = {plain(procedure.parameters[name])}$"
        for name in symbols or procedure.parameters
        if (symbol := procedure.details.get(name, {}).get("symbol"))
    ]
    text = f"{templates.from_string(summary).render(procedure.parameters)}\n\n**Parameters.** {' '.join(values)}"
    output.show_myst(output.directive("container", "omp-rule", text))


def show_index(document: str) -> None:
    """Display links to a document's equations, tables and figures."""
    rows = [
        (
            f"{{eq}}`{document}-eq-{number}`",
            f"{entry['title']}\\\n    {{source}}`{entry['function']}`\\\n    `{entry['test']}`",
        )
        for number, entry in equations(document).items()
    ]
    for kind, titles in (("table", published.tables()), ("figure", published.figures())):
        rows += [
            (f"{{ref}}`{kind.title()} {item.split('/')[1]} <{output.anchor(kind, item)}>`", escape_markdown(title))
            for item, title in titles.items()
            if item.startswith(f"{document}/")
        ]
    content = "\n".join(f"* - {link}\n  - {text}" for link, text in rows)
    output.show_myst(output.directive("list-table", "", content, class_="omp-index"))
