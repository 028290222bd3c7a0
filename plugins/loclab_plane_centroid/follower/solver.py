"""The follower's default solver."""

from dataclasses import dataclass

from loclab import Run, Solver, Stop
from loclab_plane_centroid.follower.reply import closing_replies
from loclab_plane_centroid.problem import PlaneMedianoid


@dataclass(frozen=True)
class PlaneFollower(Solver):
    """The follower's optimal sites, by branch and bound over the cells of the clients' discs."""

    name = "plane-follower"
    fits = PlaneMedianoid
    default_stop = Stop(seconds=60)

    def solve(self, problem: PlaneMedianoid, run: Run) -> None:
        market = problem.market
        replies = closing_replies(market.follower(problem.r), market.radii(problem.leader))
        for _, reply in zip(run.iterations(), replies, strict=False):
            sites = problem.follower_sites(reply)
            run.report(sites, problem.evaluate(sites).value)
            run.report_bound(max(reply.bound, run.best_value))
