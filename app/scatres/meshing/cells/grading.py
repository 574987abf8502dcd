"""Geometric refinement toward corners, in the reference coordinates of the coarse cells."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scatres.meshing.cells.corners import Corner
from scatres.meshing.cells.triangulation import Triangulation
from scatres.problem.array_types import Indices, Real

# Each layer is this share of the last. Outer layers carry most energy and need the mild ratio.
MILDEST, STEEPEST = 0.3, 0.05
# The error constants of a tip cell and of a layer, fitted to the square and a thin triangle.
TIP_ERROR, LAYER_ERROR = 1.0, 2.0


@dataclass(frozen=True, eq=False)
class Subdivision:
    """`cells` of vertex numbers; cell i has the barycentric `corners[i]` in coarse cell `parents[i]`."""

    cells: Indices
    parents: Indices
    corners: Real

    @staticmethod
    def whole(cells: Indices) -> "Subdivision":
        count, each = cells.shape
        return Subdivision(cells, np.arange(count), np.broadcast_to(np.eye(each), (count, each, each)))


def layer_ratios(corner: Corner, degree: int, target: float, smallest: float) -> list[float]:
    """The ratios of the layers that bring a corner's error down to `target`, outermost first.

    With the energy E ∝ r^(2α) inside radius r, a tip cell leaves the error E p^(-4α), and a layer of
    ratio σ leaves E ((1 - √σ) / (1 + √σ))^(2p) (Gui and Babuška, 1986).
    """
    power = 2 * corner.exponent
    if power > 4 * degree:
        return []
    tip = max((target / (TIP_ERROR * corner.strength)) ** (1 / power) * degree**2, smallest)
    radius = 1.0
    ratios: list[float] = []
    while radius > tip:
        rate = min(1.0, target / (LAYER_ERROR * corner.strength * radius**power)) ** (1 / (2 * degree))
        ratio = min(max(((1 - rate) / (1 + rate)) ** 2, STEEPEST), MILDEST)
        if radius * ratio <= tip:
            return [*ratios, min(tip / radius, 0.5)]
        ratios.append(ratio)
        radius *= ratio
    return ratios


def graded(mesh: Triangulation, corners: Sequence[Corner], degree: int, target: float) -> Subdivision:
    """Cut layers off the cells around each corner: a tip, and two cells for the trapezoid behind it."""
    if not corners:
        return Subdivision.whole(mesh.cells)
    around: dict[int, set[int]] = defaultdict(set)
    cells: list[list[int]] = mesh.cells.tolist()
    for cell, vertices in enumerate(cells):
        for vertex in vertices:
            around[vertex].add(cell)
    points: list[complex] = mesh.points.tolist()
    images: list[complex] = (mesh.points if mesh.images is None else mesh.images).tolist()
    layers: dict[int, list[float]] = {}
    for corner in corners:
        v = corner.vertex
        size = min(abs(points[w] - points[v]) for cell in around[v] for w in cells[cell] if w != v)
        ratios = layer_ratios(corner, degree, target, corner.smallest / size)
        layers[v] = min(ratios, layers.get(v, []), key=np.prod)

    parents, local = list(range(len(cells))), [np.eye(3)] * len(cells)
    for depth in range(max(map(len, layers.values()))):
        for v, ratio in ((v, ratios[depth]) for v, ratios in layers.items() if depth < len(ratios)):
            cuts: dict[int, int] = {}
            for cell in sorted(around[v]):
                turn = (cells[cell].index(v) + np.arange(3)) % 3
                _, a, b = (cells[cell][i] for i in turn)
                for end in (a, b):
                    around[end].discard(cell)
                    if end not in cuts:
                        cuts[end] = len(points)
                        points.append(points[v] + ratio * (points[end] - points[v]))
                        images.append(images[v] + ratio * (images[end] - images[v]))
                ids = [v, a, b, cuts[a], cuts[b]]
                old = local[cell][turn]
                where = np.concatenate([old, old[0] + ratio * (old[1:] - old[0])])
                cells[cell], local[cell] = [v, cuts[a], cuts[b]], where[[0, 3, 4]]
                around[cuts[a]].add(cell)
                around[cuts[b]].add(cell)
                # The diagonal goes to the nearer end; the margin keeps rounding from deciding a tie.
                # Mirrored cells must choose alike, so each counts its image's lengths too.
                far_a, far_b = (abs(points[w] - points[v]) + abs(images[w] - images[v]) for w in (a, b))
                to_b = far_b < (1 + 1e-6) * far_a
                for part in ([3, 1, 2], [3, 2, 4]) if to_b else ([3, 1, 4], [4, 1, 2]):
                    for i in part:
                        around[ids[i]].add(len(cells))
                    cells.append([ids[i] for i in part])
                    parents.append(parents[cell])
                    local.append(where[part])
    return Subdivision(np.array(cells), np.array(parents), np.array(local))
