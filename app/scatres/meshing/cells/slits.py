"""Part the cells on the two sides of a screen, and those that only meet in a point between two walls."""

from dataclasses import replace

import numpy as np

from scatres.meshing.cells.triangulation import SIDES, Triangulation
from scatres.problem.drawings.sides import pair_keys
from scatres.problem.solids.polyhedra import components, sharing


def slit(mesh: Triangulation) -> Triangulation:
    """The mesh in which cells share a vertex only if a wave can pass from one to the other around it.

    The new vertices come last, and so do the second sides of screens.
    """
    # The corners of all cells are numbered, and joined to the next cell's across each side that is no wall.
    corners = 3 * np.arange(len(mesh.cells))[:, None, None] + SIDES
    vertices, on_edge = mesh.cells.ravel(), mesh.side_edges >= 0
    passable = corners[~(on_edge & (mesh.tags[mesh.side_edges] > 0))]
    passable = np.take_along_axis(passable, np.argsort(vertices[passable], axis=1), 1)
    pairs = passable[sharing(pair_keys(vertices[passable]))].transpose(0, 2, 1).reshape(-1, 2)
    fans = components(len(vertices), pairs)
    sources = vertices[np.unique(fans, return_index=True)[1]]
    copies = np.ones(len(sources), bool)
    copies[np.unique(sources, return_index=True)[1]] = False
    if not copies.any():
        return mesh
    numbers = np.where(copies, len(mesh.points) + np.cumsum(copies) - 1, sources)[fans]

    edges, ends = mesh.side_edges[on_edge], corners[on_edge]
    ends = np.where(vertices[ends[:, :1]] == mesh.edges[edges, :1], ends, ends[:, ::-1])
    rows = np.unique(np.column_stack([edges, numbers[ends]]), axis=0)
    rows = rows[np.argsort(np.diff(rows[:, 0], prepend=-1) == 0, kind="stable")]
    edges, kept = rows[:, 0], np.append(np.arange(len(mesh.points)), sources[copies])
    return replace(
        mesh,
        points=mesh.points[kept],
        cells=numbers.reshape(-1, 3),
        edges=rows[:, 1:],
        tags=mesh.tags[edges],
        bulges=mesh.bulges[edges],
        origins=None if mesh.origins is None else mesh.origins[edges],
        images=None if mesh.images is None else mesh.images[kept],
    )
