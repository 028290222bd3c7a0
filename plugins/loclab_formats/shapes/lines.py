"""Lines as a road network. They join where they share a point, so a bridge joins nothing."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from loclab import Bools, Dataset, DataSettings, Floats, Ints, Network, Points
from loclab_formats.cells.columns import Columns
from loclab_formats.contents.edges import Pieces, read_streets
from loclab_formats.contents.links import first_mentions, positions

Placing = Callable[[Floats], Points]
"""Gives coordinates their system."""

_NEAR_METRES, _NEAR_DEGREES, _NEAR_SHARE = 0.01, 1e-7, 1e-9
"""An end that misses a line by no more than this meets it."""


def read_lines(columns: Columns, lines: Any, place: Placing, settings: DataSettings) -> Dataset:
    """The vertices are the ends that the table names, or else the ends and junctions."""
    import shapely

    lines, rows = shapely.get_parts(lines, return_index=True)
    bends = place(shapely.get_coordinates(lines))
    xy = np.asarray(bends.xy)
    near = _NEAR_METRES if bends.crs else _NEAR_SHARE * float(np.abs(xy).max())
    near = _NEAR_DEGREES if bends.geographic else near
    named = _named_ends(columns, lines)
    xy, line = shapely.get_coordinates(lines if named else _snapped(lines, near), return_index=True)
    bends = replace(bends, xy=xy)
    steps = np.flatnonzero(line[1:] == line[:-1])
    is_end = np.r_[True, line[1:] != line[:-1]] | np.r_[line[1:] != line[:-1], True]
    spots = _numbered(xy)
    stops = is_end if named else _junctions(spots, steps, is_end)[spots]

    firsts = np.flatnonzero(stops[steps])
    starts, ends = steps[firsts], steps[np.r_[firsts[1:] - 1, -1]] + 1
    lengths, rows = np.add.reduceat(bends.apart(steps, steps + 1), firsts), rows[line[starts]]
    if named:
        ids, (tails, heads) = named
    else:
        tails, heads = _numbered(xy[np.c_[starts, ends].ravel()]).reshape(-1, 2).T.copy()
        ids = Points.numbered(max(tails.max(), heads.max()) + 1).ids
    places = np.empty((len(ids), 2))
    places[tails], places[heads] = xy[starts], xy[ends]
    network = Network(replace(bends, ids=ids, xy=places), tails, heads, lengths)
    totals = np.bincount(rows, lengths)[rows]
    shares = np.divide(lengths, totals, out=np.ones(len(rows)), where=totals > 0)

    data = read_streets(columns, settings, Pieces(network, rows, shares))
    source = columns.table.source
    if columns.used.get("length") is None:
        data.unit = "m" if bends.crs or bends.geographic else ""
        source.note("lengths are measured along the lines" + ", in metres" * bool(data.unit))
    if not named and settings.component == "all" and (count := network.components().max() + 1) > 1:
        source.warn(
            f"the lines form {count:,} separate networks, since they join only where they share "
            "a point; data.component=largest keeps the largest"
        )
    return replace(data, courses=np.c_[xy[steps], xy[steps + 1]])


def names_its_ends(columns: Columns, lines: Any) -> bool:
    """Whether the columns from and to hold the ids of the lines' first and last points."""
    import shapely

    reach = 1e-6 * np.ptp(shapely.get_coordinates(lines), axis=0).max()
    if len(lines := shapely.get_parts(lines)) != len(columns.table):
        return False
    ids = np.concatenate([columns.table.cells[:, columns.peek(end)[0]] for end in ("from", "to")])
    xy = np.vstack([shapely.get_coordinates(shapely.get_point(lines, end)) for end in (0, -1)])
    _, firsts, groups = np.unique(ids, return_index=True, return_inverse=True)
    return bool((ids != "").all() and (np.abs(xy - xy[firsts[groups]]) <= reach).all())


def _named_ends(columns: Columns, lines: Any) -> tuple[tuple[str, ...], list[Ints]] | None:
    if not columns.has("from", "to") or not names_its_ends(columns, lines):
        return None
    ends = columns.require_all("from", "to")
    vertices = Points(tuple(first_mentions(columns.table, ends)))
    return vertices.ids, [positions(columns.table, end, vertices) for end in ends]


def _numbered(xy: Floats) -> Ints:
    """A number for each row that is the same for equal ones, in the order of first appearance."""
    _, firsts, groups = np.unique(xy @ (1, 1j), return_index=True, return_inverse=True)
    return np.argsort(np.argsort(firsts))[groups]


def _junctions(spots: Ints, steps: Ints, is_end: Bools) -> Bools:
    """For each spot, whether a line ends there or more than two ways leave it."""
    count = spots.max() + 1
    low, high = np.sort([spots[steps], spots[steps + 1]], axis=0)
    links = np.unique((low * count + high)[low != high])
    junctions = np.bincount(np.r_[links // count, links % count], minlength=count) > 2
    junctions[spots[is_end]] = True
    return junctions


def _snapped(lines: Any, near: float) -> Any:
    """The lines, each with a vertex wherever the end of another touches it or all but does."""
    import shapely

    lines, tree = lines.copy(), shapely.STRtree(lines)
    xy, line = shapely.get_coordinates(lines, return_index=True)
    passing = set(zip(line.tolist(), (xy @ (1, 1j)).tolist(), strict=True))
    for end in (0, -1):
        tips = shapely.get_point(lines, end)
        spots = (shapely.get_coordinates(tips) @ (1, 1j)).tolist()
        for own, other in tree.query(tips, "dwithin", near).T.tolist():
            if own != other and (other, spots[own]) not in passing:
                tip = shapely.get_point(lines[own], end)
                lines[other] = shapely.snap(lines[other], tip, 2 * near)
    return lines
