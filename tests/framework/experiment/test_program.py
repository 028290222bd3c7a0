"""Other people's programs and plain functions as solvers, on the toy problem."""

import json
import shutil
import signal
import sys
from pathlib import Path

import psutil
import pytest

import loclab
from loclab.experiment import Folder, run

LOCLAB = ("-c", "import sys, loclab.cli; sys.exit(loclab.cli.main())")
POINT = {"problem": "line", "clients": [{"x": 0, "y": 0}]}


def program(script, *arguments, **settings):
    """A shell script whose arguments are $1, $2 and so on. `say X` prints the solution X."""
    prelude = 'say() { echo "{\\"x\\": $1}"; }\n'
    return {
        "name": "program",
        "command": ["sh", "-c", prelude + script, "sh", *arguments],
    } | settings


@pytest.fixture
def solve(study):
    loclab.register(study["plugins"][0])
    return lambda solver, **options: loclab.solve(loclab.load(POINT), solver, **options)


def is_gone(pid_file):
    try:
        return psutil.Process(int(Path(pid_file).read_text())).status() == "zombie"
    except psutil.NoSuchProcess:
        return True


def test_the_best_line_counts_and_the_rest_is_the_log(solve):
    lines = 'echo starting; say 5; say 2; say 7; echo \'{"details": {"nodes": 12}}\'; echo oh >&2'
    result = solve(program(lines))
    assert (result.status, result.objective, result.iterations) == ("feasible", 3, 3)
    assert [point.objective for point in result.trace] == [6, 3]
    assert (result.details["nodes"], set(result.details["log"].split())) == (12, {"starting", "oh"})


def test_placeholders_are_filled_in_and_reach_no_shell(solve):
    arguments = [
        "{seed}",
        "{seconds}",
        "--heat={heat}",
        "{text}",
        "{problem.base}",
        "{{seed}}",
        "{instance}",
    ]
    settings = {"heat": 0.5, "text": "a b;$(touch made) {seed}"}
    solver = program('printf "%s|" "$@"; cat "$7"', *arguments, settings=settings)
    *words, document = solve(solver, seed=4, stop={"seconds": 30}).details["log"].split("|")
    assert words[:6] == ["4", "30", "--heat=0.5", settings["text"], "1.0", "{seed}"]
    assert json.loads(document) == POINT | {"base": 1.0}
    assert not Path("made").exists()


def test_the_limit_ends_the_whole_tree_and_is_a_normal_end(solve):
    escape = "setsid sh -c 'trap \"\" TERM; echo $$ > pid; exec sleep 600' &"
    script = f"{escape} until [ -s pid ]; do sleep 0.01; done; say 1; trap '' TERM; sleep 600"
    result = solve(program(script), stop={"seconds": 1})
    assert (result.status, result.stopped_by, result.overrun) == ("feasible", "seconds", 0)
    assert is_gone("pid")


def test_a_target_ends_a_program_that_never_flushes(solve):
    script = "import time; print('{\"x\": 1}'); time.sleep(600)"
    solver = {"name": "program", "command": [sys.executable, "-I", "-c", script]}
    result = solve(solver, stop={"seconds": 600, "target": 2})
    assert (result.objective, result.stopped_by) == (2, "target")


def test_a_program_that_answers_only_when_it_is_ended_is_heard(solve):
    result = solve(program("trap 'say 1; exit' TERM; sleep 600 & wait"), stop={"seconds": 1})
    assert (result.status, result.objective) == ("feasible", 2)


@pytest.mark.parametrize(
    ("script", "status", "objective", "words"),
    [
        ("say 1; echo broken >&2; exit 3", "error", 2, "sh exited with 3: broken"),
        ("kill -SEGV $$", "error", None, "died of Segmentation fault"),
        ("echo '{\"y\": 1}'", "invalid", None, "'x' is missing"),
        ("echo '{\"y\": 1}'; printf '{\"x\": 1}'", "feasible", 2, "1 lines were passed over"),
        ("echo \"{'x': 1}\"", "unknown", None, "printed no solution: not JSON"),
    ],
)
def test_faults_are_named(solve, script, status, objective, words):
    result = solve(program(script))
    assert (result.status, result.objective) == (status, objective)
    assert words in " ".join([result.message, *result.notes])


