"""Joining a second file to the main one."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from loclab.core.arrays import Ints
from loclab.core.errors import InputError, listing, unknown
from loclab.data.costs import Costs, ListedCosts, stored
from loclab.data.dataset import Dataset
from loclab.data.points import WEIGHTS, Points
from loclab.data.reader import Companion


def companion(data: Dataset, setting: str, hints: Mapping[str, str], path: Path) -> Companion:
    """What the reader of the file that `data.<setting>` names should know of the main file."""
    marks = setting in ("open", "closed")
    own = ((setting == "sites" or marks) and data.sites) or data.clients
    places = (data.network.vertices if data.network else own) or Points(())
    ids = set((data.sites if marks and data.sites else places).ids)
    if data.costs is not None:  # The table may prove to be transposed.
        every = (name for side in ("clients", "sites") for name in data.holder(side)[1].ids)
        ids.update(name for name in every if not name.isdigit())
    by_place = places.xy is not None and data.costs is None and setting != "vertices"
    taken = [each.part for each in data.readings if each.file.resolve() == path.resolve()]
    return Companion(setting, ids, by_place, hints, data.crs, taken)


def join(data: Dataset, setting: str, part: Dataset) -> None:
    """Add to `data` what was read from the file that `data.<setting>` names."""
    if setting in ("zones", "allowed"):
        _join_zones(data, setting, part)
    elif setting == "vertices":
        _join_vertices(data, part, points_of(part, setting))
    elif setting == "sites":
        _join_sites(data, part, points_of(part, setting))
    else:
        _join_clients(data, part, points_of(part, setting))


def points_of(part: Dataset, setting: str) -> Points:
    if part.clients is None or part.network:
        raise InputError(f"{part.source}: data.{setting} expects a list of points")
    return part.clients


def transpose(data: Dataset) -> None:
    """Exchange the clients and the sites of a table of costs."""
    if data.costs is None:
        raise InputError(f"{data.source}: data.transpose applies to tables of costs alone")
    if data.sites or data.costs.shape[0] != data.costs.shape[1]:
        data.clients, data.sites = data.sites, data.clients
    data.costs = stored(Costs.of(data.costs).transposed())


def shows_transposed(data: Dataset, setting: str, part: Dataset) -> bool:
    """Whether a file of clients lists the sites of a table of costs, or the reverse."""
    if data.costs is None or not data.mentions or setting not in ("clients", "sites"):
        return False
    clients, sites = (data.holder(side)[1].index.keys() for side in ("clients", "sites"))
    own, other = (clients, sites) if setting == "clients" else (sites, clients)
    listed = points_of(part, setting).index.keys()
    return (listed == other and not listed <= own) or (listed <= other and own.isdisjoint(listed))


def _join_zones(data: Dataset, setting: str, part: Dataset) -> None:
    zones = part.forbidden if part.forbidden is not None else part.allowed
    if zones is None:
        raise InputError(f"{part.source}: data.{setting} expects rectangles or polygons")
    name = "forbidden" if setting == "zones" else "allowed"
    earlier = getattr(data, name)
    setattr(data, name, zones if earlier is None else np.vstack([earlier, zones]))
    if data.clients and (xy := data.clients.xy) is not None:
        reach = np.ptp(xy, axis=0).max()
        near = (zones[:, :2] <= xy.max(0) + reach) & (zones[:, 2:] >= xy.min(0) - reach)
        if not near.all(axis=1).any():
            data.notes.append("Warning: no zone is near the points. Are the coordinates alike?")


def _join_vertices(data: Dataset, part: Dataset, listed: Points) -> None:
    if data.network is None:
        raise InputError(f"{data.source}: data.vertices needs a network, and this file has none")
    old = data.network.vertices
    moved = positions_among(old, data, listed, f"vertex of {part.source}")
    if len(listed) == len(old):
        listed = _overlay(listed, old.take(np.argsort(moved)))
    data.network = data.network.renumbered(listed, moved)


def _join_clients(data: Dataset, part: Dataset, clients: Points) -> None:
    if data.costs is not None:
        _add_unreached(data, "clients", clients)
        old, data.sites, costs = data.cost_source()
        rows = _matched(data, part, clients, old, "client")
        data.clients, data.costs = _overlay(clients, old.take(rows)), stored(costs.part(rows))
        if data.sites is old and len(rows) == len(old):
            data.sites, data.costs = None, stored(costs.part(rows, rows))
    elif data.network and data.clients is None:
        vertices = data.network.vertices
        data.clients = _placed(clients, part, vertices, data.source)
        if vertices.xy is None and len(clients) == len(vertices):
            same = clients.take(positions_among(vertices, data, clients, "client"))
            data.put("vertices", vertices.placed_as(same))
    else:
        raise InputError(f"{part.source}: the clients are already given; did you mean data.sites?")


def _join_sites(data: Dataset, part: Dataset, sites: Points) -> None:
    if data.costs is not None:
        _add_unreached(data, "sites", sites)
        data.clients, old, costs = data.cost_source()
        columns = _matched(data, part, sites, old, "site")
        data.sites = _overlay(sites, old.take(columns))
        data.costs = stored(costs.part(sites=columns))
    elif places := data.network.vertices if data.network else data.sites or data.clients:
        data.sites = _placed(sites, part, places, data.source)
    else:
        raise InputError(f"{data.source}: data.sites needs clients, and this file lists none")


def _add_unreached(data: Dataset, side: str, listed: Points) -> None:
    """A router that leaves out far pairs writes no row at all for a place far from every other."""
    clients, sites, costs = data.cost_source()
    old = clients if side == "clients" else sites
    new = [name for name in listed.ids if name not in old.index]
    if not 0 < 2 * len(new) <= len(listed) or not data.mentions:
        return
    if not isinstance(costs, ListedCosts) and np.isfinite(costs.matrix()).all():
        return
    if old.xy is None and old.columns.keys() <= listed.columns.keys():
        data.notes.append(
            f"Warning: {side} without any cost count as unreachable: {listing(new, 5)}."
        )
        rows, columns = (len(new), 0) if side == "clients" else (0, len(new))
        data.clients, data.sites = clients, sites
        if isinstance(costs, ListedCosts):
            data.costs = dataclasses.replace(
                costs, size=(len(clients) + rows, len(sites) + columns)
            )
        else:
            data.costs = np.pad(costs.matrix(), ((0, rows), (0, columns)), constant_values=np.inf)
        data.put(side, Points((*old.ids, *new)))


def _placed(points: Points, part: Dataset, places: Points, source: str) -> Points:
    """The points, which must name some of the places unless both have coordinates."""
    if points.xy is not None and places.xy is not None:
        return points
    named = places.take(positions_among(points, part, places, f"id of {source}"))
    further = {name: column for name, column in named.columns.items() if name not in WEIGHTS}
    return _overlay(points, dataclasses.replace(named, columns=further))


def _matched(data: Dataset, part: Dataset, listed: Points, old: Points, kind: str) -> Ints:
    """Where each listed point is among the rows, or the columns, of the costs."""
    unnamed = not data.mentions and len(listed) == len(old)
    counted = old.ids == Points.numbered(len(old)).ids and old.index.keys() != listed.index.keys()
    if unnamed and (counted or old.index.keys().isdisjoint(listed.ids)):
        data.notes.append(f"The costs are taken to list the {kind}s in the order of their file.")
        return np.arange(len(old))
    positions = positions_among(listed, part, old, f"{kind} of {data.source}")
    if absent := [name for name in old.ids if name not in listed.index]:
        data.notes.append(f"Left out, as the file of {kind}s lacks them: {listing(absent, 5)}.")
    return positions


def positions_among(points: Points, origin: Dataset, among: Points, kind: str) -> Ints:
    for name in points.ids:
        if name not in among.index:
            place = f", {origin.mentions[name]}" if name in origin.mentions else ""
            advice = str(unknown("id", name, among.ids)).removeprefix(f"unknown id '{name}'")
            raise InputError(f"{origin.source}{place}: '{name}' is no {kind}{advice}")
    return np.array([among.index[name] for name in points.ids], dtype=np.int64)


def _overlay(points: Points, beneath: Points) -> Points:
    """The points, with whatever they lack taken from the same points as known before."""
    located = points if points.xy is not None else beneath
    columns, unread = {**beneath.columns, **points.columns}, {**beneath.unread, **points.unread}
    return dataclasses.replace(located, ids=points.ids, columns=columns, unread=unread)
