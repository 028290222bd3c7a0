"""Files of the kinds that planners bring. field/expected.csv has the right outcome of each command.

`objective` is the right value, within the relative error `within`. Where `or_names` is given, a
refusal or a warning with that word is right too.
"""

import csv
import shlex
from pathlib import Path

import pytest

FIELD = Path(__file__).parent / "field"
ROWS = list(csv.DictReader((FIELD / "expected.csv").read_text().splitlines()))
REFUSED = {"maxisum-long-edge-suboptimal.json", "formula.xlsx"}


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_a_command_has_its_right_outcome(command, monkeypatch, row):
    monkeypatch.chdir(FIELD)
    outcome = command("solve", row["file"], *shlex.split(row["arguments"]), "--json")
    assert outcome.status == (2 if row["file"] in REFUSED else 0), outcome.err
    if row["file"] in REFUSED or not row["objective"]:
        assert row["or_names"] and row["or_names"] in outcome.err
    else:
        right = pytest.approx(float(row["objective"]), rel=float(row["within"] or 1e-6))
        assert (outcome.json["status"], outcome.json["objective"]) == ("optimal", right)
