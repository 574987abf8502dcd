"""MPI reductions and collective errors."""

from collections.abc import Callable
from typing import Any

import numpy as np
from mpi4py import MPI
from numpy.typing import NDArray


def total(comm: MPI.Comm, local: Any) -> NDArray[Any]:
    """The sum of an array over the ranks."""
    if comm.size == 1:
        return np.asarray(local)
    result = np.array(local, order="C")
    comm.Allreduce(MPI.IN_PLACE, result)
    return result


def on_root[T](comm: MPI.Comm, work: Callable[[], T]) -> T:
    """Run `work` on rank 0 and give every rank its result, or raise its error on every rank."""
    if comm.size == 1:
        return work()
    result, failure = None, None
    if comm.rank == 0:
        try:
            result = work()
        except Exception as error:
            failure = error
    shared, shared_failure = comm.bcast((result, failure))
    if shared_failure is not None:
        raise failure or shared_failure
    return shared


def share(comm: MPI.Comm, count: int) -> range:
    """This rank's consecutive part of `count` items."""
    return range(count * comm.rank // comm.size, count * (comm.rank + 1) // comm.size)


def shared_map[S, T](comm: MPI.Comm, work: Callable[[S], T], items: list[S]) -> list[T]:
    """[work(item) for item in items], with the items dealt out to the ranks. `work` must not communicate."""
    if comm.size == 1:
        return [work(item) for item in items]
    parts = comm.allgather([work(item) for item in items[comm.rank :: comm.size]])
    return [parts[i % comm.size][i // comm.size] for i in range(len(items))]
