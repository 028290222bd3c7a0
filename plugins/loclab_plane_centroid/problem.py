"""The (r|p)-centroid and the (r|Xp)-medianoid with sites anywhere in the plane."""

import dataclasses
from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from loclab import (
    Dataset,
    Drawing,
    Evaluation,
    Field,
    Floats,
    InputError,
    Params,
    Problem,
    Record,
    Run,
    Sense,
    build,
    param,
)
from loclab_plane_centroid.draw import Outcome, draw_outcome, outcome_records
from loclab_plane_centroid.follower.discs import MOST_LISTED, nearest_distances
from loclab_plane_centroid.follower.reply import QUICK_WORK, THOROUGH_WORK, Reply, best_reply
from loclab_plane_centroid.market import Market
from loclab_sites import located, weighted

Sites = tuple[tuple[float, float], ...]

_KEYS = ("problem", "name", "comment", "clients", "vertices", "edges", "forbidden", "allowed")
_SETTING_KEYS = ("p", "r", "margin", "open", "leader")
"""Those of both problems, so that one file can serve them."""
_MOST_SITES = 10_000


@dataclass(frozen=True, kw_only=True)
class _Settings(Params):
    r: int = param(dataclasses.MISSING, "the follower's sites", least=1, most=_MOST_SITES)
    margin: float | None = param(
        None, "how much nearer the follower must be; by default 1e-9 of the diagonal", above=0
    )


class PlaneProblem(Problem[Floats]):
    """A solution is one firm's new sites, a row (x, y) each, in the user's coordinates."""

    sense = Sense.MAX
    firm: ClassVar[str]
    count: int
    """How many sites a solution has."""

    def __init__(self, data: Dataset, settings: Any) -> None:
        self.market, self.r = Market(data, settings.margin), settings.r
        weights = self.market.weights
        self.integral = bool((weights == weights.round()).all() and self.market.rounding < 0.1)
        self.tolerance = self.market.rounding

    @classmethod
    def from_data(cls, data: Dataset, settings: Any) -> Self:
        if data.sites is not None:
            raise InputError(
                f"{cls.name} opens sites anywhere, so it takes no candidate sites: leave them "
                f"out, or solve problem={cls.name.removeprefix('plane-')}"
            )
        if data.forbidden is not None or data.allowed is not None:
            data.notes.append("This problem does not use the given zones.")
        data.document.refuse_other_keys((*_KEYS, *_SETTING_KEYS))
        return cls(data, settings)

    @classmethod
    def from_points(
        cls, clients: ArrayLike, weights: ArrayLike | None = None, **settings: Any
    ) -> Self:
        """From rows (x, y) in the plane. The clients' ids count from 1."""
        points = weighted(located(clients, "clients"), weights)
        return cls(Dataset(clients=points), build(cls.Settings, settings, "problem"))

    def start(self, rng: np.random.Generator) -> Floats:
        """Sites on clients, the heavier the likelier, and none twice while another is free."""
        luck = self.market.weights / rng.exponential(size=len(self.market.weights))
        return self.market.places[np.resize(np.argsort(-luck), self.count)]

    def encode(self, solution: Floats) -> dict[str, Any]:
        return {self.firm: solution.tolist()}

    def decode(self, solution: Field) -> Floats:
        return solution[self.firm].matrix(self.count, 2)

    def describe(self) -> str:
        return f"{len(self.market.xy):,} clients in the plane"

    def draw(self, solution: Floats) -> Drawing:
        return draw_outcome(self.market, self.outcome(solution))

    def records(self, solution: Floats) -> list[Record]:
        return outcome_records(self.market, self.outcome(solution))

    @abstractmethod
    def outcome(self, solution: Floats) -> Outcome:
        """Both firms' sites."""

    def follower_sites(self, reply: Reply) -> Floats:
        """A reply as `r` sites in the user's coordinates. Spare ones repeat the first."""
        return np.resize(self.market.outward(reply.sites), (self.r, 2))


