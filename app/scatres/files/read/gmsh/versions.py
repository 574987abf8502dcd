"""The nodes and elements of MSH 2.2 and 4.1, as the gmsh manual lays them out."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from scatres.files.read.gmsh.elements import Block, kind_of
from scatres.files.read.gmsh.sections import Section, Sections
from scatres.problem.array_types import Indices, Real

# The tags and the coordinates of the nodes, and the elements.
Listed = tuple[Indices, Real, list[Block]]
# An entity as it was before the mesh was partitioned: its tag and its physical groups.
Whole = tuple[int, tuple[int, ...]]


def _rows_2(stream: Section) -> Iterator[tuple[int, list[int], list[int]]]:
    """The type, the tags and the nodes of each element."""
    count = stream.text_count()
    left = (len(stream.body) - stream.done) // 4 if stream.types else len(stream.numbers) - stream.done
    values, at = stream.take("int", left).tolist(), 0
    while count > 0 and at + 3 <= len(values):
        if stream.types:
            number, repeats, tags = values[at : at + 3]
            skip, at = 1, at + 3
        else:
            _, number, tags = values[at : at + 3]
            skip, repeats = 3, 1
        step = skip + tags + kind_of(number).nodes
        if tags < 0 or repeats < 1 or at + repeats * step > len(values):
            break
        for row in range(at + skip, at + repeats * step, step):
            yield number, values[row : row + tags], values[row + tags : row + step - skip]
        at, count = at + repeats * step, count - repeats
    if count or at != len(values):
        raise stream.damaged("another number of entries than it announces")


def _nodes_2(file: Sections) -> tuple[Indices, Real]:
    parametric = "ParametricNodes" in file.bodies and "Nodes" not in file.bodies
    stream = file.stream("ParametricNodes" if parametric else "Nodes")
    count = stream.text_count()
    if parametric:
        rows = [(np.zeros((0, 1), int), np.zeros((0, 3)))]
        for _ in range(count):
            tag, point, entity = stream.records(1, tag=("int", 1), xyz=("real", 3), entity=("int", 2))
            rows.append((tag, point))
            # Its parameters follow: one on a curve, two on a surface, and none elsewhere.
            stream.take("real", {1: 1, 2: 2}.get(entity[0, 0], 0))
        tags, xyz = map(np.concatenate, zip(*rows, strict=True))
    else:
        tags, xyz = stream.records(count, tag=("int", 1), xyz=("real", 3))
    stream.finish()
    return tags[:, 0], xyz


def version_2(file: Sections) -> Listed:
    tags, xyz = _nodes_2(file)
    # An element is listed once for each of its physical groups, and may be turned round in some.
    elements: dict[tuple[int, ...], tuple[int, int, list[int], set[int]]] = {}
    for number, own, nodes in _rows_2(file.stream("Elements")):
        physical, entity, *_ = *own, 0, 0
        elements.setdefault((number, *sorted(nodes)), (number, entity, nodes, set()))[-1].add(abs(physical))
    blocks = defaultdict(list)
    for number, entity, nodes, physicals in elements.values():
        blocks[number, entity, tuple(sorted(physicals - {0}))].append(nodes)
    return tags, xyz, [Block(kind_of(n), e, g, np.array(rows)) for (n, e, g), rows in blocks.items()]


def _entities(stream: Section, partitioned: bool) -> dict[tuple[int, int], Whole | None]:
    """What each dimension and entity is a part of; None for a cut between partitions."""
    if partitioned:
        stream.one("size")
        stream.take("int", 2 * stream.one("size"))
    wholes = {}
    for dimension, count in enumerate(stream.take("size", 4).tolist()):
        for _ in range(count):
            tag = stream.one("int")
            parent_dimension, parent = dimension, tag
            if partitioned:
                parent_dimension, parent = stream.take("int", 2).tolist()
                stream.take("int", stream.one("size"))
            stream.take("real", 6 if dimension else 3)
            own = np.unique(np.abs(stream.take("int", stream.one("size"))))
            wholes[dimension, tag] = (parent, tuple(own.tolist())) if parent_dimension == dimension else None
            if dimension:
                stream.take("int", stream.one("size"))
    stream.finish()
    return wholes


def version_4(file: Sections) -> Listed:
    wholes: dict[tuple[int, int], Whole | None] = {}
    for name in ("Entities", "PartitionedEntities"):
        if name in file.bodies:
            wholes |= _entities(file.stream(name), name != "Entities")
    stream, tags, xyz = file.stream("Nodes"), [np.zeros(0, int)], [np.zeros((0, 3))]
    for _ in range(stream.take("size", 4)[0]):
        dimension, _, parametric = stream.take("int", 3).tolist()
        if not 0 <= dimension <= 3:
            raise stream.damaged(f"a block of dimension {dimension}")
        tags.append(stream.take("size", stream.one("size")))
        xyz.append(stream.records(len(tags[-1]), xyz=("real", 3 + dimension * bool(parametric)))[0][:, :3])
    stream.finish()
    stream, blocks = file.stream("Elements"), []
    for _ in range(stream.take("size", 4)[0]):
        dimension, entity, number = stream.take("int", 3).tolist()
        kind = kind_of(number)
        _, nodes = stream.records(stream.one("size"), tag=("size", 1), nodes=("size", kind.nodes))
        if whole := wholes.get((dimension, entity), (entity, ())):
            blocks.append(Block(kind, whole[0], whole[1], nodes))
    stream.finish()
    return np.concatenate(tags), np.concatenate(xyz), blocks
