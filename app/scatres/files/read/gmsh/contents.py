"""The nodes, elements and group names of a .msh file, in any dimension."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from scatres.errors import InputError
from scatres.files.read.gmsh.elements import Block
from scatres.files.read.gmsh.sections import AGAIN, Sections
from scatres.files.read.gmsh.versions import version_2, version_4
from scatres.problem.array_types import Indices, Real
from scatres.problem.drawings.sides import looked_up

# With Mesh.PartitionOldStyleMsh2 = 0, each partition's share of a physical group is a group with such a name.
SHARE = re.compile(r"_part\{([\d,]+)\}_physical\{-?(\d+)\}_dim\{\d\}")


class Contents(NamedTuple):
    """The `nodes` of the `blocks` are rows of `xyz`, in gmsh's order; no block is of points, or empty.

    `names` has a (dimension, number, name) for each named physical group.
    """

    xyz: Real
    blocks: list[Block]
    names: tuple[tuple[int, int, str], ...]
    version: int


def _numbered(tags: Indices, blocks: list[Block]) -> list[Block]:
    """The blocks with the position of each node in place of its tag."""
    if len(np.unique(tags)) < len(tags):
        raise InputError(f"the section $Nodes lists a node twice; {AGAIN}")
    listed = np.concatenate([block.nodes.ravel() for block in blocks])
    positions = looked_up(tags, np.arange(len(tags)), listed, -1)
    for tag in listed[positions < 0]:
        raise InputError(f"an element has the node {tag}, which the section $Nodes lacks; {AGAIN}")
    pieces = np.split(positions, np.cumsum([block.nodes.size for block in blocks])[:-1])
    return [b._replace(nodes=p.reshape(b.nodes.shape)) for b, p in zip(blocks, pieces, strict=True)]


def _rejoined(blocks: list[Block], names: tuple[tuple[int, int, str], ...]) -> list[Block]:
    """The blocks in the groups that they had before partitioning, without the cuts between partitions."""
    shares = {(d, number): match for d, number, name in names if (match := SHARE.fullmatch(name))}
    whole = []
    for block in blocks:
        own = {number: shares.get((block.kind.dimension, number)) for number in block.groups}
        if not any(share and "," in share[1] for share in own.values()):
            groups = {int(share[2]) if share else number for number, share in own.items()}
            whole.append(block._replace(groups=tuple(sorted(groups - {0}))))
    return whole


def read_contents(path: Path) -> Contents:
    """Parse a file of MSH 2.2 or 4.1, with lines, surface cells and volume cells of any order."""
    file = Sections(path)
    tags, xyz, blocks = (version_2 if file.version == 2 else version_4)(file)
    blocks = _rejoined([block for block in blocks if block.kind.dimension and len(block.nodes)], file.names())
    given = [name for name in file.names() if name[0] and not SHARE.fullmatch(name[2])]
    grouped = {block.kind.dimension for block in blocks if block.groups}
    if file.version == 2 and blocks and given and not grouped:
        raise InputError(
            "names physical groups, but no element is in one: gmsh drops them from MSH 2.2 with -save_all "
            "(Mesh.SaveAll). Save it without that option, or as MSH 4.1"
        )
    # Where no element is in a group, entities' numbers stand in for groups'. No name belongs to those.
    names = tuple(name for name in given if name[0] in grouped)
    return Contents(xyz, _numbered(tags, blocks) if blocks else [], names, file.version)
