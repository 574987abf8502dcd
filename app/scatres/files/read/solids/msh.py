"""The surfaces of a .msh file in space."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from scatres.errors import InputError
from scatres.files.read.gmsh.contents import read_contents
from scatres.files.read.gmsh.elements import Block
from scatres.files.read.gmsh.members import labelled
from scatres.problem.array_types import Indices, Real
from scatres.problem.drawings.drawing import SURFACE, VOID, VOLUME
from scatres.problem.solids.polyhedra import distinct, near
from scatres.problem.solids.surfaces import FACES, Surfaces, parting_faces, rooms_in_shells

# The edges and the faces of gmsh's triangle and tetrahedron, in the order of their nodes.
GMSH_PARTS: dict[int, list[tuple[int, ...]]] = {
    3: [(0, 1), (1, 2), (2, 0)],
    4: [(0, 1), (1, 2), (2, 0), (3, 0), (3, 2), (3, 1), (0, 2, 1), (0, 1, 3), (0, 3, 2), (3, 1, 2)],
}


def node_lattice(corners: int, order: int) -> Indices:
    """The barycentric coordinates, times `order`, of the nodes of gmsh's triangle or tetrahedron."""
    if order <= 0:
        return np.zeros((1 if order == 0 else 0, corners), np.int64)
    unit = np.eye(corners, dtype=np.int64)
    rows = [order * unit]
    for part in GMSH_PARTS[corners]:
        steps = np.arange(1, order)
        inside = np.column_stack([order - steps, steps]) if len(part) == 2 else 1 + node_lattice(3, order - 3)
        rows.append(inside @ unit[list(part)])
    return np.vstack([*rows, 1 + node_lattice(corners, order - corners)])


def _stacked(blocks: list[tuple[Block, int]], corners: int) -> tuple[Indices, Indices, Indices]:
    """The nodes and the label of each cell, and the nodes' lattice."""
    kinds = {block.kind for block, _ in blocks}
    if any(kind.corners != corners for kind in kinds):
        raise InputError("has cells other than tetrahedra and triangles; mesh it again without Recombine")
    if len(kinds) > 1:
        raise InputError("has cells of different orders; mesh it again with one Mesh.ElementOrder")
    (kind,) = kinds
    labels = np.repeat([label for _, label in blocks], [len(block.nodes) for block, _ in blocks])
    lattice = node_lattice(corners, kind.order)[: kind.nodes]
    return np.vstack([block.nodes for block, _ in blocks]), labels, lattice


def _of_cells(xyz: Real, volumes: list[tuple[Block, int]], sheets: list[tuple[Block, int]]) -> Surfaces:
    cells, contents, lattice = _stacked(volumes, 4)
    faces = cells[:, FACES].reshape(-1, 3)
    listed, marks = _stacked(sheets, 3)[:2] if sheets else (faces[:0], contents[:0])
    unique, numbers = distinct(np.vstack([faces, listed[:, :3]]))
    uses = np.bincount(numbers[: len(faces)], minlength=len(unique))
    for face in unique[uses > 2]:
        raise InputError(f"has cells that overlap {near(xyz[face].mean(axis=0))}; mesh each volume once")
    grouped = np.repeat([bool(b.groups) for b, _ in sheets], [len(b.nodes) for b, _ in sheets]).astype(bool)
    for face in listed[grouped & (uses[numbers[len(faces) :]] == 0), :3]:
        raise InputError(
            f"has a surface {near(xyz[face].mean(axis=0))} that is in a physical group but bounds no cell; "
            "join it to the volumes with BooleanFragments, or take it out of the group"
        )
    table = np.zeros(len(unique), np.int64)
    table[numbers[len(faces) :]] = marks
    marks = table[numbers[: len(faces)]]
    places, rooms, contents = parting_faces(cells[:, :4], contents, marks)
    surfaces = Surfaces(xyz, faces[places], rooms, marks[places], contents)
    if (order := int(lattice.max())) == 1:
        return surfaces
    on_faces = [np.flatnonzero(lattice[:, face].sum(axis=1) == order) for face in FACES]
    closures = np.array([on[np.lexsort(lattice[on][:, f].T)] for on, f in zip(on_faces, FACES, strict=True)])
    nodes = xyz[cells[places[:, None] // 4, closures[places % 4]]]
    return replace(surfaces, nodes=nodes, at=lattice[closures[0]][:, FACES[0]] / order)


def _of_triangles(xyz: Real, sheets: list[tuple[Block, int]]) -> Surfaces:
    nodes, marks, lattice = _stacked(sheets, 3)
    surfaces = Surfaces(xyz, nodes[:, :3], *rooms_in_shells(xyz, nodes[:, :3], marks))
    return surfaces if len(lattice) == 3 else replace(surfaces, nodes=xyz[nodes], at=lattice / lattice.max())


def read_volume_msh(path: Path) -> Surfaces:
    xyz, blocks, names, _ = read_contents(path)
    blocks = [block for block in blocks if block.kind.dimension >= 2]
    own, labels, notes = labelled([(b.kind.dimension, b.entity, b.groups) for b in blocks], VOLUME)
    kept = [(block, label) for block, label in zip(blocks, own, strict=True) if label != VOID]
    sheets, volumes = ([pair for pair in kept if pair[0].kind.dimension == d] for d in (SURFACE, VOLUME))
    if not sheets and not volumes:
        raise InputError(
            "has no tetrahedra; mesh it with gmsh -3, and if it has physical groups, give the volumes one"
        )
    surfaces = _of_cells(xyz, volumes, sheets) if volumes else _of_triangles(xyz, sheets)
    return replace(surfaces, labels=labels, names=names, notes=notes).compacted()
