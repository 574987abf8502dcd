"""Make the coarse mesh: as few cells as will do, made smaller only where they fold or miss the surface."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from scatres.errors import InputError
from scatres.meshing.cells.grading import Subdivision
from scatres.meshing.solids.bisection import split
from scatres.meshing.solids.fill import Coarse, fill, vertex_sizes
from scatres.meshing.solids.skin import Skin, sphere_skin
from scatres.meshing.solids.spacing import GRADATION, Spacing
from scatres.meshing.solids.tetrahedra import Tetrahedra
from scatres.meshing.solids.untangle import relaxed
from scatres.problem.array_types import Indices, Real
from scatres.problem.geometry.frame import Frame
from scatres.problem.solids.crossings import crossings
from scatres.problem.solids.polyhedra import components, near

# Cells whose least Jacobian is below these shares of their greatest are relaxed, and divided if that fails,
POOR, BAD = 0.4, 0.12
# and below this one they are never accepted.
FOLDED = 0.02
# How often bad cells are divided before the skin is made finer, and how often that is tried.
DIVISIONS, ROUNDS = 3, 8
# Each round makes the cells at a troublesome place this much smaller.
SHRINK = 0.6
# A triangle may be this many times as large as the gradation from smaller ones nearby allows.
UNEVEN = 3.0
# The triangles near each vertex that are compared with it.
NEARBY = 64
# Flat triangles on Γ_R are drawn this much smaller than other cells, since the cells on them lean.
OUTER_SIZE = 0.9


def _divided(mesh: Tetrahedra, bad: Indices) -> Tetrahedra:
    """The straight mesh with a free vertex in each bad cell: on its longest inner edge, or else inside."""
    lengths = np.linalg.norm(np.diff(mesh.points[mesh.edges], axis=1)[:, 0], axis=1) * (mesh.skin_edges < 0)
    chosen: set[int] = set()
    whole = []
    for cell in bad.tolist():
        edges = mesh.cell_edges[cell]
        if not lengths[edges].any():
            whole.append(mesh.cells[cell].tolist())
        elif chosen.isdisjoint(edges.tolist()):
            chosen.add(int(edges[lengths[edges].argmax()]))
    simplices = [*whole, *mesh.edges[sorted(chosen)].tolist()]
    parts = split(Subdivision.whole(mesh.cells), simplices, len(mesh.points))
    points = np.vstack([mesh.points, *(mesh.points[simplex].mean(axis=0) for simplex in simplices)])
    return Tetrahedra(mesh.skin, points, parts.cells, mesh.materials[parts.parents])


def unfolded(straight: Tetrahedra) -> tuple[Tetrahedra, Real]:
    """The best mesh that can be had on this skin, and the Jacobian ratio of each of its cells."""
    tried = []
    for _ in range(DIVISIONS + 1):
        volumes = straight.straight_volumes()
        mesh, ratios = straight, straight.jacobian_ratios(np.sign(volumes))
        for limit in (POOR, BAD):
            if ratios.min() < limit:
                mesh = relaxed(mesh, volumes, np.flatnonzero(ratios < limit))
                ratios = mesh.jacobian_ratios(np.sign(volumes))
        tried.append((mesh, ratios))
        counts = [np.count_nonzero(attempt[1] < BAD) for attempt in tried]
        if not counts[-1] or counts[-1] > min(counts):
            break
        straight = _divided(straight, np.flatnonzero(ratios < BAD))
    return max(tried, key=lambda attempt: attempt[1].min())


def _around(skin: Skin, triangles: Indices) -> Real:
    """Spots that make these triangles smaller."""
    triangles = np.unique(triangles)
    return np.column_stack([skin.middles[triangles], SHRINK * skin.longest[triangles]])


def _before_filling(skin: Skin, misfit: float) -> Real:
    """Spots where triangles face far smaller ones, or keep the skin from following the surface."""
    sizes = vertex_sizes(skin)
    distances, triangles = KDTree(skin.middles).query(skin.points, min(NEARBY, len(skin.triangles)))
    gaps = np.maximum(distances - skin.longest[triangles] / 3, 0)
    sheets = components(len(sizes), skin.edges)
    apart = sheets[skin.triangles[triangles, 0]] != sheets[:, None]
    uneven = (apart & (skin.longest[triangles] > UNEVEN * (sizes[:, None] + GRADATION * gaps))).any(axis=1)
    shares = skin.misfits * skin.areas
    missing = np.flatnonzero((skin.misfit > misfit) & (shares > shares.max() / 10))
    return np.vstack([np.column_stack([skin.points, sizes])[uneven], _around(skin, missing)])


def coarse_mesh(covering: Callable[[Spacing], Skin], spacing: Spacing, radius: float, frame: Frame) -> Coarse:
    """The mesh on the skin that `covering` makes for a spacing, inside the sphere of `radius`."""
    # A flat triangle of this size sags into the gap by a third of it at most.
    size = min(OUTER_SIZE * spacing.sizes[0], (1.5 * radius * (radius - 1)) ** 0.5)
    best, best_ratio, place, count = None, FOLDED, None, 0
    for attempt in range(ROUNDS):
        skin = covering(spacing)
        settled, count = len(skin.triangles) == count, len(skin.triangles)
        tree = KDTree(skin.middles)
        if len(places := crossings(skin.points, skin.triangles)):
            spots, place = _around(skin, tree.query(places, min(4 * 2**attempt, count))[1]), places[0]
        elif settled or attempt >= ROUNDS // 2 or not len(spots := _before_filling(skin, spacing.misfit)):
            filling = fill(skin.joined(sphere_skin(radius, size, skin.degree)), spacing)
            if not isinstance(filling, Coarse):
                spots = _around(skin, filling[filling < count])
                size *= SHRINK**0.5
            else:
                spacing.check_cells(len(filling.mesh.cells))
                mesh, ratios = unfolded(filling.mesh)
                if ratios.min() > best_ratio:
                    best, best_ratio = Coarse(mesh, filling.cavities), ratios.min()
                if best and (best_ratio >= BAD or settled or attempt >= ROUNDS // 2):
                    break
                middles = mesh.points[mesh.cells].mean(axis=1)
                spots = _around(skin, tree.query(middles[ratios < BAD], 2)[1])
                place = middles[ratios.argmin()]
        spacing = spacing.finer_at(spots)
    if best is None:
        where = "" if place is None else f" {near(frame.origin + frame.size * place)}"
        raise InputError(
            f"the solids could not be meshed{where}: surfaces touch or cross there, or a part is too thin. "
            "Move the bodies apart or let them overlap, and remove slivers"
        )
    return best
