"""A smooth outline or screen through given points."""

from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import NDArray

from scatres.problem.geometry.shapes import Arc, Points, Polygon, Polyline

# Turning angles, in degrees. A right angle is always a corner; the coarse nose of an airfoil turns by 70.
SHARP = 85.0
# A smaller turn than this is what sampling a smooth curve at two dozen points gives.
GENTLE = 15.0
# Between the two, a corner turns this many times more than its neighbours; a coarse nose turns 3 times more.
ABRUPT = 5.0


def _turns(sides: Points) -> NDArray[np.float64]:
    return np.abs(np.angle(sides[1:] / sides[:-1], deg=True))


def _are_corners(turn: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Which vertices turn sharply, or abruptly: alone, or in a pair as at a blunt trailing edge."""
    before, after, second = (np.roll(turn, shift) for shift in (1, -1, -2))
    alone = turn > np.maximum(GENTLE, ABRUPT * np.maximum(before, after))
    with_next = np.minimum(turn, after) > np.maximum(GENTLE, ABRUPT * np.maximum(before, second))
    return (turn >= SHARP) | alone | with_next | np.roll(with_next, 1)


def _cubics(points: Points, periodic: bool) -> Points:
    """For each interval, the coefficients in t ∈ [0, 1] of the cubic spline in chord length."""
    from scipy.interpolate import CubicSpline  # slow to import, and few jobs need it

    if len(points) == 2:
        return np.array([[0, 0, points[1] - points[0], points[0]]])
    chords = np.abs(np.diff(points))
    knots = np.append(0, np.cumsum(chords)) / chords.sum()
    spline = CubicSpline(knots, points - points[0], bc_type="periodic" if periodic else "not-a-knot")
    coefficients = spline.c * np.diff(knots) ** np.arange(3, -1, -1)[:, None]
    coefficients[-1] = points[:-1]
    return np.asarray(coefficients.T)


def _around(points: Points) -> Points:
    """The cubics of a closed spline."""
    corners = np.flatnonzero(_are_corners(_turns(np.diff([points[-1], *points, points[0]])))).tolist()
    ends = [*corners, corners[0] + len(points)] if corners else [0, len(points)]
    twice = np.tile(points, 2)
    return np.concatenate([_cubics(twice[i : j + 1], not corners) for i, j in pairwise(ends)])


def _arcs(pieces: Points) -> list[Arc]:
    return [Arc(partial(np.polyval, piece), straight=not piece[:2].any()) for piece in pieces]


@dataclass(frozen=True)
class OpenSpline(Polyline):
    """A thin screen along the cubic spline through some points. It keeps their sharp corners."""

    @cached_property
    def _pieces(self) -> Points:
        points = np.array(self.points) @ [1, 1j]
        if len(points) == 2:
            return _cubics(points, False)
        if points[0] == points[-1]:
            return _around(points[:-1])
        # Beyond a tip, the two neighbours that a vertex is compared with are mirror images.
        corners = _are_corners(np.pad(_turns(np.diff(points)), 2, "reflect"))[2:-2]
        ends = [0, *(1 + np.flatnonzero(corners)), len(points) - 1]
        return np.concatenate([_cubics(points[i : j + 1], False) for i, j in pairwise(ends)])

    def own_arcs(self) -> list[Arc]:
        return _arcs(self._pieces)

    def polynomials(self) -> Points:
        return self._pieces


@dataclass(frozen=True)
class Spline(Polygon):
    """The closed cubic spline through some points. It keeps their sharp corners.

    Args:
        points: A sequence of (x, y), once around in either direction.
        center: Where it is moved to, as (x, y).
        angle: By how many degrees it is first turned, counterclockwise.
        scale: The factor on all its lengths.

    Example:
        >>> oval = Spline([(np.cos(t), 0.5 * np.sin(t)) for t in np.arange(24) * np.pi / 12])
    """

    @cached_property
    def _pieces(self) -> Points:
        return _around(self.vertices)

    def own_arcs(self) -> list[Arc]:
        return _arcs(self._pieces)

    def polynomials(self) -> Points:
        return self._pieces

    def crossing(self, place: str) -> str:
        if not shapely.LinearRing(self.points).is_simple:
            return super().crossing(place)
        return (
            f"smoothing makes the outline cross itself near {place}, where its two sides are very close; "
            "the points themselves are sound. Leave out --smooth (use a Polygon), or give more points there"
        )
