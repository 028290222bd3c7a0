import os
import pickle
import subprocess
import sys

import numpy as np

from loclab.jit import kernel, lowest_bit, popcount, random_below, random_state
from loclab.local_plugins import PluginFile, adopt


@kernel
def bits(word):
    return popcount(word), lowest_bit(word)


def test_bit_counts():
    words = [0, 1, 12, 2**63, 2**64 - 1]
    assert [bits(np.uint64(w)) for w in words] == [(0, 64), (1, 0), (2, 2), (1, 63), (64, 0)]


def test_random_numbers_follow_the_seed_and_fill_their_range():
    states = (random_state(np.random.default_rng(1)) for _ in range(2))
    first, second = ([random_below(state, 5) for _ in range(1000)] for state in states)
    assert first == second
    assert np.bincount(first).min() > 150 and max(first) == 4


def test_the_cache_is_used_until_a_callee_in_another_file_changes(tmp_path):
    header = "from loclab.jit import kernel\n"
    (tmp_path / "outer.py").write_text(
        f"{header}from inner import inner\n@kernel\ndef outer(): return inner()"
    )
    script = "import logging, outer; logging.basicConfig(level='INFO'); print(outer.outer())"

    def output(value):
        if value:
            (tmp_path / "inner.py").write_text(f"{header}@kernel\ndef inner(): return {value}")
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
        done = subprocess.run(
            [sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True
        )
        return int(done.stdout), b"Compiling" in done.stderr

    assert [output(1), output(None), output(2)] == [(1, True), (1, False), (2, True)]


def test_a_plugin_file_is_cached_by_the_text_that_was_run(tmp_path, scratch_registry):
    """A worker gets the text of a plugin whose file may have changed since."""
    path = tmp_path / "edited.py"
    path.write_text("# changed since")
    source = (
        "import loclab\nfrom loclab.jit import kernel\n@kernel\ndef inner(): return {}\n"
        "@kernel\ndef outer(): return inner()\n"
        "class Edited(loclab.Solver):\n name = 'edited'\n def solve(self, problem, run): ..."
    )
    for value in (1, 2):
        adopt(pickle.dumps([PluginFile(path, source.format(value))]))
        assert sys.modules["loclab_local_edited"].outer() == value
