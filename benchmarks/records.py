"""Solutions that beat a published value. They are kept in solutions/, and scored without loclab."""

import gzip
from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

FOLDER = Path(__file__).parent / "solutions"
_EARTH_RADIUS = 6_371_008.8

Case = Mapping[str, str]
"""A row of large/values.csv."""


def behind(case: Case, value: float) -> float:
    """By what share a value is worse than the published one: 0 if it rounds to that.

    A value is better only by a whole last digit, since the published one may be rounded twice.
    """
    published, sense = Decimal(case["value"]), -1 if case["problem"] == "max-cover" else 1
    digits = (value - float(published)) / 10 ** int(published.as_tuple().exponent)
    if -0.99 < digits * sense < 0.5:
        return 0.0
    return (value / float(published) - 1) * sense


def kept(case: Case) -> list[str]:
    return _path(case).read_text(encoding="utf-8").split() if _path(case).exists() else []


def keep(case: Case, folder: Path, sites: Sequence[str], claimed: float) -> None:
    """If they have the claimed value, and beat the published one and the solution kept so far."""
    value = score(case, folder, sites)
    if not np.isclose(value, claimed, rtol=1e-9, atol=0):
        raise ValueError(f"{_path(case).stem}: loclab gives {claimed}, and a plain score {value}")
    record = behind(case, score(case, folder, kept(case))) if kept(case) else 0.0
    if behind(case, value) < min(record, 0):
        FOLDER.mkdir(exist_ok=True)
        _path(case).write_text(" ".join(sites) + "\n", encoding="utf-8")


def score(case: Case, folder: Path, sites: Sequence[str]) -> float:
    """From the file's own text. Ids count its points from 1."""
    chosen = np.unique([int(site) - 1 for site in sites])
    if len(chosen) != int(case["p"]) or chosen[0] < 0:
        raise ValueError(f"{_path(case).stem}: these are not {case['p']} different sites")
    text = gzip.decompress((folder / case["file"]).read_bytes()).decode()
    if case["problem"] == "max-cover":
        *degrees, weights = np.loadtxt(text.splitlines()[1:], delimiter=",").T
        north, east = np.radians(degrees)
        points = np.c_[np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
        arcs = 2 * _EARTH_RADIUS * np.arcsin(KDTree(points[chosen]).query(points)[0] / 2)
        return float(weights[arcs <= float(case["radius"])].sum())
    if ".tsp" in case["file"]:
        points = np.array(text.split("NODE_COORD_SECTION")[1].replace("EOF", "").split(), float)
        points = points.reshape(-1, 3)[:, 1:]
    else:
        points = np.loadtxt(text.splitlines()[1:], delimiter=",")
    exact = KDTree(points[chosen]).query(points)[0]
    rounded = {"none": exact, "floor": np.floor(exact), "hundredths": exact.round(2)}
    costs = rounded[case["rounding"]]
    return float(costs.sum() if case["problem"] == "p-median" else costs.max())


def _path(case: Case) -> Path:
    return FOLDER / f"{case['file'].partition('.')[0]}-{case['problem']}-{case['p']}.txt"
