"""gmsh's element types."""

from collections.abc import Callable, Sequence
from math import comb
from typing import NamedTuple

import numpy as np

from scatres.errors import InputError
from scatres.problem.array_types import Indices


class ElementType(NamedTuple):
    """A type of element, whose `nodes` begin with its `corners`. A tetrahedron has 4, in dimension 3."""

    dimension: int
    corners: int
    order: int
    nodes: int

    @property
    def sides(self) -> Indices:
        """A row for each side of a plane cell, with its nodes in order. gmsh lists corners, then sides."""
        first = np.arange(self.corners)[:, None]
        inner = self.corners + (self.order - 1) * first + np.arange(self.order - 1)
        return np.hstack([first, inner, (first + 1) % self.corners])


def _family(
    shape: tuple[int, int, int],
    nodes: Callable[[int], int],
    types: Sequence[int],
    incomplete: Sequence[int] = (),
) -> dict[int, ElementType]:
    """The complete `types` from order 1, and up to the same order those with nodes on their edges alone.

    `shape` gives the dimension, the corners and the edges. `nodes` counts those of a complete type, from
    those along one edge.
    """
    dimension, corners, edges = shape
    kinds = {number: ElementType(dimension, corners, p, nodes(p + 1)) for p, number in enumerate(types, 1)}
    for p, number in enumerate(incomplete, len(types) + 1 - len(incomplete)):
        kinds[number] = ElementType(dimension, corners, p, corners + edges * (p - 1))
    return kinds


# The point; lines, triangles and quadrangles; tetrahedra, hexahedra, prisms and pyramids.
KINDS = {
    15: ElementType(0, 1, 0, 1),
    **_family((1, 2, 1), lambda n: n, (1, 8, 26, 27, 28, *range(62, 67))),
    **_family(
        (2, 3, 3), lambda n: comb(n + 1, 2), (2, 9, 21, 23, 25, *range(42, 47)), (20, 22, 24, *range(52, 57))
    ),
    **_family(
        (2, 4, 4), lambda n: n**2, (3, 10, 36, 37, 38, *range(47, 52)), (16, 39, 40, 41, *range(57, 62))
    ),
    **_family(
        (3, 4, 6),
        lambda n: comb(n + 2, 3),
        (4, 11, 29, 30, 31, *range(71, 76)),
        (137, 32, 33, *range(79, 84)),
    ),
    **_family((3, 8, 12), lambda n: n**3, (5, 12, *range(92, 99)), (17, *range(99, 106))),
    **_family(
        (3, 6, 9), lambda n: n * comb(n + 1, 2), (6, 13, 90, 91, *range(106, 111)), (18, *range(111, 118))
    ),
    **_family(
        (3, 5, 8), lambda n: comb(2 * n + 2, 3) // 4, (7, 14, *range(118, 125)), (19, *range(125, 132))
    ),
}


def kind_of(number: int) -> ElementType:
    if number not in KINDS:
        raise InputError(f"has elements of the unusual type {number}; mesh it with triangles or tetrahedra")
    return KINDS[number]


class Block(NamedTuple):
    """Elements of one kind and entity, in the same physical `groups`: a row of node tags for each."""

    kind: ElementType
    entity: int
    groups: tuple[int, ...]
    nodes: Indices
