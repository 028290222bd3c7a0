"""The solvers that place one site."""

from dataclasses import dataclass
from typing import Any

from loclab import InputError, Offers, Run, Solver, Stop
from loclab_plane_centroid.follower.discs import require_listed
from loclab_plane_centroid.one_site.curves import candidate_places, require_few_clients
from loclab_plane_centroid.one_site.halfplanes import (
    deepest_point,
    heaviest_halfplanes,
    safe_leeway,
)
from loclab_plane_centroid.one_site.screening import Screen
from loclab_plane_centroid.problem import PlaneCentroid


@dataclass(frozen=True)
class Halfplanes(Solver):
    """The (1|1)-centroid, by intersecting the heaviest half-planes."""

    name = "plane-halfplanes"
    fits = PlaneCentroid
    default_stop = Stop(seconds=60)

    def check(self, problem: Any, offers: Offers) -> None:
        if (problem.p, problem.r, len(problem.opened)) != (1, 1, 0):
            raise InputError(f"solver '{self.name}' needs p = r = 1 and no site open already")
        require_listed(problem.market.xy, f"solver '{self.name}'")

    def solve(self, problem: PlaneCentroid, run: Run) -> None:
        market = problem.market
        planes = heaviest_halfplanes(market.xy, market.weights)
        deepest = deepest_point(planes)
        problem.report(run, market.outward(deepest.site[None]))
        # The margin can favour a site that narrowly misses a half-plane, so the bound allows that.
        lenient = deepest_point(planes, safe_leeway(market.margin))
        if lenient.conceded < deepest.conceded:
            problem.report(run, market.outward(lenient.site[None]))
        run.report_bound(market.total - lenient.conceded)


@dataclass(frozen=True)
class AddSite(Solver):
    """The best place for one more leader site beside those in problem.open.

    An iteration tries the candidates on one curve.
    """

    name = "plane-add-site"
    fits = PlaneCentroid
    default_stop = Stop(seconds=60)

    def check(self, problem: Any, offers: Offers) -> None:
        if problem.p != 1:
            raise InputError(
                f"solver '{self.name}' places one site: set problem.p=1, and give the others "
                "as problem.open"
            )
        require_few_clients(problem.market.xy)

    def solve(self, problem: PlaneCentroid, run: Run) -> None:
        market = problem.market
        screen = Screen(market, problem.r, run)
        others = problem.standing()
        batches = candidate_places(market.xy, others)
        for _ in run.iterations():
            if (places := next(batches, None)) is None:
                run.note("Every candidate place was tried.")
                return
            for place, _ in screen.records(others, places):
                problem.report(run, market.outward(place[None]))
