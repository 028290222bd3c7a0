import contextlib
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

from loclab import Run, Stop
from loclab_methods.relay import relayed, unless_expired
from tests.knapsack import Knapsack

ROOT = Path(__file__).parents[3]


def test_a_call_that_swallows_its_first_exception_is_ended_all_the_same():
    run, ended, given_up = Run(Knapsack.random(0), Stop()), threading.Event(), threading.Event()

    def endless():
        while not given_up.is_set():
            run.interrupt()
            time.sleep(0.001)

    def stubborn():
        try:
            with contextlib.suppress(SystemExit):
                endless()
            endless()
        finally:
            ended.set()

    assert unless_expired(run, stubborn) is None
    in_time = ended.wait(30)
    given_up.set()
    assert in_time


def test_a_call_that_is_broken_off_within_a_finaliser_prints_nothing():
    script = """
import time
from loclab import Run, Stop
from loclab_methods.relay import unless_expired
from tests.knapsack import Knapsack

class Slow:
    def __del__(self):
        while True:
            run.interrupt()
            time.sleep(0.001)

class Faulty:
    def __del__(self):
        raise ValueError("of its own")

run = Run(Knapsack.random(0), Stop())
unless_expired(run, lambda: bool(Slow()))
Faulty()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT)
    assert done.stderr.count("Exception ignored") == 1 and "of its own" in done.stderr


def test_a_signal_whose_handler_outlasts_a_poll_does_not_leave_the_run_waiting():
    run, returned, waited = Run(Knapsack.random(0), Stop()), threading.Event(), []

    def slowly(*_):
        time.sleep(0.05)
        run.interrupt()

    def silent(_):
        time.sleep(0.005)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGUSR1)
        waited.append(not returned.wait(20))

    previous = signal.signal(signal.SIGUSR1, slowly)
    try:
        with relayed(run, silent) as findings:
            assert list(findings) == []
            returned.set()
    finally:
        signal.signal(signal.SIGUSR1, previous)
    assert True not in waited
