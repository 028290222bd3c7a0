"""An upper bound on the leader: the follower plays a lottery of strategies.

Against a lottery the leader's expected weight is a p-median objective, which prices on the clients
bound from above. So any odds and prices give a valid bound. Primal-dual steps on those and on a
fractional leader drive it towards the optimum of the linear programme over all cuts.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loclab import Floats, Words
from loclab.jit import inner_kernel
from loclab_centroid.board import Board
from loclab_centroid.proof.cuts import Exposure, foresee_fallbacks, rank_reply, set_shares
from loclab_centroid.proof.lottery import Lottery, breed, new_lottery, project, restart, step_odds
from loclab_sites.cover.tally import least_at

CLOSED, UNDECIDED, OPEN = -1, 0, 1

CATCHMENT = 10.0
"""The steps suit weights that are scaled to this much for each site of the leader."""
_SHARE_STEP = 0.09
_PRICE_STEP = 3.2
_NEW_CUT_EVERY = 4
_NEW_FALLBACKS_EVERY = 40
_FORGETTING = 0.1
_HOPELESS = 0.4
"""Once the fractional leader is this near the goal, further steps will not prune the node."""


class Game(NamedTuple):
    """A fractional leader against a lottery."""

    exposure: Exposure
    lottery: Lottery
    status: NDArray[np.int8]
    """For each site: CLOSED, UNDECIDED or OPEN."""
    shares: Floats
    """The fractional leader."""
    foreseen: Floats
    """Where its last step would take it if repeated. The follower answers this, for stability."""
    mean_shares: Floats
    prices: Floats
    """For each client, as a share of its weight."""
    scores: Floats
    """For each site, what its clients are worth above their prices."""
    mean_scores: Floats
    doubts: Floats
    """For each site, how much of what it would add depends on the follower's draw."""
    scratch: Floats
    p: int


def new_game(exposure: Exposure, p: int, random: Words) -> Game:
    clients, depths = exposure.lost.shape
    shares, foreseen, mean_shares, scores, mean_scores, doubts, scratch = np.zeros((7, depths - 1))
    status, prices = np.zeros(depths - 1, dtype=np.int8), np.zeros(clients)
    return Game(
        exposure,
        new_lottery(exposure, random),
        status,
        shares,
        foreseen,
        mean_shares,
        prices,
        scores,
        mean_scores,
        doubts,
        scratch,
        p,
    )


@inner_kernel
def tighten(
    game: Game, board: Board, count: int, picks: int, goal: float, steps: tuple[int, int]
) -> tuple[float, float, int]:
    """Bound the leaders that add `picks` undecided sites, and close those that cannot reach `goal`.

    It starts from the first `count` strategies, and takes a number of steps within `steps` unless
    the bound falls below the goal. Returns the bound, what the fractional leader keeps, and the new
    count.
    """
    lottery, total = game.lottery, CATCHMENT * game.p
    restart(lottery, count)
    _step_shares(game, picks, 0.0)
    least, mean_prices, mean_kept = np.inf, 0.0, 0.0
    for step in range(steps[1]):
        set_shares(game.exposure, board, game.foreseen)
        if step % _NEW_FALLBACKS_EVERY == 0:
            rank_reply(game.exposure, board, lottery.replies[count - 1])
            foresee_fallbacks(game.exposure, board)
        if step % _NEW_CUT_EVERY == 0:
            count = breed(lottery, game.exposure, board, count)
        kept = total - step_odds(lottery, game.exposure, count)
        prices = _step_prices(game, board)

        # A mean of valid bounds is valid, and far steadier than any one of them.
        fresh = max(_FORGETTING, 2 / (step + 2))
        mean_prices += fresh * (prices - mean_prices)
        mean_kept += fresh * (kept - mean_kept)
        for site in range(len(game.shares)):
            game.mean_scores[site] += fresh * (game.scores[site] - game.mean_scores[site])
            game.mean_shares[site] += fresh * (game.shares[site] - game.mean_shares[site])
        least = min(least, _bound_and_close(game, picks, mean_prices, goal))
        if least < goal or (step >= steps[0] and mean_kept > goal - _HOPELESS):
            break
        _step_shares(game, picks, _SHARE_STEP)
    _set_doubts(game, board)
    return least, mean_kept, count


@inner_kernel
def _set_doubts(game: Game, board: Board) -> None:
    game.doubts.fill(0.0)
    for client, extent in enumerate(game.exposure.extent):
        sites, holds = board.sites[client], 1.0
        for depth in range(min(extent, len(sites))):
            holds -= game.lottery.chance[client, depth]
            game.doubts[sites[depth]] += game.exposure.lost[client, depth] * holds * (1 - holds)


@inner_kernel
def _step_prices(game: Game, board: Board) -> float:
    """Raise the price of a client served more than once, lower that of the others, score the sites.

    A site's worth to the leader is the client's weight times the odds of holding it from there.
    Returns the sum of the prices.
    """
    game.scores.fill(0.0)
    total, rate = 0.0, _PRICE_STEP / max(len(game.shares) / game.p, 8.0)
    for client, weight in enumerate(game.exposure.weights):
        sites, chance = board.sites[client], game.lottery.chance[client]
        price, worth, depth = game.prices[client] - rate, 1.0 - chance[0], 0
        while worth > price and depth < len(sites):
            price = min(worth, price + rate * game.foreseen[np.uint32(sites[depth])])
            depth += 1
            worth -= chance[depth]
        price = game.prices[client] = max(price, 0.0)
        total += weight * price
        worth, depth = 1.0 - chance[0], 0
        while worth > price and depth < len(sites):
            game.scores[np.uint32(sites[depth])] += weight * (worth - price)
            depth += 1
            worth -= chance[depth]
    return total


@inner_kernel
def _bound_and_close(game: Game, picks: int, prices: float, goal: float) -> float:
    """The prices plus the scores of the open sites and of the best undecided ones."""
    scores, best = game.mean_scores, game.scratch[:picks]
    bound, weakest = prices, 0
    best.fill(-np.inf)
    for site, status in enumerate(game.status):
        if status == OPEN:
            bound += scores[site]
        elif status == UNDECIDED and scores[site] > best[weakest]:
            best[weakest] = scores[site]
            weakest = least_at(best)
    for score in best:
        bound += score
    for site, status in enumerate(game.status):
        if status == UNDECIDED and scores[site] < best[weakest] - max(bound - goal, 0.0):
            game.status[site] = CLOSED
    return bound


@inner_kernel
def _step_shares(game: Game, picks: int, length: float) -> None:
    """Move the fractional leader towards the sites that score well."""
    moved, count = game.scratch, 0
    for site, status in enumerate(game.status):
        if status == UNDECIDED:
            moved[count] = game.shares[site] + length * game.scores[site]
            count += 1
    project(moved[:count], float(picks))
    count = 0
    for site, status in enumerate(game.status):
        share = moved[count] if status == UNDECIDED else 1.0 if status == OPEN else 0.0
        count += status == UNDECIDED
        game.foreseen[site] = max(0.0, 2 * share - game.shares[site]) if length else share
        game.shares[site] = share
