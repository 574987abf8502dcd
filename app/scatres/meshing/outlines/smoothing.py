"""One polynomial in place of a run of many short pieces of an outline.

It is the run's projection onto the polynomials of its length, so what it leaves out averages to nothing
against any smooth field, and moves k far less than its size suggests.
"""

from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from scatres.problem.array_types import Indices, Points, Real
from scatres.problem.geometry.arcs import Arc
from scatres.problem.geometry.network import Stretch

# The highest degree of a projection, which with two more for its ends still fits in one edge's bulge,
DEGREE = 10
# and the pieces to each degree: with fewer it would swing from one piece to the next.
PIECES_PER_DEGREE = 3
# A run is integrated over at least this many intervals, even where its pieces are long.
INTERVALS = 32
# Where two polynomials part by less than this angle, in radians, the outline is smooth.
SMOOTH = 0.02

_GAUSS, _WEIGHTS = legendre.leggauss(3)


class Nodes(NamedTuple):
    """Gauss's points on a run, a row for each interval: at `x` in [-1, 1], with `weights` that sum to 2."""

    x: Real
    weights: Real
    points: Points


@dataclass(frozen=True, eq=False)
class Trace:
    """A stretch, measured along the chords of its pieces. Runs lead from one of its breaks to another."""

    stretch: Stretch

    @cached_property
    def breaks(self) -> Real:
        return self.stretch.breaks()

    @cached_property
    def knots(self) -> Points:
        return self.stretch.chain.at(self.breaks)

    @cached_property
    def lengths(self) -> Real:
        """How far along it each break lies."""
        return np.append(0, np.cumsum(np.abs(np.diff(self.knots))))

    def nodes(self, first: int, last: int) -> Nodes:
        s = self.lengths[first : last + 1]
        knots = 2 * (s - s[0]) / (s[-1] - s[0]) - 1
        parts = np.ceil(np.diff(knots) * INTERVALS / 2).astype(int)
        pieces = np.repeat(np.arange(len(parts)), parts)
        halves = (np.diff(knots)[pieces] / parts[pieces] / 2)[:, None]
        steps = np.arange(len(pieces)) - (np.cumsum(parts) - parts)[pieces]
        x = knots[pieces, None] + halves * (2 * steps[:, None] + 1 + _GAUSS)
        return Nodes(
            x, halves * _WEIGHTS, self.stretch.chain.at(np.interp(x, knots, self.breaks[first : last + 1]))
        )

    def projection(self, first: int, last: int) -> Points:
        """The Legendre series of a run."""
        (x, weights, z), origin = (each.ravel() for each in self.nodes(first, last)), self.knots[first]
        basis = legendre.legvander(x, min(DEGREE, (last - first) // PIECES_PER_DEGREE))
        weighted, offsets = basis.T * weights, z - origin
        series = np.linalg.solve(weighted @ basis, weighted @ offsets.real + 1j * (weighted @ offsets.imag))
        series[0] += origin
        return series


def joined(trace: Trace, kept: Indices, series: dict[int, Points], loop: bool) -> dict[int, Points]:
    """The `series` of the runs that start at some of the `kept` breaks, changed so that they meet.

    Two that meet smoothly do so halfway between their ends, and any other ends at its knot. Only two new
    highest terms are added, which leaves the projection as it is.
    """
    starts, tips = kept[:-1].tolist(), np.array([-1.0, 1.0])
    ends = {first: legendre.legval(tips, each) for first, each in series.items()}
    slopes = {first: legendre.legval(tips, legendre.legder(each)) for first, each in series.items()}
    places = trace.knots[kept]
    for i in range(1 - loop, len(starts)):
        before, after = starts[i - 1], starts[i]
        if (
            before in series
            and after in series
            and abs(np.angle(slopes[after][0] / slopes[before][1])) < SMOOTH
        ):
            places[i] = (ends[before][1] + ends[after][0]) / 2
    if loop:
        places[-1] = places[0]
    result = {}
    for i, first in enumerate(starts):
        if first in series:
            low, high = places[i : i + 2] - ends[first]
            even, odd = (high + low) / 2, (high - low) / 2
            result[first] = np.append(series[first], [odd, even] if len(series[first]) % 2 else [even, odd])
    return result


def _evaluated(series: Points, t: Real) -> Points:
    return np.asarray(legendre.legval(2 * t - 1, series))


def arcs_of(stretch: Stretch, kept: Indices, loop: bool) -> list[Arc]:
    """An arc from each of the `kept` breaks of a stretch to the next. A `loop` may move at its seam."""
    trace, runs = Trace(stretch), list(pairwise(kept.tolist()))
    series = {first: trace.projection(first, last) for first, last in runs if last > first + 1}
    series = joined(trace, kept, series, loop) if series else {}
    return [
        Arc(partial(_evaluated, series[first]))
        if first in series
        else stretch.chain.arc(*trace.breaks[[first, last]])
        for first, last in runs
    ]
