"""The geometry of a gmsh file or a DOLFINx mesh in space: its walls, its media, and the air around them."""

import difflib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from scatres.errors import InputError
from scatres.problem.array_types import Indices
from scatres.problem.drawings.drawing import SURFACE, VOID, VOLUME
from scatres.problem.drawings.groups import Group, numbers_of
from scatres.problem.geometry.base import Geometry
from scatres.problem.geometry.frame import Frame
from scatres.problem.materials.physics import is_penetrable
from scatres.problem.solids.assembly import frame_around
from scatres.problem.solids.from_dolfinx import surfaces_of
from scatres.problem.solids.polyhedra import components, near, nesting, shells
from scatres.problem.solids.surfaces import CLOSED, INTERFACE, Surfaces

AIR = "the file's outermost volume is taken for the open medium, and its outer boundary is left out"
BODIES = "the file's volumes are taken for bodies in the open medium; those with no medium are solid"


@dataclass(frozen=True, eq=False)
class Volumes(Geometry):
    """`surfaces`, of which the triangles that are `kept` have these `tags` and materials on their `sides`."""

    surfaces: Surfaces
    kept: Indices
    tags: Indices
    sides: Indices
    notes: tuple[str, ...] = ()
    comm: Any = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Volumes) and all(
            np.array_equal(getattr(self, name), getattr(other, name)) for name in ("corners", "tags", "sides")
        )

    @cached_property
    def corners(self) -> np.ndarray:
        return self.surfaces.points[self.surfaces.triangles[self.kept]]

    @cached_property
    def frame(self) -> Frame:
        nodes = self.surfaces.nodes
        return frame_around((self.corners if nodes is None else nodes[self.kept]).reshape(-1, 3), np.zeros(3))

    @property
    def wall_numbers(self) -> list[int]:
        """Group i is wall i, and the walls in no group have the next number."""
        return np.unique(self.tags[self.tags != INTERFACE]).tolist()

    @property
    def has_walls(self) -> bool:
        return bool(self.wall_numbers)


def _named(surfaces: Surfaces, group: Group) -> tuple[int, set[int]]:
    """The dimension and the numbers that a group stands for. A wall is a surface, or else a whole volume."""
    for dimension in (VOLUME,) if is_penetrable(group) else (SURFACE, VOLUME):
        if numbers := numbers_of(group, surfaces.groups(dimension)):
            return dimension, numbers
    known = [*surfaces.groups(VOLUME).values(), *surfaces.groups(SURFACE).values()]
    if repr(group.name) in known or str(group.name) in map(str, surfaces.groups(SURFACE)):
        raise InputError(
            f"group {group.name!r} holds surfaces, which take a boundary; a medium needs volumes"
        )
    match = difflib.get_close_matches(repr(group.name), known, 1, 0.7)
    remedy = f"use one of {', '.join(known)}" if known else "put its surfaces or volumes in physical groups"
    raise InputError(
        f"the mesh has no group called {group.name!r}; " + (f"did you mean {match[0]}?" if match else remedy)
    )


def _owners(surfaces: Surfaces, groups: Sequence[Group]) -> tuple[Indices, Indices]:
    """For each triangle and for each room, the group (from 1) that it falls to, or 0."""
    labels = {SURFACE: surfaces.marks, VOLUME: surfaces.contents}
    owners = {dimension: np.zeros(len(own), np.int64) for dimension, own in labels.items()}
    for number, group in enumerate(groups, 1):
        dimension, wanted = _named(surfaces, group)
        held = np.array([not wanted.isdisjoint(label) for label in surfaces.labels])[labels[dimension]]
        if earlier := owners[dimension][held].max():
            raise InputError(
                f"groups {groups[earlier - 1].name!r} and {group.name!r} overlap; give each part of the mesh "
                "one condition or medium"
            )
        owners[dimension][held] = number
    return owners[SURFACE], owners[VOLUME]


