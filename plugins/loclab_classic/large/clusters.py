"""An exact search for a cover with few sites, which branches on the cluster that a client joins.

Each of p slots keeps the sites that suit its clients so far. Among many sites that are nearly
alike, a branch then rules out a whole region, where a branch on a site would rule out one.
"""

from typing import NamedTuple

import numpy as np

from loclab import Ints, Run, Words
from loclab.jit import inner_kernel, lowest_bit, random_below, random_state
from loclab_classic.covers import SLICE, Verdict
from loclab_classic.large.dominance import flip
from loclab_sites.cover.bitsets import ONE

_DRAWS = 3


class Tree(NamedTuple):
    covers: Words
    """For each site, the bits of its clients."""
    everyone: Words
    domains: Ints
    """For each slot, all the sites, with those that it may take in front."""
    sizes: Ints
    """By level and slot, how many those are. A slot with all of them has no client yet."""
    reach: Words
    """By level and slot, the clients that any of them covers."""
    branches: Ints
    """By level, the slot and the client that joined it."""
    drawn: Ints
    """A site for each slot."""
    masks: Words
    """Scratch: five sets of clients."""


def stack_words(shape: tuple[int, int], p: int) -> int:
    return p * (shape[1] + shape[0] * (2 + shape[0] // 64))


def cluster(
    clients: Ints, sites: Ints, shape: tuple[int, int], chosen: Ints, work: float, run: Run
) -> tuple[Verdict, float]:
    """Seek a cover, left in `chosen`, within the work. Gives what it spent."""
    (count, width), p, words = shape, len(chosen), 1 + shape[0] // 64
    ranks = np.bincount(clients, minlength=count).argsort(kind="stable").argsort()
    covers = np.zeros((width + 1, words), np.uint64)
    flip(covers, ranks[clients], np.ascontiguousarray(sites))
    flip(covers, np.arange(count), np.full(count, width))
    tree = Tree(
        covers[:-1],
        everyone=covers[-1],
        domains=np.tile(np.arange(width), (p, 1)),
        sizes=np.full((count + 1, p), width),
        reach=np.zeros((count + 1, p, words), np.uint64),
        branches=np.zeros((count + 1, 2), np.int64),
        drawn=np.zeros(p, np.int64),
        masks=np.zeros((5, words), np.uint64),
    )
    level, spent, random = 0, 0, random_state(run.rng)
    while level >= 0 and spent < work and not run.expired:
        covered, level, done = _explore(tree, level, SLICE, random)
        spent += done
        if covered:
            found = np.unique(tree.drawn)
            chosen[:] = np.r_[found, np.setdiff1d(chosen, found)][:p]
            return "covered", spent
    return "impossible" if level < 0 else "undecided", spent


@inner_kernel
def _explore(tree: Tree, level: int, work: int, random: Words) -> tuple[bool, int, int]:
    """Whether `drawn` is a cover, the level to go on from or -1 if none is left, and the work."""
    covers, _, _, sizes, reach, branches, drawn, _ = tree
    p, spent = len(drawn), 0
    while level >= 0 and spent < work:
        client, options = _hardest(tree, level, random)
        spent += 8 * p * (2 + covers.shape[1])
        if client < 0:
            return True, level, spent
        if options == 0:
            level -= 1
            if level >= 0:
                spent += _restrict(tree, level, branches[level, 0], branches[level, 1], False)
            continue
        slot = 0
        while sizes[level, slot] < len(covers) and not _has(reach[level, slot], client):
            slot += 1
        if options > 1:
            branches[level, 0], branches[level, 1] = slot, client
            for each in range(p):
                sizes[level + 1, each] = sizes[level, each]
                for word in range(covers.shape[1]):
                    reach[level + 1, each, word] = reach[level, each, word]
            level += 1
        spent += _restrict(tree, level, slot, client, True)
        if sizes[level, slot] == 0:  # No site at all covers the client.
            level = -1
    return False, level, spent


@inner_kernel
def _hardest(tree: Tree, level: int, random: Words) -> tuple[int, int]:
    """A client that a draw of sites misses, or -1, and how many slots it could join, up to 3.

    It has the fewest such slots, the empty ones counting as one, and further draws miss it too.
    """
    covers, everyone, domains, sizes, reach, _, drawn, masks = tree
    missed, words, used = masks[0], covers.shape[1], 0
    for word in range(words):
        missed[word] = everyone[word]
        masks[1, word] = masks[2, word] = masks[3, word] = masks[4, word] = 0
    for slot in range(len(drawn)):
        site = drawn[slot] = domains[slot, random_below(random, sizes[level, slot])]
        if sizes[level, slot] < len(covers):
            used += 1
            for word in range(words):
                bits = reach[level, slot, word]
                missed[word] &= ~covers[site, word]
                masks[3, word] |= masks[2, word] & bits
                masks[2, word] |= masks[1, word] & bits
                masks[1, word] |= bits
    options = 0
    while options < 4 and not _take_out(missed, masks[options + 1]):
        options += 1
    if options == 4:
        return -1, 0
    for _ in range(_DRAWS * (options > 0)):
        for slot in range(used):
            _take_out(missed, covers[domains[slot, random_below(random, sizes[level, slot])]])
    word = 0
    while not missed[word]:
        word += 1
    return 64 * word + lowest_bit(missed[word]), options + (used < len(drawn))


@inner_kernel
def _take_out(kept: Words, others: Words) -> bool:
    """Unless that would leave nothing. Returns whether anything is left."""
    left = np.uint64(0)
    for word in range(len(kept)):
        left |= kept[word] & ~others[word]
    for word in range(len(kept) if left else 0):
        kept[word] &= ~others[word]
    return bool(left)


@inner_kernel
def _has(bits: Words, client: int) -> bool:
    return bool(bits[client >> 6] >> np.uint64(client & 63) & ONE)


@inner_kernel
def _restrict(tree: Tree, level: int, slot: int, client: int, joins: bool) -> int:
    """Keep the slot's sites that cover the client, or those that do not. Returns the work."""
    covers, domain, reach = tree.covers, tree.domains[slot], tree.reach[level, slot]
    size, kept = tree.sizes[level, slot], 0
    for index in range(size):
        site = domain[index]
        domain[index], domain[kept] = domain[kept], site
        kept += _has(covers[site], client) == joins
    tree.sizes[level, slot] = kept
    for word in range(len(reach)):
        reach[word] = 0
    for site in domain[:kept]:
        for word in range(len(reach)):
            reach[word] |= covers[site, word]
    return int(2 * size + kept * len(reach))
