"""Random numbers within kernels."""

import numpy as np

from loclab.core.arrays import Words
from loclab.jit.decorators import inner_kernel


def random_state(rng: np.random.Generator) -> Words:
    """A random stream for kernels, seeded from `rng`. It is far cheaper to pass than `rng`."""
    return rng.integers(2**63, size=1, dtype=np.uint64)


@inner_kernel
def random_unit(state: Words) -> float:
    """The stream's next number in [0, 1), by SplitMix64."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = state[0]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return ((mixed ^ (mixed >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inner_kernel
def random_below(state: Words, count: int) -> int:
    """The stream's next whole number from 0 to `count` - 1."""
    return int(random_unit(state) * count)
