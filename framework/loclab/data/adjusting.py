"""The `data.*` settings that apply alike to every format."""

import dataclasses

import numpy as np

from loclab.core.errors import InputError, listing
from loclab.data.dataset import Dataset
from loclab.data.network import Network
from loclab.data.points import Points
from loclab.data.reader import DataSettings


def adjust(data: Dataset, settings: DataSettings) -> None:
    """Say which way the edges run and which component to keep, and how to round."""
    if settings.rounding not in (None, "none") and data.rounding is None:
        if data.costs is None:
            data.rounding = settings.rounding
        else:
            data.notes.append("Warning: data.rounding is not used, as the file gives the costs.")
    if data.network is None:
        if (
            settings.directed is not None
            or settings.travel != "to-sites"
            or settings.component != "all"
        ):
            cause = "data.directed, data.travel and data.component apply to networks alone"
            raise InputError(f"{data.source}: {cause}")
        return
    network = _measured(data, data.network)
    if settings.directed is False:
        network = network.two_way()[0]
    elif settings.directed:
        network = dataclasses.replace(network, directed=True)
    if settings.travel == "from-sites":
        network = network.reversed()
    if settings.component != "all":
        network = _largest_part(data, network, strong=settings.component == "strong")
    data.network = network


def _measured(data: Dataset, network: Network) -> Network:
    """A reader leaves absent lengths as NaN, since coordinates may come from another file."""
    if not np.isnan(network.lengths).any():
        return network
    if network.vertices.xy is None:
        data.notes.append("The edges have no lengths, so each counts 1.")
        return dataclasses.replace(network, lengths=np.ones(len(network.lengths)))
    line = "great circle, in metres," if network.vertices.ground()[1] else "straight line"
    data.unit = "m" if data.crs else ""
    data.notes.append(f"The edges have no lengths, so each is the {line} between its ends.")
    return dataclasses.replace(
        network, lengths=network.vertices.apart(network.tails, network.heads)
    )


def _largest_part(data: Dataset, network: Network, strong: bool) -> Network:
    labels = network.components(strong)
    inside = labels == np.bincount(labels).argmax()
    if inside.all():
        return network
    lost = dict.fromkeys(network.vertices.take(np.flatnonzero(~inside)).ids)
    data.notes.append(
        f"Left out, as outside the largest component: {len(lost):,} of {len(inside):,} vertices "
        f"({listing(lost, 5)})."
    )

    def remaining(points: Points, kind: str) -> Points:
        """Points that can be snapped stay; those known by a vertex's id go with it."""
        if points.xy is not None and network.vertices.xy is not None:
            return points
        kept = [index for index, name in enumerate(points.ids) if name not in lost]
        if not kept:
            raise InputError(f"{data.source}: none of the {kind} is in the largest component")
        if len(kept) < len(points):
            data.notes.append(f"{len(points) - len(kept):,} {kind} are left out with them.")
        return points.take(np.array(kept))

    data.clients = data.clients and remaining(data.clients, "clients")
    data.sites = data.sites and remaining(data.sites, "sites")
    moved = np.where(inside, np.cumsum(inside) - 1, -1)
    return network.renumbered(network.vertices.take(np.flatnonzero(inside)), moved)
