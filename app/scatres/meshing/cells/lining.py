"""The cells that are laid along the edges before gmsh fills the rest."""

from typing import NamedTuple

import numpy as np

from scatres.meshing.cells.triangulation import Triangulation
from scatres.meshing.outlines.boundary import Boundary
from scatres.problem.array_types import Indices


class Lining(NamedTuple):
    """A `mesh` of the cells laid so far. Its first edges have a material on each of their `sides`, and the
    rest are seams. Each edge goes back to the one of the boundary that `sources` names."""

    mesh: Triangulation
    sides: Indices
    sources: Indices


def _cusp_cells(boundary: Boundary) -> tuple[Indices, Indices]:
    """One cell between the two edges of each cusp, and its material. A vertex inside would fold its cells."""
    halves, vertices = boundary.cusps, boundary.ends.ravel()
    cells = np.column_stack([vertices[halves], vertices[halves ^ 1], vertices[boundary.after[halves] ^ 1]])
    p = boundary.points[cells]
    thin = ((p[:, 1] - p[:, 0]).conj() * (p[:, 2] - p[:, 0])).imag > 0
    return cells[thin], boundary.sides.ravel()[halves[thin]]


def lining(boundary: Boundary) -> Lining:
    """The boundary's vertices and edges, with those cells."""
    bulges, misfits = boundary.fitted
    misfit = float(np.average(misfits, weights=np.abs(boundary.chords)))
    (cells, materials), own = _cusp_cells(boundary), np.arange(len(boundary))
    mesh = Triangulation(boundary.points, cells, materials, boundary.ends, boundary.tags, bulges, misfit, own)
    return Lining(mesh, boundary.sides, own)
