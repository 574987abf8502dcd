"""The curves of a drawing, as exact rational Bézier pieces."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

# Control points, as rows of (x, y, z, weight).
Piece = NDArray[np.float64]

# A sweep may pass a whole number of quarter turns by this much through rounding, and gets no piece for it.
ROUNDING = 1e-9
WHITE = "white"


class Paint(NamedTuple):
    """The number of a curve's `element` in the order of painting, and how that is painted."""

    element: int = -1
    fill: str | None = None
    lined: bool = True
    even_odd: bool = False

    @property
    def is_flat(self) -> bool:
        """Whether it shows only as an area, with no line around it."""
        return bool(self.fill) and not self.lined


@dataclass(frozen=True)
class Stroke:
    """One curve as it was drawn. It is `closed` if the file says so, whether or not its ends meet.

    It belongs to all of `layers` and `ids`, and `hidden` says why it is not seen, if it is not.
    """

    pieces: Sequence[Piece]
    closed: bool
    kind: str
    layers: tuple[str, ...] = ()
    ids: tuple[str, ...] = ()
    hidden: str | None = None
    paint: Paint = field(default_factory=Paint)


@dataclass
class Sheet:
    """What a drawing holds: its `strokes`, the number of each other kind of thing, and notes on its units."""

    strokes: list[Stroke] = field(default_factory=list)
    ignored: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)


def polynomial(*points: Any) -> Piece:
    """The line or Bézier curve with these control points (x, y, z)."""
    return np.column_stack([np.array(points, float), np.ones(len(points))])


def conic(center: Any, first: Any, second: Any, start: float, sweep: float) -> list[Piece]:
    """The arc center + first cos t + second sin t, for t from `start` over `sweep`, in radians."""
    count = max(1, math.ceil(abs(sweep) / (math.pi / 2) - ROUNDING))
    t = start + sweep * np.linspace(0, 1, 2 * count + 1)
    weights = np.where(np.arange(len(t)) % 2, math.cos(sweep / count / 2), 1)
    points = center + (np.outer(np.cos(t), first) + np.outer(np.sin(t), second)) / weights[:, None]
    rows = np.column_stack([points, weights])
    return [rows[2 * i : 2 * i + 3].copy() for i in range(count)]


def bulged(start: complex, end: complex, bulge: float, z: float) -> list[Piece]:
    """The circular arc whose sweep is 4 arctan(bulge). No centre is used, as a flat arc's is far away."""
    if abs(bulge) > math.tan(math.pi / 8) + ROUNDING:
        middle, half = (start + end) / 2 - 0.5j * bulge * (end - start), math.tan(math.atan(bulge) / 2)
        return bulged(start, middle, half, z) + bulged(middle, end, half, z)
    turn = 2 * math.atan(bulge)
    apex = (start + end) / 2 - 0.5j * math.tan(turn) * (end - start)
    rows = ((start, 1.0), (apex, math.cos(turn)), (end, 1.0)) if bulge else ((start, 1.0), (end, 1.0))
    return [np.array([(point.real, point.imag, z, weight) for point, weight in rows])]


def nurbs(controls: Any, weights: Any, knots: Sequence[float]) -> list[Piece]:
    """A piece for each span of a B-spline. Its control points are blossoms at the two ends of the span."""
    homogeneous = polynomial(*controls) * np.array(weights, float)[:, None]
    degree, u = len(knots) - len(homogeneous) - 1, np.array(knots)
    pieces = []
    for span, (low, high) in enumerate(pairwise(knots[degree : len(homogeneous) + 1]), degree):
        if high <= low:
            continue
        rows = np.tile(homogeneous[span - degree : span + 1], (degree + 1, 1, 1))
        for step in range(1, degree + 1):
            at = np.where(np.arange(degree + 1) >= step, high, low)[:, None, None]
            left, right = (
                u[span - degree + step : span + 1, None],
                u[span + 1 : span + degree + 2 - step, None],
            )
            rows = rows[:, :-1] + (at - left) / (right - left) * np.diff(rows, axis=1)
        pieces.append(np.column_stack([rows[:, 0, :3] / rows[:, 0, 3:], rows[:, 0, 3]]))
    return pieces


def bounds(pieces: Sequence[Piece]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The least and the greatest x and y on the curves."""
    points = [piece[end, :2] for piece in pieces for end in (0, -1)]
    for piece in (piece for piece in pieces if len(piece) > 2):
        n, rows = len(piece) - 1, np.column_stack([piece[:, :2] * piece[:, 3:], piece[:, 3]])
        powers = np.array([math.comb(n, k) * np.diff(rows, k, axis=0)[0] for k in range(n, -1, -1)]).T
        for own in powers[:2]:
            slope = np.convolve(np.polyder(own), powers[2]) - np.convolve(own, np.polyder(powers[2]))
            slope[np.abs(slope) < ROUNDING * np.abs(slope).max()] = 0
            values = np.vander(np.roots(slope).real.clip(0, 1), n + 1) @ powers.T
            points += list(values[:, :2] / values[:, 2:])
    return np.min(points, axis=0), np.max(points, axis=0)


def mapped(pieces: Sequence[Piece], matrix: NDArray[np.float64]) -> list[Piece]:
    """The image under an affine map, whose four rows are the images of the axes and of the origin."""
    return [np.column_stack([piece[:, :3] @ matrix[:3, :3] + matrix[3, :3], piece[:, 3]]) for piece in pieces]
