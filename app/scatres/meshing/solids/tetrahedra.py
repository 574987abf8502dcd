"""The coarse mesh: tetrahedra whose maps follow the true surfaces."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scatres.meshing.cells.triangulation import INTERFACE, lattice
from scatres.meshing.solids.bulges import EDGES, FACES, edge_basis, face_basis, rows_in
from scatres.meshing.solids.skin import Skin
from scatres.problem.array_types import Indices, Real
from scatres.problem.solids.polyhedra import distinct

# The points at which a cell's Jacobian is examined, and the step of the differences that give it.
CHECKED, DIFFERENCE = lattice(6, 3) / 6, 1e-5
# From barycentric coordinates to the reference cell's.
AXES = np.array([[-1, 1, 0, 0], [-1, 0, 1, 0], [-1, 0, 0, 1]])
# Cells whose Jacobians are held at once.
BATCH = 2048


def _basis(at: Real, degree: int) -> Real:
    """A cell's vertex functions, then the bulges of its edges, then those of its faces."""
    edges = [edge_basis(at[:, ends], degree) for ends in EDGES]
    return np.hstack([at, *edges, *(face_basis(at[:, corners], degree) for corners in FACES)])


def gradients(at: Real, degree: int) -> Real:
    """For each point and reference direction, the derivatives of a cell's functions."""
    steps = [_basis(at + step, degree) - _basis(at - step, degree) for step in DIFFERENCE * AXES]
    return np.stack(steps, axis=1) / (2 * DIFFERENCE)


@dataclass(frozen=True, eq=False)
class Tetrahedra:
    """`cells` of `points`, in rising order, each in one of the `materials`. The skin's points come first.

    `bends` are the lowest bulges of the `edges` that are free to bend: inside, or in a plane face.
    """

    skin: Skin
    points: Real
    cells: Indices
    materials: Indices
    bends: Real | None = None

    @cached_property
    def _edges(self) -> tuple[Indices, Indices]:
        return distinct(self.cells[:, EDGES])

    @property
    def edges(self) -> Indices:
        return self._edges[0]

    @property
    def cell_edges(self) -> Indices:
        return self._edges[1]

    @cached_property
    def skin_edges(self) -> Indices:
        """For each edge, its number in the skin, or -1."""
        return rows_in(self.skin.edges, self.edges)

    @cached_property
    def skin_faces(self) -> Indices:
        """For each face of each cell, its triangle in the skin, or -1."""
        return rows_in(self.skin.triangles, self.cells[:, FACES])

    @property
    def tags(self) -> Indices:
        """For each face of each cell, OUTER, a wall's tag, or else INTERFACE."""
        return np.append(self.skin.tags, INTERFACE)[self.skin_faces]

    @cached_property
    def _edge_bulges(self) -> Real:
        bulges = self.skin.edge_bulges[self.skin_edges] * (self.skin_edges >= 0)[:, None, None]
        if self.bends is not None:
            bulges[:, 0] += self.bends
        return bulges

    @cached_property
    def _face_bulges(self) -> Real:
        return np.concatenate([self.skin.face_bulges, 0 * self.skin.face_bulges[:1]])

    def map(self, cells: Indices, at: Real) -> Real:
        """The point with the given barycentric coordinates in each of `cells`."""
        x = np.einsum("ni,nij->nj", at, self.points[self.cells[cells]])
        for parts, numbers, bulges, basis in (
            (EDGES, self.cell_edges, self._edge_bulges, edge_basis),
            (FACES, self.skin_faces, self._face_bulges, face_basis),
        ):
            curved = bulges.any(axis=(1, 2))[numbers]
            for i, vertices in enumerate(parts):
                rows = np.flatnonzero(curved[cells, i])
                values = basis(at[rows][:, vertices], self.skin.degree)
                x[rows] += np.einsum("ni,nij->nj", values, bulges[numbers[cells[rows], i]])
        return x

    def tangents(self, at: Real, cells: Indices) -> Real:
        """For each of `cells` and each point, the derivatives of the map along the three reference axes."""
        bulges = self._edge_bulges[self.cell_edges[cells]], self._face_bulges[self.skin_faces[cells]]
        flat = [part.reshape(len(cells), part.shape[1] * part.shape[2], 3) for part in bulges]
        corners = self.points[self.cells[cells]]
        weights = np.concatenate([corners - corners[:, :1], *flat], axis=1)
        table = gradients(at, self.skin.degree).reshape(3 * len(at), -1)
        return (table @ weights).reshape(len(cells), len(at), 3, 3)

    def jacobian_ratios(self, signs: Real) -> Real:
        """Each cell's least Jacobian over its greatest: negative if it is folded. `signs` orient them."""
        ratios = []
        for cells in np.array_split(np.arange(len(self.cells)), len(self.cells) // BATCH + 1):
            rows = self.tangents(CHECKED, cells)
            values = signs[cells, None] * (np.cross(rows[:, :, 0], rows[:, :, 1]) * rows[:, :, 2]).sum(axis=2)
            ratios.append(values.min(axis=1) / np.abs(values).max(axis=1))
        return np.concatenate(ratios)

    def straight_volumes(self) -> Real:
        """The signed volumes of the cells without their bulges."""
        return np.linalg.det(AXES @ self.points[self.cells]) / 6
