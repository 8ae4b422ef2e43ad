"""Describes what programs can rely on: signatures, commands, flags, columns, and the names that chapters use.

To record a release, run this file with that release installed: `python surface.py CHAPTERS > surface.json`.
"""

import ast
import contextlib
import inspect
import io
import json
import pkgutil
import sys
from importlib import import_module
from pathlib import Path

import jupytext
import typer

import omp
from omp.cli import app, main

FILES = Path(__file__).parent / "1"
FEW = {"replicates": 20}


def resolve(name):
    """Find a dotted name as `from a.b import c` and then `c.d` would."""
    module, _, attributes = name.partition(":")
    found = import_module(module)
    for attribute in filter(None, attributes.split(".")):
        if inspect.ismodule(found) and not hasattr(found, attribute):
            import_module(f"{found.__name__}.{attribute}")
        found = getattr(found, attribute)
    return found


def signature(thing):
    """Each parameter's name, kind and default, or None for what is not called."""
    if not (inspect.isfunction(thing) or inspect.isclass(thing)):
        return None
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return None
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(thing).parameters.values()
    ]


def commands():
    return {
        name: {
            "arguments": [each.name for each in command.params if each.param_type_name == "argument"],
            "flags": sorted(flag for each in command.params for flag in each.opts if flag.startswith("-")),
        }
        for name, command in typer.main.get_command(app).commands.items()
    }


def results():
    run = omp.simulate("omp18", **FEW)
    return {
        "procedure": omp.procedure("omp18"),
        "model": omp.model("omp18"),
        "run": run,
        "estimate": run.estimate("sardine_risk"),
        "tuned": omp.tune("omp18", "sardine_catch", 90, **FEW),
        "calibration": omp.calibrate(FILES / "model.toml", **FEW),
    }


def members(made):
    return {
        kind: {name: signature(getattr(type(thing), name, None)) for name in dir(thing) if not name.startswith("_")}
        for kind, thing in made.items()
    }


def columns(made):
    sheet, history = FILES / "pelagic.csv", FILES / "hake.csv"
    frames = {f"advise {name}": omp.advise(name, sheet) for name in ("omp08", "omp14", "omp18-cmp4", "omp18")}
    frames |= {
        "advise hake-a1a": omp.advise("hake-a1a", history),
        "check": omp.check("omp18", sheet, **FEW),
        "table": omp.table("omp18/3", **FEW),
        "scorecard": omp.scorecard("omp08", **FEW),
        "statistics": made["run"].statistics(),
        "calibration parameters": made["calibration"].parameters,
        "calibration cells": made["calibration"].cells,
        "trade_off": omp.trade_off("omp18", points=2, **FEW),
        "compare": omp.compare(["omp18", "omp14"], models="omp18", output=None, **FEW),
        "compare with requirements": omp.compare(
            ["omp18", "omp14"], models="omp18", output=None, years="2019-2023", require="sardine_risk<0.2", **FEW
        ),
        "long trajectories": made["run"].trajectories("sardine_catch", layout="long"),
    }
    for name in ("omp08", "omp14", "omp18", "hake-a1a"):
        frames[f"trajectories {name}"] = omp.simulate(name, **FEW).trajectories()
        frames[f"sweep {name}"] = omp.sweep(name, standard_errors=True, **FEW)
    found = {name: list(frame.columns) for name, frame in frames.items()}
    files = {"FILE": str(sheet), "HISTORY": str(history)}
    for line in (
        "list",
        "list omp18",
        "list --statistics",
        "tac hake-a1a HISTORY --explain",
        "table omp08/1",
        "tac omp18 FILE",
        "tac omp18 FILE --explain",
        "simulate omp18 --replicates 20",
        "tune omp18 --catch 90 --replicates 20",
    ):
        with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.suppress(SystemExit):
            main([*(files.get(word, word) for word in line.split()), "--format", "json"])
        found[f"omp {line}"] = list(json.loads(printed.getvalue())[0])
    return found


def chapter_names(folder):
    """Every name that the chapters take from omp, with the attributes that they reach through it."""
    names = set()
    for path in sorted(Path(folder).rglob("*.md")):
        cells = jupytext.reads(path.read_text(encoding="utf-8"), fmt="md:myst").cells
        code = "\n".join(cell.source for cell in cells if cell.cell_type == "code" and cell.source[:2] != "%%")
        nodes = list(ast.walk(ast.parse("\n".join(x for x in code.splitlines() if not x.startswith(("!", "%"))))))
        bound = {"omp": "omp:", "page": "omp.book:Page."}
        for node in nodes:
            if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "omp":
                bound |= {each.asname or each.name: f"{node.module}:{each.name}." for each in node.names}
        names |= {name.rstrip(".") for name in bound.values()} - {"omp:"}
        for node in nodes:
            if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name) and node.value.id in bound:
                with contextlib.suppress(AttributeError, ImportError):  # an instance's own attribute
                    resolve(name := bound[node.value.id] + node.attr)
                    names.add(name)
    return sorted(names)


if __name__ == "__main__":
    made = results()
    named = [f"omp:{name}" for name in omp.__all__] + chapter_names(sys.argv[1])
    surface = {
        "all": omp.__all__,
        "names": {name: signature(resolve(name)) for name in sorted(named)},
        "members": members(made),
        "modules": sorted({each.name for each in pkgutil.walk_packages(omp.__path__, "omp.")} - {"omp.__main__"}),
        "commands": commands(),
        "columns": columns(made),
    }
    # A line for each entry.
    parts = [
        f'"{key}": {{\n' + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in value.items()) + "\n}"
        if isinstance(value, dict)
        else f'"{key}": {json.dumps(value)}'
        for key, value in surface.items()
    ]
    print("{\n" + ",\n".join(parts) + "\n}")
