"""Processor instructions for bitsets."""

from collections.abc import Callable
from typing import Any

import numba
from numba.extending import intrinsic

from loclab.jit.decorators import inner_kernel


def _bit_counter(count: Callable[[Any, Any, Any], Any]) -> Callable[[Any], int]:
    def typed(_: Any, word: Any) -> Any:
        def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            return count(builder, arguments[0], context.get_constant(numba.boolean, False))

        return numba.int64(numba.uint64), generate

    return intrinsic(typed)


_ones = _bit_counter(lambda builder, word, _: builder.ctpop(word))
_trailing_zeros = _bit_counter(lambda builder, word, false: builder.cttz(word, false))


@inner_kernel
def popcount(word: Any) -> int:
    """The number of set bits in a 64-bit word."""
    return _ones(word)


@inner_kernel
def lowest_bit(word: Any) -> int:
    """The position of the lowest set bit of a word, or 64 if there is none."""
    return _trailing_zeros(word)
