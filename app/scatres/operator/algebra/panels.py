"""Products with the matrices of high-degree elements, by dense blocks.

The unknowns inside one cell, or on one side, couple to the same others. Their rows make a dense panel, which
BLAS multiplies up to three times faster than a sparse loop does.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scatres.problem.array_types import Real

Indices = NDArray[np.int32]

# Entries of a block that are gathered at once: they stay in the cache.
GATHERED = 2**16


class Stack(NamedTuple):
    """Panels of one shape, along the first axis."""

    rows: NDArray[np.signedinteger]
    columns: Indices
    values: Real


@dataclass(frozen=True, eq=False)
class Panels:
    """A real matrix of `count` rows."""

    count: int
    stacks: list[Stack]

    def __matmul__(self, block: Real) -> Real:
        result = np.empty((self.count, block.shape[1]))
        for rows, columns, values in self.stacks:
            step = 1 + GATHERED // (1 + columns.shape[1] * block.shape[1])
            for at in (slice(first, first + step) for first in range(0, len(rows), step)):
                result[rows[at]] = values[at] @ block.take(columns[at], axis=0)
        return result


def panelled(indptr: Indices, indices: Indices, matrices: Sequence[Real]) -> list[Panels]:
    """The `matrices`, each given by its entries in one CSR pattern with no empty row."""
    lengths = np.diff(indptr)
    above = indices[np.arange(len(indices), dtype=np.int32) - np.repeat(lengths, lengths)]
    repeats = np.logical_and.reduceat(indices == above, indptr[:-1]) & (np.diff(lengths, prepend=0) == 0)
    firsts = np.flatnonzero(~repeats)
    heights, widths = np.diff(firsts, append=len(lengths)), lengths[firsts]
    result = [Panels(len(lengths), []) for _ in matrices]
    for height, width in set(zip(heights.tolist(), widths.tolist(), strict=True)):
        rows = firsts[(heights == height) & (widths == width), None] + np.arange(height)
        entries = indptr[rows, None] + np.arange(width, dtype=np.int32)
        columns = indices[entries[:, 0]]
        for panels, values in zip(result, matrices, strict=True):
            panels.stacks.append(Stack(rows, columns, values[entries]))
    return result
