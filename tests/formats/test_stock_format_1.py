"""A stock's model as `omp condition --save` wrote it in release 1.2. Never edit or regenerate the file."""

import csv
import tomllib
from pathlib import Path

import pytest

import omp

FILE = Path(__file__).parent / "1.2" / "stock.toml"


def test_a_saved_stock_reopens_with_its_data_its_priors_and_its_draws():
    file = tomllib.loads(FILE.read_text(encoding="utf-8"))
    draws = [{k: float(v) for k, v in row.items()} for row in csv.DictReader(file["parameters"]["draws"].splitlines())]
    model = omp.model(FILE, process_sd=0)
    assert model.parameters["priors"].frame().iloc[0].tolist() == ["r", 0.3, 0.7]
    run = omp.simulate("stock-constant", model, replicates=len(draws))
    assert (file["format"], run.years[0], run.first_advice_year, run.years[-1]) == (1, 1985, 2025, 2044)
    assert run["cpue"][run.years == 2024] == pytest.approx(2.31)
    assert run["biomass"][0].tolist() == pytest.approx([each["biomass_1985"] for each in draws])
    now, r, capacity = (draws[0][name] for name in ("biomass_2025", "r", "capacity"))
    assert run.over("biomass")[1, 0] == pytest.approx(now + r * now * (1 - now / capacity) - 1260)
