"""A held-out fit sees only the calibration cells, and a refit is as good as the shipped one."""

import re
import shutil

import numpy as np
import pytest

import omp
from omp import models
from omp.core import definitions
from omp.documents import published
from omp.models.files import twin, working
from omp.reproduction import calibration, fitting

FITTED = [name for name in models.names() if calibration._has_priors(models.FILES.locate(name))]
TWINS = [name for name in models.names() if name == twin(name)]


@pytest.fixture
def small_model(tmp_path):
    path = tmp_path / "own.toml"
    path.write_text(
        'base = "omp18-holdout"\n[parameters]\n'
        "anchovy_recruitment = { value = 1, prior = 500, sd = 300, bounds = [200, 2000] }\n"
        "sardine_recruitment = { value = 1, prior = 15, sd = 8, bounds = [8, 60] }\n"
    )
    return path


def scale_cells(monkeypatch, chosen):
    """Make the published value of each chosen cell half as large again."""
    original = published.cells

    def altered(table):
        cells = original(table)
        rows = chosen(cells["role"]) & cells["published"].notna()
        cells.loc[rows, "published"] *= 1.5
        cells.loc[rows, "printed"] = cells.loc[rows, "published"].map("{:.3f}".format)
        return cells

    monkeypatch.setattr(published, "cells", altered)


@pytest.mark.slow
def test_changing_every_prediction_cell_changes_no_held_out_value(small_model, monkeypatch):
    def inputs():
        return [calibration.pose(omp.model(name)).cells for name in TWINS if name in FITTED]

    before, cells = omp.calibrate(small_model, replicates=50), inputs()
    scale_cells(monkeypatch, lambda role: role != "calibration")
    assert before.held_out and omp.calibrate(small_model, replicates=50).parameters.equals(before.parameters)
    assert inputs() == cells


@pytest.mark.slow
def test_a_file_based_on_a_working_model_sees_the_predictions(small_model, monkeypatch):
    small_model.write_text(small_model.read_text().replace("-holdout", ""))
    before = omp.calibrate(small_model, replicates=50)
    scale_cells(monkeypatch, lambda role: role == "prediction")
    assert not before.held_out and not omp.calibrate(small_model, replicates=50).parameters.equals(before.parameters)


def test_a_file_with_no_base_keeps_to_the_calibration_cells(tmp_path):
    shutil.copy(omp.model("omp18").path, tmp_path / "whole.toml")
    assert {cell["role"] for cell in calibration.pose(omp.model(tmp_path / "whole.toml")).cells} == {"calibration"}


@pytest.mark.parametrize("name", ["omp08", "hake-rob37"])
@pytest.mark.parametrize("label", ["My copy", "OMP-18 baseline", "Rob13"])
def test_a_label_does_not_choose_the_cells(tmp_path, name, label):
    text = omp.model(name).path.read_text("utf-8")
    (tmp_path / "copy.toml").write_text(re.sub(r"(?m)^label = .*", f'label = "{label}"', text), "utf-8")
    assert {cell["model"] for cell in calibration.pose(omp.model(tmp_path / "copy.toml")).cells} == {name}


def test_a_file_follows_its_base_whatever_its_label(small_model):
    small_model.write_text('label = "OMP-08 baseline"\n' + small_model.read_text())
    assert {cell["model"] for cell in calibration.pose(omp.model(small_model)).cells} == {"omp18"}


@pytest.mark.parametrize(("name", "dropped"), [("omp08", "stands_for|label"), ("hake-rob37", "stands_for")])
def test_a_copy_from_an_earlier_release_keeps_its_cells(tmp_path, name, dropped):
    text = omp.model(name).path.read_text("utf-8")
    (tmp_path / "old.toml").write_text(re.sub(rf"(?m)^({dropped}) = .*", "", text), "utf-8")
    assert {cell["model"] for cell in calibration.pose(omp.model(tmp_path / "old.toml")).cells} == {name}


def test_a_file_that_names_no_cells_is_told_how_to(tmp_path):
    text = omp.model("omp08").path.read_text("utf-8")
    (tmp_path / "own.toml").write_text(re.sub(r"(?m)^(stands_for|document) = .*", "", text), "utf-8")
    with pytest.raises(omp.InputError, match="stands_for"):
        omp.calibrate(tmp_path / "own.toml")


def test_every_simulated_cell_is_seen_by_a_working_fit():
    seen = {name for each in FITTED if each not in TWINS for name in calibration.pose(omp.model(each)).subjects}
    cells = [published.cells(table).query("role in ('calibration', 'prediction')") for table in published.tables()]
    assert {name for each in cells for name in each["model"]} - {""} <= seen


def test_every_model_has_a_twin_of_the_same_structure():
    assert sorted(map(twin, set(models.names()) - set(TWINS))) == TWINS
    for name in TWINS:
        held_out, fit = omp.model(name), omp.model(working(name))
        own, stored = models.FILES.read_own(held_out.path), definitions.read_toml(held_out.path)
        assert held_out.details == fit.details
        assert {key for key, value in fit.parameters.items() if held_out.parameters[key] != value} <= set(fit.fitted)
        assert set(filter(None, [own.get("base"), *own.get("calibrate_with", [])])) <= set(TWINS)
        assert set(stored["parameters"]) == {key for key, entry in own["parameters"].items() if "prior" in entry}


