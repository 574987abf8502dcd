"""The walls of a mesh of tetrahedra, as a wave that is bound to them sees them."""

import numpy as np

from scatres.meshing.solids.singular import dihedral_angles
from scatres.meshing.solids.tetrahedra import DIFFERENCE, Tetrahedra
from scatres.meshing.surface import Surface, gaps_between
from scatres.problem.geometry.network import VOID

# Where a triangle is sampled: the middles of its four quarters.
QUARTERS = np.array([[2, 2, 2], [4, 1, 1], [1, 4, 1], [1, 1, 4]]) / 6


def walls_of(mesh: Tetrahedra) -> Surface:
    skin, (cells, faces) = mesh.skin, np.nonzero(mesh.tags > 0)
    at = mesh.skin_faces[cells, faces]
    x, *moved = (skin.on_faces(QUARTERS + DIFFERENCE * step)[at] for step in np.eye(3) - np.eye(3)[0])
    normals = np.cross(moved[0] - x, moved[1] - x)
    inward = ((mesh.points[mesh.cells[cells]].mean(axis=1) - skin.middles[at]) * skin.area_vectors[at]).sum(1)
    normals *= np.sign(inward)[:, None, None] / np.linalg.norm(normals, axis=-1, keepdims=True)
    edges = mesh.skin_edges[mesh.cell_edges]
    angles = np.bincount(edges[edges >= 0], dihedral_angles(mesh, np.arange(len(edges)))[edges >= 0])
    lengths = np.linalg.norm(np.diff(skin.points[skin.edges], axis=1)[:, 0], axis=1)[skin.side_edges[at]]
    sides, none = np.column_stack([mesh.materials[cells], np.full(len(at), VOID)]), np.zeros(len(at))
    gaps, wedge = gaps_between(x, normals, skin.longest[at] / 3), angles[skin.side_edges[at]].min(axis=1)
    return Surface(skin.tags[at], sides, x[:, 0], lengths.mean(axis=1), gaps, gaps, none, wedge, none)
