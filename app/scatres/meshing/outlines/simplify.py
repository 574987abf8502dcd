"""Choose which runs of an outline's many pieces become one curve, and bound what that does to k.

Moving a boundary by δ along its normal changes k by ∫ δ g, where g is a density of the mode's energy. With
Δ = ∫ δ that is -∫ Δ g', and g varies only as fast as the wave, the curvature and the corners let it. What is
left is of second order, and goes with δ δ'.
"""

from collections.abc import Collection, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from numpy.polynomial import legendre

from scatres.meshing.outlines.exposure import Exposure, coarse_line
from scatres.meshing.outlines.smoothing import Trace, joined
from scatres.problem.array_types import Indices, Points
from scatres.problem.geometry.arcs import as_xy
from scatres.problem.geometry.network import AXIS, VOID, Network

# A stretch of fewer pieces is meshed as it is, and so is a shorter run: a curve would save little.
FEWEST_IN_STRETCH, FEWEST_IN_RUN = 32, 9
# A run spans at most this many edges, so that its polynomial keeps all roughness that scatters the wave.
EDGES_PER_RUN = 1.98
# The error estimate takes this many times the misfit. Corners and gaps are weighed against that allowance.
ALLOWANCE = 30.0
# Even at the lowest frequency, a field varies this fast along an obstacle of unit radius.
SLOWEST = 4.0
# A curve strays by at most this share of a gap beside it, or it might cross the other side.
GAP_SHARE = 0.3
# A gap squeezes the field if it is narrower than this share of its distance from a corner.
SQUEEZED = 0.2
# A run whose largest deviation is this many times its usual one has a feature there, and is cut at it.
PEAKED = 5.0
# If this many further runs do not fit, the outline is too rough for curves, and keeps its pieces.
MOST_CUTS = 200


class Simplified(NamedTuple):
    """The breaks of each stretch that are `kept`; the `misfit` of the curves between them, as that of a
    uniform shift which changes k as much; and by what share at most they are shorter than the outlines."""

    kept: list[Indices]
    misfit: float = 0.0
    shortening: float = 0.0


class _Verdict(NamedTuple):
    """Of one run: its part of the stretch's misfit and shortening, and the break at which to cut it."""

    misfit: float
    shortening: float
    cut: int


def _judged(
    exposure: Exposure, first: int, last: int, series: Points, wavenumber: float, lossy: bool
) -> _Verdict:
    trace = exposure.trace
    (x, weights, z), (start, end) = trace.nodes(first, last), trace.lengths[[first, last]]
    s, weights, whole = start + (end - start) * (1 + x) / 2, weights * (end - start) / 2, trace.lengths[-1]
    curve, slope, bend = (legendre.legval(x, legendre.legder(series, order)) for order in range(3))
    offsets, curvature = (z - curve) * np.sign(slope).conj(), np.abs((bend / slope).imag / slope)
    deviation, tilt = offsets.imag, np.abs(np.diff(offsets.imag) / np.diff(s)).max(axis=1, keepdims=True)
    swept = np.cumsum(deviation * weights).reshape(s.shape)

    (distance, sharpness), (narrowest, gap) = exposure.from_corners(s), exposure.gaps(s)
    distance, gap = distance + weights, np.where(gap < SQUEEZED * distance, gap, np.inf)
    density = weights * (1 / whole + (sharpness / distance + gap**-1.5) / ALLOWANCE)
    rate = max(SLOWEST, 2 * wavenumber) + 2 * curvature + sharpness / distance + gap**-0.5
    first_order = np.abs(swept - deviation * weights / 2) * rate
    local = first_order + np.abs(deviation) * tilt + curvature * offsets.real**2
    shortening = float((weights * tilt**2).sum() / (2 * whole))
    # An admittance acts along the wall's whole length.
    misfit = (density * local).sum() + abs(swept[-1, -1]) / whole + lossy * shortening / ALLOWANCE

    size = np.abs(offsets)
    peak = s.ravel()[size.argmax()] if size.max() > PEAKED * size.mean() else (start + end) / 2
    margin = (end - start) / 8
    cut = first + np.abs(trace.lengths[first:last] - np.clip(peak, start + margin, end - margin)).argmin()
    crossing = (np.abs(deviation) > GAP_SHARE * narrowest).any()
    return _Verdict(np.inf if crossing else float(misfit), shortening, max(int(cut), first + 1))


