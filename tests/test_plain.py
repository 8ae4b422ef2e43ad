"""The lint for plain code."""

import runpy

import pytest

from omp.core.resources import BOOK


def branching(times):
    return "def f(x):\n" + "".join(f"    if x == {n}:\n        return {n}\n" for n in range(times))


@pytest.mark.parametrize(
    ("source", "count"),
    [(branching(19), 0), (branching(20), 1), ("'s' * (n > 1)", 1), ("[x] * bool(y)", 1), ("[x] * len(y)", 0)],
)
def test_what_counts_as_a_fault(source, count):
    assert len(list(runpy.run_path(str(BOOK / ".ci" / "plain.py"))["faults"](source))) == count
