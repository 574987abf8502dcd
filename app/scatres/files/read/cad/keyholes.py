"""Polygons with holes as chip layouts write them: one outline, with a cut of no width to each hole."""

from itertools import pairwise

import numpy as np
import shapely

from scatres.files.read.cad.chains import Chain, size_of
from scatres.files.read.cad.curves import polynomial
from scatres.problem.geometry.shapes import NEGLIGIBLE


def without_cuts(chain: Chain) -> list[Chain]:
    """The outer outline and the holes of such a polygon. Any other chain comes back as it is."""
    corners = np.array([piece[0, :2] for piece in chain.pieces])
    points = np.unique(corners, axis=0)
    if not chain.closed or len(points) == len(corners) or any(len(piece) > 2 for piece in chain.pieces):
        return [chain]
    # A cut may run on along a side of its hole, so each side is divided at the corners that lie on it.
    ends = np.stack([corners, np.roll(corners, -1, axis=0)], axis=1)
    tiny = NEGLIGIBLE * size_of(chain.pieces)
    side, point = shapely.STRtree(shapely.points(points)).query(shapely.linestrings(ends), "dwithin", tiny)
    walk = point[np.lexsort([np.linalg.norm(points[point] - corners[side], axis=1), side])].tolist()
    steps = {step for step in pairwise(walk) if step[0] != step[1]}
    cuts = [step for step in steps if step[::-1] in steps]
    if not cuts or not (sides := sorted(steps.difference(cuts))):
        return [chain]
    area = shapely.build_area(shapely.multilinestrings(points[np.array(sides)]))
    if not (
        area.geom_type == "Polygon"
        and area.interiors
        and np.isclose(area.area, shapely.Polygon(corners).area, atol=0)
        and area.covers(shapely.multipoints(points[np.array(cuts)].mean(axis=1)))
    ):
        return [chain]
    rings = (shapely.get_coordinates(shapely.simplify(ring, 0)) for ring in shapely.get_rings(area))
    return [
        Chain([polynomial((*a, 0), (*b, 0)) for a, b in pairwise(ring)], True, chain.paint) for ring in rings
    ]
