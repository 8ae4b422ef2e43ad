from functools import cache

import pytest

from omp.reproduction import long_runs
from omp.reproduction.study import Study


@pytest.fixture(scope="session")
def recorded():
    """Gives a document's long runs at the published settings."""
    return cache(lambda document: long_runs.load(document, Study()))
