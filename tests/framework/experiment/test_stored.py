"""A folder in each released format must keep opening whole. Never regenerate those in stored/."""

import shutil
from pathlib import Path

import pytest

import loclab

STORED = Path(__file__).parent / "stored"


def test_a_folder_of_format_1_opens_with_its_instances_and_solutions():
    folder = loclab.Folder(STORED / "format-1")
    table = folder.table()
    assert table["objective"].tolist() == pytest.approx([264203578.73381728, 6, 54])
    for row in table.itertuples():
        problem, result = folder.problem(row.case), folder.result(row.key)
        solution = problem.decode(loclab.Field(result.solution))
        assert problem.evaluate(solution).value == pytest.approx(result.trace[-1].objective)


def test_runs_of_format_1_can_be_kept_after_the_upgrade(tmp_path, instances):
    out = shutil.copytree(STORED / "format-1", tmp_path / "out")
    files = [instances / "weber-touching-zones.json", instances / "maxisum-peak-inside-budget.json"]
    study = {"instances": files, "solvers": ["bnb"], "output": out, "stale": "keep", "workers": 0}
    for _ in range(2):
        table = loclab.run(study, "tracking=none", "report=false")
        assert (list(table.objective), list(table.stale)) == (pytest.approx([6, 54]), [True] * 2)
    assert (out / "runs.jsonl").read_bytes() == (STORED / "format-1/runs.jsonl").read_bytes()


def test_a_folder_of_format_2_opens_with_its_parts_late_runs_and_published_results():
    folder = loclab.Folder(STORED / "format-2")
    staged, slow = folder.table().itertuples()
    assert (staged.objective, staged.stale, slow.late, slow.overrun > 0) == (6, False, True, True)
    assert folder.result(staged.key).found_by[0] == "stages.0 (weber-lp)"
    assert folder.published == {"theirs": {staged.case: {"best": 7}}}
    problem = folder.problem(staged.case)
    solution = problem.decode(loclab.Field(folder.result(staged.key).solution))
    assert problem.evaluate(solution).value == pytest.approx(6)
