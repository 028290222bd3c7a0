"""HiGHS within the limits of a run."""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

from loclab import LinearProgram, Run, off_clock
from loclab_methods.relay import Send, relayed

EXACT = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": 1e-8}
"""The options under which an optimum of HiGHS counts as proved."""

_MOST_ENTRIES_IN_A_THREAD = 50_000
"""On a larger matrix HiGHS can go for seconds without a look at its clock or at a request to stop.
It then gets a process, which can be killed."""


@contextmanager
def minimised(
    program: LinearProgram, sign: int, run: Run, **options: Any
) -> Iterator[Iterator[tuple[str, Any]]]:
    """The findings of `highs_search` on `sign * program.costs`, until the run expires."""
    with off_clock():
        from loclab_methods import highs_search

    rows = program.matrix.tocsr()
    if not rows.has_canonical_format:  # HiGHS refuses an entry that is given in parts.
        (rows := rows.copy()).sum_duplicates()
    with ExitStack() as stack:
        large = rows.nnz > _MOST_ENTRIES_IN_A_THREAD
        child = stack.enter_context(_started(highs_search.__file__)) if large else None
        job = {
            "options": {"time_limit": run.seconds_left, **options},
            "costs": sign * program.costs,
            "bounds": (program.lower, program.upper),
            "integer": program.integer,
            "limits": (program.row_lower, program.row_upper),
            "rows": (rows.indptr, rows.indices, rows.data),
        }
        if child:
            yield stack.enter_context(relayed(run, partial(_converse, child, job), child.kill))
        else:
            yield stack.enter_context(relayed(run, partial(highs_search.search, job)))


@contextmanager
def _started(script: str) -> Iterator[Any]:
    """A process that has made its imports. The terminal's Ctrl-C is for the run, not for it."""
    settings = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    with off_clock():
        child: Any = subprocess.Popen(
            [sys.executable, "-P", script],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **settings},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
    with suppress(BrokenPipeError), child:
        try:
            with off_clock():
                child.stdout.peek(1)
            yield child
        finally:
            child.kill()


def _converse(child: Any, job: Mapping[str, Any], send: Send) -> None:
    with suppress(BrokenPipeError, EOFError, pickle.UnpicklingError):
        pickle.load(child.stdout)
        pickle.dump(job, child.stdin, protocol=5)
        child.stdin.flush()
        while (finding := pickle.load(child.stdout))[0] != "error":
            send(finding)
        raise RuntimeError(finding[1])
    if status := child.wait():
        raise RuntimeError(f"HiGHS's process died with status {status}, perhaps for lack of memory")
