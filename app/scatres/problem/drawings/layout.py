"""A drawing with its groups applied: its outer boundary, the walls and the faces of each medium."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scatres.errors import InputError
from scatres.problem.array_types import Indices, Mask, Points
from scatres.problem.drawings.drawing import CURVE, SURFACE, VOID, Drawing, Loop, group_names, place
from scatres.problem.drawings.faces import JOIN, Face, faces_of
from scatres.problem.drawings.groups import Group, owners
from scatres.problem.drawings.outer_boundary import OuterCircle, described, outer_circle
from scatres.problem.drawings.runs import runs_of
from scatres.problem.geometry.meridian import ON_AXIS, WRONG_SIDE


@dataclass(frozen=True, eq=False)
class Layout:
    """Group i, counted from 1, is material i or wall i; the walls in no group have the next number.

    `materials` holds the material of each label, and `walls` the wall of each curve, or 0. The first of
    `faces` is the open medium, which ends at the curves of the `rim`. That is a `circle` (or half of one) if
    the mesh's own cells can be used, and `outer` says what it is in words. The obstacles' curves are chained
    in `runs`, which the `outlines` follow. Of a `meridian` section, `axis` marks the curves at r = 0.
    """

    circle: OuterCircle | None
    outer: str
    materials: Indices
    walls: Indices
    faces: list[Face]
    rim: Indices
    axis: Mask
    runs: list[Loop]
    outlines: list[Points]
    holes: int
    notes: tuple[str, ...]
    meridian: bool = False

    @property
    def wall_numbers(self) -> list[int]:
        return np.unique(self.walls[self.walls > 0]).tolist()

    @property
    def obstacle_points(self) -> Points:
        return np.concatenate(self.outlines)


def _check_connected(drawing: Drawing, faces: list[Face]) -> None:
    """Refuse a face that no wave from outside can reach."""
    curves = [np.concatenate(face.loops)[:, 0] for face in faces]
    reached, waiting = np.isin(np.arange(len(drawing.ends)), curves[0]), list(range(1, len(faces)))
    while joined := [face for face in waiting if reached[curves[face]].any()]:
        for face in joined:
            reached[curves[face]] = True
            waiting.remove(face)
    for stray in waiting:
        point = drawing.points[drawing.ends[curves[stray][0], 0]]
        raise InputError(
            f"the surface at {place(point)} is not joined to the outermost one; remove it, or {JOIN}"
        )


def _named(drawing: Drawing, dimension: int, labels: Indices) -> str:
    return ", ".join(group_names(drawing.labels, labels, drawing.names, dimension).values())


def _notes(drawing: Drawing, sides: Indices, walls: Indices, rim: Indices) -> list[str]:
    """What the user may have meant to be an obstacle, and is none."""
    notes = []
    inner = np.setdiff1d(drawing.sides[sides == 0], drawing.sides[rim])
    if len(inner):
        names = _named(drawing, SURFACE, inner) or "no group"
        notes.append(f"the surfaces in {names} were given no medium, and count as the open one")
    if names := _named(drawing, CURVE, drawing.marks[(sides[:, 0] == sides[:, 1]) & (walls == 0)]):
        notes.append(
            f"curves in {names} have the same medium on both sides, and are no wall; "
            "a boundary condition would make them a screen"
        )
    return notes


def _rim(drawing: Drawing, loop: Loop, meridian: bool) -> tuple[Loop, Mask, bool]:
    """Of the loop around everything, where the open medium ends; the curves on the axis; and if it is a half.

    A half section's loop also runs down the axis, and around the bodies that lie on it.
    """
    if not meridian:
        return loop, np.zeros(len(drawing.ends), bool), False
    ring = drawing.ring(loop)
    slack = ON_AXIS * np.abs(ring - ring[0]).max()
    if ring.real.max() <= slack:
        raise InputError(f"the section has no part at r > 0: {WRONG_SIDE}. Mirror it to x > 0")
    axis = np.abs(drawing.at(np.arange(len(drawing.ends)), np.linspace(0, 1, 5)).real).max(axis=1) <= slack
    starts = drawing.points[drawing.ends[loop[:, 0], loop[:, 1]]]
    poles = np.flatnonzero(np.abs(starts.real) <= slack)
    if ring.real.min() < -slack or len(poles) < 2:
        return loop, axis, False
    lowest = poles[starts[poles].imag.argmin()]
    return np.roll(loop, -lowest, axis=0)[: np.sort((poles - lowest) % len(loop))[1]], axis, True


def _no_obstacle(drawing: Drawing, outer: str) -> InputError:
    names = ", ".join(drawing.groups(SURFACE).values())
    return InputError(
        f"has no obstacle inside its outer boundary, which is {outer}; cut one out, or in a case file give a "
        "group of inner curves a boundary, or a group of surfaces a medium"
        + (f" (it has {names})" if names else "")
    )


def lay_out(drawing: Drawing, groups: Sequence[Group], meridian: bool = False) -> Layout:
    """With `meridian`, x is the distance from an axis, and the drawing is half a section or a whole one."""
    materials, walls = owners(drawing, groups, SURFACE), owners(drawing, groups, CURVE)[drawing.marks]
    sides = np.append(materials, VOID)[drawing.sides]
    faces = [face for m in np.unique(sides[sides != VOID]).tolist() for face in faces_of(drawing, sides, m)]
    if not faces:
        raise InputError("has no boundary: its surfaces cover each other; remove the copies")
    # Only the open medium may reach the outer boundary, so the rim of the whole is looked for first.
    whole = max(
        faces_of(drawing, np.minimum(sides, 0), 0), key=lambda face: face.polygon.exterior.envelope.area
    )
    loop, axis, halved = _rim(drawing, whole.loops[0], meridian)
    circle, rim = outer_circle(drawing, loop, halved), loop[:, 0]
    name = "circle" if circle else "boundary"
    if medium := int(sides[rim].max()):
        raise InputError(
            f"the medium of group {groups[medium - 1].name!r} reaches the outer {name}, which must lie in "
            f"the open medium; draw a larger {name}, or give the medium relative to the one outside"
        )
    if wall := int(walls[rim].max()):
        raise InputError(
            f"group {groups[wall - 1].name!r} has curves on the outer {name}, which lets waves out and takes "
            f"no condition; leave the {name} out of the group"
        )
    walls[(sides == VOID).any(axis=1) & (walls == 0)] = len(groups) + 1
    walls[rim] = walls[axis] = 0
    faces.sort(key=lambda face: rim[0] not in face.loops[0][:, 0])
    _check_connected(drawing, faces)
    if circle:
        outer = f"the {'half ' * halved}circle of radius {circle.radius:.6g} about {place(circle.center)}"
    else:
        outer = described(drawing, loop, halved)
    parting = ((sides[:, 0] != sides[:, 1]) | (walls > 0)) & ~axis
    runs = runs_of(drawing, np.setdiff1d(np.flatnonzero(parting), rim), sides, walls)
    if not runs:
        raise _no_obstacle(drawing, outer)
    on_axis = axis[whole.loops[0][:, 0]]
    return Layout(
        circle=circle if halved or not meridian else None,
        outer=outer,
        materials=materials,
        walls=walls,
        faces=faces,
        rim=rim,
        axis=axis,
        runs=runs,
        outlines=[drawing.line(run) for run in runs],
        holes=len(whole.loops) - 1 + halved * max(0, int(np.sum(on_axis & ~np.roll(on_axis, 1))) - 1),
        notes=(*drawing.notes, *_notes(drawing, sides, walls | axis, rim)),
        meridian=meridian,
    )
