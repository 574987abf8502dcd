"""How the media touch each other, and the contacts at which a problem has no answer."""

from collections.abc import Sequence

import numpy as np

from scatres.errors import InputError
from scatres.meshing.cells.corners import ROUNDING, Corner, is_metal
from scatres.meshing.cells.exponents import critical_range
from scatres.meshing.cells.fans import Fan
from scatres.meshing.cells.triangulation import AXIS
from scatres.meshing.domain import Contact
from scatres.problem.array_types import Indices, Mask, Points, Real
from scatres.problem.materials.physics import Medium
from scatres.problem.scene import Scene

# Walls that part at less than this angle, in radians, are tangent.
TANGENT = 1e-6
# A field that goes with a lower power of r than this keeps some energy inside even the smallest cell.
STUBBORN = 0.45
# That cell, at a usual degree, resolves the field down to this share of its size.
RESOLVED = 1 / 64


def _size(medium: Medium) -> float:
    assert not callable(medium.a)
    return abs(medium.a)


def _as_wedge(fan: Fan, scene: Scene) -> tuple[float, float] | None:
    """Where one metal meets several media or forms a cone: the angle and the a of a wedge as critical."""
    media, bounds = [scene.media[material] for material in fan.materials], fan.bounds or ()
    metals = {material for material in fan.materials if is_metal(scene.media[material])}
    cone = fan.on_axis and not np.allclose(fan.angles, np.pi / 2, rtol=0, atol=ROUNDING)
    if len(metals) != 1 or any(m.varies for m in media) or len(set(fan.materials)) < (2 if cone else 3):
        return None
    # The static field of Maxwell's equations sees ε, which is 1/a.
    power = -1 if scene.wave.vector else 1
    a = np.array([0 if is_metal(medium) else _size(medium) ** power for medium in media])
    soft = [tag > 0 and scene.walls[tag].soft for tag in bounds] or None
    polar = fan.start + np.pi / 2 if fan.on_axis else None
    values = [*critical_range(fan.angles, a, soft, polar, [tag == AXIS for tag in bounds]), *a[a > 0]]
    low, high = min(values), max(values)
    return 2 * np.pi / (1 + np.sqrt(high / low)), (low * high) ** (power / 2)


def contacts_of(fans: Sequence[Fan], points: Points, scene: Scene) -> tuple[Contact, ...]:
    found: dict[tuple[int, int, float], Contact] = {}
    for fan in fans:
        place, count = scene.frame.place(points[fan.vertex]), len(fan.angles)
        wedge = _as_wedge(fan, scene)
        for i in range(count if fan.bounds is None and count > 1 else count - 1):
            for own, other in ((i, (i + 1) % count), ((i + 1) % count, i)):
                first, second = fan.materials[own], fan.materials[other]
                # A wall or the axis mirrors the wedges, so only their shares of the whole count.
                angle, scale = 2 * np.pi * max(fan.angles[own], 0) / sum(fan.angles), 1.0
                if wedge and not is_metal(scene.media[first]):
                    continue
                if wedge:
                    angle, scale = wedge[0], wedge[1] / _size(scene.media[second])
                angle, key = (
                    np.pi if abs(angle - np.pi) < ROUNDING else angle,
                    (first, second, round(scale, 3)),
                )
                if key not in found or abs(angle - np.pi) > abs(found[key].angle - np.pi):
                    found[key] = Contact(first, second, angle, place, fan.on_axis, scale)
    return tuple(found[key] for key in sorted(found))


def wedges_at(fans: Sequence[Fan], ends: Indices, on_wall: Mask, materials: Indices) -> Real:
    """For edges between `ends`, the sharper of the corners at those two vertices, off the axis.

    On a wall that is the narrowest opening. Else it is the share of a turn that a metal of `materials` fills.
    """
    by_vertex, wedges = {fan.vertex: fan for fan in fans if not fan.on_axis}, np.full(len(ends), np.pi)
    for i, pair in enumerate(ends.tolist()):
        for fan in filter(None, map(by_vertex.get, pair)):
            own = [angle for angle, n in zip(fan.angles, fan.materials, strict=True) if n == materials[i]]
            if on_wall[i]:
                wedges[i] = min(wedges[i], sum(fan.angles))
            else:
                angles = [wedges[i], *(2 * np.pi * angle / sum(fan.angles) for angle in own)]
                wedges[i] = max(angles, key=lambda angle: abs(angle - np.pi))
    return wedges


def check_cusps(fans: Sequence[Fan], points: Points, scene: Scene) -> None:
    """Refuse an impedance wall in a cusp: so much wall beside so little space gives a continuous spectrum."""
    for fan in fans:
        if fan.bounds and sum(fan.angles) < TANGENT:
            walls = [scene.walls[tag] for tag in fan.bounds if tag > 0]
            if any(wall.admittance for wall in walls) and not any(wall.soft for wall in walls):
                raise InputError(
                    f"the problem is ill-posed at {scene.frame.place(points[fan.vertex])}, where a wall with "
                    "an admittance ends in a cusp: waves that run into it never return, and the spectrum is "
                    "not discrete. Move the bodies apart, or let them overlap"
                )


def out_of_reach(
    corners: Sequence[Corner], fans: Sequence[Fan], points: Points, scene: Scene
) -> tuple[float, str]:
    """The largest error that grading must leave at a corner, since cells cannot shrink forever, and why."""
    by_vertex, worst = {fan.vertex: fan for fan in fans}, (0.0, "")
    for corner in (corner for corner in corners if corner.exponent < STUBBORN):
        fan = by_vertex[corner.vertex]
        error = corner.strength * (RESOLVED * corner.smallest / fan.longest) ** (2 * corner.exponent)
        if error > worst[0] and not any(is_metal(scene.media[material]) for material in fan.materials):
            worst = (
                error,
                f"where parts meet in the point {scene.frame.place(points[corner.vertex])} the field goes "
                f"like r^{corner.exponent:.2g}, so k depends on details too fine for any mesh, by about "
                f"{error:.0e}; move the parts apart, or let them overlap",
            )
    return worst
