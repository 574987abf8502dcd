"""Which outlines of a painted drawing are bodies and which are holes, so that they show what a browser does.

The outlines part the plane into faces. Painting tells which faces are solid, and the outlines are then put
in an order in which each, as a body or a hole, is right wherever no later one covers it.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from scatres.errors import InputError
from scatres.files.read.bodies import OUTSIDE, SAME, depths_of, is_inside
from scatres.files.read.cad.curves import WHITE, Paint
from scatres.problem.drawings.drawing import place


def _is_solid(around: list[int], figures: Sequence[Any], paints: Sequence[Paint], has_ink: bool) -> bool:
    """Whether a face is solid, from the outlines `around` it."""
    by_element, showing = defaultdict(list), list[int]()
    for i in around:
        by_element[paints[i].element].append(i)
    for _, own in sorted(by_element.items()):
        if not (paint := paints[own[0]]).is_flat:
            showing += own
        elif len(own) % 2 if paint.even_odd else sum(2 * figures[i].exterior.is_ccw - 1 for i in own):
            innermost = min(own, key=lambda i: figures[i].area)
            showing = [] if paint.fill == WHITE and has_ink else [*showing, innermost]

    def stands_out(i: int, j: int) -> bool:
        alike = paints[i].is_flat and paints[j].is_flat and paints[i].fill == paints[j].fill
        smaller = (1 + SAME) * figures[i].area < figures[j].area
        return not alike and smaller and is_inside(figures[i], figures[j])

    # An outline that is seen inside another is a hole in it. Copies of it have its area, and count once.
    areas = np.sort([figures[i].area for i in showing if any(stands_out(i, j) for j in showing)])
    return bool(showing) and not np.count_nonzero(np.diff(areas, prepend=0) > SAME * areas) % 2


def painted(figures: Sequence[Any], paints: Sequence[Paint], has_ink: bool) -> dict[int, bool]:
    """The polygons that make a difference, in the order of laying them, and whether each is a hole.

    White paint erases if the drawing `has_ink`, which is any other colour or a line.
    """
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all(shapely.boundary(figures))]))
    points, areas = shapely.point_on_surface(faces), shapely.area(faces)
    around, inside = [list[int]() for _ in faces], [list[int]() for _ in figures]
    for i, face in shapely.STRtree(points).query(figures, "contains").T.tolist():
        around[face].append(i)
        inside[i].append(face)
    solid = np.array([_is_solid(own, figures, paints, has_ink) for own in around])
    depths = depths_of(figures)
    left, bare = sorted(depths, key=depths.__getitem__)[::-1], np.ones(len(faces), bool)
    from_top: dict[int, bool] = {}
    while left:
        for i in left:
            own = [face for face in inside[i] if bare[face]]
            full, empty = areas[own] @ solid[own], areas[own] @ ~solid[own]
            if min(full, empty) <= OUTSIDE * figures[i].area:
                from_top[i], bare[own] = bool(empty >= full), False
        if not any(i in from_top for i in left):
            where = place(complex(*figures[left[0]].centroid.coords[0]))
            raise InputError(
                f"has outlines near {where} that cut parts out of each other; "
                "unite them into one path that does not cross itself"
            )
        left = [i for i in left if i not in from_top]
    holes, laid = {}, np.zeros(len(faces), bool)
    for i, is_hole in reversed(from_top.items()):
        if (laid[inside[i]] == is_hole).any():
            holes[i], laid[inside[i]] = is_hole, not is_hole
    return holes
