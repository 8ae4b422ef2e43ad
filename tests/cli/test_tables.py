"""`omp table` gives each view of a table, and says where its numbers come from."""

import csv

import pytest

from omp.reproduction import study


def saved(run, folder, options):
    run(f"table omp18/3 --replicates 20 {options} --output table.csv")
    content = (folder / "table.csv").read_bytes()
    assert content.startswith(b"\xef\xbb\xbf")  # by which Excel knows UTF-8
    return list(csv.reader(content.decode("utf-8-sig").splitlines()))


def beta(rows):
    return [text for text in next(row for row in rows if row and row[0] == "Control parameter β")[1:] if text]


def test_the_published_view_needs_no_simulation_and_ignores_changes(run, folder, monkeypatch):
    for name in ("simulate", "simulate_all"):
        monkeypatch.setattr(study, name, lambda *_, **__: pytest.fail("simulated"))
    rows = saved(run, folder, "--view published --set beta=0.15")
    assert beta(rows) == ["0.124"]
    assert any("As published in Table 3 of de Moor (2019)." in row[0] for row in rows if row)


@pytest.mark.parametrize(("options", "shown"), [("--view ours", ["0.150"]), ("--layout", ["0.124", "0.150", "✗e"])])
def test_a_view_with_our_numbers_names_the_changed_parameter(run, folder, options, shown):
    rows = saved(run, folder, f"{options} --set beta=0.15")
    assert beta(rows) == shown
    (title,) = (row[0] for row in rows if row and "20 replicates, seed 1" in row[0])
    assert "0.15" in title


def test_json_has_no_views(run):
    assert "no view 'published'" in run("table omp18/2 --view published --format json", code=2).err
