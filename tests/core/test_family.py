"""A fishery that omp does not ship. With no error it is Schaefer's model, whose results are known by arithmetic."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import omp


@pytest.fixture
def family():
    """The classes are local, as they are in a notebook, so other processes can get them only by value."""

    class Biology(omp.ModelParameters):
        r: float = 0.4
        capacity: float = 1000.0
        survey_sd: float = 0.0
        last_year: int = 2124

        @property
        def advice_years(self):
            return range(2025, self.last_year + 1)

    class Stock(omp.Fishery):
        def __init__(self, p, noise, later):
            super().__init__(p, noise, later)
            self.biomass = np.full(noise.replicates, p.capacity / 2)
            self.observe(2024, "index", self.biomass, p.survey_sd)

        def opening(self):
            return {"previous_tac": 100.0}

        def survey(self, year):
            return {"index": self.history["index"][year - 1]}

        def finish_year(self, year, known):
            catch = np.minimum(known["tac"], 0.9 * self.biomass)
            self.biomass = self.biomass + self.p.r * self.biomass * (1 - self.biomass / self.p.capacity) - catch
            self.record(year, biomass=self.biomass, catch=catch, tac=known["tac"])
            self.observe(year, "index", self.biomass, self.p.survey_sd)

    return omp.Family(
        "schaefer",
        Biology,
        Stock,
        inputs=[omp.Quantity("index", "Biomass", "t"), omp.Quantity("previous_tac", "Last year's TAC", "t")],
        limits=[omp.Quantity("tac", "TAC", "t")],
        carry={"previous_tac": "tac"},
        statistics=[
            omp.statistic("last_catch", lambda run: run.over("catch")[-1], unit="t", better="higher"),
            omp.statistic("last_biomass", lambda run: run.over("biomass")[-1], unit="t", better="higher"),
        ],
        observables={"index": omp.Observable("index", "Biomass", "t", lag=1)},
    )


@pytest.fixture
def rule(family):
    return omp.procedure(family, tac=lambda index, share=0.2: share * index)


def test_half_of_r_takes_the_msy(rule):
    found = omp.simulate(rule, replicates=2).statistics().set_index("statistic")["value"]
    assert found.to_dict() == pytest.approx({"last_catch": 100, "last_biomass": 500})


def test_no_catch_lets_it_reach_its_capacity(family):
    assert omp.simulate("no-catch", family, replicates=2).estimate("last_biomass").value == pytest.approx(1000)


def test_tuning_finds_the_share_that_holds_a_biomass(rule):
    assert omp.tune(rule, "last_biomass", 750, replicates=2).value == pytest.approx(0.4 * (1 - 0.75), abs=1e-3)


@pytest.mark.slow
def test_other_processes_get_the_family_by_value(family, rule, tmp_path):
    models = [omp.model(family, r=r) for r in (0.4, 0.8)]
    swept = omp.sweep(rule, models, share=[0.1, 0.2], statistics="last_biomass", replicates=2, jobs=2)
    assert swept["last_biomass"].tolist() == pytest.approx([750, 500, 875, 750])
    other = omp.procedure(rule, share=0.1)
    table = omp.compare([rule, other], models=models, output=tmp_path / "report.html", replicates=20, jobs=2)
    assert table.query("statistic == 'last_biomass'")["value"].tolist() == pytest.approx([500, 750, 750, 875])
    assert "Last biomass" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_advice_carries_each_tac_into_the_next_year(family, tmp_path):
    capped = omp.procedure(family, tac=lambda index, previous_tac: np.minimum(0.2 * index, 1.1 * previous_tac))
    sheet = tmp_path / "sheet.csv"
    sheet.write_text("year,index (kt),previous_tac (t)\n2025,1,100\n2026,1,\n2027,0.3,\n")
    assert omp.advise(capped, sheet)["tac"].tolist() == pytest.approx([110, 121, 60])


def test_its_surveys_can_be_missed(family, rule):
    model = omp.model(family, missed_surveys=[2026])
    with pytest.raises(omp.InputError, match="when_missing"):
        omp.simulate(rule, model, replicates=2)
    tac = omp.simulate(omp.procedure(rule, share=0.1, when_missing="hold"), model, replicates=2)["tac"][:, 0]
    assert tac[:4] == pytest.approx([50, 55, 55, 0.1 * (594 + 0.4 * 594 * 0.406 - 55)])


def test_what_it_does_not_declare_is_refused_and_not_ignored(family, rule):
    with pytest.raises(omp.InputError, match="cannot change from 2030"):
        omp.model(family, later={2030: {"r": 0.2}})
    with pytest.raises(omp.InputError, match="declares no observables"):
        omp.simulate(rule, omp.model(replace(family, observables={}), survey_error_scale=2))
    with pytest.raises(omp.InputError, match="manages schaefer"):
        omp.simulate(rule, "omp18")
    with pytest.raises(omp.InputError, match="to carry: 'tca'"):
        replace(family, carry={"previous_tac": "tca"})


def test_a_shipped_model_can_be_pickled():
    model = pickle.loads(pickle.dumps(omp.model("omp18")))
    assert (model.family, model.declared) == ("pelagic", omp.model("omp08").declared)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"parameters": dict}, "subclass of omp.ModelParameters"),
        ({"fishery": None}, "subclass of omp.Fishery"),
        ({"limits": omp.Quantity("tac", "TAC")}, "list of omp.Quantity"),
        ({"statistics": [len]}, "omp.statistic"),
        ({"statistics": {"catch": len}}, "omp.statistic"),
        ({"observables": []}, "dictionary of omp.Observable"),
        ({"carry": {"tac": "previous_tac"}}, "tac is a limit"),
        ({"surveys": ["indx"]}, "Did you mean 'index'"),
        ({"parameters": omp.ModelParameters}, "needs a property advice_years"),
    ],
)
def test_a_mistake_in_the_declaration_is_named(family, change, message):
    with pytest.raises(omp.InputError, match=message):
        omp.simulate("no-catch", replace(family, **change), replicates=2)


def test_a_shipped_rule_is_not_taken_in_by_its_name(family):
    with pytest.raises(omp.InputError, match="manages a stock of your own"):
        omp.simulate("stock-slope", replace(family, name="stock"), replicates=2)


def test_a_model_may_change_its_arrays_in_place(family):
    class InPlace(family.fishery):
        def finish_year(self, year, known):
            self.biomass -= known["tac"]
            self.record(year, biomass=self.biomass)
            self.observe(year, "index", self.biomass, 0.0)

    rule = omp.procedure(replace(family, fishery=InPlace), tac=lambda level=1.0: level)
    assert omp.simulate(rule, replicates=2)["biomass"][:3, 0].tolist() == [499, 498, 497]
    assert omp.sweep(rule, level=[1, 2], statistics="last_biomass", replicates=2)["last_biomass"].tolist() == [400, 300]


def test_a_survey_by_year_follows_the_fallback_with_its_own_lag(family):
    class Series(family.fishery):
        def survey(self, year):
            return {"index": {when: seen for when, seen in self.history["index"].items() if when <= year - 2}}

        def opening(self):
            self.observe(2023, "index", self.biomass, 0.0)
            return super().opening()

    late = replace(family, fishery=Series, inputs=[replace(family.inputs[0], lag=2), family.inputs[1]])
    for fallback in ("hold", "last-survey"):
        rule = omp.procedure(late, tac=lambda index, year: 0.1 * index[year - 2], when_missing=fallback)
        run = omp.simulate(rule, omp.model(late, missed_surveys=[2026]), replicates=2)
        index = run["index"][:, 0]
        assert run["tac"][2:5, 0] == pytest.approx(0.1 * index[[0, 0, 2]])


def test_of_two_shares_that_give_a_catch_tuning_takes_the_nearer(rule):
    """A share s yields 1000 s (1 − s / 0.4), which is 75 at 0.1 and at 0.3."""
    tuning = omp.tune(omp.procedure(rule, share=0.19), "last_catch", 75, replicates=2)
    assert (tuning.value, *tuning.other_values) == pytest.approx((0.1, 0.3), abs=2e-3)


def test_of_two_shares_that_give_a_catch_tuning_takes_the_safer(family):
    low = omp.statistic("low", lambda run: run.over("biomass")[-1] < 400)
    family = replace(family, statistics=[*family.statistics, low], targets={"risk": "low"})
    rule = omp.procedure(family, tac=lambda index, share=0.28: share * index)
    assert omp.tune(rule, "last_catch", 75, replicates=2).value == pytest.approx(0.1, abs=2e-3)
