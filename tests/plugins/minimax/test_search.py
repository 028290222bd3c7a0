"""The parts of the exact methods, against plain versions."""

import itertools

import numpy as np
import pytest

import loclab
from loclab import Branching, Run, Stop
from loclab_minimax.deciding import arcs, clauses
from loclab_minimax.deciding.search import FAILURES, FOUND, PAUSED, REFUTED, Search, advance, ask
from loclab_minimax.exact.sequential import Sequential
from loclab_minimax.links import Links, Partners, fixed_costs, radii
from loclab_minimax.separation import separated
from tests.plugins.minimax.reference import all_values, random_case


def plain_search(allowed, fits):
    """Whether a placement exists, by backtracking with arc consistency."""
    while (kept := allowed & (fits & allowed[None, :, None]).any(axis=3).all(axis=1)).sum() < (
        allowed.sum()
    ):
        allowed = kept
    sizes = allowed.sum(axis=1)
    if sizes.min() == 0 or sizes.max() == 1:
        return sizes.min() > 0
    facility = np.where(sizes > 1, sizes, np.inf).argmin()
    for vertex in np.flatnonzero(allowed[facility]):
        fixed = allowed.copy()
        fixed[facility] = np.arange(allowed.shape[1]) == vertex
        if plain_search(fixed, fits):
            return True
    return False


def asked(costs, apart, distances, *values):
    """A search for a placement with mutual limits only, and its arcs, after asking each value."""
    partners = Partners.of(Links(distances, costs, costs, np.zeros_like(apart), apart))
    search, links = (
        Search.of(costs < np.inf, np.ones(len(costs))),
        arcs.Arcs.of(partners, distances),
    )
    search.guide[:] = 0
    for value in values:
        ask(search, links, partners, costs, value, False)
    return search, links


@pytest.mark.parametrize("cramped", [False, True], ids=["roomy", "cramped"])
def test_clause_learning_agrees_with_backtracking(cramped, monkeypatch):
    """Scattered domains over two words, and distances at random: failures are many."""
    if cramped:
        monkeypatch.setattr(clauses, "_MOST_CLAUSES", 6)
        monkeypatch.setattr(arcs, "_MOST_SHELVES", 2)
    answers, failures = [], 0
    for seed in range(40):
        rng, n, m = np.random.default_rng(seed), 12, 96
        distances = np.triu(rng.uniform(0.01, 1, (m, m)), 1)
        distances += distances.T
        apart = np.triu(rng.uniform(0.66, 0.73, (n, n)), 1)
        apart += apart.T + np.diag(np.full(n, np.inf))
        allowed = rng.permutation(m) // 8 == np.arange(n)[:, None]
        search, links = asked(np.where(allowed, 0, np.inf), apart, distances, 1.0)
        while (outcome := advance(search, links, 500)) == PAUSED:
            continue
        choices = allowed.nonzero()[1].reshape(n, -1)
        fits = (
            distances[choices[:, None, :, None], choices[None, :, None]] <= apart[..., None, None]
        )
        assert (outcome == FOUND) == plain_search(np.ones(choices.shape, bool), fits), seed
        if outcome == FOUND:
            assert allowed[np.arange(n), search.guide].all()
            assert (distances[np.ix_(search.guide, search.guide)] <= apart).all()
        answers.append(outcome == FOUND)
        failures += search.counts[FAILURES]
    assert 5 < sum(answers) < 35
    assert failures > 1000


@pytest.mark.parametrize(("values", "outcome"), [((3.0, 2.0), REFUTED), ((2.0, 3.0), FOUND)])
def test_a_lower_value_empties_a_domain_and_a_higher_one_fills_it(values, outcome):
    costs = np.array([[1, 5], [5, 2.5]])
    assert advance(*asked(costs, np.full((2, 2), np.inf), 1 - np.eye(2), *values), 100) == outcome


def test_arcs_are_dropped_only_where_no_pair_of_vertices_is_too_far():
    rng, n, m = np.random.default_rng(0), 30, 70
    places = rng.random(m)
    distances, allowed = abs(places - places[:, None]), rng.random((n, m)) < 0.06
    apart = np.triu(rng.uniform(0.5, 0.9, (n, n)), 1)
    apart += apart.T + np.diag(np.full(n, np.inf))
    _, links = asked(np.where(allowed, 0, np.inf), apart, distances, 1.0)
    for j, (start, stop) in enumerate(itertools.pairwise(links.first)):
        longest = [distances[np.ix_(allowed[j], other)].max(initial=0) for other in allowed]
        assert links.other[start:stop].tolist() == np.flatnonzero(longest > apart[j]).tolist()
        assert (links.shelf_radii[links.shelves[start:stop]] <= links.radii[start:stop]).all()
    assert 100 < links.first[-1] < n * (n - 1) - 100


def test_separated_limits_are_the_shortest_chains_and_lose_no_placement():
    for seed in range(40):
        links, values = random_case(seed).problem().links, all_values(random_case(seed))
        value = 1.5 * values.min() + 0.01
        chains = radii(links.fixed_weights, links.fixed_limits, value)
        apart = radii(links.mutual_weights, links.mutual_limits, value)
        for _, j, k in itertools.product(range(len(apart)), repeat=3):
            chains[j] = np.minimum(chains[j], apart[j, k] + chains[k])
        tight = separated(links, value)
        assert tight.fixed_limits == pytest.approx(chains)
        placements = np.argwhere(values < value * 0.999999)
        assert np.isfinite(fixed_costs(tight)[np.arange(len(apart)), placements]).all()


def test_sequential_bounds_are_the_papers():
    problem = loclab.load(loclab.generate("network-minimax-hard", m=9, n=5, anchors=3, limited=0))
    run = Run(problem, Stop(), offers=[Sequential])
    tree = run.use(Branching, settings={"separation": False, "spanning_tree": False})
    distances, fixed, _, mutual, _ = tree.ordered
    assert (np.diff(mutual.max(axis=1)) <= 0).all()
    for child in tree.expand(tree.root()):
        for node in tree.expand(child):
            placed = [*node.state[0], *node.state[1]]
            costs = np.maximum(
                (fixed[:, :, None] * distances).max(axis=1),
                (mutual[:, :2, None] * distances[placed]).max(axis=1),
            )
            assert node.bound == max(*costs[[0, 1], placed], *costs[2:].min(axis=1))
