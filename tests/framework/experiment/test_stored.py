"""A folder in each released format must keep opening whole. Never regenerate those in stored/."""

from pathlib import Path

import pytest

import loclab


def test_a_folder_of_format_1_opens_with_its_instances_and_solutions():
    folder = loclab.Folder(Path(__file__).parent / "stored" / "format-1")
    table = folder.table()
    assert table["objective"].tolist() == pytest.approx([264203578.73381728, 6, 54])
    for row in table.itertuples():
        problem, result = folder.problem(row.case), folder.result(row.key)
        solution = problem.decode(loclab.Field(result.solution))
        assert problem.evaluate(solution).value == pytest.approx(result.trace[-1].objective)
