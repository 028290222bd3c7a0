"""From files, settings and arrays to checked links."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from loclab import Dataset, Floats, InputError, Ints, Network, Params, param
from loclab_minimax.links import Links

_LIMIT_SLACK = 1 + 1e-9
"""A path of 0.1 and 0.2 meets a limit of 0.3."""

_MATRICES = ("fixed_weights", "mutual_weights", "fixed_limits", "mutual_limits")


@dataclass(frozen=True)
class MinimaxSettings(Params):
    facilities: int | None = param(
        None, "how many, a district each, where the file has no fixed_weights; else 1", least=1
    )
    mutual_weight: float = param(
        0.0, "the weight between facilities, where the file has no mutual_weights", least=0
    )
    fixed_limit: float | None = param(
        None, "the farthest a facility may be from a vertex that it has a weight for", least=0
    )
    mutual_limit: float | None = param(None, "the farthest two facilities may be apart", least=0)


def read_matrices(
    data: Dataset, network: Network, settings: MinimaxSettings
) -> tuple[Floats, Floats, Floats, Floats]:
    """The fixed and mutual weights and limits: the file's own, completed from the settings."""
    document, size = data.document, len(network.vertices)
    if data.problem in (None, "network-minimax"):
        document.refuse_other_keys(["problem", "vertices", "edges", *_MATRICES, *vars(settings)])
    if given := document.get("fixed_weights"):
        fixed_weights = given.matrix(settings.facilities, size, least=0, null=0)
    else:
        fixed_weights = _district_weights(network, settings.facilities or 1, data.notes)
    count = len(fixed_weights)

    def matrix(key: str, columns: int, null: float, default: float) -> Floats:
        if given := document.get(key):
            return given.matrix(count, columns, least=0, null=null)
        return np.full((count, columns), default)

    if settings.mutual_weight and document.get("mutual_weights"):
        raise InputError("problem.mutual_weight cannot be set: the file has mutual_weights")
    mutual_weights = matrix("mutual_weights", count, 0, settings.mutual_weight)
    fixed_limits = matrix("fixed_limits", size, math.inf, math.inf)
    mutual_limits = matrix("mutual_limits", count, math.inf, math.inf)
    if settings.fixed_limit is not None:
        np.minimum(fixed_limits, settings.fixed_limit, out=fixed_limits, where=fixed_weights > 0)
    if settings.mutual_limit is not None:
        mutual_limits = np.fmin(mutual_limits, mutual_limits.T).clip(max=settings.mutual_limit)
    return fixed_weights, mutual_weights, fixed_limits, mutual_limits


def _district_weights(network: Network, count: int, notes: list[str]) -> Floats:
    weights = _vertex_weights(network)
    if count > len(weights):
        raise InputError(f"problem.facilities is {count}, above the {len(weights)} vertices")
    if count == 1:
        return weights[None]
    notes.append(
        f"The vertices are split into {count} districts, one for each facility, "
        "by the nearest of as many vertices chosen far apart."
    )
    return weights * (_districts(network, count) == np.arange(count)[:, None])


def _districts(network: Network, count: int) -> Ints:
    """Farthest-first traversal: each centre is the vertex farthest from those before it."""
    centre = _farthest(network.distances(np.array([0]))[0])
    nearest = np.full(len(network.vertices), np.inf)
    districts = np.zeros(len(nearest), dtype=np.int64)
    for district in range(count):
        distances = network.distances(np.array([centre]))[0]
        districts[distances * _LIMIT_SLACK < nearest] = district
        nearest = np.minimum(nearest, distances)
        centre = _farthest(nearest)
    return districts


def _farthest(distances: Floats) -> int:
    """The first of those that only rounding tells apart."""
    return int((distances * _LIMIT_SLACK >= distances.max()).argmax())


def _vertex_weights(network: Network) -> Floats:
    return network.vertices.column("weight", "demand")


def checked_links(
    network: Network,
    fixed_weights: ArrayLike | None,
    mutual_weights: ArrayLike | None,
    fixed_limits: ArrayLike | None,
    mutual_limits: ArrayLike | None,
) -> Links:
    """Check the matrices against the network, and find its shortest paths."""
    if not len(network.vertices):
        raise InputError("the network has no vertices")
    if network.directed:
        raise InputError("the network must be undirected")
    network.require_connected()
    given = _vertex_weights(network) if fixed_weights is None else fixed_weights
    weights = _numbers("fixed_weights", given)
    if not weights.size:
        raise InputError("fixed_weights is empty: it needs a row for each facility")
    fixed, mutual = (len(weights), len(network.vertices)), (len(weights), len(weights))
    matrices = (
        _matrix("fixed_weights", weights, fixed, 0),
        _matrix("fixed_limits", fixed_limits, fixed, math.inf) * _LIMIT_SLACK,
        _symmetric("mutual_weights", mutual_weights, mutual, 0),
        _symmetric("mutual_limits", mutual_limits, mutual, math.inf) * _LIMIT_SLACK,
    )
    distances = network.distances()
    # Rounding makes the sum along a path depend on its direction.
    links = Links(np.ascontiguousarray(np.minimum(distances, distances.T)), *matrices)
    heaviest = float(max(links.fixed_weights.max(), links.mutual_weights.max()))
    if not heaviest * float(distances.max()) < 1e300:
        raise InputError("weights times distances overflow: use larger units")
    return links


def _numbers(name: str, values: ArrayLike) -> Floats:
    try:
        return np.array(values, dtype=np.float64, ndmin=2, order="C")
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a matrix of numbers") from None


def _matrix(name: str, values: ArrayLike | None, shape: tuple[int, int], absent: float) -> Floats:
    if values is None:
        return np.full(shape, float(absent))
    matrix = _numbers(name, values)
    if matrix.shape != shape:
        raise InputError(f"{name} must have the shape {shape}, not {matrix.shape}")
    if absent == math.inf:
        matrix[np.isnan(matrix)] = absent
    for row, column in np.argwhere(~((matrix >= 0) & np.isfinite(matrix) | (matrix == absent))):
        found = matrix[row, column]
        raise InputError(f"{name}[{row}][{column}]: expected a number of at least 0, found {found}")
    return matrix


def _symmetric(
    name: str, values: ArrayLike | None, shape: tuple[int, int], absent: float
) -> Floats:
    """A pair may be given on either side of the diagonal, or alike on both."""
    matrix = _matrix(name, values, shape, absent)
    np.fill_diagonal(matrix, absent)
    matrix = np.where(matrix == absent, matrix.T, matrix)
    for j, k in np.argwhere(~np.isclose(matrix, matrix.T, rtol=1e-12, atol=0)):
        raise InputError(
            f"{name}[{j}][{k}] is {matrix[j, k]:g}, but {name}[{k}][{j}] is {matrix[k, j]:g}"
        )
    return np.ascontiguousarray(np.maximum(matrix, matrix.T))
