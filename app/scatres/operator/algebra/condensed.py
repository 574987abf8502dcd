"""Static condensation: eliminate the unknowns inside all cells at once, and leave a sparse solver the rest.

At high degree that halves the time of a factorisation and of each solve.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from scatres.operator.algebra.pencil import Block, Pencil, real_product
from scatres.problem.array_types import Complex

Indices = NDArray[np.signedinteger]

# It pays when at least this share of the unknowns goes, as from degree 6 in the plane.
WORTHWHILE = 0.5
# A cell that resonates by itself at k magnifies rounding. Up to this factor, that is of no account.
MOST_GROWTH = 1e4


class _CellBlocks(NamedTuple):
    """Cells of one shape, along the first axis.

    `inner` are the rows that go, and `outer` the cell's others, numbered among those that stay. `entries`
    locate the inner rows in the pencil, inner columns first. `targets` locate the outer block in the rest.
    """

    inner: Indices
    outer: Indices
    entries: Indices
    targets: Indices


def inner_rows(pencil: Pencil, excluded: Indices) -> Iterator[Indices]:
    """Rows that belong to one cell alone, a cell to a row. They are the shortest, and have equal columns."""
    lengths = np.diff(pencil.indptr)
    rows = np.setdiff1d(np.flatnonzero(lengths == lengths.min()), excluded, assume_unique=True)
    codes = np.random.default_rng(0).integers(2**63, size=pencil.rows, dtype=np.uint64)
    keys = np.add.reduceat(codes[pencil.indices], pencil.indptr[:-1])[rows]
    order = np.argsort(keys, kind="stable")
    _, firsts, heights = np.unique(keys[order], return_index=True, return_counts=True)
    for height in np.unique(heights).tolist():
        cells = rows[order[firsts[heights == height, None] + np.arange(height)]]
        yield cells[np.argsort(cells[:, 0])]


class Condensation:
    """The Schur complement of a pencil on one rank, in the pattern `indptr`, `indices` of the rows `kept`."""

    def __init__(self, pencil: Pencil, groups: list[Indices]) -> None:
        stays = np.ones(pencil.rows, bool)
        for inner in groups:
            stays[inner] = False
        self.pencil, self.kept, self.numbers = pencil, np.flatnonzero(stays), np.cumsum(stays) - 1
        lengths = np.diff(pencil.indptr)
        staying = np.repeat(stays, lengths) & stays[pencil.indices]
        self.entries = np.flatnonzero(staying)
        self.indices = self.numbers[pencil.indices[self.entries]]
        self.indptr = np.searchsorted(self.entries, pencil.indptr[np.append(self.kept, pencil.rows)])
        keys = np.repeat(np.arange(len(self.kept)) * len(self.kept), np.diff(self.indptr)) + self.indices
        self.cells = []
        for inner in groups:
            columns = pencil.indices[pencil.indptr[inner[:, :1]] + np.arange(lengths[inner[0, 0]])]
            order = np.argsort(stays[columns], axis=1, kind="stable")
            outer = self.numbers[np.take_along_axis(columns, order[:, inner.shape[1] :], axis=1)]
            targets = np.searchsorted(keys, outer[:, :, None] * len(self.kept) + outer[:, None])
            entries = pencil.indptr[inner][:, :, None] + order[:, None].astype(np.int32)
            self.cells.append(_CellBlocks(inner, outer, entries, targets.astype(np.int32)))
        outers = np.concatenate([cells.outer.ravel() for cells in self.cells])
        ones = np.ones(len(outers)), outers, np.arange(len(outers) + 1)
        self.gathering = csc_array(ones, (len(self.kept), len(outers)))
        # For each shape, the inverse of the inner block, and that times the block which couples it outward.
        self.eliminations: list[tuple[Complex, Complex]] = []

    @staticmethod
    def of(pencil: Pencil, excluded: Indices) -> "Condensation | None":
        """One that keeps the `excluded` rows, or None if it would not pay."""
        if not pencil.serial:
            return None
        groups = list(inner_rows(pencil, excluded))
        worthwhile = WORTHWHILE * pencil.rows <= sum(inner.size for inner in groups) < pencil.rows
        return Condensation(pencil, groups) if worthwhile else None

    def values(self, k: complex) -> Complex | None:
        """The entries of the complement of P(k), or None if a cell resonates."""
        self.eliminations, whole = [], self.pencil.values(k)
        result = whole[self.entries]
        for cells in self.cells:
            inside, outward = np.split(whole[cells.entries], [cells.inner.shape[1]], axis=2)
            # A product with the inverse would lose four digits in Nédélec's elements.
            identity = np.broadcast_to(np.eye(inside.shape[1]), inside.shape)
            solved = np.linalg.solve(inside, np.concatenate([identity, outward], axis=2))
            inverse, extension = map(np.ascontiguousarray, np.split(solved, [inside.shape[1]], axis=2))
            if not np.abs(extension).max(initial=0) < MOST_GROWTH:
                return None
            np.subtract.at(result, cells.targets.ravel(), (outward.mT @ extension).ravel())
            self.eliminations.append((inverse, extension))
        return result

    def solve(self, block: Block, rest: Callable[[Block], Block]) -> Block:
        """The solution for `block`, given the function that solves for the rows that stay.

        Rows past the pencil's, as those of a border are, go to that function as they are.
        """
        if not block.size:
            return block
        rows, kept, width = self.pencil.rows, len(self.kept), block.shape[1]
        loads = [block.take(cells.inner, axis=0) for cells in self.cells]
        passed = [
            (x.mT @ load).reshape(-1, width) for (_, x), load in zip(self.eliminations, loads, strict=True)
        ]
        outer = np.concatenate([block.take(self.kept, axis=0), block[rows:]], dtype=complex)
        outer[:kept] -= real_product(self.gathering, np.concatenate(passed))
        outer, result = rest(outer), np.empty(block.shape, complex)
        result[self.kept], result[rows:] = outer[:kept], outer[kept:]
        for cells, (inverse, extension), load in zip(self.cells, self.eliminations, loads, strict=True):
            result[cells.inner] = inverse @ load - extension @ outer.take(cells.outer, axis=0)
        return result