def _first_runs(exposure: Exposure, edge_length: float) -> list[tuple[int, int]]:
    """From corner to corner in runs of like length. A piece that is as long as an edge stays as it is."""
    lengths = exposure.trace.lengths
    long = np.flatnonzero(np.diff(lengths) > edge_length / 2)
    fixed = np.unique([0, len(lengths) - 1, *exposure.corners, *long, *(long + 1)])
    cuts = [fixed]
    for start, end in pairwise(lengths[fixed].tolist()):
        if (count := int(np.ceil((end - start) / (EDGES_PER_RUN * edge_length)))) > 1:
            cuts.append(np.searchsorted(lengths, np.linspace(start, end, count + 1)[1:-1]))
    return list(pairwise(np.unique(np.concatenate(cuts)).tolist()))


def _of_stretch(
    exposure: Exposure, budget: float, edge_length: float, wavenumber: float, lossy: bool
) -> Simplified:
    trace, waiting = exposure.trace, _first_runs(exposure, edge_length)
    runs, series, cuts = dict[int, int](), dict[int, Points](), 0

    def excess(first: int, last: int, verdict: _Verdict) -> float:
        """Half the budget is shared out by length, and half evenly."""
        share = (trace.lengths[last] - trace.lengths[first]) / trace.lengths[-1] + 1 / count
        return float(verdict.misfit / (budget * share / 2))

    count = len(waiting)
    while True:
        # Each run is first tried by itself, since one that does not fit would spoil its neighbours' ends.
        for first, last in waiting:
            if last - first < FEWEST_IN_RUN or cuts > MOST_CUTS:
                continue
            projection = trace.projection(first, last)
            verdict = _judged(exposure, first, last, projection, wavenumber, lossy)
            if excess(first, last, verdict) <= 1:
                runs[first], series[first] = last, projection
            else:
                waiting += [(first, verdict.cut), (verdict.cut, last)]
                cuts, count = cuts + 1, count + 1
        keep = np.ones(len(trace.breaks), bool)
        for first, last in runs.items():
            keep[first + 1 : last] = False
        kept = np.flatnonzero(keep)
        verdicts = {
            first: _judged(exposure, first, runs[first], each, wavenumber, lossy)
            for first, each in joined(trace, kept, series, exposure.loop).items()
        }
        misfit = sum(verdict.misfit for verdict in verdicts.values())
        if misfit <= budget:
            return Simplified([kept], misfit, sum(verdict.shortening for verdict in verdicts.values()))
        count = max(count, len(runs))
        excesses = {first: excess(first, runs[first], verdict) for first, verdict in verdicts.items()}
        waiting = []
        for first in [first for first, over in excesses.items() if over >= min(1, max(excesses.values()))]:
            waiting += [(first, verdicts[first].cut), (verdicts[first].cut, runs.pop(first))]
            del series[first]
            cuts, count = cuts + 1, count + 1


def simplified(
    network: Network,
    budget: float,
    cell_sizes: Mapping[int, float],
    wavenumber: float,
    lossy: Collection[int],
) -> Simplified:
    """Curves within the misfit `budget`, for waves up to `wavenumber`. `lossy` walls have an admittance."""
    traces = [Trace(stretch) for stretch in network.stretches]
    found = [Simplified([np.arange(len(trace.breaks))]) for trace in traces]
    many = [i for i, trace in enumerate(traces) if len(trace.breaks) > FEWEST_IN_STRETCH and budget]
    lines = [shapely.LineString(as_xy(coarse_line(trace)[1])) for trace in traces] if many else []
    degrees = np.bincount(network.ends.ravel())
    for i in many:
        stretch = network.stretches[i]
        first, last = stretch.ends
        others = [line for j, line in enumerate(lines) if j != i and network.stretches[j].wall != AXIS]
        exposure = Exposure(traces[i], bool(first == last and degrees[first] == 2), others)
        edge_length = min(cell_sizes[side] for side in stretch.kind[:2] if side != VOID)
        found[i] = _of_stretch(exposure, budget, edge_length, wavenumber, stretch.wall in lossy)
    return Simplified(
        [each.kept[0] for each in found],
        max(each.misfit for each in found),
        max(each.shortening for each in found),
    )
