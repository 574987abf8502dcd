"""Chain curves into loops, and loops into faces."""

from dataclasses import dataclass

import numpy as np
import shapely

from scatres.errors import InputError
from scatres.problem.array_types import Indices
from scatres.problem.drawings.drawing import Drawing, Loop, area, place
from scatres.problem.geometry.arcs import as_xy
from scatres.problem.geometry.network import BEARING, RAY, bearings_of, following, simple_loops, walks
from scatres.problem.solids.polyhedra import components

# Outlines closer than this share of the smaller one cross or touch: the sampled curves tell no more.
TOUCHING = 1e-6
# This many points of a loop vote on whether it lies inside another, which it may touch.
VOTERS = 15
# This many points to a curve tell which way a loop runs.
AREA_POINTS = 65

JOIN = "move the parts apart, or make them share their curves (in gmsh, with BooleanFragments or Coherence)"


@dataclass(frozen=True, eq=False)
class Face:
    """A connected piece of one material: its rim, then its holes, each with the material on its left."""

    material: int
    loops: list[Loop]
    polygon: shapely.Polygon


def _following(drawing: Drawing, steps: Indices) -> Indices:
    """For each of the rows (curve, direction) and for its reverse, the next around the face on its left."""
    curves, against = steps.T
    ends = np.column_stack([drawing.ends[curves, against], drawing.ends[curves, 1 - against]])
    bearings = np.zeros(ends.shape)
    for vertex in np.flatnonzero(np.bincount(ends.ravel()) > 2):
        rows, sides = np.nonzero(ends == vertex)
        leaving = zip(curves[rows, None], against[rows] ^ sides, strict=True)
        rays = np.concatenate([drawing.at(curve, np.abs(backward - RAY)) for curve, backward in leaving])
        bearings[rows, sides] = bearings_of(rays, BEARING * np.abs(rays - rays[0, 0]).max())
    return following(ends, bearings)


def around_surface(drawing: Drawing, curves: Indices) -> Loop:
    """The curves that bound one connected surface, each in the direction that has the surface on its left."""
    ends = drawing.ends[curves]
    for vertex in np.flatnonzero(np.bincount(ends.ravel()) % 2):
        raise InputError(f"its outlines break off at {place(drawing.points[vertex])}; close them")
    halves, after = np.arange(2 * len(curves)), _following(drawing, np.column_stack([curves, 0 * curves]))
    # The two sides of each connected outline: its inside, which it circles counterclockwise, and the rest.
    sides = components(len(halves), np.column_stack([[*halves, *halves ^ 1], [*after, *after ^ 1]]))
    z = drawing.at(curves, np.linspace(0, 1, AREA_POINTS)) - drawing.points[ends[0, 0]]
    areas = np.bincount(sides, np.outer((z[:, :-1].conj() * z[:, 1:]).imag.sum(axis=1), [1, -1]).ravel())
    rim = (sides.reshape(-1, 2) == areas.argmax()).any(axis=1)
    return np.column_stack([curves, (areas[sides[::2]] > 0) != rim])


def _loops(drawing: Drawing, steps: Indices) -> list[Loop]:
    """Rows of (curve, direction), sorted into closed chains."""
    curves, against = steps.T
    starts, ends = drawing.ends[curves, against], drawing.ends[curves, 1 - against]
    count = len(drawing.points)
    leaving, arriving = np.bincount(starts, minlength=count), np.bincount(ends, minlength=count)
    for vertex in np.flatnonzero(leaving != arriving):
        raise InputError(f"outlines break off at {place(drawing.points[vertex])}; {JOIN}")
    after = _following(drawing, steps)[::2]
    for vertex in ends[after % 2 == 1]:
        raise InputError(f"surfaces overlap at {place(drawing.points[vertex])}; {JOIN}")
    closed = map(np.array, walks(after // 2))
    return [steps[walk[loop]] for walk in closed for loop in simple_loops(starts[walk].tolist())]


def _check_apart(rings: list[shapely.LinearRing], vertices: list[Indices]) -> None:
    """Refuse loops that cross, or that touch without sharing one of their `vertices`."""
    lines = np.array(rings)
    for ring in lines[~shapely.is_simple(lines)]:
        reason = shapely.is_valid_reason(shapely.Polygon(ring))
        x, y = map(float, reason.split("[")[1].rstrip("]").split())
        raise InputError(f"an outline crosses or touches itself near {place(complex(x, y))}; {JOIN}")
    shapely.prepare(lines)
    lengths = shapely.length(lines)
    for i, j in shapely.STRtree(lines).query(lines, "dwithin", TOUCHING * lengths / np.pi).T:
        if (lengths[i], i) < (lengths[j], j) and not np.isin(vertices[i], vertices[j]).any():
            x, y = shapely.shortest_line(lines[i], lines[j]).coords[0]
            raise InputError(f"two outlines cross or touch near {place(complex(x, y))}; {JOIN}")


def faces_of(drawing: Drawing, materials: Indices, material: int) -> list[Face]:
    """The faces of one material, where `materials` holds those on the left and right of each curve."""
    loops = _loops(drawing, np.argwhere((materials == material) & (materials[:, ::-1] != material)))
    points = [drawing.ring(loop) for loop in loops]
    for ring in points:
        if len(ring) < 3:
            raise InputError(f"the outline through {place(ring[0])} encloses no area; {JOIN}")
    rings = [shapely.LinearRing(as_xy(ring)) for ring in points]
    _check_apart(rings, [drawing.ends[loop[:, 0]] for loop in loops])
    areas = np.array([area(ring) for ring in points])
    members = {i: [i] for i in np.argsort(areas).tolist() if areas[i] > 0}
    filled = [shapely.Polygon(ring) for ring in rings]
    by_size = np.argsort(np.abs(areas)).tolist()
    for i in range(len(loops)):
        z = ((points[i] + np.roll(points[i], 1)) / 2)[:: len(points[i]) // VOTERS + 1]
        inside = (
            j for j in by_size if j != i and shapely.contains_xy(filled[j], z.real, z.imag).mean() > 0.5
        )
        around = next(inside, None)
        # Rims and holes alternate from the outside in.
        if (i in members) == (around in members):
            raise InputError(
                f"surfaces overlap, or a hole lies outside its surface, at {place(points[i][0])}; {JOIN}"
            )
        if around in members:
            members[around].append(i)
    return [
        Face(material, [loops[i] for i in own], shapely.Polygon(rings[own[0]], [rings[i] for i in own[1:]]))
        for own in members.values()
    ]
