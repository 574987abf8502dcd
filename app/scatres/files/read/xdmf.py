"""The drawing of an XDMF mesh of triangles, as DOLFINx, legacy FEniCS and meshio write it."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np

from scatres.errors import InputError
from scatres.files.read.gmsh.elements import kind_of
from scatres.files.read.messages import listed
from scatres.files.read.text import read_bytes
from scatres.problem.drawings.drawing import Drawing, Indices, area, flattened
from scatres.problem.drawings.sides import Sides, refuse_overlap

CONVERT = (
    "convert it with meshio (pip install meshio): meshio convert in.xdmf part.msh --output-format gmsh22"
)
# The number of nodes of each kind of cell, by its name and by its code in a mixed topology.
NODES = {"polyvertex": 1, "polyline": 2, "edge_3": 3, "triangle": 3, "triangle_6": 6, "tri_6": 6}
CODES = {1: "polyvertex", 2: "polyline", 34: "edge_3", 4: "triangle", 36: "triangle_6"}
# gmsh's types for triangles of 3 and 6 nodes, which both formats order alike.
TRIANGLES = {3: 2, 6: 9}
# meshio carries these over from gmsh, beside the physical groups.
NO_GROUPS = re.compile("geometrical|partition|rank|ghost", re.IGNORECASE)


class _Cells(NamedTuple):
    """Rows of `nodes`, of triangles or else of edges, and the `tags` that each attribute gives them."""

    are_triangles: bool
    nodes: Indices
    tags: dict[str, Indices]


def _kind(element: Any, default: str = "") -> str:
    """The format has two names for this attribute, such as GeometryType and Type."""
    return str(element.get(f"{element.tag}Type") or element.get("Type") or default).lower()


def _points(geometry: Any, folder: Path) -> Any:
    kind = _kind(geometry, "xyz")
    if kind in ("x_y", "x_y_z"):
        return np.column_stack([_values(item, folder).ravel() for item in geometry.findall("DataItem")])
    if kind not in ("xy", "xyz"):
        raise InputError(f"has a geometry of the type {kind}, and not a list of points; {CONVERT}")
    values = _data(geometry, folder)
    # Where the type is missing, only the shape of the data tells two coordinates from three.
    return values if values.shape[1:] in ((2,), (3,)) else values.reshape(-1, len(kind))


def _data(parent: Any, folder: Path) -> Any:
    return _values(parent.find("DataItem"), folder)


def _values(item: Any, folder: Path) -> Any:
    text, form = (item.text or "").strip(), item.get("Format", "XML")
    if form == "XML":
        return np.array(text.split(), float).reshape([int(n) for n in item.get("Dimensions").split()])
    if form != "HDF":
        raise InputError(f"keeps its data in the format {form}; {CONVERT}")
    import h5py  # slow to import, and few jobs need it

    name, _, inner = text.rpartition(":")
    try:
        with h5py.File(folder / name, "r") as file:
            return file[inner][()]
    except (OSError, KeyError):
        raise InputError(
            f"needs the data {inner} from the file {name}; keep both files together, and whole"
        ) from None


def _mixed(numbers: list[int]) -> dict[str, tuple[list[int], list[list[int]]]]:
    """For each kind of cell in a mixed topology, the positions of its cells and their nodes."""
    kinds: dict[str, tuple[list[int], list[list[int]]]] = {}
    start = cell = 0
    while start < len(numbers):
        if not (kind := CODES.get(numbers[start])):
            raise InputError(f"has cells other than triangles and edges; {CONVERT}")
        start += 1 + kind.startswith("poly")  # these give their number of nodes
        positions, rows = kinds.setdefault(kind, ([], []))
        positions.append(cell)
        rows.append(numbers[start : start + NODES[kind]])
        start, cell = start + NODES[kind], cell + 1
    return kinds


def _cells(grid: Any, folder: Path) -> Iterator[_Cells]:
    topology = grid.find("Topology")
    kind, numbers = _kind(topology), _data(topology, folder)
    if kind != "mixed" and kind not in NODES:
        raise InputError(f"has cells of the type {kind}, and only triangles are read from XDMF; {CONVERT}")
    tags = {}
    for attribute in grid.findall("Attribute"):
        if attribute.get("Center") == "Cell" and not NO_GROUPS.search(name := attribute.get("Name", "")):
            values = np.squeeze(_data(attribute, folder))
            if values.ndim <= 1 and (values == values.round()).all():
                # Legacy FEniCS marks untagged cells with the largest unsigned number.
                tags[name] = np.where(values < 2**31, values, 0).astype(np.int64).ravel()
    numbers = numbers.astype(np.int64)
    blocks: Any = _mixed(numbers.ravel().tolist()) if kind == "mixed" else {kind: (slice(None), numbers)}
    for name, (positions, rows) in blocks.items():
        if name != "polyvertex":
            nodes = np.reshape(rows, (-1, NODES[name]))
            yield _Cells(name.startswith("tri"), nodes, {key: own[positions] for key, own in tags.items()})


def _tags(blocks: list[_Cells], corners: int, notes: list[str]) -> dict[tuple[int, ...], int]:
    """The tag of each triangle or edge, by its sorted corners."""
    names = list(dict.fromkeys(name for block in blocks for name in block.tags))
    if names:
        others = f", and not from {listed([repr(name) for name in names[1:]])}" if names[1:] else ""
        notes.append(f"the groups of {'cells' if corners == 3 else 'edges'} come from {names[0]!r}{others}")
    tags: dict[tuple[int, ...], int] = {}
    for block in blocks:
        if names and names[0] in block.tags:
            keys = map(tuple, np.sort(block.nodes[:, :corners]).tolist())
            tags.update(zip(keys, block.tags[names[0]].tolist(), strict=True))
    return tags


def _drawing(root: Any, folder: Path) -> Drawing:
    grids = [grid for grid in root.iter("Grid") if grid.find("Topology") is not None]
    blocks = [block for grid in grids for block in _cells(grid, folder)]
    geometries = [geometry for grid in grids if (geometry := grid.find("Geometry")) is not None]
    cells = [block for block in blocks if block.are_triangles]
    if not cells or not geometries:
        raise InputError("has no triangles; give the file that holds the mesh itself, and not only its tags")
    xyz = _points(geometries[0], folder)
    if any(not np.array_equal(_points(other, folder), xyz) for other in geometries[1:]):
        raise InputError("holds several meshes; write the one to be solved to a file of its own")
    nodes, notes = cells[0].nodes, list[str]()
    if nodes.min() < 0 or nodes.max() >= len(xyz):
        raise InputError("has a cell with a node that it does not list; write it again")
    points = flattened(np.pad(xyz.astype(float), ((0, 0), (0, 3 - xyz.shape[1]))))
    of_cells = _tags(cells, 3, notes)
    of_edges = _tags([block for block in blocks if not block.are_triangles], 2, notes)
    label = {tag: i for i, tag in enumerate(sorted({*of_cells.values(), *of_edges.values()}), 1)}
    kind, corners = kind_of(TRIANGLES[nodes.shape[1]]), nodes[:, :3]
    sides = nodes[:, kind.sides]

    def labelled(tags: dict[tuple[int, ...], int], rows: Indices) -> Indices:
        return np.array(
            [label[tags[key]] if key in tags else 0 for key in map(tuple, np.sort(rows).tolist())]
        )

    parts = labelled(of_cells, corners)
    marks = labelled(of_edges, sides[..., [0, -1]].reshape(-1, 2)).reshape(-1, 3)
    found = Sides.of(sides, points[sides], np.linspace(0, 1, kind.order + 1), parts, marks)
    refuse_overlap(found.overlap())
    return found.telling(curved=True).drawing(
        points,
        labels=((), *((tag,) for tag in label)),
        longest_side=found.longest,
        triangles=np.where(area(points[corners])[:, None] < 0, corners[:, ::-1], corners),
        parts=parts,
        notes=tuple(notes),
    )


def read_xdmf(path: Path) -> Drawing:
    """The mesh in the file, whose cell and facet tags number its groups."""
    try:
        return _drawing(ElementTree.fromstring(read_bytes(path)), path.parent)
    except InputError:
        raise
    except (ElementTree.ParseError, ValueError, LookupError, AttributeError, TypeError) as error:
        raise InputError(
            f"is no XDMF mesh that scatres can read ({error}); write it again, or {CONVERT}"
        ) from None