@pytest.mark.parametrize(
    ("solver", "words"),
    [
        ({"name": "program", "command": ["./absent"]}, "no program './absent'"),
        ({"name": "program", "command": "sh -c true"}, "as a list"),
        (program("", "{sead}"), "placeholder 'sead'; did you mean 'seed'"),
        (program("", settings={"heat": 1}), "settings.heat would be ignored"),
    ],
)
def test_a_faulty_command_is_refused_before_any_run(study, solver, words):
    with pytest.raises(loclab.InputError, match=words):
        run(study | {"solvers": {"rival": solver}})


@pytest.mark.parametrize("overrides", [["workers=0"], ["workers=1", "executor=dask"]])
def test_a_program_beside_the_experiment_is_run_again_when_rebuilt(study, saved, stored, overrides):
    Path("lab").mkdir()
    Path("lab/a.json").write_text(json.dumps(POINT))
    command = ["./rival", "{instance}", "calls.log"]
    study |= {"solvers": [{"name": "program", "command": command}], "seeds": 1, "output": "../out"}
    study["instances"] = ["a.json", {"generator": "line", "n": 1}]
    for x, total in [(5, 2), (5, 2), (9, 4)]:
        script = f'#!/bin/sh\ngrep -q clients "$1" && echo "$1" >> $2 && echo \'{{"x": {x}}}\''
        Path("lab/rival").write_text(script)
        Path("lab/rival").chmod(0o755)
        table = run(saved(study, "lab/study.yaml"), *overrides)
        assert (table.objective[0], set(table.status), stored()) == (x + 1, {"feasible"}, total)
    assert Path("lab/calls.log").read_text().split()[0] == str(Path("lab/a.json").absolute())


def test_a_program_does_not_inherit_the_workers_python_path(study, monkeypatch):
    """It may be another Python, which loclab's libraries would break."""
    monkeypatch.delenv("PYTHONPATH", raising=False)
    study |= {"solvers": [program('test -z "$PYTHONPATH" && say 5')], "seeds": 1}
    assert set(run(study, "workers=1").status) == {"feasible"}


@pytest.mark.parametrize("workers", [0, 1])
def test_no_program_outlives_a_killed_command(study, saved, started, until, workers):
    study["solvers"] = [program("setsid sleep 600 & echo $! > new; mv new pid; sleep 600")]
    process = started(*LOCLAB, "run", saved(study), f"workers={workers}", "stop.seconds=600")
    until(Path("pid").exists)
    assert not is_gone("pid")
    process.send_signal(signal.SIGKILL)
    until(lambda: is_gone("pid"))


def test_an_output_folder_can_only_repeat_the_experiments_command(study, saved):
    study["solvers"] = {"rival": program("say $1", "{x}", settings={"x": 50})}
    run(study)
    saved(program("say $1", "{x}", settings={"x": 0.5}), "out/best.yaml")
    assert run(study, "solver=out/best.yaml").objective.max() < 5
    saved(program("touch made"), "out/best.yaml")
    with pytest.raises(loclab.InputError, match="never taken from an output folder"):
        run(study, "solver=out/best.yaml")
    shutil.copy("out/best.yaml", "mine.yaml")
    assert not Path("made").exists()
    run(study, "solver=mine.yaml")
    assert Path("made").exists()


def test_a_function_may_report_return_or_yield(solve):
    def reports(problem, run, x=1.0):
        run.report(x, problem.evaluate(x).value)

    def returns(problem, x=2.0):
        return x

    def yields(problem, run, x=loclab.param(9, least=0)):  # noqa: B008
        while True:
            yield (x := x - 1)

    assert solve(reports, x=4).objective == 5
    assert solve(returns).settings["solver"] == {"x": 2.0}
    assert solve(yields, stop={"iterations": 3}).objective == 7
    with pytest.raises(loclab.InputError, match="must be at least 0"):
        solve(yields, x=-1)


def test_a_function_knows_its_seed_and_file_and_its_numbers_reach_the_table(study):
    def probe(problem, run, factor=1):
        run.attach("score", factor * run.seed)
        run.attach("file", run.instance.name)
        return json.loads(run.instance.read_text())["clients"][0]["x"]

    Path("a.json").write_text(json.dumps(POINT))
    study |= {"solvers": [probe, "walk"], "instances": ["a.json", {"generator": "line", "n": 1}]}
    table = run(study, "solvers.probe.factor=10", "workers=1")
    own = table[table.solver == "probe"]
    assert (list(own["details.score"]), set(own.objective)) == ([0, 10, 20] * 2, {1})
    assert Folder("out").result(own.key[0]).details["file"] == "a.json"
    assert "details.score" in Path("out/results.csv").read_text().splitlines()[0]
