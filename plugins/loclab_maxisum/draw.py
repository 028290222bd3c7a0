"""The network with its feasible pieces, its local optima and the facility."""

import numpy as np

from loclab import Drawing, Floats, Ints, Layer, Markers, Segments, network_layout
from loclab_maxisum.exact.analysis import Analysis, Table
from loclab_maxisum.exact.sweep import Sweep
from loclab_maxisum.instance import Instance, Location

_MOST_SWEPT = 10**9
"""Vertices times edges. Beyond this, the sweep would take far longer than the solution did."""
_MOST_NAMED = 30
_MOST_DOTTED = 500
_MOST_OPTIMA = 50
_STEPS = 16


def drawing(problem: Instance, solution: Location) -> Drawing:
    network, vertices = problem.network, problem.network.vertices
    plan = _Plan(problem)
    every = np.arange(len(network.lengths))
    swept = len(vertices) * len(every) <= _MOST_SWEPT
    label = "edges" if swept else "edges (too many to show pieces and local optima)"
    whole = plan.lines(every, np.zeros(len(every)), network.lengths)
    layers: list[Layer] = [Segments(*whole, label)]

    optima: Table = []
    if swept:
        analysis = Analysis(Sweep(problem, "feasible").finished())
        optima = [row for row in analysis.maxima() if row["local"]]
        if problem.budget is not None and (pieces := analysis.pieces()):
            lines = plan.lines(*_columns(pieces, "start"))
            layers.append(Segments(*lines, "within the budget", "primary", bold=True))
    if len(vertices) <= _MOST_DOTTED:
        names = vertices.ids if len(vertices) <= _MOST_NAMED else ()
        label = "vertices, by repulsion" if np.ptp(problem.repulsion) else "vertices"
        layers.append(Markers(plan.xy, label, weights=problem.repulsion, names=names))
    if optima:
        layers += _optima(plan, optima)
    facility = plan.points(np.array([solution.edge]), np.array([solution.offset]))
    layers.append(Markers(facility, "facility", "alert", "star"))
    if vertices.xy is None:
        return Drawing(layers, "layout")
    return Drawing(layers, "geographic" if vertices.geographic else "plane")


def _optima(plan: "_Plan", optima: Table) -> list[Layer]:
    edges, starts, ends = _columns(optima[:_MOST_OPTIMA], "offset")
    label = "local optima"
    if len(optima) > len(edges):
        label = f"the best {len(edges)} of {len(optima):,} local optima"
    layers: list[Layer] = []
    if (flat := ends > starts).any():
        lines = plan.lines(edges[flat], starts[flat], ends[flat])
        layers.append(Segments(*lines, "optimal all along", "good", bold=True))
    return [*layers, Markers(plan.points(edges, (starts + ends) / 2), label, "good", "triangle")]


def _columns(table: Table, start: str) -> tuple[Ints, Floats, Floats]:
    edges, starts, ends = (np.array([row[key] for row in table]) for key in ("edge", start, "end"))
    return edges, starts, ends


class _Plan:
    """Where the edges run on the page: straight, but for loops and parallel edges, which bulge."""

    def __init__(self, problem: Instance) -> None:
        network = problem.network
        self._problem, self._lengths = problem, network.lengths
        self.xy = network_layout(network)
        low, high = np.sort([network.tails, network.heads], axis=0)
        order = np.lexsort((network.lengths, high, low))
        pairs = (low * len(self.xy) + high)[order]
        repeats = np.empty(len(order))
        repeats[order] = np.arange(len(order)) - np.searchsorted(pairs, pairs)

        chords, self._loops = self.xy[high] - self.xy[low], low == high
        spans = np.hypot(*chords.T)
        chords[self._loops] = (np.median(spans[spans > 0]) if spans.any() else 1.0, 0)
        bulge = np.where(self._loops, 0.3 + 0.1 * repeats, 0.15 * repeats)
        self._bulges = bulge[:, None] * chords[:, ::-1] * (-1, 1)

    def points(self, edges: Ints, offsets: Floats) -> Floats:
        along, lengths = self._problem.positions(self.xy, edges, offsets), self._lengths[edges]
        angle = np.pi * (offsets / np.where(lengths > 0, lengths, 1))[:, None]
        bulges, loops = self._bulges[edges], self._loops[edges, None]
        circle = bulges * np.sin(angle) ** 2 + bulges[:, ::-1] * np.sin(2 * angle) / 2
        return along + np.where(loops, circle, bulges * np.sin(angle))

    def lines(self, edges: Ints, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
        """The two ends of each short line that traces these stretches."""
        steps = np.where(self._bulges[edges].any(axis=1), _STEPS, 1)
        owner = np.repeat(np.arange(len(edges)), steps)
        step = np.arange(len(owner)) - np.searchsorted(owner, owner)
        stride = ((ends - starts) / steps)[owner]
        begin = starts[owner] + step * stride
        return self.points(edges[owner], begin), self.points(edges[owner], begin + stride)