class PlaneCentroid(PlaneProblem):
    """The leader opens p sites anywhere, to keep the most weight after the follower opens r."""

    name = "plane-centroid"
    firm = "leader"
    default_solver = "plane-search"

    @dataclass(frozen=True, kw_only=True)
    class Settings(_Settings):
        p: int = param(dataclasses.MISSING, "the leader's new sites", least=1, most=_MOST_SITES)
        open: Sites = param((), "the leader's sites that are open already, as [[x,y],...]")

    def __init__(self, data: Dataset, settings: Settings) -> None:
        super().__init__(data, settings)
        self.p = self.count = settings.p
        self.opened = self.market.checked(settings.open, "problem.open")

    def standing(self) -> Floats:
        """The clients' distances to the open sites in the market's plane, infinite without any."""
        return nearest_distances(self.market.xy, self.market.inward(self.opened))

    def reply(self, leader: Floats, work: float) -> Reply:
        """The follower's best answer to the leader's new sites and open ones."""
        radii = self.market.radii(np.vstack([leader, self.opened]))
        return best_reply(self.market.follower(self.r), radii, work)

    def guarantee(self, reply: Reply) -> float:
        """The weight that the leader is sure to keep."""
        return max(0.0, self.market.total - reply.bound)

    def report(self, run: Run, leader: Floats, work: float = 6 * QUICK_WORK) -> None:
        """Offer a solution at its guaranteed value. One that keeps every client is optimal."""
        # A loose bound would hide a record, which some tenths of a second can often prove.
        patient = len(self.market.xy) <= MOST_LISTED and run.seconds_left > 1
        reply = self.reply(leader, work if patient else QUICK_WORK)
        run.report(leader, self.guarantee(reply))
        if self.same(run.best_value, self.market.total):
            run.prove_optimal()

    def evaluate(self, solution: Floats) -> Evaluation:
        quick = self.reply(solution, QUICK_WORK)
        reply = quick if quick.proved else self.reply(solution, THOROUGH_WORK)
        value, most = self.guarantee(reply), self.market.total - reply.weight
        note = (
            f"The follower's reply is not proved optimal. The leader keeps at least {value:.12g}, "
            f"and {most:.12g} against the reply shown."
        )
        return Evaluation(
            value,
            derived={"follower": self.follower_sites(reply).tolist()},
            claimable=None if quick.proved else (min(value, self.guarantee(quick)), most),
            note="" if reply.proved else note,
        )

    def outcome(self, solution: Floats) -> Outcome:
        follower = self.follower_sites(self.reply(solution, THOROUGH_WORK))
        return Outcome(solution, self.opened, follower)

    def describe(self) -> str:
        opened = f", {len(self.opened)} open already" * bool(len(self.opened))
        return f"{super().describe()}, p = {self.p}, r = {self.r}{opened}"


class PlaneMedianoid(PlaneProblem):
    """The follower opens r sites anywhere, to capture the most weight from a given leader."""

    name = "plane-medianoid"
    firm = "follower"
    default_solver = "plane-follower"

    @dataclass(frozen=True, kw_only=True)
    class Settings(_Settings):
        leader: Sites = param(dataclasses.MISSING, "the leader's sites, as [[x,y],...]")

    def __init__(self, data: Dataset, settings: Settings) -> None:
        super().__init__(data, settings)
        self.count = self.r
        self.leader = self.market.checked(settings.leader, "problem.leader")
        if not len(self.leader):
            raise InputError("problem.leader must list at least one site, as in [[x,y]]")

    def evaluate(self, solution: Floats) -> Evaluation:
        captured = self.market.captured(self.leader, solution)
        return Evaluation(float(self.market.weights[captured].sum()))

    def outcome(self, solution: Floats) -> Outcome:
        return Outcome(self.leader[:0], self.leader, solution)

    def describe(self) -> str:
        return f"{super().describe()}, r = {self.r} against {len(self.leader)}"
