"""The skin: curved triangles on the walls, the interfaces and Γ_R."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import ConvexHull

from scatres.meshing.cells.triangulation import OUTER, SIDES
from scatres.meshing.solids.bulges import edge_basis, face_basis, inner_nodes, rows_in
from scatres.problem.array_types import Indices, Real
from scatres.problem.solids.polyhedra import distinct
from scatres.problem.solids.surfaces import CLOSED

# Maps a row of points near each edge, or near each triangle, to the nearest true points.
Projection = Callable[[Real], Real]

# Where a triangle is compared with the true surface: between its nodes, near each vertex and each side.
PROBES = np.array([np.roll(row, i) for row in ([0.86, 0.09, 0.05], [0.02, 0.41, 0.57]) for i in range(3)])
# A bulge below this, in units of the frame, is rounding: the edge or face is straight.
STRAIGHT = 1e-13
# Rounds in which the vertices of Γ_R move to the middle of their neighbours, which evens out its triangles.
EVENING = 10


@dataclass(frozen=True, eq=False)
class Skin:
    """`triangles` of `points`, each with a tag and the materials on its two `sides`, in either order.

    `edge_bulges` curve the `edges`, and `face_bulges` the triangles, to within `misfits` of the truth.
    An edge inside a plane face may bend in that plane: it has the plane's unit normal in `normals`, and the
    others have zero.
    """

    points: Real
    triangles: Indices
    tags: Indices
    sides: Indices
    edges: Indices
    edge_bulges: Real
    face_bulges: Real
    misfits: Real
    normals: Real

    @staticmethod
    def flat(points: Real, triangles: Indices, tags: Indices, sides: Indices, degree: int) -> "Skin":
        triangles = np.sort(triangles, axis=1)
        edges = distinct(triangles[:, SIDES])[0]
        along = np.zeros((len(edges), degree - 1, 3))
        within = np.zeros((len(triangles), len(inner_nodes(2, degree)), 3))
        return Skin(
            points, triangles, tags, sides, edges, along, within, np.zeros(len(triangles)), 0.0 * along[:, 0]
        )

    @property
    def degree(self) -> int:
        return self.edge_bulges.shape[1] + 1

    @cached_property
    def side_edges(self) -> Indices:
        return rows_in(self.edges, self.triangles[:, SIDES])

    @cached_property
    def longest(self) -> Real:
        """Each triangle's longest side."""
        return np.linalg.norm(np.diff(self.points[self.edges], axis=1)[:, 0], axis=1)[self.side_edges].max(1)

    @cached_property
    def area_vectors(self) -> Real:
        a, b, c = self.points[self.triangles].transpose(1, 0, 2)
        return np.cross(b - a, c - a) / 2

    @property
    def areas(self) -> Real:
        return np.linalg.norm(self.area_vectors, axis=1)

    @property
    def middles(self) -> Real:
        return self.points[self.triangles].mean(axis=1)

    def on_edges(self, at: Real) -> Real:
        """For each edge, its points with the barycentric coordinates `at`."""
        return at @ self.points[self.edges] + edge_basis(at, self.degree) @ self.edge_bulges

    def on_faces(self, at: Real) -> Real:
        x = at @ self.points[self.triangles] + face_basis(at, self.degree) @ self.face_bulges
        for side, ends in enumerate(SIDES):
            x += edge_basis(at[:, ends], self.degree) @ self.edge_bulges[self.side_edges[:, side]]
        return x

    def with_edges_moved(self, at: Real, moves: Real) -> "Skin":
        """The skin whose edges' points `at` have made these moves, by the lowest bulges that can."""
        bulges = self.edge_bulges.copy()
        moves = moves * (np.abs(moves).max(axis=(1, 2), keepdims=True) > STRAIGHT)
        bulges[:, : len(at)] += np.linalg.inv(edge_basis(at, len(at) + 1)) @ moves
        return replace(self, edge_bulges=bulges)

    def with_faces_moved(self, moves: Real) -> "Skin":
        """The skin whose triangles' inner nodes have made these moves."""
        moves = moves * (np.abs(moves).max(axis=(1, 2), keepdims=True) > STRAIGHT)
        inverse = np.linalg.inv(face_basis(inner_nodes(2, self.degree), self.degree))
        return replace(self, face_bulges=self.face_bulges + inverse @ moves)

    def fitted(self, onto_edges: Projection, onto_faces: Projection) -> "Skin":
        """The skin, curved to follow the true surfaces.

        Each edge is first made a cubic. The nearest true points to a cubic are nearly a polynomial, and
        those to a chord are not, so this gains several digits.
        """
        skin = self
        for degree in (3, self.degree):
            x = skin.on_edges(at := inner_nodes(1, degree))
            skin = skin.with_edges_moved(at, onto_edges(x) - x)
        x = skin.on_faces(inner_nodes(2, self.degree))
        skin = skin.with_faces_moved(onto_faces(x) - x)
        x = skin.on_faces(PROBES)
        return replace(skin, misfits=np.linalg.norm(onto_faces(x) - x, axis=2).mean(axis=1))

    @property
    def misfit(self) -> float:
        """The mean distance from the true surfaces."""
        return float(np.average(self.misfits, weights=self.areas))

    def joined(self, other: "Skin") -> "Skin":
        """This skin and another, which does not touch it."""
        moved = replace(
            other, triangles=other.triangles + len(self.points), edges=other.edges + len(self.points)
        )
        return Skin(
            *(np.concatenate([getattr(self, n), getattr(moved, n)]) for n in Skin.__dataclass_fields__)
        )


def sphere_skin(radius: float, size: float, degree: int) -> Skin:
    """Γ_R, in triangles whose sides are about `size`."""
    count = max(12, round(2 + 8 * np.pi / 3**0.5 * (radius / size) ** 2))
    heights = 1 - (2 * np.arange(count) + 1) / count
    spiral = np.sqrt(1 - heights**2) * np.exp(1j * np.pi * (3 - 5**0.5) * np.arange(count))
    points = np.column_stack([spiral.real, spiral.imag, heights])
    for _ in range(EVENING):
        triangles = ConvexHull(points).simplices
        a, b, c = points[triangles].transpose(1, 0, 2)
        pulls = (a + b + c) * np.linalg.norm(np.cross(b - a, c - a), axis=1, keepdims=True)
        points = np.zeros_like(points)
        np.add.at(points, triangles, pulls[:, None])
        points /= np.linalg.norm(points, axis=1, keepdims=True)
    triangles = ConvexHull(points).simplices.astype(np.int64)

    def onto_sphere(x: Real) -> Real:
        return radius * x / np.linalg.norm(x, axis=-1, keepdims=True)

    tags, sides = np.full(len(triangles), OUTER), np.tile([0, CLOSED], (len(triangles), 1))
    return Skin.flat(radius * points, triangles, tags, sides, degree).fitted(onto_sphere, onto_sphere)
