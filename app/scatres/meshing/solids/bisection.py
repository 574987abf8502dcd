"""Halve the edges of tetrahedra, in the reference coordinates of the coarse cells. Vertices stay rising."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from scatres.meshing.cells.grading import Subdivision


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
