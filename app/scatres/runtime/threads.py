"""One study at a time in a process, on one thread."""

import os
import random
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from scatres.runtime.process_state import not_left_set

# The variables that one library reads, by its name in threadpoolctl. All of them read OMP_NUM_THREADS too.
_VARIABLES = {"openblas": "OPENBLAS_NUM_THREADS", "mkl": "MKL_NUM_THREADS", "blis": "BLIS_NUM_THREADS"}
# Seconds at most between two tries of several ranks to start a study together: short beside any solve.
RETRY = 0.05

_turn = threading.RLock()


def _forget_other_threads() -> None:
    """A forked child has only the thread that forked, so no other will ever end its turn."""
    global _turn
    _turn = threading.RLock()


os.register_at_fork(after_in_child=_forget_other_threads)


@cache
def _pools() -> Any:
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be found)

    with not_left_set("KMP_DUPLICATE_LIB_OK"):
        from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def own_turn(comm: Any = None) -> Iterator[None]:
    """Wait until no other thread is in a study: gmsh, PETSc and the form compiler all keep global state.

    A thread may nest these, and Ctrl-C ends the wait. With a communicator the call is collective, and its
    ranks start together or not at all. Else two ranks could each run a different thread's study, and wait
    for each other for ever.
    """
    turn = _turn
    if comm is None or comm.size == 1:
        with turn:
            yield
        return
    while True:
        ours = turn.acquire(blocking=False)
        try:
            if all(comm.allgather(ours)):
                yield
                return
        finally:
            if ours:
                turn.release()
        time.sleep(random.SystemRandom().uniform(0, RETRY))  # rivals must not try again in step


@contextmanager
def one_thread(comm: Any = None) -> Iterator[None]:
    """Take our `own_turn`, with one BLAS thread a process unless the user has given that BLAS a number.

    NumPy and SciPy each bring a pool as large as the machine, and the dense matrices here are too small
    to gain from either. Ranks are the way to use more cores.
    """
    with own_turn(comm):
        libraries = [pool.internal_api for pool in _pools().lib_controllers]
        chosen = {name for name, variable in _VARIABLES.items() if os.environ.get(variable)}
        free = [] if os.environ.get("OMP_NUM_THREADS") else [name for name in libraries if name not in chosen]
        with _pools().select(internal_api=free).limit(limits=1):
            yield
