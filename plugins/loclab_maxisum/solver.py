"""The sweep as a solver."""

from dataclasses import dataclass

from loclab import InputError, Run, Solver, Stop, param
from loclab_maxisum.analysis import Analysis
from loclab_maxisum.distances import cheapest
from loclab_maxisum.problem import NetworkMaxisum
from loclab_maxisum.sweep import Sweep


@dataclass(frozen=True)
class MaxisumSweep(Solver):
    """Zabudsky's method: every edge's feasible pieces and maxima, ranked, and the trade-off curve.

    An iteration examines a slice of the edges.
    """

    name = "maxisum-sweep"
    fits = NetworkMaxisum
    default_stop = Stop(seconds=600)

    prune: bool = param(False, "find the global optimum alone, skipping edges by the tangent bound")
    bottlenecks: bool = param(False, "list every bottleneck point too; there are many to an edge")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.prune and self.bottlenecks:
            raise InputError("solver.prune skips edges, so it cannot go with solver.bottlenecks")

    def solve(self, problem: NetworkMaxisum, run: Run) -> None:
        sweep = Sweep(problem, self.prune)
        for _ in run.iterations():
            sweep.advance()
            if sweep.best:
                run.report(sweep.best, sweep.value)
            if not len(sweep.waiting):
                break
        run.report_bound(max(sweep.bound(), 0.0))
        if len(sweep.waiting):
            run.note(f"The sweep stopped with {len(sweep.waiting):,} edges left: it has no tables.")
            return
        if not sweep.best:
            run.prove_infeasible(problem.over_budget(*cheapest(sweep.graph, sweep.rows)))
        if not self.prune:
            self._attach(Analysis(sweep), run)

    def _attach(self, analysis: Analysis, run: Run) -> None:
        run.attach("maxima", analysis.maxima())
        run.attach("tradeoff", analysis.tradeoff())
        run.attach("pieces", analysis.pieces())
        run.attach("edges", edges := analysis.edges())
        run.attach("median", analysis.median())
        if self.bottlenecks:
            points = []
            for edge in range(len(edges)):
                if not run.seconds_left:
                    run.note(f"Time ran out: bottleneck points are listed for {edge:,} edges.")
                    break
                points += analysis.bottlenecks(edge)
            run.attach("bottlenecks", points)
