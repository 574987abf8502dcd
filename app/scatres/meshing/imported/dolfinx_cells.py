"""Refine and curve the cells of a user's DOLFINx mesh. Each stays on its rank; the mesh is not changed."""

from typing import Any

import basix.ufl
import numpy as np
from dolfinx import fem
from scipy.spatial import KDTree

from scatres.meshing.cells import distribute
from scatres.meshing.cells.distribute import TaggedMesh
from scatres.meshing.cells.triangulation import AXIS, INTERFACE, OUTER, SIDES
from scatres.meshing.imported.file_cells import curve_tags, on_circle
from scatres.problem.array_types import Indices, Points
from scatres.problem.drawings.drawing import Drawing
from scatres.problem.drawings.drawn import Drawn
from scatres.problem.drawings.from_dolfinx import labelled
from scatres.problem.drawings.layout import Layout
from scatres.problem.geometry.arcs import as_xy
from scatres.problem.geometry.frame import Frame
from scatres.problem.geometry.meridian import ON_AXIS
from scatres.runtime.compiled_objects import with_coordinates


def _bent(nodes: Points, element: Any, outer: np.ndarray, at: np.ndarray, radius: float) -> Points:
    """The points `at` (barycentric) of each cell, moved so that its `outer` sides lie on the circle."""

    def mapped(cells: np.ndarray, barycentric: np.ndarray) -> Points:
        return cells @ element.tabulate(0, np.ascontiguousarray(barycentric[:, 1:]))[0, :, :, 0].T

    x = mapped(nodes, at)
    for side, (a, b) in enumerate(SIDES):
        cells = nodes[outer[:, side]]
        s = np.clip((1 + at[:, b] - at[:, a]) / 2, 1e-9, 1 - 1e-9)
        start, end = cells[:, a, None], cells[:, b, None]
        gap = on_circle(start, end, radius, s) - mapped(
            cells, np.outer(1 - s, np.eye(3)[a]) + np.outer(s, np.eye(3)[b])
        )
        x[outer[:, side]] += at[:, a] * at[:, b] / (s * (1 - s)) * gap
    return x


def _remade(
    mesh: Any, z: Points, tags: Indices, degree: int, splits: int, radius: float
) -> tuple[Any, Indices, Indices]:
    """The mesh with nodes at `z`, each side split, at `degree`; the parent of each cell; its sides' tags."""
    order = degree * splits
    # A Lagrange space numbers the new nodes across ranks; its variants all list them in the same order.
    dofmap = fem.functionspace(mesh, basix.ufl.element("P", "triangle", order, distribute.WARPED)).dofmap
    points = distribute.lattice_nodes(2, order)
    source = mesh.ufl_domain().ufl_coordinate_element().basix_element
    local, numbers = dofmap.list[: mesh.topology.index_map(2).size_local], dofmap.index_map
    x = np.zeros(numbers.size_local + numbers.num_ghosts, complex)
    x[dofmap.list] = _bent(z[mesh.geometry.dofmaps[0]], source, tags == OUTER, points / order, radius)
    # Tabulating the map leaves rounding in r, which must be 0 on the axis.
    x.real[dofmap.list[((tags == AXIS)[:, None] & (points == 0)).any(axis=2)]] = 0

    children = distribute.child_corners(splits)
    nodes = distribute.child_nodes(points, children, degree)
    cells = local[:, nodes].reshape(-1, nodes.shape[1])
    cells = numbers.local_to_global(cells.ravel()).reshape(cells.shape)
    new = distribute.mesh_of(mesh.comm, cells, as_xy(x[: numbers.size_local]), degree, distribute.EQUISPACED)
    before = mesh.comm.exscan(len(cells)) or 0
    parents, child = np.divmod(new.topology.original_cell_index - before, len(children))
    return new, parents, distribute.inherited(tags, parents, children, child)


def _side_tags(mesh: Any, drawing: Drawing, layout: Layout) -> Indices:
    """The tag of each side of each local cell. The drawing's points are the mesh's own, to the last bit."""
    tags = curve_tags(layout)
    corners = mesh.geometry.dofmaps[0][:, SIDES]
    middles = (mesh.geometry.x @ [1, 1j, 0])[corners].sum(axis=2)
    distance, curves = KDTree(as_xy(drawing.points[drawing.ends].sum(axis=1))).query(as_xy(middles))
    return np.where(distance == 0, tags[curves], INTERFACE)


def borrowed_cells(drawn: Drawn, frame: Frame, degree: int, refine: int) -> TaggedMesh:
    """The cells after `refine` uniform refinements, in the frame, the outer sides bent onto the circle."""
    mesh, drawing, layout = with_coordinates(drawn.mesh, drawn.nodes), drawn.drawing, drawn.layout
    assert layout.circle is not None
    tags, radius = _side_tags(mesh, drawing, layout), layout.circle.radius / frame.size
    materials = layout.materials[labelled(mesh, drawn.cell_tags, 2, drawing.labels)]
    z = (mesh.geometry.x @ [1, 1j, 0] - frame.center) / frame.size
    if layout.meridian:
        z.real[z.real < ON_AXIS * radius] = 0
    near = np.flatnonzero(np.isin(mesh.geometry.x @ [1, 1j, 0], drawing.points[drawing.ends[layout.rim]]))
    z[near] *= radius / np.abs(z[near])
    degree = max(degree, mesh.geometry.cmaps[0].degree)
    for splits in [2] * refine or [1]:
        mesh, parents, tags = _remade(mesh, z, tags, degree, splits, radius)
        materials, z = materials[parents], mesh.geometry.x @ [1, 1j, 0]
    wanted = {OUTER, AXIS, *layout.walls.tolist()}
    return TaggedMesh(mesh, materials, {tag: np.argwhere(tags == tag).astype(np.int32) for tag in wanted})
