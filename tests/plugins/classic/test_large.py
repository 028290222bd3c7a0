"""The methods for large instances, made to run on small ones and held against enumeration."""

import itertools
import pickle

import numpy as np
import pytest

import loclab
from loclab import Dataset, Network, Points, Run, Stop
from loclab.data import costs as forms
from loclab_classic import MaxCover, PCenter, PMedian, weighting
from loclab_classic.large import core, cover_core, critical, solve
from loclab_classic.large.annealing import Annealer
from loclab_classic.large.clusters import cluster
from loclab_classic.large.columns import gather
from loclab_classic.large.crossing import Solution, crossed
from loclab_classic.large.demand import CoverDemand, Demand
from loclab_classic.large.dominance import flip, undominated
from loclab_classic.large.dual import bound_at
from loclab_classic.large.narrowing import Pricing, narrowed, remainder, solutions
from loclab_classic.large.reach import Reach
from loclab_classic.large.regions import Regions
from loclab_classic.large.reweighting import Reweighting
from loclab_classic.median import search


@pytest.fixture
def all_large(monkeypatch):
    monkeypatch.setattr(forms, "MOST_DENSE", 0)
    monkeypatch.setattr(solve, "_MOST_FOR_TREES", 0)
    monkeypatch.setattr(cover_core, "_SWEEPS", 100)
    return monkeypatch


