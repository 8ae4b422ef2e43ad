"""The guide, the reference and --help must say what the program does. Their examples are run here."""

import doctest
import inspect
import re
import tomllib

import pytest
import typer

import omp
from omp.cli import app
from omp.cli.listing import EXAMPLES
from omp.cli.simulate import MAX_VALUES
from omp.core.family import ANY, declared
from omp.core.resources import BOOK, DATA, MAX_TOML_BYTES
from omp.sheets import files
from omp.simulation.loop import MAX_REPLICATES

HAKE, PELAGIC = declared("hake").input_names, {each.name: each for each in declared("pelagic").inputs}
COMMANDS = typer.main.get_command(app).commands


def page(name):
    return (BOOK / "chapters" / f"{name}.md").read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page(name), re.DOTALL | re.MULTILINE)


GUIDE = sorted(f"guide/{path.stem}" for path in (BOOK / "chapters" / "guide").glob("*.md"))
WITH_COMMANDS = [*GUIDE, "reference/commands", "reference/files"]


@pytest.mark.parametrize(
    "block",
    [pytest.param(b, id=f"{name}-{n}") for name in WITH_COMMANDS for n, b in enumerate(blocks(name, "console"))],
)
@pytest.mark.slow
def test_commands_on_a_page_give_what_it_shows(run, folder, block):
    (folder / "results.csv").write_text(blocks("guide/1-advice", "text")[0], encoding="utf-8")
    _, *examples = re.split(r"^\$ omp ", block.replace("\\\n", ""), flags=re.MULTILINE)
    assert examples
    for example in examples:
        line, _, shown = example.partition("\n")
        outcome = run(line, code=2 if shown.startswith("Error:") else 1 if "cannot reach" in shown else 0)
        given = outcome.out + outcome.err
        shown = shown.replace("\n\n", "\n<BLANKLINE>\n") or "..."
        assert doctest.OutputChecker().check_output(shown, given, doctest.ELLIPSIS), given


@pytest.mark.parametrize("name", ["guide/1-advice", "reference/python"])
@pytest.mark.slow
def test_python_on_a_page_gives_what_it_shows(folder, name):
    test = doctest.DocTestParser().get_doctest("\n".join(blocks(name, "pycon")), {}, name, name, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted and not failed


@pytest.mark.parametrize("name", COMMANDS)
@pytest.mark.slow
def test_help_has_examples_that_work(run, name):
    examples = re.findall(r"^ +omp (.*)$", run(f"{name} --help").out.partition("Example")[2], re.MULTILINE)
    assert examples
    for line in examples:
        assert line.split()[0] == name
        if name in ("build", "compare"):  # each starts kernels, and has its own tests
            COMMANDS[name].make_context(name, line.split()[1:])
        else:
            simulates = any("--replicates" in option.opts for option in COMMANDS[name].params)
            run(line + " --replicates 40" * (simulates and name not in ("tune", "trade-off")))


def test_each_example_file_works_with_the_command_given_for_it(run):
    for line in EXAMPLES.values():
        assert run(line.removeprefix("omp ")).out


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_is_in_the_reference(name):
    text = page("reference/commands")
    shared = text.partition("(command-examples)=")[0]
    own = page("reference/build") if name == "build" else text.split(f"(command-{name})=")[1].split("\n(command-")[0]
    for option in COMMANDS[name].params:
        if option.opts[0].startswith("-") and option.name not in PELAGIC:
            assert re.search(rf"`{option.opts[0]}[ `]", shared + own), option.opts[0]


@pytest.mark.parametrize("name", [name for name in omp.__all__ if name.islower()])
def test_every_function_is_in_the_reference_with_its_arguments(name):
    (written,) = re.findall(rf"^`omp\.{name}\((.*)\)`$", page("reference/python"), re.MULTILINE)
    actual = [
        f"**{each.name}"
        if each.kind is each.VAR_KEYWORD
        else each.name + f"={each.default!r}" * (each.default is not each.empty)
        for each in inspect.signature(getattr(omp, name)).parameters.values()
        if each.kind is not each.VAR_POSITIONAL
    ]
    assert written.replace('"', "'").split(", ") == [
        each for each in actual if each not in ("replicates=1000", "seed=1")
    ]


def test_the_files_page_has_every_name_and_limit():
    text = page("reference/files")
    for name in (*HAKE, *declared(ANY).limit_names, *EXAMPLES):
        assert f"`{name}`" in text
    for name, quantity in PELAGIC.items():
        assert re.search(rf"^\| `{name}` \|.*\| ?{quantity.unit.name} \| {quantity.most:g} \|$", text, re.MULTILINE), (
            name
        )
    for words in (
        f"| {files.MAX_BYTES // 10**6} MB, and {files.MAX_UNPACKED_BYTES // 10**6} MB",
        f"| {files.MAX_ROWS} and {files.MAX_COLUMNS} |",
        f"| {files.HEADER_SEARCH - 1}, not counting",
        f"| {MAX_TOML_BYTES // 10**6} MB |",
        f"| 2 to {MAX_REPLICATES} |",
    ):
        assert words in text
    assert all(f"up to {most // 10**6} million" in page("reference/commands") for most in MAX_VALUES.values())


def test_the_files_shown_are_the_examples():
    examples = [tomllib.loads((DATA / "examples" / f"{n}.toml").read_text("utf-8")) for n in ("candidate", "model")]
    *shown, _ = blocks("reference/files", "toml")  # the last is a fitted stock's, whose files are the user's
    assert [tomllib.loads(block) for block in shown] == examples
    written = re.search(r"%%writefile higher-share.toml\n(.*?)```", page("guide/2-candidates"), re.DOTALL)
    assert tomllib.loads(written[1]) == examples[0]
