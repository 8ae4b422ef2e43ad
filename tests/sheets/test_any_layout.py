"""One known table, laid out in many combined ways, gives its own limits or a refusal, and never other numbers.

`pytest -s` prints how many layouts were read, refused and misread.
"""

import random
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pytest

import omp

YEARS = [2019, 2020, 2021]
# Each column: its species, measure and region; its kind of unit; and its values in omp's units.
WEST = ("Sardine", "biomass", "west", "mass", [250, 90.5, 310])
EAST = ("Sardine", "biomass", "east", "mass", [550, 1114, 140])
TOTAL = ("Sardine", "biomass", "total", "mass", [800, 1204.5, 450])
JANUARY = [
    ("Sardine", "previous TAC", "", "mass", [65, None, 180]),
    ("Anchovy", "biomass", "", "mass", [1500, 2300, 900]),
    ("Anchovy", "previous TAC", "", "mass", [350, None, None]),
]
MAY = [
    ("Anchovy", "recruits", "", "fish", [100, 15, None]),
    ("Anchovy", "catch age 0", "", "fish", [5, 0.45, None]),
    ("Anchovy", "catch age 1", "", "fish", [1, 0.1, None]),
    ("", "survey start", "", "", [0.5, 0.7, None]),
    ("", "juvenile ratio survey", "", "ratio", [0.2, 0.05, None]),
    ("", "juvenile ratio commercial", "", "ratio", [0.1, 0.08, None]),
]
# Ways to write a unit, and what each multiplies a value by.
UNITS = {
    "mass": [("kt", 1), ("'000 t", 1), ("thousand tonnes", 1), ("t", 1000), ("tonnes", 1000)],
    "fish": [("billions", 1), ("millions", 1000)],
    "ratio": [("", 1), ("%", 100)],
    "": [("", 1)],
}
REGIONS = [
    {"west": "West", "east": "East", "total": "Total"},
    {"west": "West of Cape Agulhas", "east": "East of Cape Agulhas", "total": "Total survey area"},
    {"west": "West coast", "east": "South coast", "total": "Total"},
]
TITLES = ["Small pelagic inputs", "Table 3. Data for the working group", "Prepared by A. Smith, 12 November 2021"]
FOOTNOTES = ["* Provisional", "Source: acoustic surveys", "Note: invented values"]


def clean(may):
    def name(species, measure, region):
        if measure == "previous TAC":
            return f"previous_{species}_tac".lower()
        text = f"{species} {measure} {region.replace('total', '')}".replace("age ", "age")
        return "_".join(text.lower().split())

    return omp.advise("omp18", year=YEARS, **{name(*c[:3]): c[4] for c in [WEST, TOTAL, *JANUARY, *MAY * may]})


