"""A finished sweep as tables for a planner: lists of flat dictionaries, in the user's own ids."""

from typing import Any

import numpy as np

from loclab import Bools, Floats, InputError, Ints, off_clock
from loclab_maxisum.exact import tradeoff
from loclab_maxisum.exact.edges import COST, END, PEAK_END, PEAK_START, START, VALUE, profile_of
from loclab_maxisum.exact.sweep import Sweep
from loclab_maxisum.instance import Instance
from loclab_maxisum.paths.distances import cheapest

Table = list[dict[str, Any]]


def analyse(problem: Instance) -> "Analysis":
    """Examine every edge. `maxisum-sweep` does the same under a stop rule."""
    return Analysis(Sweep(problem, "all").finished())


class Analysis:
    """Everything about every edge. Offsets are measured from the end named `from`."""

    def __init__(self, sweep: Sweep) -> None:
        self._sweep, self._graph = sweep, sweep.graph
        self._ids = np.array(sweep.problem.network.vertices.ids, dtype=object)
        exists = np.arange(2) < sweep.survey.counts[:, None]
        self._edges: Ints = np.nonzero(exists)[0]
        self._pieces: Floats = sweep.survey.pieces[exists]

    def median(self) -> dict[str, Any]:
        """The 1-median: the cheapest place of all, whose cost is the least budget that will do."""
        vertex, cost = cheapest(self._graph, self._sweep.rows)
        return {"vertex": self._ids[vertex], "cost": cost}

    def edges(self) -> Table:
        """Every edge, with its numbers of bottleneck points and of feasible pieces."""
        survey = self._sweep.survey
        every = np.arange(len(survey.counts))
        return _table(**self._named(every), bottlenecks=survey.bottlenecks, pieces=survey.counts)

    def pieces(self) -> Table:
        """The stretches within the budget, by edge, each with the stretch where it is best."""
        pieces = self._pieces
        return _table(
            **self._named(self._edges),
            start=pieces[:, START],
            end=pieces[:, END],
            best_start=pieces[:, PEAK_START],
            best_end=pieces[:, PEAK_END],
            value=pieces[:, VALUE],
        )

    def maxima(self) -> Table:
        """The maximum of each piece, best first, with a vertex that several share listed once.

        It is a point, or a segment from `offset` to `end`. `edge_best` marks the maxima of a whole
        edge, and `local` those of the network: no feasible step, however short, improves them.
        """
        edges, pieces, graph = self._edges, self._pieces, self._graph
        values = pieces[:, VALUE]
        best_of_edge = np.full(len(graph.lengths), -np.inf)
        np.maximum.at(best_of_edge, edges, values)
        edge_best = values >= best_of_edge[edges] - self._sweep.problem.tolerance
        places, local = self._places()

        by_merit = np.lexsort((~edge_best, -values))
        kept = by_merit[np.sort(np.unique(places[by_merit], return_index=True)[1])]
        edges, pieces = edges[kept], pieces[kept]
        return _table(
            rank=np.arange(1, len(kept) + 1),
            value=pieces[:, VALUE],
            cost=pieces[:, COST],
            **self._named(edges),
            offset=pieces[:, PEAK_START],
            end=pieces[:, PEAK_END],
            local=local[kept],
            edge_best=np.isin(places[kept], places[edge_best]),
            **self._located(edges, pieces[:, PEAK_START]),
        )

    def tradeoff(self) -> Table:
        """The best value for every budget, whatever the problem's own, as linear stretches.

        From a row's `budget` to the next row's, each further unit adds `slope` to the value and
        `pace` to the offset. The first row is at the least budget, and the last is flat.
        """
        curve, graph = self._sweep.curve, self._graph
        widths = np.diff(curve[:, tradeoff.BUDGET], append=np.inf)
        curve = curve[widths > graph.resolution * graph.total_demand]
        edges = curve[:, tradeoff.EDGE].astype(np.int64)
        return _table(
            budget=curve[:, tradeoff.BUDGET],
            value=curve[:, tradeoff.VALUE],
            slope=curve[:, tradeoff.SLOPE],
            **self._named(edges),
            offset=curve[:, tradeoff.OFFSET].clip(0, graph.lengths[edges]),
            pace=curve[:, tradeoff.PACE],
        )

    def best_value(self, budget: float) -> float | None:
        """The optimum under another budget, read from the curve; None if that is too small."""
        curve, rounding = self._sweep.curve, self._graph.resolution * self._graph.total_demand
        reached = curve[curve[:, tradeoff.BUDGET] <= budget + rounding]
        if not len(reached):
            return None
        start, value, slope = reached[-1, [tradeoff.BUDGET, tradeoff.VALUE, tradeoff.SLOPE]]
        return float(value + slope * max(budget - start, 0) if slope else value)

    def bottlenecks(self, edge: int) -> Table:
        """An edge's bottleneck points: there the way to some vertex is as short by either end."""
        if not 0 <= edge < (size := len(self._graph.lengths)):
            raise InputError(f"there is no edge {edge}: they are numbered from 0 to {size - 1}")
        profile = profile_of(self._graph, self._sweep.rows, int(edge))
        return _table(
            **self._named(np.full(len(profile.offsets) - 2, edge)),
            offset=profile.offsets[1:-1],
            value=profile.values[1:-1],
            cost=profile.costs[1:-1],
        )

    def _named(self, edges: Ints) -> dict[str, Any]:
        network = self._sweep.problem.network
        return {
            "edge": edges,
            "from": self._ids[network.tails[edges]],
            "to": self._ids[network.heads[edges]],
            "length": network.lengths[edges],
        }

    def _located(self, edges: Ints, offsets: Floats) -> dict[str, Floats]:
        problem = self._sweep.problem
        if (xy := problem.network.vertices.xy) is None:
            return {}
        return dict(zip("xy", problem.positions(xy, edges, offsets).T, strict=True))

    def _places(self) -> tuple[Ints, Bools]:
        """A label for each maximum, shared by those at one vertex, and whether it is a local one.

        Inside an edge it always is, by concavity. At a vertex it is unless the value rises along
        some piece that starts there.
        """
        graph, edges, pieces = self._graph, self._edges, self._pieces
        junctions = self._junctions()
        tails, heads = junctions[graph.tails[edges]], junctions[graph.heads[edges]]
        off_tail = pieces[:, [START, PEAK_START, PEAK_END]] > graph.resolution
        off_head = graph.lengths[edges, None] - pieces[:, [END, PEAK_END, PEAK_START]]
        tail_apart, rises_from_tail, leaves_tail = off_tail.T
        head_apart, rises_from_head, leaves_head = (off_head > graph.resolution).T
        rising = np.union1d(
            tails[~tail_apart & rises_from_tail], heads[~head_apart & rises_from_head]
        )
        own_label = len(junctions) + np.arange(len(edges))
        places = np.where(leaves_tail, np.where(leaves_head, own_label, heads), tails)
        return places, ~np.isin(places, rising)

    def _junctions(self) -> Ints:
        """A label for each vertex, shared by those that edges without length join."""
        with off_clock():
            from scipy.sparse import coo_array
            from scipy.sparse.csgraph import connected_components

        graph, size = self._graph, len(self._ids)
        short = graph.lengths <= graph.resolution
        joins = coo_array((short[short], (graph.tails[short], graph.heads[short])), (size, size))
        return connected_components(joins, directed=False)[1].astype(np.int64)


def _table(**columns: Any) -> Table:
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]
