"""Procedures and models, from names, keywords and files."""

import pytest

import omp


def test_a_change_leaves_the_original_and_shows_in_the_label():
    original = omp.procedure("omp18")
    changed = omp.procedure(original, beta=0.15)
    assert (original.parameters["beta"], changed.parameters["beta"]) == (0.124, 0.15)
    assert changed.label == "OMP-18 (beta = 0.15)" and "source" not in changed.details["beta"]


@pytest.mark.parametrize(
    ("make", "changes", "message"),
    [
        (omp.procedure, {"betta": 0.1}, "Did you mean 'beta'"),
        (omp.procedure, {"beta": -1}, "beta of omp18 is -1"),
        (omp.procedure, {"beta": True}, "should be a number"),
        (omp.procedure, {"anchovy_stable": 999}, "conflict"),
        (omp.model, {"anchovy_mortalty": 1}, "Did you mean 'anchovy_mortality'"),
        (omp.model, {"max_harvest": 1.5}, "max_harvest"),
        (omp.model, {"last_year": 2016}, "conflict"),
    ],
)
def test_a_bad_change_is_refused(make, changes, message):
    with pytest.raises(omp.InputError, match=message):
        make("omp18", **changes)


def test_a_file_finds_its_base_and_its_model_beside_the_file_that_names_them(tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sea.toml").write_text('base = "omp18"\n[parameters]\nanchovy_mortality = 1.0')
    (tmp_path / "a.toml").write_text('base = "omp18"\nmodel = "sea.toml"\n[parameters]\nbeta = 0.1')
    (tmp_path / "sub" / "b.toml").write_text('base = "../a.toml"\n[parameters]\nalpha = 0.9')
    run = omp.simulate(tmp_path / "sub" / "b.toml", replicates=2)
    assert (run.procedure.parameters["beta"], run.procedure.parameters["alpha"]) == (0.1, 0.9)
    assert run.model.parameters["anchovy_mortality"] == 1.0


@pytest.mark.parametrize("make", [omp.procedure, omp.model])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('base = "own.toml"', "its own base"),
        ('format = 2\nbase = "omp18"', "reads format 1"),
        ('bsae = "omp18"', "Did you mean 'base'"),
        ('label = "x"', "to start from"),
        ("base = omp18", "not valid TOML"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, make, text, message):
    (tmp_path / "own.toml").write_text(text)
    with pytest.raises(omp.InputError, match=message):
        make(tmp_path / "own.toml")


def test_bases_merge_at_every_depth(tmp_path):
    (tmp_path / "a.toml").write_text('base = "omp18"\n[fixed.2019]\nsardine_tac = 40\nanchovy_tac = 200')
    (tmp_path / "b.toml").write_text('base = "a.toml"\n[fixed.2020]\nsardine_tac = 30')
    (tmp_path / "c.toml").write_text('base = "b.toml"\n[fixed.2019]\nanchovy_tac = 150')
    assert omp.procedure(tmp_path / "c.toml").fixed == {
        2019: {"sardine_tac": 40, "anchovy_tac": 150},
        2020: {"sardine_tac": 30},
    }


@pytest.mark.parametrize("make", [omp.procedure, omp.model])
@pytest.mark.parametrize("name", ["a" * 300, "a" * 300 + ".toml", "~nobodyhere/x.toml", "~nobodyhere"])
def test_an_impossible_path_is_bad_input(make, name):
    with pytest.raises(omp.InputError):
        make(name)
