import copy
import itertools
import math
import os
import subprocess
import sys

import cloudpickle
import numpy as np
import pytest
from numba.core.errors import TypingError

from loclab import Floats
from loclab.jit import inner_kernel
from loclab.jit.objects import Compiled
from loclab.jit.views import ProblemView
from tests.knapsack import Knapsack, NegatedKnapsack


class Account(Compiled):
    balance: float = 10.0
    payments: Floats

    def __init__(self, *payments):
        self.payments, self.seen = np.array(payments), []

    @inner_kernel
    def settle(self):
        for payment in self.payments:
            self.balance -= payment + self.fee()
            self.audit()

    @inner_kernel
    def fee(self):
        return 0.0

    def audit(self):
        self.seen.append(self.balance)
        if self.balance < 0:
            raise KeyboardInterrupt
        self.balance = math.floor(self.balance)


class DearAccount(Account):
    balance = 20.0

    @inner_kernel
    def fee(self):
        return 1.0


def test_kernels_and_python_share_numbers_and_call_each_other():
    account = Account(1.5, 2.25)
    account.settle()
    assert (account.seen, account.balance) == ([8.5, 5.75], 5)


def test_an_inherited_kernel_uses_the_overrides_of_the_subclass():
    account = DearAccount(1.5, 2.25)
    account.settle()
    assert account.seen == [17.5, 13.75]


def test_an_exception_in_python_unwinds_the_kernel():
    account = Account(4.0, 7.0, 1.0)
    with pytest.raises(KeyboardInterrupt):
        account.settle()
    assert account.seen == [6, -1]


def test_arrays_change_only_in_place_once_a_kernel_has_run():
    account = Account(1.0)
    account.settle()
    account.payments[0] = 3
    account.settle()
    assert account.balance == 6
    with pytest.raises(AttributeError, match=r"Account\.payments already; change it in place"):
        account.payments = np.zeros(1)
    with pytest.raises(TypeError, match="cannot be copied"):
        copy.copy(account)


def test_an_attribute_that_was_never_set_is_named():
    with pytest.raises(RuntimeError, match=r"Account\.payments must be set"):
        Account.__new__(Account).settle()


def test_a_python_method_cannot_return_a_value_to_a_kernel():
    class Mixed(Account):
        def fee(self) -> float:
            return 1.0

    with pytest.raises(TypingError, match=r"Mixed\.fee must be a kernel"):
        Mixed(1.0).settle()


@pytest.mark.parametrize("kind", [Knapsack, NegatedKnapsack])
@pytest.mark.parametrize(("integral", "tolerance"), [(False, 0.0), (False, 1e-6), (True, 0.0)])
def test_a_kernel_compares_values_as_the_problem_does(kind, integral, tolerance):
    problem = kind.random(0)
    problem.integral, problem.tolerance = integral, tolerance
    view = ProblemView(problem)
    values = [-math.inf, -1.0, 0.0, 1e-7, 1.0, 1 + 1e-10, 1 + 1e-8, 1e12, 1e12 + 1, math.inf]
    for pair in itertools.product([*values, math.nan], repeat=2):
        assert view.better(*pair) == problem.better(*pair), pair


def test_an_inherited_kernel_is_cached_until_the_subclass_changes(tmp_path):
    script = "import logging, own; logging.basicConfig(level='INFO'); print(own.Own().outer())"
    (tmp_path / "base.py").write_text(
        "from loclab.jit import inner_kernel\nfrom loclab.jit.objects import Compiled\n"
        "class Base(Compiled):\n @inner_kernel\n def outer(self): return self.inner()"
    )
    source = "from base import *\nclass Own(Base):\n @inner_kernel\n def inner(self): return {}"

    def output(value):
        (tmp_path / "own.py").write_text(source.format(value))
        os.utime(tmp_path / "own.py", (0, 0))
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
        done = subprocess.run(
            [sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True
        )
        return int(done.stdout), b"Compiling" in done.stderr

    assert [output(1), output(1), output(2)] == [(1, True), (1, False), (2, True)]


def test_a_class_from_a_notebook_can_be_sent_to_a_worker():
    class Local(Account):
        rate: float = 2.0

        @inner_kernel
        def fee(self):
            return self.rate

    Local(1.0).fee()
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer)(1.0).fee())"
    cloudpickle.register_pickle_by_value(sys.modules[__name__])
    try:
        sent = cloudpickle.dumps(Local)
    finally:
        cloudpickle.unregister_pickle_by_value(sys.modules[__name__])
    done = subprocess.run([sys.executable, "-c", script], input=sent, capture_output=True)
    assert done.stdout.strip() == b"2.0", done.stderr.decode()
