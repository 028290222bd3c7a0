"""Compiled kernels: caching decorators, bit tricks, random numbers and neighbourhoods.

Importing this package also stops the run clock whenever numba compiles or loads a kernel.
"""

from loclab.jit.bits import lowest_bit, popcount
from loclab.jit.decorators import inner_kernel, kernel
from loclab.jit.internals import patches
from loclab.jit.neighborhood import CompiledNeighborhood
from loclab.jit.streams import random_below, random_state, random_unit

__all__ = [
    "CompiledNeighborhood",
    "inner_kernel",
    "kernel",
    "lowest_bit",
    "popcount",
    "random_below",
    "random_state",
    "random_unit",
]

patches.keep_numba_off_the_clock()
patches.return_errors_of_boxing()
