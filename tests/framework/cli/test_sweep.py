import csv
import itertools
import json

import pytest

import loclab

PLACES = [0, 1, 3, 7, 15]


@pytest.fixture
def line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"={x},{x},0\n" for x in PLACES)
    (tmp_path / "line.csv").write_text(f"id,x,y\n{rows}")
    return "line.csv"


def median(p):
    choices = itertools.combinations(PLACES, p)
    return min(sum(min(abs(x - site) for site in sites) for x in PLACES) for sites in choices)


def test_the_table_and_the_chart_hold_each_optimum(command, line, tmp_path):
    files = "--out", "curve.csv", "--out", "curve.json", "--plot", "curve.svg"
    outcome = command("sweep", line, "problem=p-median", "problem.p=1..4", *files)
    with (tmp_path / "curve.csv").open() as table:
        rows = list(csv.DictReader(table))
    assert outcome.status == 0 and outcome.out.count("optimal") == 4
    assert [float(row["objective"]) for row in rows] == [median(p) for p in (1, 2, 3, 4)]
    assert float(rows[1]["change"]) == median(2) - median(1)
    assert rows[0]["sites"] == "'=3"
    results = map(loclab.Result.from_json, json.loads((tmp_path / "curve.json").read_text()))
    assert [result.settings["problem"]["p"] for result in results] == [1, 2, 3, 4]
    assert "sites, p" in (tmp_path / "curve.svg").read_text()


@pytest.mark.parametrize(
    ("given", "counts"),
    [
        ([], [1, 2, 3, 4, 5]),
        (["problem.p=4,2,2"], [2, 4]),
        (["problem.p=[1,3]"], [1, 3]),
        (["problem.p=range(1,3)"], [1, 2]),
        (["problem.p=3"], [3]),
    ],
)
def test_the_ways_to_give_p(command, line, given, counts):
    outcome = command("sweep", line, "problem=p-median", *given, "--json")
    assert outcome.status == 0
    assert [each["objective"] for each in outcome.json] == list(map(median, counts))


def test_a_count_without_a_solution_is_a_row_with_its_reason(command, tmp_path):
    document = {"problem": "p-median", "costs": [[0, None], [None, 2]]}
    (file := tmp_path / "apart.json").write_text(json.dumps(document))
    outcome = command("sweep", file, "--plot", tmp_path / "curve.svg")
    assert "infeasible  it takes more than p = 1 sites" in outcome.out and outcome.status == 0
    assert "no solution" in (tmp_path / "curve.svg").read_text()


def test_another_setting_can_follow_p(command, line):
    given = "problem=max-cover", "problem.p=1,2", "problem.radius=${problem.p}"
    assert [each["objective"] for each in command("sweep", line, *given, "--json").json] == [2, 4]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (["problem=p-median", "problem.p=1..6"], "above the number of sites, 5"),
        (["problem=p-median", "problem.p=1-4"], "as in 1..10"),
        (["problem=plane-weber"], "has no number of sites p"),
        (["problem=p-median", "--out", "line.csv"], "overwrite an input"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_work(command, line, given, cause):
    outcome = command("sweep", line, *given)
    assert (outcome.status, outcome.out) == (2, "") and cause in outcome.err


def test_solve_points_to_the_sweep(command, line):
    assert "loclab sweep" in command("solve", line, "problem=p-median", "problem.p=1..3").err
