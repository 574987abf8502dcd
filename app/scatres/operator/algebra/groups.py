"""Copies of B(k) on groups of ranks, so that the groups can work at different k at once."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from dolfinx.common import IndexMap
from mpi4py import MPI
from scipy.sparse import csr_array

from scatres.errors import ScatresError
from scatres.operator.algebra.nonlinear import Operator
from scatres.operator.algebra.pencil import Block, Pencil

# Work goes to a group of ranks only while its factors stay near 0.5 GB on each.
UNKNOWNS_PER_RANK = 300_000


def _overlap(rows: range, other: range) -> slice:
    """Where the rows that are also in `other` lie among `rows`."""
    return slice(*(min(max(end - rows.start, 0), len(rows)) for end in (other.start, other.stop)))


def _piece(operator: Operator, part: slice) -> tuple[np.ndarray, ...]:
    """Some of this rank's rows of every matrix, in the numbering of the whole."""
    pencil = operator.pencil
    entries = slice(pencil.indptr[part.start], pencil.indptr[part.stop])
    on_rim = (part.start <= operator.rim) & (operator.rim < part.stop)
    return (
        np.diff(pencil.indptr)[part],
        pencil.global_indices[entries],
        operator.rim[on_rim] + pencil.columns.local_range[0],
        operator.u[on_rim],
        *(term.values[entries] for term in pencil.terms),
    )


def _joined(operator: Operator, comm: MPI.Comm, rows: range, pieces: list[Any]) -> Operator:
    lengths, columns, rim, u, *values = map(np.concatenate, zip(*pieces, strict=True))
    foreign = (columns < rows.start) | (columns >= rows.stop)
    ghosts, numbers = np.unique(columns[foreign], return_inverse=True)
    owners = np.searchsorted(comm.allgather(rows.stop), ghosts, side="right")
    indices = (columns - rows.start).astype(np.int32)
    indices[foreign] = len(rows) + numbers
    index_map = IndexMap(comm, len(rows), ghosts.astype(np.int64), owners.astype(np.int32), 1)
    # Sorted rows let a single rank share its arrays with PETSc.
    indptr = np.append(0, np.cumsum(lengths)).astype(np.int32)
    places = csr_array((np.arange(len(indices)), indices, indptr), (len(rows), len(rows) + len(ghosts)))
    places.sort_indices()
    terms = [
        replace(term, values=new[places.data])
        for term, new in zip(operator.pencil.terms, values, strict=True)
    ]
    pencil = Pencil(comm, index_map, indptr, places.indices, terms)
    return replace(operator, pencil=pencil, rim=rim - rows.start, u=u)


class Groups(AbstractContextManager["Groups"]):
    """`count` groups of consecutive ranks. `operator` is B(k), distributed over this rank's group."""

    def __init__(self, whole: Operator, count: int) -> None:
        self.world, self.count, self.operator = whole.comm, count, whole
        self.numbers = [rank * count // self.world.size for rank in range(self.world.size)]
        self.number = self.numbers[self.world.rank]
        if count > 1:
            comm = self.world.Split(self.number)
            ends = [whole.pencil.size * rank // comm.size for rank in range(comm.size + 1)]
            self.rows = [range(*pair) for pair in pairwise(ends)][comm.rank]
            own = range(*whole.pencil.columns.local_range)
            self.homes = self.world.allgather(own)
            sent = [_piece(whole, _overlap(own, rows)) for rows in self.world.allgather(self.rows)]
            self.operator = _joined(whole, comm, self.rows, self.world.alltoall(sent))

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        # Freeing is collective, and an error may have struck this rank alone.
        if kind is None and self.count > 1:
            self.operator.comm.Free()

    def share[S](self, items: Sequence[S]) -> Sequence[S]:
        """The items that this group is to work on."""
        return items[self.number :: self.count]

    def gathered[T](self, result: T) -> list[T]:
        """Each group's `result`, on every rank."""
        if self.count == 1:
            return [result]
        results = self.world.allgather(result if self.operator.comm.rank == 0 else None)
        return [results[self.numbers.index(number)] for number in range(self.count)]

    def map[S, T](self, work: Callable[[S], T], items: Sequence[S]) -> list[T]:
        """[work(item) for item in items] on every rank, each item done by one group."""
        parts = self.gathered([work(item) for item in self.share(items)])
        return [parts[i % self.count][i // self.count] for i in range(len(items))]

    def collected(self, block: Block) -> Block:
        """Every group's vectors side by side, in the rows that this rank has of the original B(k)."""
        if self.count == 1:
            return block
        pieces = self.world.alltoall([block[_overlap(self.rows, home)] for home in self.homes])
        starts = [*map(self.numbers.index, range(self.count)), self.world.size]
        return np.hstack([np.vstack(pieces[first:last]) for first, last in pairwise(starts)])


def most_groups(comm: MPI.Comm, unknowns: int) -> int:
    """How many groups have the memory to factor a B(k) of this size each."""
    return max(1, comm.size // (1 + unknowns // UNKNOWNS_PER_RANK))


def side_by_side[T](operators: Sequence[Operator], work: Callable[[int, Operator], list[T]]) -> list[list[T]]:
    """[work(i, operator) for each of the `operators`], each done by its own group of ranks.

    `work` gives one or more dataclasses with `vectors`. Every rank gets all of them, with the rows of the
    vectors that it has of the `operators`. An error in one group is raised in all.
    """
    if len(operators) == 1:
        return [work(0, operators[0])]
    with ExitStack() as stack:
        distinct = {id(operator): operator for operator in operators}
        copies = {key: stack.enter_context(Groups(each, len(operators))) for key, each in distinct.items()}
        groups = copies[id(operators[0])]
        try:
            own: list[Any] = work(groups.number, copies[id(operators[groups.number])].operator)
            failure = None
        except ScatresError as error:
            own, failure = [], error
        for failed in filter(None, groups.gathered(failure)):
            raise failed
        shares = groups.gathered([replace(result, vectors=result.vectors[:0]) for result in own])
        vectors = groups.collected(np.hstack([result.vectors for result in own]))
    ends = np.cumsum([result.vectors.shape[1] for share in shares for result in share])
    blocks = iter(np.hsplit(vectors, ends[:-1]))
    return [[replace(result, vectors=next(blocks)) for result in share] for share in shares]
