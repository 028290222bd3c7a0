import csv
import html
import json
import shutil
from dataclasses import dataclass

import pytest

import loclab
from loclab.core.clock import thread_clock
from loclab.report import write_report

pytestmark = pytest.mark.usefixtures("knapsacks")
LABEL = "=1+1 <script>$x_$ 50%"


@dataclass(frozen=True)
class Packs(loclab.Solver):
    name = "packs"
    items: int = loclab.param(1, tune=loclab.Range(0, 2))
    proves: bool = False

    def solve(self, problem, run):
        if self.items < 0:
            raise RuntimeError("<b>broken</b>")
        packed = frozenset(range(self.items))
        run.report(packed, problem.evaluate(packed).value)
        if self.proves:
            run.prove_optimal()


def experiment(folder, count, **settings):
    for index in range(count):
        document = {"problem": "knapsack", "items": [[30, 1], [10 + index, 1]]}
        (folder / f"k{index}.json").write_text(json.dumps(document))
    common = {"instances": [str(folder / "k*.json")], "seeds": 2, "workers": 0}
    return common | {"output": str(folder / "out"), "tracking": {"name": "none"}} | settings


def rows(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_a_comparison_is_scored_tested_and_keeps_labels_as_text(tmp_path):
    solvers = {"both": Packs(2), LABEL: Packs(1, proves=True), "broken": Packs(-1)}
    loclab.run(experiment(tmp_path, 8, solvers=solvers, best_known={"k0": 50, "k1": 40}))
    out = tmp_path / "out"
    page = (out / "report.html").read_text(encoding="utf-8")

    assert "<script>" not in page and "<b>" not in page and "http:" not in page
    text = html.unescape(page)
    assert f"both has the best mean rank, and is significantly ahead of {LABEL}, broken" in text
    assert "On k1.json, both found 41, which beats the best-known 40." in text
    assert f"On k0.json, {LABEL} gave an invalid bound" in text

    summary = {row["solver"]: row for row in rows(out / "report" / "summary.csv")}
    assert float(summary["both"]["mean gap, %"]) == pytest.approx((20 - 2.5) / 8)
    assert float(summary["both"]["success, %"]) == 87.5
    assert float(summary[f"'{LABEL}"]["worst gap, %"]) == 40
    assert summary["broken"]["failed"] == "16"
    assert len(rows(out / "report" / "failed.csv")) == 16
    latex = (out / "report" / "summary.tex").read_text(encoding="utf-8")
    assert r"=1+1 \textless{}script\textgreater{}\$x\_\$ 50\%" in latex
    assert html.escape(LABEL) in (out / "report" / "profiles.svg").read_text(encoding="utf-8")
    assert (out / "report" / "convergence.pdf").read_bytes().startswith(b"%PDF")


def test_problem_settings_and_seeds_do_not_count_as_instances(tmp_path):
    problems = [{"capacity": capacity} for capacity in range(5, 9)]
    solvers = {"a": Packs(2), "b": Packs(1)}
    loclab.run(experiment(tmp_path, 2, solvers=solvers, problem=problems, report=False))
    moved = shutil.move(tmp_path / "out", tmp_path / "moved")
    assert "too few instances to tell. With 2," in write_report(moved).read_text(encoding="utf-8")


def test_a_report_of_failures_alone_is_written_and_later_replaced(tmp_path):
    loclab.run(experiment(tmp_path, 1, solvers={"a": Packs(-1), "b": Packs(-2)}))
    files = tmp_path / "out" / "report"
    assert len(rows(files / "failed.csv")) == 4
    (files / "mine.csv").write_text("kept")
    loclab.run(experiment(tmp_path, 1, solvers={"a": Packs(1)}))
    assert not (files / "failed.csv").exists() and (files / "mine.csv").exists()


def test_a_tuning_report_has_its_history_and_verdict(tmp_path):
    tuning = loclab.tune(experiment(tmp_path, 6, solvers={"packs": Packs(0)}), "trials=10")
    out = tmp_path / "out"
    assert tuning.verdict in html.unescape((out / "report.html").read_text(encoding="utf-8"))
    assert rows(out / "report" / "tuned.csv") == [
        {"parameter": "items", "default": "0", "tuned": "2"}
    ]
    assert (out / "report" / "history.svg").exists()


def test_the_report_of_a_tuning_that_did_not_end_says_so(tmp_path):
    with pytest.raises(loclab.InputError, match="every run with the default settings failed"):
        loclab.tune(experiment(tmp_path, 3, solvers={"packs": Packs(-1)}))
    page = write_report(tmp_path / "out").read_text(encoding="utf-8")
    assert "The tuning has not finished" in page


def test_a_proof_of_infeasibility_is_the_best_that_a_run_can_do(tmp_path, command):
    study = experiment(tmp_path, 1, solvers=["bnb"], problem={"capacity": -1}, report=False)
    (tmp_path / "study.yaml").write_text(json.dumps(study))
    assert command("run", tmp_path / "study.yaml").out.splitlines()[1].split()[:3] == [
        "bnb",
        "2",
        "2",
    ]


def timed(first, second):
    """A solver that packs one item and then two, at these seconds on its own clock."""

    def paced(problem, run):
        for items, seconds in enumerate((first, second), 1):
            with loclab.off_clock():
                thread_clock().catch_up(thread_clock().now() + seconds - run.seconds)
            yield frozenset(range(items))

    return paced


def test_a_solver_gains_nothing_by_overrunning(tmp_path):
    solvers = {"punctual": timed(20, 60), "slow": timed(20, 300), "late": timed(200, 300)}
    loclab.run(experiment(tmp_path, 1, solvers=solvers, stop={"seconds": 100}))
    summary = {row["solver"]: row for row in rows(tmp_path / "out/report/summary.csv")}
    counts = [[row[key] for key in ("overruns", "late", "no solution")] for row in summary.values()]
    assert counts == [["0", "0", "0"], ["2", "0", "0"], ["2", "2", "2"]]
    integrals = [float(row["primal integral, s"]) for row in summary.values()]
    assert integrals == pytest.approx([20 + 40 / 4, 20 + 80 / 4, 100], abs=0.5)
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "slow overran its time limit in 2 of 2 runs" in page and "by iterations" not in page


def test_the_papers_table_with_published_results_and_the_parts(tmp_path):
    def varying(problem, run):
        run.attach("nodes", 10 * run.seed)
        return frozenset(range(run.seed + 1))

    (tmp_path / "theirs.csv").write_text("Instance;Best;Time\nk2;42,5;7\nk10;-;9\nother;1;1")
    staged = {"name": "sequence", "stages": [Packs(1), Packs(2)]}
    study = experiment(tmp_path, 11, solvers={"a_1": varying, "staged": staged})
    loclab.run(study, "stop.iterations=5", f"published.Smith={tmp_path / 'theirs.csv'}")
    files = tmp_path / "out" / "report"
    table = rows(files / "paper.csv")
    assert [row["instance"] for row in table] == [*(f"k{k}.json" for k in range(11)), "average"]
    assert [float(table[-1][f"a_1 {each}"]) for each in ("best", "mean")] == [45, 37.5]
    assert float(table[0]["a_1 sd"]) == pytest.approx(50**0.5)

    latex = (files / "paper.tex").read_text(encoding="utf-8")
    assert r"\multicolumn{4}{c}{a\_1}" in latex and r"Smith\dag{} (published)" in latex
    cells = {line.split()[0]: line.split(" & ") for line in latex.splitlines() if "json" in line}
    assert cells["k0.json"][1:4] == [r"\textbf{40}", "35.0", "7.1"]
    assert (cells["k2.json"][1], cells["k2.json"][9]) == ("42.0000", r"\textbf{42.5000}")

    assert [list(row.values()) for row in rows(files / "parts.csv")] == [
        ["staged", "stages.0 (packs)", "22", "0", "0"],
        ["staged", "stages.1 (packs)", "22", "22", "0"],
    ]
    assert rows(files / "details.csv") == [{"solver": "a_1", "details.nodes": "5.0"}]
    assert "compared by iterations" in (files.parent / "report.html").read_text(encoding="utf-8")
    assert rows(files.parent / "results.csv")[-1]["solver.stages.1.items"] == "2"


def test_a_table_of_several_published_methods_gives_each_its_columns(tmp_path):
    (tmp_path / "all.csv").write_text("instance,method,mean\nk0,A,31\nk0,B,32")
    study = experiment(tmp_path, 1, solvers=[Packs()], report=False)
    loclab.run(study, f"published={tmp_path / 'all.csv'}")
    published = loclab.Folder(tmp_path / "out").published
    assert published == {"A": {"k0.json": {"mean": 31}}, "B": {"k0.json": {"mean": 32}}}
    (tmp_path / "all.csv").write_text("instance,mean\npmed1,31")
    with pytest.raises(loclab.InputError, match=r"all\.csv: no row is about k0\.json"):
        loclab.run(study, f"published={tmp_path / 'all.csv'}")
