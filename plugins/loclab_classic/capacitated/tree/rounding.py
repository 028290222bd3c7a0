"""From a relaxed solution, in which a client may have any number of sites, towards a layout."""

import numpy as np

from loclab import Bools, Ints
from loclab.jit import inner_kernel
from loclab_classic.capacitated.plant import Plant
from loclab_classic.capacitated.tree.arcs import Arcs
from loclab_classic.capacitated.tree.lagrangian import Knapsacks, Selection
from loclab_classic.service import FREE, OPEN


@inner_kernel
def round_off(
    plant: Plant,
    arcs: Arcs,
    status: Ints,
    sacks: Knapsacks,
    selection: Selection,
    supply: float,
    is_open: Bools,
    homes: Ints,
) -> None:
    """Sites open in turn, the best first, and become the homes of their knapsacks' clients.

    The chosen sites tend to crowd around the same clients. So with a number of sites or a `supply`
    of capacity to reach, any site may open, and each is valued by the clients that are left.
    """
    number, values = plant.number, selection.items[0]
    by_size, afresh = number < 0 and supply > 0, number >= 0 or supply > 0
    for client in range(len(homes)):
        homes[client] = arcs.homes[client]
    for site in range(len(status)):
        usable = status[site] == FREE if afresh else selection.chosen[site] > 0
        values[site], is_open[site] = selection.values[site] if usable else np.inf, False
        values[site] /= plant.capacities[site] if by_size and plant.capacities[site] else 1.0
        values[site] = -np.inf if status[site] == OPEN else values[site]
    while number:
        best = 0
        for site in range(len(values)):
            best = site if values[site] < values[best] else best
        if values[best] == np.inf or (by_size and supply <= 0 <= values[best]):
            return
        value = plant.opening[best]
        for at in range(arcs.firsts[best], sacks.ends[best]):
            value -= sacks.gains[at] * sacks.shares[at] * (homes[arcs.clients[sacks.arcs[at]]] < 0)
        value /= plant.capacities[best] if by_size and plant.capacities[best] else 1.0
        if afresh and value > values[best] > -np.inf:
            values[best] = value
            continue
        values[best], is_open[best] = np.inf, True
        number, supply = number - 1, supply - plant.capacities[best]
        for at in range(arcs.firsts[best], sacks.ends[best]):
            client = arcs.clients[sacks.arcs[at]]
            if sacks.shares[at] > 0.5 and homes[client] < 0:
                homes[client] = best
