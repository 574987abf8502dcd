"""Cells divided in the reference coordinates of the coarse ones, and the halving of edges."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scatres.problem.array_types import Indices, Real


@dataclass(frozen=True, eq=False)
class Subdivision:
    """`cells` of rising vertices; cell i has the barycentric `corners[i]` in coarse cell `parents[i]`."""

    cells: Indices
    parents: Indices
    corners: Real

    @staticmethod
    def whole(cells: Indices) -> "Subdivision":
        return Subdivision(cells, np.arange(len(cells)), np.broadcast_to(np.eye(4), (len(cells), 4, 4)))


def split(parts: Subdivision, simplices: Sequence[Sequence[int]], first: int) -> Subdivision:
    """Put a vertex in the middle of each of these edges, faces or cells. They are numbered from `first`."""
    cells: list[list[int]] = parts.cells.tolist()
    parents, corners = parts.parents.tolist(), list(parts.corners)
    around: dict[int, set[int]] = defaultdict(set)
    for cell, vertices in enumerate(cells):
        for vertex in vertices:
            around[vertex].add(cell)
    for middle, simplex in enumerate(simplices, first):
        for cell in sorted(set.intersection(*(around[vertex] for vertex in simplex))):
            old, places = cells[cell], [cells[cell].index(vertex) for vertex in simplex]
            centre = corners[cell][places].mean(axis=0)
            for vertex in old:
                around[vertex].remove(cell)
            for place in places:
                kept = [i for i in range(4) if i != place]
                cells.append([*(old[i] for i in kept), middle])
                parents.append(parents[cell])
                corners.append(np.vstack([corners[cell][kept], centre]))
                for vertex in cells[-1]:
                    around[vertex].add(len(cells) - 1)
    alive = sorted(set().union(*around.values()))
    return Subdivision(np.array(cells)[alive], np.array(parents)[alive], np.array(corners)[alive])
