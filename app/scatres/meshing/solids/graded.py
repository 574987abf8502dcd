"""The cells of one level, and the map that places them: layers, drawn toward the edges, then curved."""

from dataclasses import dataclass
from functools import cached_property

import basix
import numpy as np

from scatres.meshing.cells.distribute import WARPED
from scatres.meshing.cells.grading import Subdivision
from scatres.meshing.cells.triangulation import barycentric, lattice
from scatres.meshing.solids.tetrahedra import Tetrahedra
from scatres.problem.array_types import Indices, Real

# Cells whose nodes are placed at once.
BATCH = 256


@dataclass(frozen=True, eq=False)
class Graded:
    """`parts` of the cells of `base`, which in turn divides the `coarse` mesh.

    Within base cell c, points are drawn from vertex b toward vertex a with the strength `pulls[c, a, b]`,
    which is below 1. `joined[c, a, b]` tells whether a singular edge joins the two.
    """

    coarse: Tetrahedra
    base: Subdivision
    parts: Subdivision
    pulls: Real
    joined: Real

    @staticmethod
    def plain(coarse: Tetrahedra) -> "Graded":
        whole, nothing = Subdivision.whole(coarse.cells), np.broadcast_to(0.0, (len(coarse.cells), 4, 4))
        return Graded(coarse, whole, whole, nothing, nothing)

    @property
    def cells(self) -> Indices:
        return self.parts.cells

    @cached_property
    def parents(self) -> Indices:
        """The coarse cell of each."""
        return self.base.parents[self.parts.parents]

    def map(self, cells: Indices, at: Real) -> Real:
        """The point with the given barycentric coordinates in each of `cells`.

        A pull w moves a point at the distance s from a singular vertex or edge to s (1 - w (1 - s)²). Near it
        that is about s², as in the quarter-point elements of fracture mechanics, which doubles the exponent
        of the singularity. The map is a cubic, and leaves the far side of the cell as it is.
        """
        homes = self.parts.parents[cells]
        at = np.einsum("ni,nij->nj", at, self.parts.corners[cells])
        beside = self.joined[homes] * at[:, None]
        nearness = (at + beside.sum(axis=2))[:, :, None] - beside
        flows = self.pulls[homes] * nearness * at[:, :, None] * at[:, None]
        at = at + flows.sum(axis=2) - flows.sum(axis=1)
        return self.coarse.map(
            self.base.parents[homes], np.einsum("ni,nij->nj", at, self.base.corners[homes])
        )

    def folded(self, cells: Indices, degree: int) -> Indices:
        """Those of `cells` that fold when their map is interpolated at the nodes of `degree`."""
        element = basix.create_element(basix.ElementFamily.P, basix.CellType.tetrahedron, degree, WARPED)
        nodes, order = barycentric(element.points), degree + 1
        table = element.tabulate(1, lattice(order, 3)[:, 1:] / order)[1:, :, :, 0].transpose(1, 0, 2)
        found = [cells[:0]]
        for start in range(0, len(cells), BATCH):
            batch = cells[start : start + BATCH]
            x = self.map(np.repeat(batch, len(nodes)), np.tile(nodes, (len(batch), 1)))
            x = x.reshape(len(batch), -1, 3)
            rows = (table.reshape(-1, len(nodes)) @ (x - x[:, :1])).reshape(len(batch), -1, 3, 3)
            values = (np.cross(rows[:, :, 0], rows[:, :, 1]) * rows[:, :, 2]).sum(axis=2)
            found.append(batch[values.min(axis=1) * values.max(axis=1) <= 0])
        return np.concatenate(found)
