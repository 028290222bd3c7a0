"""A live line on the terminal while a solver works."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from loclab.cli.summary import number
from loclab.compiling import compiling
from loclab.core.clock import off_clock
from loclab.core.record import finite
from loclab.core.run import Run
from loclab.solving import interruptible


@contextmanager
def watched(run: Run) -> Iterator[None]:
    """Let Ctrl-C stop the run, and show its progress if standard error is a terminal."""
    with interruptible(run):
        if not sys.stderr.isatty():
            yield
            return
        with off_clock():
            from rich.console import Console
            from rich.live import Live

            live = Live(
                console=Console(stderr=True, highlight=False),
                get_renderable=lambda: _line(run),
                transient=True,
                redirect_stdout=False,
            )
        compiling.shown_live = True
        try:
            with live:
                yield
        finally:
            compiling.shown_live = False


def _line(run: Run) -> str:
    if line := compiling.line():
        return line
    parts = [f"{run.seconds:.1f} s", f"iteration {run.iteration:,}"]
    for label, value in (("best", run.best_value), ("bound", run.bound)):
        if finite(value) is not None:
            parts.append(f"{label} {number(value)}")
    return "  ".join([*parts, "(Ctrl-C stops)"])
