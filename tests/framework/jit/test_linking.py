"""What numba allows in a function holds in a kernel, though it is compiled in another way."""

import os
import subprocess
import sys

import numba
import numpy as np
import pytest

from loclab.jit import kernel


@kernel
def factorial(n):
    return 1 if n < 2 else n * factorial(n - 1)


@kernel
def is_even(n):
    return True if n == 0 else is_odd(n - 1)


@kernel
def is_odd(n):
    return False if n == 0 else is_even(n - 1)


def test_kernels_may_recurse():
    assert factorial(5) == 120
    assert [is_even(6), is_even(7), is_odd(7)] == [True, False, True]


@kernel
def countdown(n):
    for number in range(n):
        yield n - number


@kernel
def triangle(n):
    total = 0
    for number in countdown(n):
        total += number
    return total


def test_a_kernel_may_be_a_generator():
    assert (triangle(4), list(countdown(3))) == (10, [3, 2, 1])


@numba.njit
def plain_inner(n):
    return np.zeros(n) + 1


@kernel
def middle(n):
    return plain_inner(n)


@numba.njit
def plain_outer(n):
    return len(middle(n))


def test_kernels_and_plain_numba_functions_call_each_other():
    assert middle(2).tolist() == plain_inner(2).tolist() == [1, 1]
    assert plain_outer(3) == 3


@kernel
def checked(n):
    print("checking", n)
    if n < 0:
        raise ValueError("negative")
    return n


@kernel
def doubled(n):
    return 2 * checked(n)


def test_a_callee_may_print_and_raise(capsys):
    assert doubled(2) == 4
    with pytest.raises(ValueError, match="negative"):
        doubled(-1)
    assert capsys.readouterr().out == "checking 2\nchecking -1\n"


@kernel
def item(row, position):
    return row[position]


@kernel
def mixed_items():
    return item((1, 2.5), 0), item((1, 2.5), 1)


def test_a_constant_argument_stays_one_where_the_callee_needs_that():
    assert mixed_items() == (1, 2.5)


SHARING = """
import numpy as np
from loclab.jit import kernel

@kernel
def large(n):
    print("making", n)
    return np.zeros(n)

@kernel
def first(n): return len(large(n))

@kernel
def second(n): return 2 * len(large(n))

@kernel
def size(values): return len(values)

def adding(step):
    return kernel(lambda n: n + step)
"""


def printed(folder, script):
    (folder / "sharing.py").write_text(SHARING)
    start = "import loclab.jit.internals.linking as l; l._LARGE = 1; from sharing import *\n"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    command = [sys.executable, "-c", start + script]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert not done.stderr
    return done.stdout.split()


def test_a_large_callee_is_compiled_once_and_loaded_with_any_caller(tmp_path):
    script = """print(first(1), second(2))
one, other = (set(each.overloads.popitem()[1].library.shared) for each in (first, second))
print(len(one & other))"""
    assert printed(tmp_path, script) == ["making", "1", "making", "2", "1", "4", "1"]
    script = "print(second(3), len(second.stats.cache_hits))"
    assert printed(tmp_path, script) == ["making", "3", "6", "1"]


def test_cached_code_loads_without_the_compiler(tmp_path):
    script = "import sys; print(size(np.ones(2)), 'numba.np.linalg' in sys.modules)"
    assert [printed(tmp_path, script) for _ in range(2)] == [["2", "True"], ["2", "False"]]


def test_cached_code_does_not_stand_in_for_another_function_of_the_same_name(tmp_path):
    assert printed(tmp_path, "print(adding(1)(0))") == ["1"]
    assert printed(tmp_path, "print(adding(1)(0), adding(2)(0))") == ["1", "2"]
