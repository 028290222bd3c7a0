import importlib
import os
import pickle
import signal
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np
import pytest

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


def test_a_damaged_cache_file_is_rebuilt(tmp_path, monkeypatch):
    (tmp_path / "damaged.py").write_text("def doubled(x): return 2 * x")
    monkeypatch.syspath_prepend(tmp_path)
    plain = importlib.import_module("damaged").doubled

    def compiles():
        doubled = kernel(plain)
        assert doubled(21) == 42
        return bool(doubled.stats.cache_misses)

    assert [compiles(), compiles()] == [True, False]
    folder = Path(kernel(plain).stats.cache_path)
    for damage in (lambda b: b"", lambda b: b[:-99], lambda b: b[:-99] + bytes(9) + b[-90:]):
        [file] = folder.iterdir()
        file.write_bytes(damage(file.read_bytes()))
        assert [compiles(), compiles()] == [True, False]


class Pair(NamedTuple):
    first: float
    second: float


SIGINT = int(signal.SIGINT)
_send = numba.types.ExternalFunction("PyErr_SetInterruptEx", numba.intc(numba.intc))


@kernel
def interrupted_before_named_tuples():
    _send(SIGINT)
    return Pair(1.0, 2.0), 3


@kernel
def interrupted_before_arrays():
    _send(SIGINT)
    return np.empty(1), np.empty(2)


@pytest.mark.parametrize("function", [interrupted_before_named_tuples, interrupted_before_arrays])
def test_ctrl_c_within_a_kernel_is_a_keyboard_interrupt_whatever_it_returns(function):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            function()
    finally:
        signal.signal(signal.SIGINT, previous)