def _outermost(surfaces: Surfaces) -> tuple[Indices, int]:
    """The triangles that face the space around the mesh, and the number of closed surfaces that they form."""
    bare = np.flatnonzero(surfaces.rooms[:, 1] == VOID)
    numbers = shells(surfaces.triangles[bare])
    parts = [surfaces.points[surfaces.triangles[bare[numbers == n]]] for n in range(numbers.max() + 1)]
    depths = np.array(nesting(parts))
    blocks = components(len(surfaces.contents), surfaces.rooms[surfaces.rooms[:, 1] != VOID])
    owners = blocks[surfaces.rooms[bare[np.unique(numbers, return_index=True)[1]], 0]]
    for n in np.flatnonzero(depths % 2).tolist():
        if not ((owners == owners[n]) & (depths == depths[n] - 1)).any():
            raise InputError(
                f"two volumes overlap {near(parts[n][0, 0])}; cut one from the other, with BooleanFragments "
                "or BooleanDifference, so that they share their surface"
            )
    return bare[depths[numbers] == 0], int(np.count_nonzero(depths == 0))


def volume_geometry(
    mesh: Any, groups: Sequence[Group], cell_tags: Any = None, facet_tags: Any = None
) -> Volumes:
    """The geometry of a file's `Surfaces`, or of a DOLFINx mesh of tetrahedra, which all its ranks must give.

    It holds the air around the bodies if one volume with no medium lies around everything else. If not, it
    holds the bodies alone.
    """
    if isinstance(mesh, Surfaces) and (cell_tags is not None or facet_tags is not None):
        raise InputError("cell_tags and facet_tags go with a DOLFINx mesh; a file has its own groups")
    surfaces = mesh if isinstance(mesh, Surfaces) else surfaces_of(mesh, cell_tags, facet_tags)
    rooms, (walls, owners) = surfaces.rooms, _owners(surfaces, groups)
    outer, count = _outermost(surfaces)
    inner = np.setdiff1d(np.arange(len(rooms)), outer)
    made_of = [n if is_penetrable(group) else CLOSED for n, group in enumerate(groups, 1)]
    # A group with the open medium's own values names the air.
    plain = [is_penetrable(g) and {g.index, g.density, g.sound_speed} <= {None, 1} for g in groups]
    materials = np.array([0, *np.where(plain, 0, made_of)], np.int64)[owners]
    holds = ((rooms[inner, 1] == VOID) | (walls[inner] > 0) | materials[rooms[inner]].any(axis=1)).any()
    is_air = bool(count == 1 and holds and not materials[rooms[outer, 0]].any())
    if is_air and walls[outer].any():
        raise InputError(
            f"group {groups[int(walls[outer].max()) - 1].name!r} is on the outer boundary of the air, "
            "which takes no condition; leave it out. If the file holds a hollow body, fill its cavity"
        )
    if not is_air:
        materials[owners == 0] = CLOSED

    # The space around the mesh is one more room, and the holes in it are another.
    materials, owners = np.append(materials, [0, CLOSED]), np.append(owners, [0, 0])
    around, rooms = len(materials) - 2, rooms % len(materials)
    rooms[outer, 1] = around
    passable = (walls == 0) & (materials[rooms] != CLOSED).all(axis=1)
    regions = components(len(materials), rooms[passable])
    materials[regions != regions[around]] = CLOSED
    sides = materials[rooms]
    closed = sides == CLOSED
    for t in np.flatnonzero((walls > 0) & ~closed.any(axis=1)):
        raise InputError(
            f"group {groups[int(walls[t]) - 1].name!r} has the wave on both sides "
            f"{near(surfaces.points[surfaces.triangles[t]].mean(axis=0))}; in space a wall needs a thickness"
        )
    kept = np.flatnonzero(sides[:, 0] != sides[:, 1])
    if not len(kept):
        raise InputError("the mesh holds no obstacle; give a group a boundary or a medium")
    solid = closed & (np.array([0, *made_of])[owners[rooms]] == CLOSED)
    by_volume = np.where(solid, owners[rooms], 0).max(axis=1)
    tags = np.where(walls > 0, walls, np.where(by_volume > 0, by_volume, len(groups) + 1))
    tags = np.where(closed.any(axis=1), tags, INTERFACE)
    notes = (*surfaces.notes, AIR if is_air else BODIES)
    return Volumes(surfaces, kept, tags[kept], sides[kept], notes, getattr(mesh, "comm", None))
