"""The walls, the screens, the interfaces and the rim of a mesh, found from its cells."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely
from dolfinx.mesh import Mesh
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from numpy.typing import NDArray
from scipy.spatial import KDTree

from scatres.meshing.cells.triangulation import OUTER
from scatres.operator.exterior.hankel import Real
from scatres.operator.sampling import around_facets
from scatres.plots.cells import is_curved, on_facets, own_cells
from scatres.plots.pieces import sliced_facets
from scatres.results.context import context_of, materials_of

# Points on a curved side: one that turns by 45 degrees is then followed to 5e-4 of its radius.
SIDE_POINTS = 13
# Points are the same if they are this share of a side's length apart.
SAME = 1e-6
# In a mesh with no tags, a side is on the rim if it is within this share of the extent of the convex hull.
ON_HULL = 1e-3
INK, RIM, SOLID = "black", "0.6", "0.75"


class Facets(NamedTuple):
    """Rows of (cell, local facet) on this rank. An interface is seen from the lower of its materials."""

    rim: NDArray[Any]
    walls: NDArray[Any]
    interfaces: NDArray[Any]

    @staticmethod
    def of(mesh: Mesh) -> "Facets":
        materials, border = materials_of(mesh), around_facets(mesh, np.ones_like(own_cells(mesh))) == 1
        rim = (context_of(mesh).facets or {}).get(OUTER, np.zeros((0, 2), int))
        border[*rim.T] = False
        return Facets(
            rim, np.argwhere(border), np.argwhere(around_facets(mesh, materials) > 2 * materials[:, None])
        )


def side_lines(mesh: Mesh, sides: NDArray[Any]) -> Real:
    """The `sides` of the triangles of all ranks, as lines of (x, y)."""
    t = np.linspace(0, 1, SIDE_POINTS if is_curved(mesh) else 3)
    return np.concatenate(mesh.comm.allgather(on_facets(mesh, sides, np.column_stack([1 - t, t]))[0]))


def mirrored(lines: Real) -> Real:
    """Lines of a meridian section, and their images beyond the axis."""
    return np.concatenate([lines, lines * [-1, 1]])


def _hull(*lines: Real) -> Any:
    return shapely.multipoints(np.concatenate([part.reshape(-1, 2) for part in lines])).convex_hull


def _doubled(lines: Real) -> NDArray[np.bool_]:
    """The sides that lie on another, as the two faces of a thin screen do."""
    middles = lines[:, lines.shape[1] // 2]
    lengths = np.linalg.norm(lines[:, -1] - lines[:, 0], axis=1)
    return KDTree(middles).query(middles, [2])[0][:, 0] <= SAME * lengths


@dataclass(frozen=True, eq=False)
class Outlines:
    """Lines of (x, y) on the page. The `rim` is Γ_R, and `screens` are walls of no thickness."""

    rim: Real
    walls: Real
    interfaces: Real
    screens: Real

    @staticmethod
    def of(mesh: Mesh) -> "Outlines":
        """Those of a mesh of triangles; of a meridian section, without the axis."""
        (rim, walls, interfaces), context = (
            (side_lines(mesh, part) for part in Facets.of(mesh)),
            context_of(mesh),
        )
        if context.facets is None:
            apart = shapely.distance(shapely.points(walls), _hull(walls).exterior).max(axis=1)
            outer = apart < ON_HULL * np.ptp(walls, axis=(0, 1)).max()
            rim, walls = walls[outer], walls[~outer]
        if context.revolved:
            walls = walls[np.abs(walls[..., 0]).max(axis=1) > SAME * np.ptp(walls[..., 1], axis=1)]
        thin = _doubled(walls)
        return Outlines(rim, walls[~thin], interfaces, walls[thin])

    @staticmethod
    def of_slice(mesh: Mesh, step: float, normal: int, level: float) -> "Outlines":
        rim, walls, interfaces = (sliced_facets(mesh, part, step, normal, level) for part in Facets.of(mesh))
        return Outlines(rim, walls, interfaces, walls[:0])

    def changed(self, change: Callable[[Real], Real]) -> "Outlines":
        return Outlines(*map(change, (self.rim, self.walls, self.interfaces, self.screens)))

    @property
    def obstacles(self) -> Real:
        """The points of all but the rim."""
        return np.concatenate([part.reshape(-1, 2) for part in (self.walls, self.interfaces, self.screens)])

    def draw(self, ax: Axes, extent: tuple[float, float, float, float]) -> None:
        """Inside the rim, whatever an image of this `extent` leaves empty is solid."""
        left, right, bottom, top = extent
        hull = shapely.get_coordinates(_hull(self.rim, self.walls) & shapely.box(left, bottom, right, top))
        ax.add_collection(PolyCollection([hull], facecolors=SOLID, lw=0, zorder=-1), autolim=False)
        for lines, colour, width in (
            (self.rim, RIM, 0.9),
            (self.walls, INK, 0.9),
            (self.interfaces, INK, 0.9),
            (self.screens, "white", 3.2),
            (self.screens, INK, 1.8),
        ):
            drawn = LineCollection(list(lines), colors=colour, lw=width, capstyle="round")
            ax.add_collection(drawn, autolim=False)
