"""No command writes over a file that it reads, and a failing disk, a bad path or Ctrl-C gives one message."""

import subprocess
import sys
from pathlib import Path

import pytest

ADVICE = "--sardine-biomass 800 --previous-sardine-tac 65"
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs links and POSIX signals")


@pytest.fixture
def family(folder):
    """A candidate with a base, whose own base names a model with a base."""
    texts = {
        "old-sea.toml": 'base = "omp18"',
        "sea.toml": 'base = "old-sea.toml"',
        "grandparent.toml": 'base = "omp18"\nmodel = "sea.toml"',
        "parent.toml": 'base = "grandparent.toml"',
        "child.toml": 'base = "parent.toml"',
    }
    for name, text in texts.items():
        (folder / name).write_text(text)
    yield texts
    assert {name: (folder / name).read_text() for name in texts} == texts


@pytest.mark.parametrize("name", ["child.toml", "parent.toml", "./grandparent.toml", "sea.toml", "old-sea.toml"])
def test_no_file_behind_a_candidate_is_overwritten(run, family, name):
    assert "is an input of this command" in run(f"tune child.toml --risk 0.18 --save {name}", 2).err
    assert "is an input of this command" in run(f"simulate child.toml --format csv -o {name}", 2).err


@posix
@pytest.mark.parametrize("link", [Path.symlink_to, Path.hardlink_to])
def test_an_input_is_known_by_any_link(run, family, folder, link):
    link(folder / "other.toml", folder / "grandparent.toml")
    link(folder / "other.csv", folder / "survey.csv")
    assert "is an input of this command" in run("tune child.toml --risk 0.18 --save other.toml", 2).err
    assert "is an input of this command" in run("tac omp18 survey.csv -o other.csv", 2).err


def test_what_an_earlier_command_read_may_be_written(run, folder):
    run("tac omp18 survey.csv")
    run(f"tac omp18 {ADVICE} -o survey.csv")
    assert "99.2" in (folder / "survey.csv").read_text()


@posix
@pytest.mark.parametrize("path", ["a" * 300 + ".csv", "loop.csv", "loop.csv/x.csv", "~nobodyhere/x.csv"])
@pytest.mark.parametrize("line", ["tac omp18 {}", "tac {}.toml " + ADVICE, "tac omp18 survey.csv -o {}"])
def test_a_bad_path_gives_one_message(run, folder, line, path):
    (folder / "loop.csv").symlink_to("loop.csv")
    error = run(line.format(path), 2).err
    assert error.startswith("Error: ") and error.count("\n") == 1 and path in error


def test_a_name_that_just_fits_can_be_written(run, folder):
    run(f"tac omp18 {ADVICE} -o {'a' * 251}.csv")
    assert "99.2" in (folder / f"{'a' * 251}.csv").read_text()


def test_a_missing_temporary_folder_gives_one_message(folder):
    script = "import tempfile, omp.cli; tempfile.tempdir = 'absent'; omp.cli.main()"
    line = [sys.executable, "-c", script, *f"tac omp18 {ADVICE} -o limits.xlsx".split()]
    done = subprocess.run(line, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1) and done.stderr.startswith("Error: ")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_gives_one_message():
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([sys.executable, "-m", "omp", "--help"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1) and "No space left" in done.stderr


@posix
@pytest.mark.parametrize(("library", "raised"), [("typer", "KeyboardInterrupt"), ("numpy", "ImportError")])
def test_ctrl_c_during_an_import_gives_one_message(library, raised):
    script = f"""
import signal, sys

class Press:
    def find_spec(self, name, *rest):
        if name == {library!r}:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise {raised} from None

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Press())
from omp.cli import main
main()
"""
    done = subprocess.run([sys.executable, "-c", script, "list"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "Interrupted.\n")
