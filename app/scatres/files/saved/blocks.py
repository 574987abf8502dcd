"""Arrays whose rows are spread over the ranks, passed to and from a file on rank 0 a block at a time.

No rank holds more than its own rows and one block, and only rank 0 needs to see the file.
"""

import functools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from mpi4py import MPI
from numpy.typing import NDArray

from scatres.problem.array_types import Indices
from scatres.runtime.parallel import on_root

# Numbers in a block: 4 MB if complex, so that a message's latency does not count.
BLOCK = 2**18


def block_rows(shape: tuple[int, ...]) -> int:
    return max(1, BLOCK // int(np.prod(shape[1:])))


@dataclass(frozen=True)
class Stream:
    """An array that is never whole. Each call of `blocks` goes through its rows in order."""

    shape: tuple[int, ...]
    dtype: np.dtype
    blocks: Callable[[], Iterator[NDArray[Any]]]

    @staticmethod
    def of(array: NDArray[Any]) -> "Stream":
        return Stream(array.shape, array.dtype, lambda: iter([array]))


def collect(
    comm: MPI.Comm,
    rows: Mapping[str, Callable[[], NDArray[Any]]],
    work: Callable[[Callable[[str], Stream]], None],
) -> None:
    """Run `work` on rank 0. It is given a function that streams a named array, while the others serve.

    `rows` makes this rank's rows of each array, without communication. An error is raised on every rank.
    """
    own = functools.lru_cache(maxsize=1)(lambda name: rows[name]())

    def answer(name: str, part: slice | None) -> Any:
        return len(own(name)) if part is None else own(name)[part]

    def ask(rank: int, *request: Any) -> Any:
        if rank == 0:
            return answer(*request)
        comm.send(request, rank)
        return comm.recv(source=rank)

    def stream(name: str) -> Stream:
        counts = [ask(rank, name, None) for rank in range(comm.size)]
        shape = (sum(counts), *own(name).shape[1:])
        step = block_rows(shape)
        parts = [
            (rank, slice(i, i + step)) for rank, count in enumerate(counts) for i in range(0, count, step)
        ]
        return Stream(shape, own(name).dtype, lambda: (ask(rank, name, part) for rank, part in parts))

    def lead() -> None:
        try:
            work(stream)
        finally:
            for rank in range(1, comm.size):
                comm.send(None, rank)

    while comm.rank and (request := comm.recv(source=0)):
        comm.send(answer(*request), 0)
    on_root(comm, lead)


def deal(comm: MPI.Comm, source: Callable[[], Stream], choose: Callable[[int], Indices]) -> NDArray[Any]:
    """Rows of the array that `source` streams on rank 0. `choose` picks them, given how many it has."""
    blocks: Any = None

    def begin() -> tuple[tuple[int, ...], np.dtype]:
        nonlocal blocks
        stream = source()
        blocks = stream.blocks()
        return stream.shape, stream.dtype

    shape, dtype = on_root(comm, begin)
    wanted = choose(shape[0])
    order = np.argsort(wanted)
    ascending = wanted[order]
    result, start = np.empty((len(wanted), *shape[1:]), dtype), 0
    while (block := on_root(comm, lambda: next(blocks, None))) is not None:
        here = slice(*np.searchsorted(ascending, [start, start + len(block)]))
        result[order[here]] = block[ascending[here] - start]
        start += len(block)
    return result
