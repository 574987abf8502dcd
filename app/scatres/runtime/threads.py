"""Keep BLAS threads from fighting MPI ranks, and each other, for the cores."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS")


@cache
def _pools() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be found)

    return ThreadpoolController()


@contextmanager
def one_thread() -> Iterator[None]:
    """One thread a process, unless the user has chosen a number.

    NumPy and SciPy each bring a pool as large as the machine, and the dense matrices here are too small
    to gain from either. Ranks are the way to use more cores.
    """
    if any(os.environ.get(name) for name in _VARIABLES):
        yield
    else:
        with _pools().limit(limits=1):
            yield