def test_no_value_of_a_working_fit_reaches_a_twin(tmp_path, monkeypatch):
    before = {name: omp.model(name).parameters for name in TWINS}
    shutil.copytree(models.FILES.folder, tmp_path / "models")
    for path in (tmp_path / "models").glob("*.toml"):
        path.write_text(re.sub(r"value = [^,]+(?=,.*prior =)", "value = -999", path.read_text("utf-8")), "utf-8")
    monkeypatch.setattr(definitions, "DATA", tmp_path)
    with pytest.raises(omp.InputError, match="-999"):
        omp.model("omp18")
    assert {name: omp.model(name).parameters for name in TWINS} == before


@pytest.mark.slow
def test_a_saved_twin_stays_held_out(tmp_path):
    fit = omp.calibrate("hake-rob37-holdout", replicates=10)
    (tmp_path / "saved.toml").write_text(fit.toml(), encoding="utf-8")
    again = omp.calibrate(tmp_path / "saved.toml", replicates=10)
    assert omp.model(tmp_path / "saved.toml").parameters == fit.model.parameters
    assert again.held_out and again.parameters["fitted"].equals(fit.parameters["fitted"])


@pytest.mark.slow
def test_changing_the_calibration_cells_moves_the_fit(small_model, monkeypatch):
    before = omp.calibrate(small_model, replicates=50).parameters["fitted"]
    scale_cells(monkeypatch, lambda role: role == "calibration")
    assert (omp.calibrate(small_model, replicates=50).parameters["fitted"] > 1.15 * before).all()


@pytest.mark.slow
def test_the_fit_ignores_the_values_in_the_file(small_model):
    before = omp.calibrate(small_model, replicates=50)
    small_model.write_text(before.toml())
    after = omp.calibrate(small_model, replicates=50).parameters
    assert after["fitted"].equals(before.parameters["fitted"]) and after["shipped"].equals(after["fitted"])


@pytest.mark.slow
def test_a_held_out_fit_leaves_what_it_cannot_identify_at_its_prior(small_model):
    # OMP-18 has no additional season.
    with small_model.open("a") as file:
        file.write("additional_bycatch_factor = { value = 0.5, prior = 0.2, sd = 0.1, bounds = [0, 1] }\n")
    fit = omp.calibrate(small_model, replicates=50)
    assert fit.unidentified == ("additional_bycatch_factor",)
    assert fit.model.parameters["additional_bycatch_factor"] == 0.2


def test_a_fit_that_can_identify_nothing_gives_the_priors(small_model):
    small_model.write_text(re.sub(r"sd = \d+", "sd = 1e-6", small_model.read_text()))
    fit = omp.calibrate(small_model, replicates=10)
    assert fit.parameters["fitted"].tolist() == [500, 15] and len(fit.unidentified) == 2


def test_of_two_parameters_with_one_effect_only_one_is_identified(monkeypatch):
    """The first two columns are parallel, and the third moves its cell by less than that cell's scale."""
    problem = calibration.pose(omp.model("hake-rob37-holdout"))
    slopes = np.zeros((len(problem.cells), 3))
    slopes[0, :2], slopes[1, 2] = (3, 5), 0.9
    monkeypatch.setattr(fitting.Problem, "derivatives", lambda *_: slopes)
    monkeypatch.setattr(fitting.Problem, "scales", lambda self, *_: self.weights)
    assert list(fitting.identifiable(problem, 10).priors.index) == [problem.priors.index[1]]


@pytest.mark.parametrize("name", [name for name in FITTED if name in TWINS])
def test_no_twin_fits_more_parameters_than_it_has_cells(name):
    model = omp.model(name)
    problem = calibration.pose(model)
    assert np.count_nonzero(problem.position(model.parameters)) <= len(problem.cells)


def test_a_prior_outside_its_bounds_is_refused(small_model):
    small_model.write_text(small_model.read_text().replace("prior = 15", "prior = 5"))
    with pytest.raises(omp.InputError, match="sardine_recruitment needs"):
        omp.calibrate(small_model)


def test_a_variant_is_refitted_through_its_base(monkeypatch):
    monkeypatch.setattr(fitting, "fit", lambda problem, *_: fitting.Solution(np.zeros(len(problem.priors)), None))
    assert omp.calibrate("hake-rob35-rsb", replicates=10).model.name == "hake-rsb"


def test_the_score_uses_other_random_numbers_than_the_fit():
    assert omp.simulate("no-catch", replicates=2).seed != calibration.SEED


QUICK = "omp08-holdout", "omp14-movee-holdout"


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=pytest.mark.slow if name in QUICK else pytest.mark.refit) for name in FITTED]
)
def test_a_refit_is_as_good_as_the_shipped_fit(name):
    """A search magnifies a processor's rounding, so that only the quality of a fit repeats everywhere."""
    shipped = omp.model(name)
    problem, replicates = calibration.pose(shipped), fitting.MORE * calibration.REPLICATES
    scales = problem.scales(problem.position(shipped.parameters), calibration.REPLICATES)

    def misfit(model):
        position = problem.position(model.parameters)
        return (problem.residuals(problem.misses(position, replicates), scales) ** 2).sum() + (position**2).sum()

    assert misfit(omp.calibrate(shipped).model) == pytest.approx(misfit(shipped), rel=0.15)
