"""The sweep as a solver."""

from dataclasses import dataclass

from loclab import InputError, Run, Solver, Stop, param
from loclab_maxisum.exact.analysis import Analysis
from loclab_maxisum.exact.sweep import Scope, Sweep
from loclab_maxisum.paths.distances import cheapest
from loclab_maxisum.problem import NetworkMaxisum


@dataclass(frozen=True)
class MaxisumSweep(Solver):
    """Zabudsky's method: every edge's feasible pieces and maxima, ranked, and the trade-off curve.

    An iteration examines a slice of the edges.
    """

    name = "maxisum-sweep"
    fits = NetworkMaxisum
    default_stop = Stop(seconds=600)

    scope: Scope = param(
        "all",
        "all edges, with the trade-off curve; those within the budget; or the optimum alone",
    )
    bottlenecks: bool = param(False, "list the bottleneck points too; there are many to an edge")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.scope == "best" and self.bottlenecks:
            raise InputError("solver.scope=best gives no tables, so none of bottleneck points")

    def solve(self, problem: NetworkMaxisum, run: Run) -> None:
        sweep = Sweep(problem, self.scope)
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
        if self.scope != "best":
            self._attach(Analysis(sweep), run)

    def _attach(self, analysis: Analysis, run: Run) -> None:
        edges = [row for row in analysis.edges() if row["pieces"] or self.scope == "all"]
        run.attach("maxima", analysis.maxima())
        if self.scope == "all":
            run.attach("tradeoff", analysis.tradeoff())
        run.attach("pieces", analysis.pieces())
        run.attach("edges", edges)
        run.attach("median", analysis.median())
        if self.bottlenecks:
            points = []
            for row in edges:
                if not run.seconds_left:
                    run.note(f"Time ran out: bottleneck points end before edge {row['edge']}.")
                    break
                points += analysis.bottlenecks(row["edge"])
            run.attach("bottlenecks", points)
