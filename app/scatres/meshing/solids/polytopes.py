"""Cut tetrahedra along the zeros of piecewise linear functions, and divide the pieces into tetrahedra again.

A function is given by its values at the vertices, so neighbours cut their common face alike. Each convex
piece is then joined to its lowest-numbered vertex, and so is each of its faces. That is the pulling
triangulation, on which neighbours agree as well.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from scatres.meshing.cells.grading import Subdivision


@dataclass(frozen=True, eq=False)
class LevelSet:
    """The function has these `values` at some vertices, and the negative value `elsewhere` at the rest."""

    values: Mapping[int, float]
    elsewhere: float


class _Vertex(NamedTuple):
    number: int
    # One bit for each plane that it lies on.
    planes: int
    barycentric: tuple[float, ...]


_Polytope = list[_Vertex]


def _joined(u: _Vertex, w: _Vertex) -> bool:
    return (u.planes & w.planes).bit_count() >= 2


def _halves(
    piece: _Polytope, values: list[float], plane: int, numbers: dict, key: int, first: int
) -> list[_Polytope]:
    heights = [sum(a * b for a, b in zip(vertex.barycentric, values, strict=True)) for vertex in piece]
    above = [(vertex, h) for vertex, h in zip(piece, heights, strict=True) if h > 0]
    below = [(vertex, h) for vertex, h in zip(piece, heights, strict=True) if h < 0]
    if not above or not below:
        return [piece]
    on = [v._replace(planes=v.planes | plane) for v, h in zip(piece, heights, strict=True) if h == 0]
    for u, up in above:
        for w, down in below:
            if _joined(u, w):
                number = numbers.setdefault((key, u.number, w.number), first + len(numbers))
                at = (
                    (up * b - down * a) / (up - down)
                    for a, b in zip(u.barycentric, w.barycentric, strict=True)
                )
                on.append(_Vertex(number, u.planes & w.planes | plane, tuple(at)))
    return [[vertex for vertex, _ in side] + on for side in (above, below)]


def _pulled(piece: _Polytope) -> Iterator[_Polytope]:
    apex, *others = sorted(piece)
    for bit in range(max(vertex.planes for vertex in others).bit_length()):
        face = [vertex for vertex in others if vertex.planes >> bit & 1]
        if not apex.planes >> bit & 1:
            yield from ([apex, face[0], u, w] for u, w in combinations(face[1:], 2) if _joined(u, w))


def cut(parts: Subdivision, cuts: Sequence[LevelSet]) -> Subdivision:
    positive_at: dict[int, list[int]] = defaultdict(list)
    for key, one in enumerate(cuts):
        for vertex, value in one.values.items():
            if value > 0:
                positive_at[vertex].append(key)
    touched = np.isin(parts.cells, list(positive_at)).any(axis=1)
    first, numbers = int(parts.cells.max()) + 1, dict[tuple[int, int, int], int]()
    homes, tetrahedra = [], []
    for cell in np.flatnonzero(touched).tolist():
        vertices = parts.cells[cell].tolist()
        pieces = [
            [_Vertex(n, 15 - 2**i, tuple(float(i == j) for j in range(4))) for i, n in enumerate(vertices)]
        ]
        for bit, key in enumerate(sorted({key for vertex in vertices for key in positive_at[vertex]}), 4):
            values = [cuts[key].values.get(vertex, cuts[key].elsewhere) for vertex in vertices]
            pieces = [
                half for piece in pieces for half in _halves(piece, values, 2**bit, numbers, key, first)
            ]
        found = [tetrahedron for piece in pieces for tetrahedron in _pulled(piece)]
        homes += [cell] * len(found)
        tetrahedra += found
    if not homes:
        return parts
    cells = np.array([[vertex.number for vertex in row] for row in tetrahedra])
    corners = np.array([[vertex.barycentric for vertex in row] for row in tetrahedra]) @ parts.corners[homes]
    return Subdivision(
        np.vstack([parts.cells[~touched], cells]),
        np.append(parts.parents[~touched], parts.parents[homes]),
        np.vstack([parts.corners[~touched], corners]),
    )
