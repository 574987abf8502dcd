"""How much a small change of an outline matters at each place: more near its corners and in narrow gaps."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.ndimage import median_filter

from scatres.meshing.outlines.smoothing import SMOOTH, Trace
from scatres.problem.array_types import Indices, Real
from scatres.problem.geometry.arcs import as_xy
from scatres.problem.geometry.network import VOID

# A corner turns this many times more than is usual among so many vertices around it, which noise seldom does.
ABRUPT, AROUND = 8.0, 17
# It is looked at again from these numbers of vertices away.
FARTHER = (8, 16)
# It also turns this many times more than that share of all vertices do, or else by this many radians.
OVER_NOISE, NOISY, PLAIN = 3.0, 0.95, 0.8
# Gaps are measured between this many points of a stretch,
GAP_POINTS = 1500
# if they are narrower than this share of the frame. Wider ones are within the error estimate's allowance.
WIDEST_GAP = 0.03
# A point of the same stretch is across a gap if the way along the stretch is this many times longer.
DETOUR = 3.0


def coarse_line(trace: Trace) -> tuple[Real, np.ndarray]:
    """Points all along a stretch: how far along it they lie, and where."""
    if len(trace.breaks) < AROUND:
        z = trace.stretch.polygon()
        return np.append(0, np.cumsum(np.abs(np.diff(z)))), z
    s = np.linspace(0, trace.lengths[-1], GAP_POINTS)
    return s, trace.stretch.chain.at(np.interp(s, trace.lengths, trace.breaks))


@dataclass(frozen=True, eq=False)
class Exposure:
    """Of a stretch that is a free `loop` or not, among the `others`, which are shapely lines."""

    trace: Trace
    loop: bool
    others: Sequence[shapely.LineString]

    @cached_property
    def turns(self) -> Real:
        """At each break, the angle of its corner, or 0. The ends count as sharp unless they close a loop."""
        chords = np.diff(self.trace.knots)
        turns = np.abs(np.angle(chords * np.roll(chords, 1).conj()))
        least = np.clip(OVER_NOISE * np.quantile(turns, NOISY), SMOOTH, PLAIN)
        turns *= turns > np.maximum(least, ABRUPT * median_filter(turns, AROUND, mode="wrap"))
        # A corner is still there from farther off, while a step in rounded coordinates is not. The turn of
        # the curve itself grows with the distance, and cancels.
        z = self.trace.knots[:-1]
        near, far = (np.abs(np.angle((np.roll(z, -n) - z) * (z - np.roll(z, n)).conj())) for n in FARTHER)
        turns *= np.abs(2 * near - far) > turns / 2
        turns[0] = turns[0] if self.loop else 1
        return np.append(turns, turns[0])

    @cached_property
    def corners(self) -> Indices:
        return np.flatnonzero(self.turns)

    def from_corners(self, s: Real) -> tuple[Real, Real]:
        """How far along the stretch the nearest corner is, and how sharp, from 0 to 1."""
        if not len(self.corners):
            return np.full(s.shape, np.inf), np.zeros(s.shape)
        at = self.trace.lengths[self.corners]
        nearest = np.searchsorted((at[1:] + at[:-1]) / 2, s)
        return np.abs(s - at[nearest]), np.minimum(self.turns[self.corners], 1)[nearest]

    @cached_property
    def _gaps(self) -> tuple[Real, Real]:
        """At points along the stretch, the distance to what lies across on its left and on its right."""
        s, z = coarse_line(self.trace)
        along, middles, chords = (s[1:] + s[:-1]) / 2, (z[1:] + z[:-1]) / 2, np.diff(z)
        spots = shapely.points(as_xy(middles))
        lines = np.append(
            shapely.linestrings(as_xy(np.column_stack([z[:-1], z[1:]]))), np.array(self.others, object)
        )
        at, line = shapely.STRtree(lines).query(spots, "dwithin", WIDEST_GAP)
        way = np.abs(np.append(along, np.full(len(self.others), np.inf))[line] - along[at])
        way = np.where(self.loop & np.isfinite(way), np.minimum(way, s[-1] - way), way)
        own = np.append(middles, np.zeros(len(self.others)))[line]
        across = np.isinf(way) | (way > DETOUR * np.abs(own - middles[at]))
        at, line = at[across], line[across]
        ends = shapely.get_coordinates(shapely.shortest_line(spots[at], lines[line]))[1::2] @ [1, 1j]
        gaps = np.full((2, len(along)), np.inf)
        right = ((ends - middles[at]) * chords[at].conj()).imag < 0
        np.minimum.at(gaps, (right.astype(int), at), np.abs(ends - middles[at]))
        return along, gaps

    def gaps(self, s: Real) -> tuple[Real, Real]:
        """The narrower of the gaps on the two sides, and the narrower of those that waves enter."""
        along, gaps = self._gaps
        nearest = np.searchsorted((along[1:] + along[:-1]) / 2, s)
        entered = np.array(self.trace.stretch.kind[:2]) != VOID
        return gaps.min(axis=0)[nearest], gaps[entered].min(axis=0)[nearest]
