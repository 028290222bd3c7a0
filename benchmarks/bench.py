"""What a benchmark topic is given, and what it gives back."""

import tempfile
from collections.abc import Iterable, Mapping, Sequence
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
