import logging
import os
import subprocess
import sys

import pytest

from loclab import compiling
from loclab.rehearsal import generators_of

PLUGIN = """
from dataclasses import dataclass
import loclab
from loclab.jit import kernel

@kernel
def halved(number): return number // 2

@kernel
def doubled(number): return 2 * number

class Least(loclab.Problem):
    name, sense, default_solver = "least", loclab.Sense.MIN, "halving"
    @classmethod
    def from_data(cls, data, settings): return cls()
    def start(self, rng): return 8
    def evaluate(self, number): return loclab.Evaluation(number)
    def encode(self, number): return {"number": number}
    def decode(self, field): return field["number"].integer()

@dataclass(frozen=True)
class Halving(loclab.Solver):
    name, fits = "halving", Least
    backwards: bool = False
    def solve(self, problem, run):
        number = (doubled if self.backwards else halved)(run.start())
        run.report(number, number)

class Any(loclab.Generator):
    name = "any"
    def generate(self, rng): return {"problem": "least"}
"""


def test_a_solve_compiles_nothing_afterwards_and_a_lost_file_is_made_again(tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN)
    (tmp_path / "least.json").write_text('{"problem": "least"}')
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def loclab(*words):
        command = [sys.executable, "-m", "loclab", *words, "plugins=[mine.py]"]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.decode(), done.stderr.decode()

    out, err = loclab("compile", "least")
    assert str(tmp_path / "cache") in out and "[1/1] least" in err and "Warning" not in err
    out, err = loclab("solve", "least.json", "solver.backwards=true")
    assert "16" in out and err == ""
    assert "compiled already" in loclab("compile", "least")[0]

    [file] = tmp_path.rglob("halved-*.kernel")
    file.unlink()
    assert "compiled already" not in loclab("compile", "least")[0] and file.exists()


@pytest.mark.parametrize(
    ("argument", "message"), [("p-medain", "did you mean 'p-median'"), ("workers=0", "at least 1")]
)
def test_bad_arguments_are_refused(command, argument, message):
    outcome = command("compile", argument)
    assert outcome.status == 2 and message in outcome.err


def test_a_problem_without_a_generator_borrows_one():
    generators = {name: generators_of(name) for name in ("p-median", "plane-medianoid")}
    assert generators["p-median"] == ["p-median", "p-median-hard"]
    assert len(generators["plane-medianoid"]) == 1


def test_a_long_compilation_logs_a_line_now_and_then(monkeypatch, caplog):
    now = [1.0]
    monkeypatch.setattr(compiling.time, "monotonic", lambda: now[0])
    monkeypatch.setattr(compiling, "_log", logging.getLogger("compiling"))
    caplog.set_level(logging.INFO)
    progress = compiling.Compiling()
    progress.begin("outer")
    for _ in range(25):
        progress.begin("inner")
        now[0] += 1
        progress.end()
    progress.end()
    assert caplog.messages[1:] == [
        "Compiling outer: 11 functions done in 11 s",
        "Compiling outer: 22 functions done in 22 s",
    ]
    assert progress.line() == ""
