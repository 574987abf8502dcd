"""The drawing of a .msh file."""

from pathlib import Path

import numpy as np

from scatres.errors import InputError
from scatres.files.read.gmsh.contents import read_contents
from scatres.files.read.gmsh.elements import Block
from scatres.files.read.gmsh.members import labelled, loose
from scatres.files.read.messages import OR_SOLID, SOLID_OR_PLANE
from scatres.problem.array_types import Indices, Points
from scatres.problem.drawings.drawing import CURVE, SURFACE, VOID, VOLUME, Drawing, area, flattened, place
from scatres.problem.drawings.sides import Sides, looked_up, pair_keys, refuse_overlap


def _triangles(points: Points, corners: Indices) -> Indices:
    """Counterclockwise triangles; a quadrangle gives two, on the diagonal that leaves them more alike."""
    corners = np.where(area(points[corners])[:, None] < 0, corners[:, ::-1], corners)
    if corners.shape[1] == 3:
        return corners
    halves = corners[:, [[[0, 1, 2], [0, 2, 3]], [[0, 1, 3], [1, 2, 3]]]]
    return halves[np.arange(len(halves)), area(points[halves]).min(axis=2).argmax(axis=1)].reshape(-1, 3)


def _off_the_cells(blocks: list[Block]) -> set[int]:
    """The curves in physical groups that have an element which is no cell's side."""
    cells = [block for block in blocks if block.kind.dimension == SURFACE]
    keys = np.concatenate([pair_keys(cell.nodes[:, cell.kind.sides[:, [0, -1]]]).ravel() for cell in cells])
    lines = [block for block in blocks if block.kind.dimension == CURVE and block.groups]
    listed = np.concatenate([keys[:0], *(pair_keys(line.nodes[:, :2]) for line in lines)])
    entities = np.repeat([line.entity for line in lines], [len(line.nodes) for line in lines])
    return set(entities[~np.isin(listed, keys)].tolist())


def read_msh(path: Path) -> Drawing:
    xyz, blocks, names, version = read_contents(path)
    if any(block.kind.dimension == VOLUME for block in blocks):
        raise InputError(f"has cells with a volume; {SOLID_OR_PLANE}")
    if not any(block.kind.dimension == SURFACE for block in blocks):
        raise InputError(
            "has no triangles; mesh it with gmsh -2, and if it has physical groups, give the surfaces one"
        )
    # Nodes of no element, such as an arc's centre, may lie anywhere.
    used = np.unique(np.concatenate([block.nodes.ravel() for block in blocks]))
    points = np.zeros(len(xyz), complex)
    points[used] = flattened(xyz[used], OR_SOLID)
    own, labels, notes = labelled([(block.kind.dimension, block.entity, block.groups) for block in blocks])
    surfaces = {block.entity for block in blocks if block.kind.dimension == SURFACE}
    if version == 2 and len(surfaces) > 1 and not any(block.groups for block in blocks):
        notes += (
            "no element is in a physical group, so groups are numbered as the file's surfaces and curves "
            "are; -save_all drops the physical groups from MSH 2.2",
        )

    keys, marks = [np.zeros(0, int)], [np.zeros(0, int)]
    for block, label in zip(blocks, own, strict=True):
        if block.kind.dimension == CURVE:
            keys.append(pair_keys(block.nodes[:, :2]))
            marks.append(np.full(len(block.nodes), label))
    lines = np.concatenate(keys), np.concatenate(marks)
    for key in lines[0][looked_up(*lines, lines[0], 0) != lines[1]]:
        raise InputError(f"two curves share the edge at {place(points[key >> 32])}; merge them into one")
    pieces, triangles, parts = [], [], []
    for block, label in zip(blocks, own, strict=True):
        if block.kind.dimension == SURFACE and label != VOID:
            nodes, t = block.nodes[:, block.kind.sides], np.linspace(0, 1, block.kind.order + 1)
            marked = looked_up(*lines, pair_keys(nodes[..., [0, -1]]), 0)
            pieces.append(Sides.of(nodes, points[nodes], t, np.full(len(nodes), label), marked))
            triangles.append(_triangles(points, block.nodes[:, : block.kind.corners]))
            parts.append(np.full(len(triangles[-1]), label))
    notes += loose(_off_the_cells(blocks))
    sides = Sides.joined(pieces)
    refuse_overlap(sides.overlap())
    return sides.telling(curved=True).drawing(
        points,
        labels=labels,
        names=names,
        longest_side=sides.longest,
        triangles=np.concatenate(triangles),
        parts=np.concatenate(parts),
        notes=notes,
    )
