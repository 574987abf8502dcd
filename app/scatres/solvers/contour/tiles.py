"""Cover a box with tiles whose circles keep off the branch point k = 0."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from scatres.problem.array_types import Complex, Mask, Real
from scatres.problem.region import NOTCH, Region

# A square's centre is at least this many radii from k = 0, whose logarithm then weighs 1e-4 in 16 nodes.
CLEARANCE = 1.8
# The longest side of a rectangle in log k. Its circle then stays within -2π < arg k < π.
LONGEST_LOG = 2.6


class Tile(NamedTuple):
    """A rectangle in the plane of z = k or, if `polar`, of z = log k, where B has no singularity."""

    rectangle: Region
    polar: bool = False

    @property
    def radius(self) -> float:
        """Of the circle through the corners, in z."""
        return math.hypot(self.rectangle.width, self.rectangle.height) / 2

    def k(self, z: ArrayLike) -> Complex:
        return np.exp(z) if self.polar else np.asarray(z)

    def log_k(self, z: Complex) -> Complex:
        """On the sheet that is reached from the tile's centre."""
        return z if self.polar else np.log(self.rectangle.middle) + np.log(z / self.rectangle.middle)

    def disc(self) -> tuple[complex, float]:
        """The centre and radius of a disc of k that holds the tile."""
        centre = complex(self.k(self.rectangle.middle))
        return centre, abs(centre) * math.expm1(self.radius) if self.polar else self.radius

    def perimeter(self, steps: int) -> Complex:
        """Points of k around the tile, `steps` to a side."""
        re0, re1, im0, im1 = self.rectangle
        corners = np.array([re0, re1, re1, re0, re0]) + 1j * np.array([im0, im0, im1, im1, im0])
        return self.k(np.interp(np.arange(4 * steps) / steps, range(5), corners))

    def holds(self, z: ArrayLike, share: float) -> Mask:
        """Which of `z` lie in the rectangle, or within a `share` of the radius of it."""
        return self.rectangle.holds(z, share * self.radius)

    def quarters(self) -> list["Tile"]:
        return [Tile(quarter, self.polar) for half in self.rectangle.halves() for quarter in half.halves()]


def _cuts(start: float, end: float, longest: float) -> list[tuple[float, float]]:
    return list(pairwise(np.linspace(start, end, max(1, math.ceil((end - start) / longest)) + 1).tolist()))


def _angles(box: Region, inner: float, outer: float) -> Real:
    """arg k at the corners of the part of the box with inner ≤ |k| ≤ outer."""
    corners = box.contour()
    points = [corner for corner in corners if inner <= abs(corner) <= outer]
    for start, step in zip(corners, np.roll(corners, -1) - corners, strict=True):
        for radius in (inner, outer):
            roots = np.roots(
                [abs(step) ** 2, 2 * (start / step).real * abs(step) ** 2, abs(start) ** 2 - radius**2]
            )
            points += [start + t.real * step for t in roots if not t.imag and 0 <= t.real <= 1]
    return np.angle(points)


def nearest(box: Region) -> float:
    """No |k| inside the box's contour is smaller."""
    return max(NOTCH, math.hypot(max(box.re0, -box.re1, 0), max(box.im0, -box.im1, 0)))


def sectors(box: Region, inner: float, outer: float, side: float, longest: float = LONGEST_LOG) -> list[Tile]:
    """Polar tiles for the part of the box with inner ≤ |k| ≤ outer.

    Their sides are at most `side` in k, and `longest` in log k.
    """
    inner, outer = max(inner, nearest(box)), min(outer, box.reach)
    if inner >= outer:
        return []
    tiles = []
    for first, last in _cuts(inner, outer, side):
        for low, high in _cuts(math.log(first), math.log(last), longest):
            angles = _angles(box, math.exp(low), math.exp(high))
            if len(angles) and np.ptp(angles):
                widest = min(longest, side / math.exp((low + high) / 2))
                tiles += [
                    Tile(Region(low, high, *cut), True) for cut in _cuts(min(angles), max(angles), widest)
                ]
    return [tile for tile in tiles if box.holds(*tile.disc())]


def grid(box: Region, side: float) -> list[Tile]:
    columns, rows = _cuts(box.re0, box.re1, side), _cuts(box.im0, box.im1, side)
    return [Tile(Region(*re, *im)) for re in columns for im in rows]


def squares(box: Region, side: float) -> list[Tile]:
    """Near-squares of at most `side`, smaller towards k = 0, and polar tiles for what is left around it."""
    waiting, tiles, core = grid(box, side), [], 0.0
    while waiting:
        tile = waiting.pop()
        if not len(tile.rectangle.contour()):
            continue
        if abs(tile.rectangle.middle) >= CLEARANCE * tile.radius and not _astride(tile.rectangle):
            tiles.append(tile)
        elif tile.rectangle.reach <= side / 2:
            core = max(core, tile.rectangle.reach)
        elif _astride(tile.rectangle) and tile.rectangle.re1 <= NOTCH:
            waiting.append(Tile(tile.rectangle._replace(im1=-NOTCH)))
        else:
            waiting += tile.quarters()
    return [tile for tile in tiles if tile.rectangle.reach > core] + sectors(box, 0, core, side)


def _astride(rectangle: Region) -> bool:
    """Whether it reaches the quadrant that holds the branch cut, with its centre left of k = 0."""
    return rectangle.middle.real < 0 and rectangle.im1 > -NOTCH
