"""The drawing of a DOLFINx mesh. Ranks exchange only the sides on outlines and between their shares."""

from dataclasses import replace
from typing import Any

import numpy as np

from scatres.errors import InputError
from scatres.problem.array_types import Indices
from scatres.problem.drawings.drawing import Drawing, flattened
from scatres.problem.drawings.sides import Sides, refuse_overlap

# Basix's sides of a triangle in order around it, and whether each runs that way.
AROUND = ((2, True), (0, True), (1, False))


def cell_facets(mesh: Any) -> Indices:
    """The three facets of each cell that this rank owns."""
    mesh.topology.create_entities(1)
    mesh.topology.create_connectivity(2, 1)
    return mesh.topology.connectivity(2, 1).array.reshape(-1, 3)[: mesh.topology.index_map(2).size_local]


def check_mesh(mesh: Any, cell: str, file: str, needs: str) -> None:
    """Refuse all but a DOLFINx mesh of such a `cell`. `file` and `needs` are parts of the messages."""
    if not all(hasattr(mesh, name) for name in ("topology", "geometry", "comm")):
        raise InputError(f"expected a DOLFINx mesh, or read_mesh(path) for {file}, not {mesh!r}")
    if mesh.topology.cell_name() != cell:
        raise InputError(f"the mesh has {mesh.topology.cell_name()} cells; {needs}")
    if mesh.geometry.x.dtype != np.float64:
        raise InputError("the mesh has single precision; make it with dtype=numpy.float64")


def _check(mesh: Any, cell_tags: Any, facet_tags: Any) -> None:
    check_mesh(mesh, "triangle", "a gmsh file", "scatres needs triangles")
    for name, tags, dimension in (("cell_tags", cell_tags, 2), ("facet_tags", facet_tags, 1)):
        if tags is None:
            continue
        topology = getattr(tags, "topology", None)
        is_own = getattr(topology, "_cpp_object", topology) is mesh.topology._cpp_object
        if not is_own or tags.dim != dimension:
            raise InputError(f"{name} must be MeshTags of dimension {dimension} on the same mesh")


def labels_of(mesh: Any, *tags: Any) -> tuple[tuple[int, ...], ...]:
    """A label for what has no tag, and then one for each value that the `tags` have on any rank."""
    own = {value for each in tags if each is not None for value in each.values.tolist()}
    return ((), *((value,) for value in sorted(set().union(*mesh.comm.allgather(own)))))


def labelled(mesh: Any, tags: Any, dimension: int, labels: Any) -> Indices:
    """The label of each local cell or facet."""
    entities = mesh.topology.index_map(dimension)
    result = np.zeros(entities.size_local + entities.num_ghosts, int)
    if tags is not None:
        result[tags.indices] = 1 + np.searchsorted([label[0] for label in labels[1:]], tags.values)
    return result


def _own_sides(mesh: Any, cell_tags: Any, facet_tags: Any, labels: Any) -> Sides:
    geometry, facets = mesh.geometry, cell_facets(mesh)
    element = mesh.ufl_domain().ufl_coordinate_element().basix_element
    rows = []
    for side, forward in AROUND:
        start, end, *inner = element.entity_closure_dofs[1][side]
        rows.append([start, *inner, end][:: 1 if forward else -1])
    local = geometry.dofmaps[0][: len(facets), np.array(rows)]
    nodes = geometry.index_map().local_to_global(local.ravel()).reshape(local.shape)
    marks = labelled(mesh, facet_tags, 1, labels)[facets[:, [side for side, _ in AROUND]]]
    parts = labelled(mesh, cell_tags, 2, labels)[: len(facets)]
    return Sides.of(nodes, (geometry.x @ [1, 1j, 0])[local], element.points[rows[0], 0], parts, marks)


def drawing_of(mesh: Any, cell_tags: Any, facet_tags: Any) -> Drawing:
    _check(mesh, cell_tags, facet_tags)
    comm, x = mesh.comm, mesh.geometry.x
    flattened(np.concatenate(comm.allgather(np.array([x.min(axis=0), x.max(axis=0)]) if len(x) else x)))
    cell_facets(mesh)
    labels = labels_of(mesh, cell_tags, facet_tags)
    share: Any
    try:
        sides = _own_sides(mesh, cell_tags, facet_tags, labels)
        refuse_overlap(sides.overlap())
        share = sides.telling(curved=False), sides.longest
    except InputError as error:
        share = error
    shares = comm.allgather(share)
    for share in shares:
        if isinstance(share, InputError):
            raise share
    sides = Sides.joined([part for part, _ in shares])
    refuse_overlap(sides.overlap())
    sides = sides.telling(curved=False)
    _, first, ends = np.unique(sides.ends, return_index=True, return_inverse=True)
    return replace(sides, ends=ends.reshape(-1, 2)).drawing(
        sides.corners.ravel()[first], labels=labels, longest_side=max(longest for _, longest in shares)
    )
