"""Fill the inside of Γ_R with tetrahedra, by gmsh, and keep those that a wave can reach."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from scatres.meshing.cells.triangulation import OUTER
from scatres.meshing.gmsh_session import gmsh_model
from scatres.meshing.solids import cover
from scatres.meshing.solids.bulges import FACES, rows_in
from scatres.meshing.solids.skin import Skin
from scatres.meshing.solids.spacing import GRADATION, Spacing
from scatres.meshing.solids.tetrahedra import Tetrahedra
from scatres.problem.array_types import Indices, Real
from scatres.problem.solids.polyhedra import components, distinct, sharing
from scatres.problem.solids.surfaces import CLOSED

OPTIONS: dict[str, float] = {
    "Mesh.Algorithm3D": 1,
    "Mesh.Optimize": 1,
    "Mesh.OptimizeThreshold": 0.4,
    "Mesh.OptimizeNetgen": 0,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFromCurvature": 0,
}
# The skin's vertices that are asked how small a cell near them should be.
NEIGHBOURS = 8
# A medium whose cells are smaller than this share of the open one's is filled again, at its own size.
SLOW = 0.8
UNKNOWN = -2


@dataclass(frozen=True, eq=False)
class Coarse:
    """The `mesh`, and a point in each of the sealed `cavities` that it leaves out."""

    mesh: Tetrahedra
    cavities: Real


def vertex_sizes(skin: Skin) -> Real:
    """At each vertex, the mean size of the triangles around it."""
    sums = np.bincount(skin.triangles.ravel(), np.repeat(skin.longest, 3), len(skin.points))
    return sums / np.bincount(skin.triangles.ravel(), minlength=len(skin.points))


def _delaunay(gmsh: Any, skin: Skin, spacing: Spacing, inside: Tetrahedra | None) -> tuple[Real, Indices]:
    """Points, of which the skin's come first, and cells that fill all of the ball.

    An earlier mesh `inside` the same skin tells which material a point is in.
    """
    model, count = gmsh.model, len(skin.points)
    outer = skin.tags == OUTER
    on_sphere = np.isin(np.arange(count), skin.triangles[outer])
    for tag, vertices in ((1, np.flatnonzero(on_sphere)), (2, np.flatnonzero(~on_sphere))):
        model.addDiscreteEntity(2, tag)
        model.mesh.addNodes(2, tag, vertices + 1, skin.points[vertices].ravel())
        model.mesh.addElementsByType(tag, 2, [], skin.triangles[outer == (tag == 1)].ravel() + 1)
    ball = model.geo.addVolume([model.geo.addSurfaceLoop([1])])
    model.geo.synchronize()
    model.mesh.embed(2, [2], 3, ball)
    tree, sizes = KDTree(skin.points), vertex_sizes(skin)

    largest = np.array([spacing.sizes[0]] if inside is None else [spacing.sizes[m] for m in inside.materials])
    middles = KDTree(np.zeros((1, 3)) if inside is None else inside.points[inside.cells].mean(axis=1))

    def size(dim: int, tag: int, x: float, y: float, z: float, own: float) -> float:
        distances, vertices = tree.query((x, y, z), NEIGHBOURS)
        return float(
            min(largest[middles.query((x, y, z))[1]], (sizes[vertices] + GRADATION * distances).min())
        )

    model.mesh.setSizeCallback(size)
    model.mesh.generate(3)
    nodes, coordinates, _ = model.mesh.getNodes()
    points = coordinates.reshape(-1, 3)
    # gmsh numbers the nodes afresh, so the skin's are known by their places.
    distances, numbers = tree.query(points)
    new = distances > 0
    numbers[new] = count + np.arange(new.sum())
    table = np.zeros(int(nodes.max()) + 1, np.int64)
    table[nodes] = numbers
    cells = table[model.mesh.getElementsByType(4)[1]].reshape(-1, 4)
    return np.vstack([skin.points, points[new]]), np.sort(cells)


def _materials(skin: Skin, cells: Indices, triangles: Indices) -> tuple[Indices, Indices]:
    """The material of each cell, found by crossing the skin from Γ_R inward; and its connected region."""
    pairs = sharing(distinct(cells[:, FACES])[1])
    crossed = triangles.ravel()[pairs[:, 0]]
    rooms = components(len(cells), pairs[crossed < 0] // 4)
    doors = np.unique(np.hstack([rooms[pairs // 4], skin.sides[crossed]])[crossed >= 0], axis=0)
    made_of = np.full(rooms.max() + 1, UNKNOWN)
    made_of[rooms[np.nonzero((triangles >= 0) & (skin.tags[triangles] == OUTER))[0]]] = 0
    for _ in range(len(made_of)):
        for here, there in ((0, 1), (1, 0)):
            passed = doors[(made_of[doors[:, here]] != UNKNOWN) & (made_of[doors[:, there]] == UNKNOWN)]
            made_of[passed[:, there]] = passed[:, 2:].sum(axis=1) - made_of[passed[:, here]]
    materials = made_of[rooms]
    return materials, components(len(cells), pairs[(materials[pairs // 4] != CLOSED).all(axis=1)] // 4)


def _filling(skin: Skin, spacing: Spacing, inside: Tetrahedra | None) -> Coarse | Indices:
    with gmsh_model(cover.OPTIONS | OPTIONS) as gmsh:
        try:
            points, cells = _delaunay(gmsh, skin, spacing, inside)
        except Exception as error:
            if type(error) is not Exception:  # gmsh raises nothing more precise
                raise
            points, cells = skin.points, np.zeros((0, 4), np.int64)
    triangles = rows_in(skin.triangles, cells[:, FACES])
    lost = np.setdiff1d(np.arange(len(skin.triangles)), triangles)
    if len(lost):
        return lost
    materials, regions = _materials(skin, cells, triangles)
    reached = regions == regions[np.isin(triangles, np.flatnonzero(skin.tags == OUTER)).any(axis=1)][0]
    sealed = np.flatnonzero(~reached & (materials != CLOSED))
    cavities = points[cells[sealed[np.unique(regions[sealed], return_index=True)[1]]]].mean(axis=1)
    return Coarse(Tetrahedra(skin, points, cells[reached], materials[reached]), cavities)


def fill(skin: Skin, spacing: Spacing) -> Coarse | Indices:
    """The mesh, or else the triangles of the skin that gmsh has lost."""
    first = _filling(skin, spacing, None)
    if not isinstance(first, Coarse) or min(spacing.sizes.values()) > SLOW * spacing.sizes[0]:
        return first
    return _filling(skin, spacing, first.mesh)
