"""A chain of smooth pieces that is evaluated all at once, however many they are."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from scatres.problem.array_types import Indices, Mask, Points, Real
from scatres.problem.geometry.arcs import Arc, as_xy, horner, samples_per_arc
from scatres.problem.geometry.frame import Frame
from scatres.problem.geometry.outline import Shape

# Tangents are differences over this share of a piece, which leaves them nine digits.
DIFFERENCE = 1e-5
# Each step toward the foot of a point that is close to a curve gains three digits or more.
PROJECTIONS = 4


class Foot(NamedTuple):
    """The parameters `u` of the points of a chain that are nearest to some others, and the `tangents` there.

    `offsets` lead from the chain to the points, in axes along the tangent and to its left.
    """

    u: Real
    tangents: Points
    offsets: Points


@dataclass(frozen=True, eq=False)
class Chain:
    """Piece i is t ↦ `pieces(i, t)` for t in [0, 1], and has the chain's parameter u = i + t.

    The parameter of a `closed` chain wraps around. Its points are off by up to `rounding`.
    """

    pieces: Callable[[Any, Real], Points]
    straight: Mask
    closed: bool
    rounding: float = 0.0

    @staticmethod
    def of_arcs(arcs: Sequence[Arc], closed: bool, rounding: float = 0.0) -> "Chain":
        def pieces(i: Any, t: Real) -> Points:
            if np.ndim(i) == 0:
                return arcs[i].at(t)
            i, t = np.broadcast_arrays(i, t)
            order, flat, z = np.argsort(i, axis=None), t.ravel(), np.empty(t.size, complex)
            used, firsts = np.unique(i.ravel()[order], return_index=True)
            for piece, at in zip(used.tolist(), np.split(order, firsts[1:]), strict=False):
                z[at] = arcs[piece].at(flat[at])
            return z.reshape(t.shape)

        return Chain(pieces, np.array([arc.straight for arc in arcs]), closed, rounding)

    @staticmethod
    def of_shape(shape: Shape, frame: Frame) -> "Chain":
        """The placed outline, measured in the frame."""
        table, rounding = shape.polynomials(), shape.rounding / frame.size
        if table is None:
            return Chain.of_arcs(shape.arcs(frame.center, frame.size), shape.closed, rounding)
        factor, shift = shape.placement(frame.center, frame.size)
        placed = factor * table
        placed[:, -1] += shift
        return Chain(lambda i, t: horner(placed[i], t), ~table[:, :-2].any(axis=1), shape.closed, rounding)

    def __len__(self) -> int:
        return len(self.straight)

    def _located(self, u: Real) -> tuple[Indices, Real]:
        whole = np.floor(u).astype(int)
        if self.closed:
            return whole % len(self), u - whole
        whole = np.clip(whole, 0, len(self) - 1)
        return whole, u - whole

    def at(self, u: Real) -> Points:
        return self.pieces(*self._located(u))

    def arc(self, start: float, stop: float) -> Arc:
        """The part between two parameters of one piece, or any part of a closed chain of a single piece."""
        whole = int(np.floor(start))
        if stop > whole + 1:
            return Arc.part(lambda u: self.pieces(0, u % 1), start, stop)
        piece = whole % len(self)
        if self.straight[piece]:
            return Arc.line(*self.pieces(piece, np.array([start, stop]) - whole))
        return Arc.part(lambda t: self.pieces(piece, t), start - whole, stop - whole)

    def tangents(self, pieces: Indices, t: Real) -> Points:
        """dz/dt, from points of the same piece."""
        middle = np.clip(t, DIFFERENCE, 1 - DIFFERENCE)
        before, here, after = self.pieces(pieces, middle + DIFFERENCE * np.array([[-1], [0], [1]]))
        correction = (t - middle) * (after - 2 * here + before) / DIFFERENCE**2
        slope = (after - before) / (2 * DIFFERENCE) + correction
        return np.where(self.straight[pieces], self.knots[pieces + 1] - self.knots[pieces], slope)

    @cached_property
    def knots(self) -> Points:
        """Where the pieces start, and where the last one ends."""
        return self.at(np.arange(len(self) + 1.0))

    @cached_property
    def grid(self) -> Real:
        """The parameters of a polygon that follows the chain closely. Its sides are the `segments`."""
        counts = np.where(self.straight, 1, samples_per_arc(int(np.count_nonzero(~self.straight))))
        pieces = np.repeat(np.arange(len(self)), counts)
        steps = np.arange(len(pieces)) - (np.cumsum(counts) - counts)[pieces]
        return np.append(pieces + steps / counts[pieces], len(self))

    @cached_property
    def polygon(self) -> Points:
        return self.at(self.grid)

    @cached_property
    def sag(self) -> float:
        """How far the chain may be from that polygon."""
        z, middles = self.polygon, self.at((self.grid[1:] + self.grid[:-1]) / 2)
        return 2 * float(np.abs(((middles - z[:-1]) * np.sign(np.diff(z)).conj()).imag).max())

    @cached_property
    def line(self) -> shapely.LineString:
        line = shapely.LineString(as_xy(self.polygon))
        shapely.prepare(line)
        return line

    @cached_property
    def segments(self) -> shapely.STRtree:
        xy = as_xy(self.polygon)
        return shapely.STRtree(shapely.linestrings(np.stack([xy[:-1], xy[1:]], axis=1)))

    def foot(self, points: Points, segments: Indices) -> Foot:
        """The foot of each point on the piece that holds the segment near it."""
        start, end = self.polygon[segments], self.polygon[segments + 1]
        pieces = self.grid[segments].astype(int)
        t, tangents = self.grid[segments] - pieces, (end - start) / np.diff(self.grid)[segments]
        offsets = points - start
        for _ in range(PROJECTIONS):
            t = np.clip(t + (offsets * tangents.conj()).real / (np.abs(tangents) ** 2 + 1e-300), 0, 1)
            tangents, offsets = self.tangents(pieces, t), points - self.pieces(pieces, t)
        tangents = np.exp(1j * np.angle(tangents))
        return Foot(pieces + t, tangents, offsets * tangents.conj())

    def nearest(self, points: Points, within: float) -> Foot:
        """The foot of each point. Those farther than about `within` have an infinite offset."""
        found = Foot(np.zeros(len(points)), np.ones(len(points), complex), np.full(len(points), np.inf + 0j))
        spots, reach = shapely.points(as_xy(points)), within + self.sag
        close = np.flatnonzero(shapely.dwithin(self.line, spots, reach))
        if len(close):
            rows, segments = self.segments.query(spots[close], "dwithin", reach)
            feet = self.foot(points[close[rows]], segments)
            order = np.argsort(-np.abs(feet.offsets))
            for column, values in zip(found, feet, strict=True):
                column[close[rows[order]]] = values[order]
        return found
