"""The verdict on a cell."""

import pytest

import omp
from omp.reproduction import scoring
from omp.reproduction.agreement import Target
from omp.reproduction.study import Study


def test_noise_joins_their_replicates_ours_and_the_rounding():
    assert Target.of("100").noise(0.5, 8000) == pytest.approx((0.25 * 8 + 0.25 + 1 / 12) ** 0.5)
    assert Target.of("0.10").noise(float("nan"), 8000) == pytest.approx(0.01 / 12**0.5)


@pytest.mark.parametrize(
    ("ours", "noise", "verdict"),
    [(104, 2, "within noise"), (104.1, 2, "close"), (89, 2, "differs"), (85, 8, "within noise"), (None, 2, "differs")],
)
def test_a_verdict(ours, noise, verdict):
    assert Target.of("100").verdict(ours or float("nan"), noise) == verdict


def test_each_column_comes_from_its_own_fit():
    cells = Study(500).cells("omp18/3")
    cell = cells.query("statistic == 'sardine_risk' and procedure == 'omp18' and model == 'omp18'").iloc[0]
    for column, model in (("fitted", "omp18"), ("regenerated", "omp18-holdout")):
        assert cell[column] == omp.simulate("omp18", model, replicates=500).estimate("sardine_risk").value
    assert cell["verdict"] and omp.table("omp18/3", replicates=499)["verdict"].isna().all()


def test_shared_work_gives_the_same_cells(monkeypatch):
    monkeypatch.setattr("omp.reproduction.study._WORTH_SHARING", 0)
    assert omp.table("omp18/3", replicates=20, jobs=2).equals(omp.table("omp18/3", replicates=20))


def test_a_model_is_within_noise_of_itself_but_not_of_another():
    cells = scoring.all_cells("omp18", replicates=2000)
    again = scoring.all_cells("omp18", seed=2)

    def share(other):
        return scoring.summary(scoring.ceilings(cells, other), "document")["within_noise"].item()

    assert share(again) > 0.85 and share(again.assign(fitted=1.5 * again["fitted"])) < 0.4


def test_the_priors_baseline_has_no_fitted_value():
    unfitted, working = scoring.at_priors("omp18-interim")["omp18-interim-holdout"], omp.model("omp18-interim")
    priors = {name: working.details[name]["prior"] for name in working.fitted}
    assert "anchovy_recruitment" in priors  # which comes from its base
    assert unfitted.parameters == working.parameters | priors != working.parameters
