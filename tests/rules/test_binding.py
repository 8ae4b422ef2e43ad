"""Every run starts from a user's function as it was when the procedure was made."""

import importlib
import io
import threading
from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np
import pytest

import omp

FEW = {"replicates": 20}
SHARE = 0.1
CALLS = 0


def rule(function, **more):
    return omp.procedure("omp18", sardine_tac=function, **more)


def tacs(procedure, limit="sardine_tac"):
    return omp.simulate(procedure, **FEW).during(2019, 2030).over(limit)


def advised(procedure):
    return omp.advise(procedure, sardine_biomass=1000)["sardine_tac"][0]


def by_history(history, share=0.1):
    return share * history["sardine_biomass"][-3:].mean(axis=0)


def in_a_dictionary(record):
    def three_years(year, sardine_biomass, share=0.1):
        record[year] = sardine_biomass
        return share * np.mean([record[each] for each in sorted(record)[-3:]], axis=0)

    return three_years


def in_a_list(record):
    def three_years(sardine_biomass, share=0.1):
        record.append(sardine_biomass)
        return share * np.mean(record[-3:], axis=0)

    return three_years


def in_a_name():
    last = ()

    def three_years(sardine_biomass, share=0.1):
        nonlocal last
        last = (*last[-2:], sardine_biomass)
        return share * np.mean(last, axis=0)

    return three_years


def in_a_class():
    class Memory:
        last = ()

        def __call__(self, sardine_biomass, share=0.1):
            Memory.last = (*Memory.last[-2:], sardine_biomass)
            return share * np.mean(Memory.last, axis=0)

    return Memory()


@dataclass
class InAnObject:
    last: list = field(default_factory=list)

    def three_years(self, sardine_biomass, share=0.1):
        self.last = [*self.last[-2:], sardine_biomass]
        return share * np.mean(self.last, axis=0)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "function", [in_a_dictionary({}), in_a_list([]), in_a_name(), in_a_class(), InAnObject().three_years]
)
def test_a_rule_that_remembers_starts_afresh_in_every_run_and_candidate(function):
    mine, plain = rule(function), rule(by_history)
    for _ in range(2):
        np.testing.assert_allclose(tacs(mine), tacs(plain))
    ours, theirs = (omp.sweep(each, share=[0.05, 0.1], statistics="sardine_catch", **FEW) for each in (mine, plain))
    np.testing.assert_allclose(ours["sardine_catch"], theirs["sardine_catch"])


@pytest.mark.slow
def test_tuning_and_other_processes_start_afresh_too():
    mine, plain = rule(in_a_dictionary({})), rule(by_history)
    omp.simulate(mine, **FEW)
    ours, theirs = (omp.tune(each, "sardine_catch", 70, **FEW).value for each in (mine, plain))
    assert ours == pytest.approx(theirs)
    grid = {"catch_bias": [1, 1.1], "statistics": "sardine_catch", **FEW}
    np.testing.assert_allclose(
        omp.sweep(mine, jobs=2, **grid)["sardine_catch"], omp.sweep(plain, **grid)["sardine_catch"]
    )


def test_a_record_holds_the_last_plain_run_and_a_sweep_leaves_it_alone():
    record = {"years": [], "survey": np.zeros(20)}

    def noting(year, sardine_biomass, share=0.1):
        record["years"].append(year)
        record["survey"][: len(sardine_biomass)] = sardine_biomass[:20]
        return share * sardine_biomass

    mine = rule(noting)
    omp.simulate(mine, **FEW)
    run = omp.simulate(mine, seed=2, **FEW)
    omp.sweep(mine, share=[0.05], **FEW)
    assert record["years"] == list(range(2018, run.years[-1] + 1))
    np.testing.assert_array_equal(record["survey"], run["sardine_survey"][-2])


def test_settings_are_those_of_when_it_was_made_and_are_not_written_over():
    settings = {"share": 0.1}
    mine = rule(lambda sardine_biomass: settings["share"] * sardine_biomass)
    settings["share"] = 0.15
    with pytest.warns(UserWarning, match="the change is not seen"):
        assert (advised(mine), settings) == (100, {"share": 0.15})


@pytest.mark.parametrize("together", [True, False])
def test_two_functions_may_keep_one_record(together):
    record = {}

    def sardine(year, sardine_biomass):
        record[year] = 0.1 * sardine_biomass
        return record[year]

    def anchovy(year):
        return 2 * record[year]

    both = rule(sardine, anchovy_tac=anchovy) if together else omp.procedure(rule(sardine), anchovy_tac=anchovy)
    np.testing.assert_allclose(tacs(both, "anchovy_tac"), 2 * tacs(both))


def test_the_users_own_classes_and_names_are_left_as_they_were(monkeypatch):
    class Helper:
        def scaled(self, biomass):
            global CALLS
            CALLS += 1
            return SHARE * biomass

    helper, method, made = Helper(), Helper.scaled, []
    for share in (0.1, 0.2):
        monkeypatch.setitem(globals(), "SHARE", share)
        made.append(rule(lambda sardine_biomass: helper.scaled(sardine_biomass)))
    assert list(map(advised, made)) == [100, 200]
    assert (Helper.scaled, CALLS) == (method, 0)


def test_a_module_of_the_users_is_recorded_too(tmp_path, monkeypatch):
    (tmp_path / "my_settings.py").write_text("SHARE = 0.1\ndef part(x): return SHARE * x\n", encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    module = importlib.import_module("my_settings")
    mine = rule(lambda sardine_biomass: module.part(sardine_biomass))
    module.SHARE = 0.2
    assert advised(mine) == 100


def with_a_class(sardine_biomass):
    class Settings:
        share = SHARE

    return Settings.share * sardine_biomass


def test_classes_wrappers_and_handles_are_no_obstacle():
    log, lock = io.StringIO(), threading.Lock()
    share, each = cache(lambda: 0.1), np.vectorize(lambda survey: 0.1 * survey, otypes=[float])
    each(1.0)

    def logging(sardine_biomass):
        with lock:
            print("called", file=log)
        return share() * sardine_biomass

    scaled = partial(lambda factor, sardine_biomass: factor * sardine_biomass, 0.1)
    for function in (
        with_a_class,
        logging,
        scaled,
        np.vectorize(lambda sardine_biomass: 0.1 * sardine_biomass),
        lambda sardine_biomass: each(sardine_biomass),
    ):
        assert advised(rule(function)) == 100
    assert "called" in log.getvalue()


def test_what_cannot_start_afresh_is_refused():
    numbers = (number for number in range(1000))
    with pytest.raises(omp.InputError, match=r"copy of your function for sardine_tac.*generator"):
        rule(lambda: next(numbers))
    early = rule(lambda: late)
    late = 5
    with pytest.raises(omp.InputError, match="must have a value when the procedure is made"):
        advised(early)
