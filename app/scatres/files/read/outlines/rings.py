"""From a list of points to outlines: where one ends and the next begins."""

from bisect import bisect
from itertools import pairwise

import numpy as np
import shapely

from scatres.files.read.messages import listed
from scatres.files.read.outlines.airfoils import check_count, from_two_surfaces, with_elements
from scatres.files.read.outlines.listing import XY, Listing, extent
from scatres.problem.geometry.arcs import NEGLIGIBLE

# Blocks of points may be one outline or several. The steps from block to block are compared with the sides
# that would close each block. They are one outline below the first ratio, and several above the second.
ONE, SEVERAL = 0.25, 1.5
# A last point this close to the first, as a share of the outline, was meant to be the first again.
CLOSING = 1e-3


def _is_simple(points: XY) -> bool:
    if len(points) < 3 or not (size := extent(points)):
        return False
    polygon = shapely.Polygon((points - points[0]) / size)
    return bool(polygon.area > NEGLIGIBLE and polygon.is_valid)


def _mended(points: XY) -> XY:
    """The points without a last one that just misses the first, if it makes the outline cross itself."""
    if len(points) < 4:
        return points
    miss = np.abs(points[-1] - points[0]).max()
    if miss <= NEGLIGIBLE * extent(points):
        return points[:-1]
    if 0 < miss <= CLOSING * extent(points) and not _is_simple(points):
        return next(filter(_is_simple, (points[:-1], points[1:])), points)
    return points


def _is_closed(points: XY) -> bool:
    return len(points) > 3 and np.abs(points[-1] - points[0]).max() <= NEGLIGIBLE * extent(points)


def _steps(ends: list[XY], starts: list[XY]) -> float:
    return float(np.hypot(*(np.array(ends) - np.array(starts)).T).sum())


def _are_apart(listing: Listing, cuts: list[int], points: XY, first: int) -> bool:
    """Whether the blocks between `cuts` are outlines of their own. `first` is the index of `points[0]`."""
    blocks = np.split(points, [cut - first for cut in cuts])
    starts, ends = [block[0] for block in blocks], [block[-1] for block in blocks]
    firm = all(listing.breaks[cut].firm for cut in cuts)
    whole = _is_simple(_mended(points))
    if whole and (_is_closed(points) or not _steps(ends[:-1], starts[1:])):
        return False
    simple = [_is_simple(_mended(block)) for block in blocks]
    if not all(simple):
        return firm and any(simple)
    if firm or not whole:
        return True
    ratio = _steps(ends, [*starts[1:], starts[0]]) / _steps(ends, starts)
    if ONE < ratio < SEVERAL:
        raise listing.error(
            cuts[0],
            f"follows {listing.breaks[cuts[0]].cause}, and may begin a new outline or go on with the last; "
            "end each outline with its first point again",
        )
    return ratio >= SEVERAL


def _around_closed(listing: Listing) -> set[int]:
    """The breaks before and after each run of blocks that returns to its first point."""
    points, found, done = listing.points, set[int](), 0
    stops = sorted({*listing.breaks, len(points)})
    ending: dict[tuple[float, ...], list[int]] = {}
    for stop in stops:
        ending.setdefault(tuple(points[stop - 1]), []).append(stop)
    for start in [0, *stops[:-1]] if listing.breaks else ():
        stop = next((stop for stop in ending.get(tuple(points[start]), ()) if stop > start + 3), 0)
        if start >= done and stop and (_is_simple(points[start:stop]) or stop == stops[bisect(stops, start)]):
            found |= {start, done := stop}
    return found


def _at_returns(listing: Listing, first: int, stop: int) -> set[int]:
    """The starts of the outlines that follow, without a break, one which has returned to its first point."""
    z, starts, start = listing.points[first:stop] @ np.array([1, 1j]), set[int](), 0
    order = np.argsort(z, kind="stable")
    same = z[order[1:]] == z[order[:-1]]
    next_visit = dict(zip(order[:-1][same].tolist(), order[1:][same].tolist(), strict=True))
    end = 0
    while True:
        while next_visit.get(start) == start + 1:
            start += 1
        if start not in next_visit:
            break
        end = next_visit[start]
        while next_visit.get(end) == end + 1:
            end += 1
        if (start := end + 1) == len(z):
            return starts
        starts.add(first + start)
    if starts:
        raise listing.error(
            first + end,
            "returns to the first point, and the points after it do not close; "
            "remove them, or end each outline with its first point again",
        )
    return starts


def _starts(listing: Listing) -> list[int]:
    """The first point of each outline."""
    points = listing.points
    bounds = {0, len(points)} | _around_closed(listing)
    # Firm breaks are settled first, so that a stray empty line inside an outline does not bear on them.
    for firm in (True, False):
        marks = sorted(i for i, found in listing.breaks.items() if found.firm == firm)
        for first, stop in list(pairwise(sorted(bounds))):
            cuts = marks[bisect(marks, first) : bisect(marks, stop - 1)]
            if cuts and _are_apart(listing, cuts, points[first:stop], first):
                bounds.update(cuts)
    for first, stop in list(pairwise(sorted(bounds))):
        bounds |= _at_returns(listing, first, stop)
    return sorted(bounds)[:-1]


def rings_of(listing: Listing) -> tuple[dict[str, XY], list[str]]:
    """The outlines by where they begin, and notes on what was decided."""
    listing = with_elements(listing)
    notes = []
    if surfaces := from_two_surfaces(listing):
        starts, blocks, notes = [0], [surfaces[0]], [surfaces[1]]
    else:
        check_count(listing)
        starts = _starts(listing)
        blocks = np.split(listing.points, starts[1:])
        causes = {
            listing.breaks[i].cause if i in listing.breaks else "a return to the first point"
            for i in starts[1:]
        }
        if causes:
            notes.append(f"a new outline begins after {' or '.join(sorted(causes))}")
        if passed := sorted({listing.breaks[i].cause for i in listing.breaks.keys() - starts}):
            notes.append(f"an outline goes on across {listed(passed)}")
    for i in sorted(listing.breaks.keys() - starts):
        if fault := listing.breaks[i].fault:
            raise fault
    rings = {}
    for start, block in zip(starts, blocks, strict=True):
        ring = rings[f"the outline from {listing.place(start)}"] = _mended(block)
        if len(ring) < len(block) and not _is_closed(block):
            (x0, y0), (x1, y1) = block[0], block[-1]
            notes.append(
                f"the ends ({x0:.8g}, {y0:.8g}) and ({x1:.8g}, {y1:.8g}) are taken as one point, "
                "since the outline would cross itself between them"
            )
    return rings, notes
