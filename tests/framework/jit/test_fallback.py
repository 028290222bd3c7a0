"""numba's internals are really broken, each time in a process of its own."""

import os
import subprocess
import sys

import pytest

WALK = """
import numpy as np
import loclab
from loclab import Ints, Move
from loclab.jit import CompiledNeighborhood, inner_kernel, kernel, popcount

class Ones(loclab.Problem):
    name, sense = "ones", loclab.Sense.MAX
    from_data = decode = None
    def start(self, rng): return 0
    def evaluate(self, word): return loclab.Evaluation(word.bit_count())
    def encode(self, word): return {"word": word}

class Flip(CompiledNeighborhood):
    name, fits, attributes = "flip", Ones, 8
    value: float
    word: Ints
    def prepare(self): self.word = np.zeros(1, np.int64)
    def reset(self, word): self.word[0], self.value = word, word.bit_count()
    def solution(self): return int(self.word[0])
    sample = None
    @inner_kernel
    def best_move(self, beat, tabu, share):
        for bit in range(8):
            if gain(self, bit) > beat:
                return Move(gain(self, bit), bit, (bit,), (bit,))
        return None
    @inner_kernel
    def apply(self, move):
        self.word[0] ^= 1 << move.change
        self.value = move.value

@inner_kernel
def gain(moves: Flip | None, bit):
    return float(popcount(moves.word[0] ^ (1 << bit)))

class Climb(loclab.Solver):
    name = "climb"
    def solve(self, problem, run):
        moves = Flip(problem, run, loclab.Params())
        moves.reset(0)
        moves.drive(climb)

def climb(moves):
    moves.descend()

@kernel
def one(depth):
    return 1 if depth == 0 else one(depth - 1)
"""
SOLVE = """
import loclab, walk
result = loclab.solve(walk.Ones(), walk.Climb())
print(result.objective, result.message or "", walk.one(2), len(walk.one.stats.cache_hits))
"""
CHANGED = """
import loclab.jit, numba
def changed(*arguments, **keywords): raise TypeError("changed")
"""
RENAMED = """
from numba.core import caching, compiler
reduce = compiler.CompileResult._reduce
del compiler.CompileResult._reduce
caching.CompileResultCacheImpl.reduce = lambda _, compiled: reduce(compiled)
"""


def outcome(folder, breakage):
    if not (folder / "walk.py").exists():
        (folder / "walk.py").write_text(WALK)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    command = [sys.executable, "-c", breakage + SOLVE]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split(), done.stderr.splitlines()


@pytest.mark.parametrize(
    ("breakage", "consequences"),
    [
        (
            "import numba.extending; del numba.extending.lower_setattr_generic\n"
            "import sys; del numba.core.event; sys.modules['numba.core.event'] = None",
            ["run as Python loops", "may count as a solver's time"],
        ),
        (CHANGED + "numba.core.pythonapi.PythonAPI.call_method = changed", ["as Python loops"]),
        (
            "import numba.core.codegen as codegen; del codegen.RuntimeLinker.PREFIX\n"
            "codegen.RuntimeLinker.scan_unresolved_symbols = lambda *_: None",
            ["twice as long to compile"],
        ),
        (
            "import numba.core.compiler, numba.core.typed_passes as t; del t.NativeLowering",
            ["twice as long to compile"],
        ),
    ],
    ids=["objects-and-clock-at-import", "objects-in-use", "linking", "lowering"],
)
def test_a_search_gives_its_result_and_each_break_one_warning(tmp_path, breakage, consequences):
    printed, warnings = outcome(tmp_path, breakage)
    assert printed == ["8.0", "1", "0"]
    assert len(warnings) == len(consequences)
    assert all(each in line for each, line in zip(consequences, warnings, strict=True))


@pytest.mark.parametrize(
    ("breakage", "consequence"),
    [
        ("import numba.core.registry as r; del r.CPUDispatcher", "plain numba"),
        (RENAMED, "numba's own cache"),
    ],
    ids=["dispatcher", "cache"],
)
def test_kernels_are_still_cached(tmp_path, breakage, consequence):
    for hits in "01":
        printed, warnings = outcome(tmp_path, breakage)
        assert printed == ["8.0", "1", hits]
        assert consequence in warnings[0]
