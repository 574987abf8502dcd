"""The surfaces of a volume mesh or a script in space, before any group has been given a meaning."""

from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np

from scatres.errors import InputError
from scatres.problem.array_types import Indices, Real
from scatres.problem.drawings.drawing import SURFACE, VOID, group_names
from scatres.problem.solids.polyhedra import (
    components,
    directed_sides,
    distinct,
    near,
    nesting,
    sharing,
    shells,
)

# The material of a place that no wave enters. The open medium is 0, and part i is material i.
CLOSED = -1
# The tag of a face between two materials. A wall's tag is its number.
INTERFACE = -1
FACES = np.array(list(combinations(range(4), 3)))


@dataclass(frozen=True)
class TaggedFace:
    """A wall's tag, or INTERFACE, and the materials on the two sides."""

    tag: int
    sides: tuple[int, int]


@dataclass(frozen=True)
class CadModel:
    """The `text` of a .brep file, or of a plain .geo, as `suffix` says; each face's middle and area."""

    suffix: str
    text: str
    faces: dict[int, tuple[float, ...]]


@dataclass(frozen=True, eq=False, repr=False)
class Surfaces:
    """What `read_mesh` makes of a file in space: `triangles` of `points`, which divide it into rooms.

    Each triangle has two `rooms`, of which the second may be VOID. `marks` are the triangles' labels and
    `contents` the rooms'. `labels` has the numbers of each label's groups, and `names` the dimension, number
    and name of each named group.

    Curved triangles have `nodes`, at the barycentric coordinates `at`. Those of a script only stand for the
    `faces` of its `model`.
    """

    points: Real
    triangles: Indices
    rooms: Indices
    marks: Indices
    contents: Indices
    labels: tuple[tuple[int, ...], ...] = ((),)
    names: tuple[tuple[int, int, str], ...] = ()
    notes: tuple[str, ...] = ()
    nodes: Real | None = None
    at: Real | None = None
    model: CadModel | None = None
    faces: Indices = field(default_factory=lambda: np.zeros(0, np.int64))

    def __repr__(self) -> str:
        return f"<the surfaces of {len(self.contents)} volumes>"

    def groups(self, dimension: int) -> dict[int, str]:
        """The number of each group of surfaces (2) or volumes (3), and how to name it in a message."""
        used = self.marks if dimension == SURFACE else self.contents
        return group_names(self.labels, used, self.names, dimension)

    def compacted(self) -> "Surfaces":
        """Without the points of no triangle."""
        used, triangles = np.unique(self.triangles, return_inverse=True)
        return replace(self, points=self.points[used], triangles=triangles.reshape(-1, 3))


def rooms_in_shells(points: Real, triangles: Indices, marks: Indices) -> tuple[Indices, Indices, Indices]:
    """The `rooms`, `marks` and `contents` of a file of surfaces alone. A shell in another is its hole."""
    edges, numbers = distinct(directed_sides(triangles))
    for edge in edges[np.bincount(numbers.ravel()) != 2]:
        raise InputError(
            f"has no volume, and its surfaces are open or branch {near(points[edge].mean(axis=0))}; draw and "
            "mesh the volumes, and if the file has physical groups, give the volumes one"
        )
    numbers = shells(triangles)
    depths = np.array(nesting([points[triangles[numbers == n]] for n in range(numbers.max() + 1)]))
    # The bodies of one depth are one room, which is enough to tell the air from what lies in it.
    rooms = depths[numbers] // 2
    return np.column_stack([rooms, 0 * rooms + VOID]), marks, np.zeros(rooms.max() + 1, np.int64)


def parting_faces(cells: Indices, contents: Indices, marks: Indices) -> tuple[Indices, Indices, Indices]:
    """The faces of tetrahedra that part two rooms, as flat positions in `cells[:, FACES]`; and their rooms.

    A face parts them if it has a label in `marks`, or cells of different `contents` on its sides, or only one
    cell. The contents of each room are returned too.
    """
    numbers = distinct(cells[:, FACES])[1].ravel()
    pairs = sharing(numbers)
    marked = marks.ravel()[pairs] != 0
    pairs = np.where(marked[:, 1:] & ~marked[:, :1], pairs[:, ::-1], pairs)
    parted = marked.any(axis=1) | (contents[pairs[:, 0] // 4] != contents[pairs[:, 1] // 4])
    rooms = components(len(cells), pairs[~parted] // 4)
    single = np.flatnonzero(np.bincount(numbers)[numbers] == 1)
    sides = np.vstack([np.column_stack([rooms[single // 4], 0 * single + VOID]), rooms[pairs[parted] // 4]])
    return np.append(single, pairs[parted, 0]), sides, contents[np.unique(rooms, return_index=True)[1]]
