"""The wedges of material around each vertex of a wall or an interface."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from scatres.meshing.cells.triangulation import AXIS, INTERFACE, SIDES, Triangulation
from scatres.meshing.outlines import bulge
from scatres.problem.array_types import Real


class Fan(NamedTuple):
    """Wedges of `materials` and `angles` around a vertex, counterclockwise from the direction `start`.

    `bounds` are the tags of the edges at which they begin and end, or None if they go all the way around.
    `longest` is the longest edge of a wall or an interface there, and `bend` the jump in curvature.
    """

    vertex: int
    materials: tuple[int, ...]
    angles: tuple[float, ...]
    start: float
    bounds: tuple[int, int] | None
    on_axis: bool
    longest: float
    bend: float


def _directions(mesh: Triangulation) -> tuple[Real, Real, Real]:
    """At each corner of each cell, the direction of its first side and its angle; and edges' curvatures."""
    chords = np.diff(mesh.points[mesh.edges])[:, 0]
    first, second = bulge.at_ends(chords, mesh.bulges)
    lean = np.append(np.angle(first / chords[:, None]), [[0, 0]], axis=0)
    p = mesh.points[mesh.cells]
    starts = np.angle(np.roll(p, -1, axis=1) - p)
    angles = np.angle((np.roll(p, 1, axis=1) - p) / (np.roll(p, -1, axis=1) - p))
    for side, ends in enumerate(SIDES):
        edges = mesh.side_edges[:, side]
        for at, to in (ends, ends[::-1]):
            tangent = lean[edges, (mesh.cells[:, at] == mesh.edges[edges, 1]).astype(int)]
            angles[:, at] += -tangent if to == (at + 1) % 3 else tangent
            starts[:, at] += tangent * (to == (at + 1) % 3)
    return starts, angles, (second / first).imag / np.abs(first) * [1, -1]


def fans_of(mesh: Triangulation) -> list[Fan]:
    starts, angles, curvatures = _directions(mesh)
    on = (mesh.tags > 0) | (mesh.tags == INTERFACE)
    longest = np.zeros(len(mesh.points))
    np.maximum.at(longest, mesh.edges[on], np.abs(np.diff(mesh.points[mesh.edges[on]])))
    # Curvatures seen along the edges that leave a vertex cancel where the curvature is continuous.
    bends = np.abs(np.bincount(mesh.edges[on].ravel(), curvatures[on].ravel(), len(mesh.points)))
    on_axis = (mesh.points.real == 0) & (AXIS in mesh.tags)
    cells, tags = mesh.cells.tolist(), mesh.tags[mesh.side_edges]
    around: dict[int, dict[int, tuple[int, int]]] = defaultdict(dict)
    for cell, at in np.argwhere(longest[mesh.cells] > 0).tolist():
        around[cells[cell][at]][cells[cell][at - 2]] = cell, at

    fans = []
    for vertex, ahead in around.items():
        # Each cell leads from the far end of its first side to that of its second.
        loose = ahead.keys() - {cells[cell][at - 1] for cell, at in ahead.values()}
        neighbour, ring = min(loose or ahead), []
        while neighbour in ahead:
            ring.append(ahead.pop(neighbour))
            neighbour = cells[ring[-1][0]][ring[-1][1] - 1]
        materials, widths = list[int](), list[float]()
        for cell, at in ring:
            if not materials or materials[-1] != mesh.materials[cell]:
                materials.append(int(mesh.materials[cell]))
                widths.append(0.0)
            widths[-1] += float(angles[cell, at])
        if not loose and len(materials) > 1 and materials[0] == materials[-1]:
            materials.pop()
            widths = [widths[0] + widths[-1], *widths[1:-1]]
        (cell, at), (last, last_at) = ring[0], ring[-1]
        bounds = (int(tags[cell, at - 1]), int(tags[last, last_at - 2])) if loose else None
        where = bool(on_axis[vertex]), float(longest[vertex]), float(bends[vertex])
        fans.append(Fan(vertex, tuple(materials), tuple(widths), float(starts[cell, at]), bounds, *where))
    return fans
