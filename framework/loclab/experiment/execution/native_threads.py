"""A cap on the threads of BLAS and OpenMP in the caller's own process."""

import os
from contextlib import AbstractContextManager
from typing import Any

_SET_BY_THE_IMPORT = "KMP_DUPLICATE_LIB_OK"


def threadpool_limits(threads: int) -> AbstractContextManager[Any]:
    """threadpoolctl's, with the environment left as it was."""
    was_set = _SET_BY_THE_IMPORT in os.environ
    import threadpoolctl

    if not was_set:
        os.environ.pop(_SET_BY_THE_IMPORT, None)
    return threadpoolctl.threadpool_limits(threads)
