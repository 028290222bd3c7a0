"""What a benchmark topic is given, and what it gives back."""

import tempfile
import tracemalloc
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import loclab


@dataclass(frozen=True)
class Table:
    title: str
    method: str
    """What was measured and how, in a few sentences."""
    rows: Sequence[Mapping[str, Any]]


@dataclass(frozen=True)
class Bench:
    quick: bool
    data: Path | None
    """The folder of public benchmark sets, if the user has it."""

    def run(self, experiment: Mapping[str, Any]) -> Any:
        """The results of an experiment config, run afresh on one worker and without MLflow."""
        with tempfile.TemporaryDirectory() as folder:
            return loclab.run({**experiment, "output": folder}, "tracking=none", "report=false")


def geometric_mean(values: Iterable[float]) -> float:
    return float(np.exp(np.mean(np.log(list(values)))))


def peak_megabytes(work: Callable[..., Any], *arguments: Any, **options: Any) -> float:
    """The peak of the allocations that tracemalloc sees during a call."""
    tracemalloc.start()
    try:
        work(*arguments, **options)
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
