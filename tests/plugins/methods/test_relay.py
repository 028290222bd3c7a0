import contextlib
import threading
import time

from loclab import Run, Stop
from loclab_methods.relay import unless_expired
from tests.knapsack import Knapsack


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
