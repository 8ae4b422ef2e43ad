import json


def test_a_procedures_parts_are_listed_for_people_and_apart_for_programs(run):
    assert "slope_paradoxus" in run("list hake-a1a").out
    parts = [each["part"] for each in json.loads(run("list hake-a1a --parts --format json").out)]
    assert {"tac", "slope_paradoxus", "penalty_capensis"} <= set(parts)
    assert "response" not in parts
    assert all("parameter" in each for each in json.loads(run("list hake-a1a --format json").out))
