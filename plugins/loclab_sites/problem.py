"""The base of the problems that choose some of a table's sites."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from loclab import (
    Bools,
    Costs,
    CostSource,
    CostTable,
    Dataset,
    Drawing,
    Field,
    Floats,
    InputError,
    Ints,
    Network,
    Params,
    Points,
    Problem,
    Record,
    build,
    listing,
    off_clock,
    param,
    supply_columns,
)
from loclab_sites import inputs
from loclab_sites.draw import Firm, draw_firms, firm_records

_TABLE_KEYS = ("problem", "name", "comment", "clients", "sites", "costs", "vertices", "edges")
_SETTING_KEYS = (
    *("p", "r", "radius", "leader", "share"),
    *("single_source", "opening_cost", "capacity", "ignore_capacities"),
)
"""Settings of the other site problems, so that one file can serve them all."""


@dataclass(frozen=True, kw_only=True)
class SiteSettings(Params):
    p: int = param(
        dataclasses.MISSING, "how many new sites to open; 0 scores the open ones", least=0
    )
    open: tuple[str, ...] = param((), "sites that are open already, and do not count in p")
    closed: tuple[str, ...] = param((), "sites that may not be opened")


class Choice(NamedTuple):
    """How many sites to choose, and the ids of those that are open already or may not be."""

    number: Any
    """An int, or None in a problem that leaves the number to the solver."""
    open: Sequence[str] = ()
    closed: Sequence[str] = ()
    names: tuple[str, str, str] = ("p", "open", "closed")
    """The settings that the three come from, for messages."""

    def marked_by(self, sites: Points, opens: bool = True) -> "Choice":
        """With the sites that the data marks as open or closed, unless the settings name them."""
        named = {*self.open, *self.closed}
        opened, closed = (
            [name for name in inputs.marked(sites, mark) if name not in named]
            for mark in ("open", "closed")
        )
        return self._replace(open=[*self.open, *opened * opens], closed=[*self.closed, *closed])

    def among(self, sites: Points) -> tuple[Ints, Ints]:
        """The positions of the open sites, and of those that may be chosen."""
        number_name, open_name, closed_name = (f"problem.{name}" for name in self.names)
        opened = inputs.site_positions(sites, self.open, open_name)
        closed = inputs.site_positions(sites, self.closed, closed_name)
        barred = set(self.closed)
        if both := [name for name in self.open if name in barred]:
            raise InputError(f"{open_name} and {closed_name} both list {listing(both)}")
        free = np.delete(np.arange(len(sites)), np.r_[opened, closed])
        if self.number == 0 and not len(opened):
            raise InputError(
                f"{number_name} must be at least 1, unless sites are open already: give them as "
                f"{open_name}=[IDS], data.open=FILE or data.columns.open=HEADER"
            )
        if (self.number or 0) > len(free):
            which = "" if len(free) == len(sites) else " that are neither open nor closed"
            raise InputError(
                f"{number_name} is {self.number}, above the number of sites{which}, {len(free)}"
            )
        return opened, free


class SiteProblem(Problem[Ints]):
    """Choose `p` new sites. A solution holds their positions, all from `free`."""

    Settings: ClassVar[type[Params]] = SiteSettings
    key: ClassVar[str] = "sites"
    """What a solution's JSON calls them."""
    streets: Floats | None = None
    """The lines of a network, for the map."""
    on_demand: ClassVar[bool] = False
    """Whether it takes a CostSource, and so does without a large matrix. This is not inherited."""

    def __init__(self, table: CostTable | CostSource, settings: Any) -> None:
        self.clients, self.sites, costs = table
        self.large = isinstance(costs, Costs) and costs.large
        """Whether `costs` is computed only for a method that asks for it."""
        if not self.large:
            costs = self.costs = inputs.costs_of(CostTable(*table[:2], np.asarray(costs)))
        self.lookup = Costs.of(costs)
        """The costs at any size."""
        self.weights = inputs.weights_of(table.clients)
        choice = self.choice(settings)
        self.p: int = choice.number
        self.opened, self.free = choice.among(self.sites)

    @cached_property
    def costs(self) -> Floats:
        """`costs[client, site]`. Raises InputError if the matrix would not fit in memory."""
        try:
            with off_clock():
                return self.lookup.matrix()
        except InputError as error:
            remedy = f"solver={self.default_solver}, which needs no matrix"
            raise InputError(f"{error}, or {remedy}") from None

    def choice(self, settings: Any) -> Choice:
        number = getattr(settings, "p", None)
        return Choice(number, settings.open, settings.closed).marked_by(self.sites)

    @classmethod
    def uniform_columns(cls, settings: Any) -> dict[str, float]:
        given = {name: getattr(settings, name, None) for name in ("opening_cost", "capacity")}
        return {name: value for name, value in given.items() if isinstance(value, float)}

    @classmethod
    def table_of(cls, data: Dataset, settings: Any) -> CostTable:
        return data.cost_table()

    @classmethod
    def from_data(cls, data: Dataset, settings: Any) -> Self:
        own = (each.name for each in dataclasses.fields(settings))
        data.document.refuse_other_keys(dict.fromkeys((*own, *_TABLE_KEYS, *_SETTING_KEYS)))
        if vars(cls).get("on_demand"):
            problem = cls(data.cost_source(getattr(settings, "radius", None)), settings)
        else:
            problem = cls(cls.table_of(data, settings), settings)
        problem.streets = data.streets()
        return problem

    @classmethod
    def from_points(
        cls,
        clients: ArrayLike,
        sites: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        **settings: Any,
    ) -> Self:
        """From rows (x, y) in the plane. Ids count from 1; the sites default to the clients."""
        places = None if sites is None else inputs.located(sites, "sites")
        weighted = inputs.weighted(inputs.located(clients, "clients"), weights)
        return cls._built(Dataset(clients=weighted, sites=places), settings)

    @classmethod
    def from_matrix(
        cls, costs: ArrayLike, weights: ArrayLike | None = None, **settings: Any
    ) -> Self:
        """From `costs[client, site]`, infinite where a site is out of reach. Ids count from 1."""
        matrix = inputs.numbers(costs, "costs", dimensions=2)
        clients = inputs.weighted(Points.numbered(len(matrix)), weights)
        return cls._built(Dataset(clients=clients, costs=matrix), settings)

    @classmethod
    def from_networkx(cls, graph: Any, length: str = "length", **settings: Any) -> Self:
        """From a graph whose nodes are the clients, with their `weight`, and the sites."""
        if not len(graph):
            raise InputError("the graph has no nodes")
        for column in dataclasses.fields(cls.SiteColumns):
            values = [graph.nodes[node].get(column.name) for node in graph]
            if any(value is not None for value in values):
                settings.setdefault(column.name, values)
        return cls._built(Dataset(network=Network.from_networkx(graph, length)), settings)

    @classmethod
    def _built(cls, data: Dataset, settings: dict[str, Any]) -> Self:
        """A column, such as `demand` or `capacity`, may be a setting: a list or a number."""
        own = {each.name: "sites" for each in dataclasses.fields(cls.SiteColumns)}
        if not np.ndim(settings.get("demand", [])) and settings["demand"] is not None:
            settings["demand"] = [settings["demand"]] * len(data.holder("clients")[1])
        for name, side in {"demand": "clients", **own}.items():
            if np.ndim(settings.get(name, 0)):
                holder, points = data.holder(side)
                column = inputs.column_for(points, settings.pop(name), f"values of {name}", side)
                data.put(holder, points.with_columns({name: column}))
        chosen = build(cls.Settings, settings, "problem")
        supply_columns(data, cls, chosen)
        problem = cls.from_data(data, chosen)
        problem.notes = (*data.notes, *problem.notes)
        return problem

    def start(self, rng: np.random.Generator) -> Ints:
        if self.p is None:
            return self.free.copy()
        return rng.choice(self.free, self.p, replace=False)

    def only_solution(self) -> Ints | None:
        return self.free[:0] if self.p == 0 else None

    def encode(self, solution: Ints) -> dict[str, Any]:
        return {self.key: self.ids(solution)}

    def decode(self, solution: Field) -> Ints:
        listed = solution[self.key].items()
        return np.array([item.position_in(self.sites.index) for item in listed], dtype=np.int64)

    def ids(self, sites: Ints) -> list[str]:
        return [self.sites.ids[site] for site in sorted(sites)]

    def _named(self, clients: Bools) -> str:
        ids = [self.clients.ids[client] for client in np.flatnonzero(clients)]
        return f"client{'s' * (len(ids) > 1)} {listing(ids, 5)}"

    def violations(self, solution: Ints) -> list[str]:
        """What is wrong with this choice of sites, in words."""
        sites, times = np.unique(solution, return_counts=True)
        is_open = np.isin(sites, self.opened)
        faults = {
            "chosen twice": times > 1,
            "open already": is_open,
            "closed": ~is_open & ~np.isin(sites, self.free),
        }
        wrong = [f"{len(solution)} sites are chosen, not {self.p}"] * (
            self.p not in (None, len(solution))
        )
        return wrong + [
            f"site {name} is {fault}"
            for fault, which in faults.items()
            for name in self.ids(sites[which])
        ]

    def serving(self, solution: Ints) -> Ints:
        """The new sites, and then those that were open already."""
        return np.concatenate([np.asarray(solution, dtype=np.int64), self.opened])

    def nearest(self, sites: Ints) -> tuple[Ints, Floats]:
        """Each client's cheapest among these sites and its cost: -1 and infinity if none."""
        if not len(sites):
            return np.full(len(self.clients), -1), np.full(len(self.clients), np.inf)
        if self.large:
            found, least = self.lookup.part(sites=sites).nearest()
            return np.where(found >= 0, sites[found], -1), least
        costs = self.costs[:, sites]
        least = costs.min(axis=1)
        return np.where(least < np.inf, sites[costs.argmin(axis=1)], -1), least

    def standing(self) -> Floats:
        """Each client's cost before any new site opens."""
        return self.nearest(self.opened)[1]

    def assignment(self, solution: Ints) -> tuple[Ints, Floats]:
        """The site that serves each client, or -1, and the cost."""
        return self.nearest(self.serving(solution))

    def firms(self, solution: Ints) -> list[Firm]:
        """Who opens which sites and serves whom, for the map and the records."""
        return [Firm("", np.asarray(solution), self.opened, *self.assignment(solution))]

    def describe(self) -> str:
        sizes = f"{len(self.clients):,} clients, {len(self.sites):,} sites"
        return sizes if self.p is None else f"{sizes}, p = {self.p}"

    def draw(self, solution: Ints) -> Drawing:
        table = CostSource(self.clients, self.sites, self.lookup)
        return draw_firms(table, self.weights, self.firms(solution), self.streets)

    def records(self, solution: Ints) -> Sequence[Record]:
        return firm_records(self.clients, self.sites, self.weights, self.firms(solution))
