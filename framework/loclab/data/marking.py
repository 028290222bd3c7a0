"""Open and closed sites from a file of their own."""

import dataclasses

import numpy as np

from loclab.core.arrays import Ints
from loclab.data.companions import positions_among
from loclab.data.dataset import Dataset
from loclab.data.geography import separations
from loclab.data.points import Points

_SAME_PLACE = 1e-3
"""The share of the sites' extent by which two files may differ on a site with one id."""


def mark(data: Dataset, setting: str, part: Dataset, listed: Points) -> None:
    """Give the sites the column `open` or `closed`. Open sites at new places join them."""
    sites = data.holder("sites")[1]
    if data.costs is not None or listed.xy is None or sites.xy is None:
        positions = positions_among(listed, part, sites, f"site of {data.source}")
    else:
        listed.require_same_axes(sites, f"{setting} sites", "candidate sites")
        positions = _same_places(listed, sites, named=bool(part.mentions))
        new = listed.take(np.flatnonzero(positions < 0))
        if setting == "closed":
            positions[positions < 0] = positions_among(new, part, sites, f"site of {data.source}")
        elif len(new):
            data.notes.append(f"{len(new):,} open sites are added to the candidate sites.")
            positions[positions < 0] = len(sites) + np.arange(len(new))
            sites = _extended(sites, new)
    marks = np.nan_to_num(sites.columns.get(setting, np.zeros(len(sites))))
    marks[positions] = 1
    data.sites = sites.with_columns({setting: marks})


def _same_places(listed: Points, sites: Points, named: bool) -> Ints:
    """The site that each point is, by its id and rough place or else by its exact place; or -1."""
    xy, among = np.asarray(listed.xy), np.asarray(sites.xy)
    at = {tuple(place): position for position, place in enumerate(among.tolist())}
    exact = np.array([at.get(tuple(place), -1) for place in xy.tolist()])
    by_id = np.array([sites.index.get(name, -1) if named else -1 for name in listed.ids])
    reach = _SAME_PLACE * np.ptp(among, axis=0).max()
    return np.where((by_id >= 0) & (separations(xy, among[by_id], False) <= reach), by_id, exact)


def _extended(sites: Points, new: Points) -> Points:
    ids = (f"{name} (open)" if name in sites.index else name for name in new.ids)
    absent = {name: np.full(len(new), np.nan) for name in sites.columns}
    return dataclasses.replace(
        sites,
        ids=(*sites.ids, *ids),
        xy=np.r_[sites.xy, new.xy],
        columns={
            name: np.r_[column, new.columns.get(name, absent[name])]
            for name, column in sites.columns.items()
        },
    )