@dataclass
class Layout:
    """A sheet, made by a run of random choices."""

    rng: random.Random
    rows: list = field(default_factory=list)
    merged: list = field(default_factory=list)

    def __post_init__(self):
        pick = self.rng.choice
        self.may, self.regions = self.chance(0.4), pick(REGIONS)
        self.columns = [*pick([[WEST, EAST, TOTAL], [TOTAL, WEST], [WEST, EAST], [TOTAL, EAST]]), *JANUARY]
        self.columns += MAY * self.may
        self.units = {kind: pick(ways) for kind, ways in UNITS.items()}
        self.units_in = pick(["nowhere", "heading", "heading", "row", "value", "title", "footnote"])
        if self.units_in == "nowhere":
            self.units = dict.fromkeys(UNITS, ("", 1))
        self.dating = pick(["Year", "Year", "Yr", "TAC year", "Survey year", "Season", "November title"])
        self.years_are = "limit" if self.dating in ("Year", "Yr", "TAC year") else "survey"
        self.order = self.rng.sample(range(3), 3) if self.chance(0.3) else range(3)
        self.blank, self.marks = pick([None, None, "-", "–", "n/a"]), pick([[], [], ["*"], ["†", " (a)", "²"]])

        self.rows += [[pick(TITLES)]] * self.chance(0.4) + [["November survey results"]] * ("title" in self.dating)
        self.rows += self.statement("title")
        self.rows += [[]] * (bool(self.rows) and self.chance(0.5))
        pick([self.flat, self.grouped, self.by_region, self.long, self.stacked])()
        self.rows += self.statement("footnote") + [[pick(FOOTNOTES)]] * self.chance(0.3)
        if self.chance(0.15):
            self.rows += [[], ["Round herring"], ["Year", "Biomass"], [2022, 1900]]

    def chance(self, probability):
        return self.rng.random() < probability

    def statement(self, where):
        said = [f"Biomass and TAC in {self.units['mass'][0]}", f"numbers of fish in {self.units['fish'][0]}"]
        said += ["ratios in %"] * bool(self.units["ratio"][0])
        return [["; ".join(said if self.may else said[:1])]] * (self.units_in == where)

    def year(self, n):
        year = YEARS[n] - (self.years_are == "survey")
        return f"{year}/{year % 100 + 1}" if self.dating == "Season" else year

    def value(self, column, n):
        unit, factor = self.units[column[3]]
        if column[4][n] is None:
            return self.blank
        value = round(column[4][n] * factor, 6)
        value = int(value) if value == int(value) else value
        if self.units_in == "value" and unit:
            return f"{value}%" if unit == "%" else f"{value} {'kt' if unit.startswith(chr(39)) else unit}"
        return f"{value}{self.rng.choice(self.marks)}" if self.marks and self.chance(0.2) else value

    def heading(self, column, *parts):
        unit = self.units[column[3]][0]
        return " ".join(filter(None, parts)) + f" ({unit})" * bool(unit and self.units_in == "heading")

    def full(self, column, without=""):
        words = [
            column[0] * (without != "species"),
            column[1],
            self.regions.get(column[2]) if without != "region" else "",
        ]
        if column[1] == "previous TAC":
            words = ["Previous", words[0].lower(), "TAC"]
        return self.heading(column, *words)

    def table(self, columns, lower, upper=None):
        """Add a table. A group's heading stands over its first column, and may be merged over the others."""
        key = "Year" if "title" in self.dating else self.dating
        if upper:
            top, merge = len(self.rows), self.chance(0.5)
            starts = [n for n, text in enumerate(upper) if n == 0 or text != upper[n - 1]]
            self.rows.append([key * (high := self.chance(0.5)), *(t * (n in starts) for n, t in enumerate(upper))])
            key *= not high
            for start, end in zip(starts, [*starts[1:], len(upper)], strict=True):
                self.merged += [(top, top, start + 1, end)] * bool(merge and upper[start] and end > start + 1)
        extra = self.chance(0.3)
        self.rows.append([key, *lower, *["CV", "Notes"] * extra])
        if self.units_in == "row":
            self.rows.append(["", *(f"({unit})" if (unit := self.units[c[3]][0]) else "" for c in columns)])
        for n in self.order:
            self.rows.append([self.year(n), *(self.value(c, n) for c in columns), *[0.25, "rough seas"] * extra])

    def flat(self):
        columns = self.rng.sample(self.columns, len(self.columns))
        self.table(columns, [self.full(c) for c in columns])

    def grouped(self):
        columns = sorted(self.columns, key=lambda c: c[0], reverse=self.chance(0.5))
        self.table(columns, [self.full(c, "species") for c in columns], [c[0] for c in columns])

    def by_region(self):
        regions = [self.regions.get(c[2], "") for c in self.columns]
        names = [self.full(c, "region") for c in self.columns]
        self.table(self.columns, *self.rng.choice([(regions, names), (names, regions)]))

    def stacked(self):
        titled = self.chance(0.5)
        for species in self.rng.sample(["Sardine", "Anchovy"], 2):
            columns = [c for c in self.columns if (c[0] or "Anchovy") == species]
            self.rows += [[species]] * titled
            self.table(columns, [self.full(c, "species" * titled) for c in columns])
            self.rows += [[]] * self.chance(0.7)

    def long(self):
        with_units = self.units_in == "row"
        self.rows.append(
            ["Year" if "title" in self.dating else self.dating, "Variable", "Value", *["Unit"] * with_units]
        )
        for n in self.order:
            for c in (c for c in self.columns if c[4][n] is not None):
                self.rows.append([self.year(n), self.full(c), self.value(c, n), *[self.units[c[3]][0]] * with_units])


def outcome(path, layout, expected, years_are=None):
    try:
        advice = omp.advise("omp18", path, years_are=years_are)
    except omp.InputError as error:
        if "--years-are" in str(error) and not years_are:
            return outcome(path, layout, expected, layout.years_are).replace("read", "read with --years-are")
        return "refused"
    same = advice.shape == expected.shape and np.allclose(advice, expected, rtol=1e-9, equal_nan=True)
    return "read" if same else "wrong"


@pytest.mark.parametrize("seeds", [range(48), pytest.param(range(48, 1000), marks=pytest.mark.release)], ids=str)
def test_no_layout_is_misread(save, seeds):
    expected = {may: clean(may) for may in (False, True)}
    assert expected[True].loc[0, "sardine_tab_with_anchovy"] == pytest.approx(50.050, abs=5e-4)
    found = {}
    for seed in seeds:
        layout = Layout(rng := random.Random(seed))
        path = save(layout.rows, rng.choice(["csv", "csv", "tsv", "semicolons", "xlsx", "xls", "ods"]), layout.merged)
        found[seed] = outcome(path, layout, expected[layout.may])
    print(counts := Counter(found.values()))
    assert [seed for seed in seeds if found[seed] == "wrong"] == []
    assert counts["refused"] < 0.05 * len(seeds)
