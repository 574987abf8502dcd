"""Polynomials that curve the edges and faces of a simplex, and vanish on the rest of its boundary.

They are as smooth inside a cell as the surface is, so elements of any degree keep their rate (Szabó and
Babuška). Vertices are always listed in rising order, so that neighbours agree on what they share.
"""

from functools import cache
from itertools import combinations

import basix
import numpy as np
from numpy.polynomial.chebyshev import chebvander

from scatres.meshing.cells.triangulation import barycentric
from scatres.problem.array_types import Indices, Real

# The vertices of a tetrahedron's edges and faces. Face i lies opposite vertex i.
EDGES = np.array(list(combinations(range(4), 2)))
FACES = np.array([[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]])


def edge_basis(at: Real, degree: int) -> Real:
    """The bulges of an edge, at rows of the barycentric coordinates of its two ends."""
    a, b = at.T
    return (a * b)[:, None] * chebvander(b - a, degree - 2)


def face_basis(at: Real, degree: int) -> Real:
    """The bulges of a face, at rows of the barycentric coordinates of its three vertices."""
    a, b, c = at.T
    i, j = np.nonzero(np.add.outer(np.arange(degree - 2), np.arange(degree - 2)) <= degree - 3)
    across, up = chebvander(b - a, degree - 3), chebvander(c - a - b, degree - 3)
    return (a * b * c)[:, None] * across[:, i] * up[:, j]


@cache
def inner_nodes(dimension: int, degree: int) -> Real:
    """The Gauss-Lobatto points inside an edge or a face, one for each bulge."""
    cell = basix.CellType.interval if dimension == 1 else basix.CellType.triangle
    points = basix.create_lattice(cell, degree, basix.LatticeType.gll, False, basix.LatticeSimplexMethod.warp)
    return barycentric(points)


def rows_in(table: Indices, rows: Indices) -> Indices:
    """For each row of vertices along the last axis, its index in `table`, or -1. Rows are in rising order."""
    flat = rows.reshape(-1, rows.shape[-1])
    _, numbers = np.unique(np.vstack([table, flat]), axis=0, return_inverse=True)
    index = np.full(len(numbers), -1)
    index[numbers[: len(table)]] = np.arange(len(table))
    return index[numbers[len(table) :]].reshape(rows.shape[:-1])