def drawn(kind, seed):
    """Points, a one-way network or a table with gaps; with ties, idle clients and an open site."""
    rng = np.random.default_rng(seed)
    weights = {"weight": np.r_[1, rng.integers(0, 4, 29) * rng.choice([1, 0.3])]}
    clients = Points.numbered(30, rng.integers(0, 12, (30, 2)) * 0.7).with_columns(weights)
    if seed % 3 == 0:
        data = Dataset(clients=clients, sites=clients.take(np.arange(11)))
        data.rounding = "floor" if seed % 2 else None
    elif seed % 3 == 1:
        arcs = Network(
            clients, *rng.integers(30, size=(2, 110)), rng.integers(0, 30, 110) / 10, True
        )
        data = Dataset(network=arcs, sites=clients.take(np.arange(11)))
    else:
        costs = np.where(rng.random((30, 11)) < 0.55, rng.integers(0, 9, (30, 11)), np.inf)
        data = Dataset(clients=clients, costs=costs)
    own = {MaxCover: {"radius": 2.1}, PCenter: {"weighted": seed % 4 == 0}}.get(kind, {})
    settings = {"p": 1 + seed // 3 % 3, "open": ["2"] * (seed % 5 == 0), "closed": ["3"], **own}
    return kind.from_data(data, loclab.build(kind.Settings, settings, "problem"))


def optimum(problem):
    choices = map(np.array, itertools.combinations(problem.free, problem.p))
    values = [each.value for each in map(problem.evaluate, choices) if each.feasible]
    return min(values, key=lambda value: problem.sense * value, default=None)


@pytest.mark.parametrize("kind", [PMedian, PCenter, MaxCover])
def test_the_default_solver_agrees_with_enumeration_on_the_matrix(kind, request):
    optima = [optimum(drawn(kind, seed)) for seed in range(18)]
    patch = request.getfixturevalue("all_large")
    for seed, best in enumerate(optima):
        if seed == 9:  # From here on the core and the pool lack sites.
            patch.setattr(core, "_ENTRIES", 100)
            patch.setattr(core, "_DEPTH", 0)
            patch.setattr(critical, "_POOL", 0)
            patch.setattr(critical, "_WATCHED", 1)
            patch.setattr(critical, "_THINNING", 2)
        patch.setattr(critical, "FEW", 9 * (seed % 2))
        problem = pickle.loads(pickle.dumps(drawn(kind, seed)))
        result = loclab.solve(problem, stop={"iterations": 99 if kind is PCenter else 4})
        assert problem.large and "costs" not in vars(problem)
        if best is None:
            assert result.status == "infeasible", seed
            continue
        assert result.status in ("optimal", "feasible")[: 1 if kind is PCenter else 2], seed
        assert result.objective == pytest.approx(best), seed
        assert not problem.better(best, result.bound), seed


@pytest.mark.parametrize("generator", ["p-median-hard", "max-cover"])
def test_the_tree_ends_the_proof_where_the_matrix_fits(generator, monkeypatch):
    native = loclab.generate(generator, n=40, p=4)
    dense = loclab.solve(loclab.load(native))
    monkeypatch.setattr(forms, "MOST_DENSE", 0)
    monkeypatch.setattr(core, "_LAST_GROWTH", 2)
    monkeypatch.setattr(core, "remainder", lambda *_: None)
    large = loclab.solve(loclab.load(native))
    assert (large.status, large.objective) == ("optimal", dense.objective)


def test_a_tree_that_is_slow_on_a_matrix_calls_in_the_rounds(monkeypatch):
    problem = loclab.load(loclab.generate("p-median-hard", n=40, p=4))
    plain, calls = loclab.solve(problem), []
    for name in ("_MANY", "_MID_SIZE", "_TRIAL"):
        monkeypatch.setattr(search, name, 1)
    monkeypatch.setattr(core, "_LAST_GROWTH", 2)
    monkeypatch.setattr(core, "remainder", lambda *given: calls.append(given))
    result = loclab.solve(problem)
    assert calls and (result.status, result.objective) == ("optimal", plain.objective)


@pytest.mark.parametrize("kind", [PMedian, MaxCover])
def test_what_a_bound_leaves_open_holds_the_optimum(all_large, kind):
    """From a random solution and rough prices, so that HiGHS has it all to do."""
    proofs = 0
    for seed in (0, 3, 6, 7, 10, 12, 15, 16):
        best, run = optimum(problem := drawn(kind, seed)), Run(drawn(kind, seed), Stop(seconds=99))
        demand = (Demand if kind is PMedian else CoverDemand)(problem, run)
        paid = demand.served(demand.begin())[1]
        if run.best is None:
            continue
        prices, savings = paid * run.rng.uniform(0.5, 1, len(paid)), np.zeros(demand.count)
        for clients, sites, charges in demand.pairs(prices, np.arange(demand.count)):
            np.add.at(savings, sites, prices[clients] - charges)
        pricing = Pricing(bound_at(prices, savings, problem.p), prices, savings)
        left = remainder(demand, pricing, paid.sum(), np.full(len(paid), np.inf))
        for sites in Regions(demand, pricing, left).solutions(run):
            demand.report(sites, demand.served(sites)[1])
        assert not problem.better(best, run.bound)
        for sites in solutions(narrowed(left, problem.p), demand, 999, run):
            demand.report(sites, demand.served(sites)[1])
        assert run.best_value == pytest.approx(best) == run.bound
        proofs += run.stopped_by == "proof"
    assert proofs >= 5


def test_regions_close_gaps_that_the_relaxation_leaves(all_large):
    """On grids, whose ties leave a gap in many places. The plain MILP is the reference."""
    all_large.setattr(core, "narrowed", lambda *_: None)
    all_large.setattr(core, "_NEAR", 1)
    all_large.setattr(core, "_PATIENCE", 1)
    closed, plain = [], Regions.solutions

    def noted(regions, run):
        yield from plain(regions, run)
        closed.append(run.stopped_by == "proof")

    all_large.setattr(Regions, "solutions", noted)
    for seed in range(5):
        rng = np.random.default_rng(seed)
        xy, weights = rng.integers(0, 16, (120, 2)), rng.integers(1, 3, 120)
        problem = PMedian.from_points(xy, weights=weights, p=30, open=["1"])
        best, result = loclab.solve(problem, "milp"), loclab.solve(problem, stop={"iterations": 3})
        assert best.status == "optimal" and not problem.better(best.objective, result.bound), seed
        assert result.status == "feasible" or result.objective == pytest.approx(best.objective)
    assert sum(closed) >= 2, closed


def test_a_cover_of_all_is_found_for_clients_too_light_to_search_for(all_large):
    xy = np.random.default_rng(0).random((150, 2))
    radius = loclab.solve(PCenter.from_points(xy, p=12)).objective
    weights = np.where(np.arange(150) < 3, 1e7, 1)
    all_large.setattr(cover_core, "_SWEEPS", 1)
    problem = MaxCover.from_points(xy, weights=weights, p=12, radius=radius)
    assert loclab.solve(problem, stop={"iterations": 2}).objective == weights.sum()


@pytest.mark.parametrize("most_tabled", [0, 1e9])
def test_drifting_weights_lead_past_a_local_optimum_to_the_best(most_tabled, monkeypatch):
    monkeypatch.setattr(weighting, "_MOST_TABLED", most_tabled)
    problem = loclab.load(loclab.generate("max-cover", n=150, p=12, heaviest=9))
    run, every = Run(problem, Stop(seconds=99)), np.arange(150)
    demand = CoverDemand(problem, run)
    columns = gather(demand.pairs(demand.standing, every), demand.standing, 150)
    drift = Reweighting(columns, every, np.arange(12), run)

    def value(sites):
        return problem.evaluate(sites).value

    local = drift.sweep(np.ones(30))
    swaps = itertools.product(range(12), every)
    assert max(value(np.r_[np.delete(local, a), b]) for a, b in swaps) == value(local)
    best = drift.sweep(np.linspace(0, 1, 3000))
    assert value(local) < value(best) == loclab.solve(problem).objective


def test_the_bound_comes_close_on_points(all_large):
    result = loclab.solve(
        loclab.load(loclab.generate("p-median", n=400, p=40)), stop={"iterations": 4}
    )
    assert 0.997 * result.objective < result.bound <= result.objective


@pytest.mark.parametrize("kind", [PMedian, PCenter, MaxCover])
def test_a_limit_that_ends_the_set_up_still_gives_a_solution(all_large, kind):
    result = loclab.solve(drawn(kind, 6), stop={"seconds": 1e-9})
    assert result.status == "feasible"


def test_a_subclass_gets_a_matrix_unless_it_asks_otherwise(all_large):
    class Own(PMedian):
        def __init__(self, table, settings):
            super().__init__(table._replace(costs=table.costs**2), settings)

    assert Own.from_points([[0, 0], [3, 0]], p=1).evaluate(np.array([0])).value == 9


def test_swaps_keep_their_prices_and_crossing_never_loses(all_large):
    problem = loclab.load(loclab.generate("p-median", n=80, p=12, heaviest=3))
    run = Run(problem, Stop(seconds=99))
    demand, limits = Demand(problem, run), np.linspace(100, 900, 80)
    charges = np.minimum(problem.costs * problem.weights[:, None], limits[:, None])

    def total(sites):
        return charges[:, sites].min(axis=1).sum()

    annealer = Annealer(gather(demand.pairs(limits, np.arange(80)), limits, 80), np.arange(12), run)
    found = []
    for _ in range(8):
        assert annealer.sweep(300)
        sites = annealer.plan.sites.copy()
        losses = [total(np.delete(sites, slot)) - total(sites) for slot in range(12)]
        assert annealer.plan.losses[:-1] == pytest.approx(losses, abs=1e-6)
        found.append(Solution(sites, *demand.served(sites)))
    sites = annealer.descend(99)
    swaps = itertools.product(range(12), range(80))
    assert min(total(np.r_[np.delete(sites, a), b]) for a, b in swaps) > total(sites) - 1e-6
    gains = []
    for best, other in itertools.permutations(found, 2):
        child = crossed(best, other, 80)
        assert len(set(child)) == len(child) == 12
        gains.append(best.paid.sum() - demand.served(child)[1].sum())
    assert min(gains) > -1e-6 and max(gains) > 0


def test_undominated_sites_are_the_maximal_sets():
    rng = np.random.default_rng(0)
    members = np.tile(rng.random((400, 12)) < 0.3, 9) & (rng.random(108) < 0.9)
    covers = np.zeros((400, 2), np.uint64)
    flip(covers, *map(np.ascontiguousarray, members.T.nonzero()))
    sets = [frozenset(np.flatnonzero(row)) for row in members]
    maximal = {each for each in sets if not any(each < other for other in sets)}
    for above in (np.arange(400), rng.integers(400, size=400)):
        for _ in range(2):
            kept = undominated(covers, above)
            assert len(kept) == len(maximal) and {sets[site] for site in kept} == maximal
            assert all(b in kept and a <= sets[b] for a, b in zip(sets, above, strict=True))


def test_the_best_sites_follow_a_changing_limit_and_more_clients(all_large):
    problem = loclab.load(loclab.generate("p-center", n=300, p=3))
    demand, middle = Demand(problem, Run(problem, Stop(seconds=99))), np.median(problem.costs) / 2
    reach = Reach(demand, every := np.arange(300), middle)
    for count, factor in ((20, 1), (20, 1.02), (70, 0.98), (140, 1.02), (140, 0.99)):
        clients, limit = np.arange(count), middle * factor
        sets = [frozenset(np.flatnonzero(row)) for row in limit >= problem.costs[clients].T]
        assert reach.suits(clients, every, limit) and not reach.suits(clients, every, 2 * limit)
        kept = {sets[site] for site in reach.best_sites(clients, limit)[0]}
        assert kept == {each for each in sets if not any(each < other for other in sets)}


def test_branching_on_clusters_finds_a_cover_if_there_is_one():
    run, verdicts = Run(drawn(PCenter, 0), Stop(seconds=99)), []
    for seed in range(150):
        rng, p = np.random.default_rng(seed), 1 + seed % 4
        covers = rng.random((rng.choice([9, 70]), 12)) < rng.uniform(0.25, 0.8)
        choices = map(list, itertools.combinations(range(12), p))
        exists, chosen = any(covers[:, each].any(axis=1).all() for each in choices), np.arange(p)
        verdicts.append(cluster(*covers.nonzero(), covers.shape, chosen, np.inf, run)[0])
        assert verdicts[-1] == ("covered" if exists else "impossible"), seed
        assert len(set(chosen)) == p and covers[:, chosen].any(axis=1).all() == exists
    assert 30 < verdicts.count("covered") < 120
