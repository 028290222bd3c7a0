import json
from pathlib import Path

from loclab.experiment import Folder, run

OUTCOME = ["case", "solver", "seed", "objective"]


def test_folders_merge_to_what_one_machine_would_have_made(study, command, stored):
    run(study, "output=a", "seeds=[0,1]")
    run(study, "output=b", "seeds=[1,2]", "solver=long")
    run(study, "output=c", "seeds=[2]", "solver=short")
    for _ in range(2):
        assert command("merge", "a", "b", "c", "--out", "all").status == 0
    assert Folder("all").table()[OUTCOME].equals(run(study)[OUTCOME])
    assert Folder("all").problem("line #1").xs == Folder("a").problem("line #1").xs
    assert Path("all/report.html").exists()
    run(study, "output=all")
    assert stored("all") == 12


def test_one_name_for_two_things_is_told_apart_and_nothing_is_replaced(study, command):
    study |= {"instances": ["x.json"], "seeds": 1}
    for folder, x, step in [("a", 1, 30), ("b", 2, 31)]:
        Path("x.json").write_text(json.dumps({"problem": "line", "clients": [{"x": x, "y": 0}]}))
        run(study, f"output={folder}", f"solvers.long.step={step}")
    manifest = json.loads(Path("b/experiment.json").read_text())
    manifest["provenance"]["processor"] = "Another"
    Path("b/experiment.json").write_text(json.dumps(manifest))

    command("merge", "a", "b", "--out", "all")
    table = Folder("all").table()
    assert list(table.case) == ["x.json"] * 2 + ["x.json [b]"] * 2
    assert list(table.solver) == ["short", "long", "short", "long [b]"]
    assert "different processors" in Path("all/report.html").read_text()
    assert "it holds results" in command("merge", "a", "b", "--out", "a").err
