"""Each site's near clients: all that a search or a bound needs of the costs."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loclab import Floats, Ints
from loclab.jit import inner_kernel

Indices = NDArray[np.uint32]


class Columns(NamedTuple):
    """Site j's clients and their charges stand from `starts[j]` to `starts[j + 1]`.

    A client that no open site lists pays its limit, which is at most its true charge.
    """

    starts: Ints
    clients: Indices
    charges: Floats
    limits: Floats
    depths: Ints
    """How many sites list each client."""


def gather(pairs: Iterable[tuple[Ints, Ints, Floats]], limits: Floats, sites: int) -> Columns:
    batches, starts, depths = [], np.zeros(sites + 1, np.int64), np.zeros(len(limits), np.int64)
    for clients, columns, charges in pairs:
        np.add.at(starts[1:], columns, 1)
        np.add.at(depths, clients, 1)
        batches.append((clients.astype(np.uint32), columns.astype(np.uint32), charges))
    starts = starts.cumsum()
    gathered = Columns(
        starts, np.empty(starts[-1], np.uint32), np.empty(starts[-1]), limits, depths
    )
    ends = starts.copy()
    while batches:
        _file(*batches.pop(), ends, gathered.clients, gathered.charges)
    return gathered


@inner_kernel
def _file(
    clients: Indices, sites: Indices, charges: Floats, ends: Ints, filed: Indices, costs: Floats
) -> None:
    for pair in range(len(sites)):
        at = ends[sites[pair]]
        filed[at], costs[at], ends[sites[pair]] = clients[pair], charges[pair], at + 1
