"""Floors under what the twins predict, a little below their scores at these settings."""

import pytest

from omp.reproduction import scoring
from omp.reproduction.study import HELD_OUT

#: For each document, the least share of its predictions that must agree, and of its contrasts.
FLOORS = {
    "omp08": (0.55, None),
    "omp14": (0.68, 0.43),
    "omp18-interim": (0.81, 0.82),
    "omp18": (0.82, 0.92),
    "hake": (0.85, 0.63),
}


@pytest.mark.slow
@pytest.mark.parametrize("document", FLOORS)
def test_a_twin_predicts_no_worse_than_it_did(document):
    cells = scoring.all_cells(document, replicates=4000, seed=1, fits=[HELD_OUT]).query("role == 'prediction'")
    least, least_contrasts = FLOORS[document]
    assert cells["agrees"].mean() >= least
    if least_contrasts:
        assert cells["contrast_agrees"].mean() >= least_contrasts
