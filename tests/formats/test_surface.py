"""A program written against a release keeps working: its surface, in ``surface.json``, may only grow."""

import json
import runpy
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import pytest

import omp

HERE = Path(__file__).parent
surface = SimpleNamespace(**runpy.run_path(str(HERE / "surface.py")))


def breaks(old, new):
    """List how a call that suited the old signature could fail, or mean something else, under the new one."""
    if old is None:
        return []
    faults = [f"{each[0]} is gone or changed" for each in old if each not in new and [*each[:2], None] != each]
    faults += [f"{each[0]} is gone" for each in old if each[:2] not in [other[:2] for other in new]]
    before, after = ([each[0] for each in one if each[1].startswith("POSITIONAL")] for one in (old, new))
    if after[: len(before)] != before:
        faults.append("the order changed")
    required = [each for each in new if each[2] is None and not each[1].startswith("VAR")]
    return faults + [f"{each[0]} is newly required" for each in required if each not in old]


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        (lambda a, b=1, *, c=2: None, False),
        (lambda a, b=2: None, True),
        (lambda a, c=2, b=1: None, True),
        (lambda a, b=1, *, c: None, True),
        (lambda a: None, True),
    ],
)
def test_only_an_addition_passes_for_compatible(new, broken):
    assert bool(breaks(surface.signature(lambda a, b=1: None), surface.signature(new))) == broken


@pytest.fixture(params=["1", "1.1"], ids=["release 1.0", "release 1.1"])
def folder(request):
    return HERE / request.param


@pytest.fixture
def release(folder):
    return json.loads((folder / "surface.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def results():
    made = surface.results()
    return surface.members(made), surface.columns(made)


def test_the_public_names(release):
    assert set(release["all"]) <= set(omp.__all__)


def test_each_function_and_each_name_that_a_chapter_used(release):
    found = {name: breaks(old, surface.signature(surface.resolve(name))) for name, old in release["names"].items()}
    assert {name: faults for name, faults in found.items() if faults} == {}


@pytest.mark.slow
def test_the_results_members_and_columns(release, results):
    members, columns = results
    for kind, released in release["members"].items():
        assert released.keys() <= members[kind].keys(), kind
        assert [fault for name, old in released.items() for fault in breaks(old, members[kind][name])] == [], kind
    for result, released in release["columns"].items():
        assert [column for column in columns[result] if column in released] == released, result


def test_each_command_and_flag(release):
    commands = surface.commands()
    for name, released in release["commands"].items():
        assert set(released["flags"]) <= set(commands[name]["flags"]), name
        assert len(commands[name]["arguments"]) >= len(released["arguments"]), name


def test_each_module_path(release):
    assert all(import_module(name).__name__.startswith("omp.") for name in release["modules"])


def test_an_old_path_is_the_same_module_and_can_still_be_run():
    assert import_module("omp.rules.omp18_sardine") is import_module("omp.rules.omp18.sardine")
    assert import_module("omp.rules.omp18.sardine").__spec__.name == "omp.rules.omp18.sardine"
    done = subprocess.run([sys.executable, "-m", "omp.calibration", "nothing"], capture_output=True, text=True)
    assert "Unknown model 'nothing'" in done.stderr


def test_a_manifest_keeps_every_field(folder, built_book):
    released = json.loads((folder / "manifest.json").read_text(encoding="utf-8"))
    current = json.loads((built_book / "manifest.json").read_text(encoding="utf-8"))
    assert {key: type(current[key]) for key in released if key != "commit"} == {
        key: type(value) for key, value in released.items() if key != "commit"
    }
