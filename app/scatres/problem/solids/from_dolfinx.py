"""The surfaces of a DOLFINx mesh of tetrahedra."""

from dataclasses import replace
from typing import Any

import numpy as np

from scatres.errors import InputError
from scatres.problem.drawings.from_dolfinx import check_mesh, labelled, labels_of
from scatres.problem.solids.polyhedra import distinct
from scatres.problem.solids.surfaces import FACES, Surfaces, parting_faces


def _check(mesh: Any, cell_tags: Any, facet_tags: Any) -> None:
    check_mesh(mesh, "tetrahedron", "a gmsh file in space", 'space = "3d" needs tetrahedra')
    mesh.topology.create_entities(2)
    for name, tags, dimension in (("cell_tags", cell_tags, 3), ("facet_tags", facet_tags, 2)):
        count = mesh.topology.index_map(dimension).size_global
        if tags is not None and (
            getattr(tags, "dim", None) != dimension or tags.topology.index_map(dimension).size_global != count
        ):
            raise InputError(f"{name} must be MeshTags of dimension {dimension} on the same mesh")


def surfaces_of(mesh: Any, cell_tags: Any, facet_tags: Any) -> Surfaces:
    """The ranks exchange the vertices' numbers of all cells, but coordinates only on the surfaces."""
    _check(mesh, cell_tags, facet_tags)
    comm, topology, geometry = mesh.comm, mesh.topology, mesh.geometry
    topology.create_connectivity(3, 2)
    count = topology.index_map(3).size_local
    labels = labels_of(mesh, cell_tags, facet_tags)
    # Basix's facet i lies opposite vertex i, which is the reverse of the order of FACES.
    facets = topology.connectivity(3, 2).array.reshape(-1, 4)[:count, ::-1]
    nodes = geometry.dofmaps[0][:count]
    shares = (
        geometry.index_map().local_to_global(nodes[:, :4].ravel()).reshape(-1, 4),
        labelled(mesh, cell_tags, 3, labels)[:count],
        labelled(mesh, facet_tags, 2, labels)[facets],
    )
    cells, contents, marks = (np.concatenate(comm.allgather(share)) for share in shares)
    places, rooms, contents = parting_faces(cells, contents, marks)

    element = mesh.ufl_domain().ufl_coordinate_element().basix_element
    at = np.column_stack([1 - element.points.sum(axis=1), element.points])
    closures = np.array(element.entity_closure_dofs[2][::-1])
    reference = at[closures[0]][:, FACES[0]]
    for closure, face in zip(closures, FACES, strict=True):  # list each facet's nodes as the first's are
        closure[:] = closure[np.abs(reference[:, None] - at[closure][:, face]).sum(axis=2).argmin(axis=1)]
    cell, face = np.divmod(places - 4 * topology.index_map(3).local_range[0], 4)
    mine = np.flatnonzero((cell >= 0) & (cell < count))
    x = np.empty((len(places), len(reference), 3))
    for rows, part in comm.allgather((mine, geometry.x[nodes[cell[mine, None], closures[face[mine]]]])):
        x[rows] = part
    triangles = distinct(cells[:, FACES].reshape(-1, 3)[places, :, None])[1]
    points = np.empty((triangles.max() + 1, 3))
    points[triangles] = x[:, :3]
    surfaces = Surfaces(points, triangles, rooms, marks.ravel()[places], contents, labels)
    return replace(surfaces, nodes=x, at=reference) if len(reference) > 3 else surfaces
