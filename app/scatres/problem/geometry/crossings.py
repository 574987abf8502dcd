"""Where two chains meet: at the end of a piece, at a tangent point, or across each other."""

from collections.abc import Callable

import numpy as np
import shapely

from scatres.problem.array_types import Indices, Mask, Points, Real
from scatres.problem.geometry.arcs import as_xy
from scatres.problem.geometry.chain import Chain

# Curves whose directions differ by less than this, in radians, are parallel but for rounding.
PARALLEL = 1e-8
# A search reaches this share of a segment past its ends, so that nothing falls between two segments.
OVERLAP = 0.25
# Curves that stay this close, as a share of the frame, are the same but for rounding.
SAME = 1e-13
# Halvings that take a segment down to rounding.
BISECTIONS = 42


def _knots_on(chain: Chain, other: Chain, snap: float) -> Real:
    """Rows of the two parameters at which an end of a piece of `chain` lies on `other`."""
    knots = chain.knots[: len(chain) + (not chain.closed)]
    if chain is not other:
        foot = other.nearest(knots, snap)
        on = np.flatnonzero(np.abs(foot.offsets) <= snap)
        return np.column_stack([on, foot.u[on]])
    on, segments = chain.segments.query(shapely.points(as_xy(knots)), "dwithin", snap + chain.sag)
    elsewhere = (chain.grid[segments] != on) & (chain.grid[segments + 1] != on)
    on, segments = on[elsewhere], segments[elsewhere]
    foot = chain.foot(knots[on], segments)
    # Where it runs straight back over itself, it has a tip.
    chords = np.diff(knots)
    tips = 1 + np.flatnonzero(np.abs(np.angle(-chords[1:] * chords[:-1].conj())) < PARALLEL)
    found = np.column_stack([on, foot.u])[(np.abs(foot.offsets) <= snap) & (foot.u != on)]
    return np.concatenate([found, np.column_stack([tips, tips])])


def _partings(a: Chain, b: Chain, known: Real, snap: float) -> Real:
    """Rows of the two parameters at which `a` leaves `b` after running along it, unless `known` on `a`.

    That happens inside a piece where a user's curve has a corner that was not declared.
    """
    if a.straight.all():
        return np.zeros((0, 2))

    def on(u: Real) -> Mask:
        return np.abs(b.nearest(a.at(u), snap).offsets) <= SAME

    along = on(a.grid)
    segments = np.flatnonzero(along[:-1] != along[1:])
    last = np.where(along[segments], segments, segments + 1)
    behind = np.clip(2 * last - (2 * segments + 1 - last), 0, len(along) - 1)
    known = np.append(known, known + len(a))[:, None]
    new = ~((a.grid[segments] - snap <= known) & (known <= a.grid[segments + 1] + snap)).any(axis=0)
    segments, last = segments[new & along[behind]], last[new & along[behind]]
    good, bad = a.grid[last], a.grid[2 * segments + 1 - last]
    for _ in range(BISECTIONS * bool(len(segments))):
        still = on(middle := (good + bad) / 2)
        good, bad = np.where(still, middle, good), np.where(still, bad, middle)
    return np.column_stack([good, b.nearest(a.at(good), snap).u])


def _brackets(a: Chain, b: Chain, snap: float) -> tuple[Indices, Real, Real, Indices]:
    """Pieces of `a`, short spans of t on them, and the segment of `b` that each may meet."""
    margin = snap + a.sag + b.sag
    own, others = b.segments.query(a.segments.geometries, "dwithin", margin)
    if a is b:
        own, others = own[others > own + 1], others[others > own + 1]
    start, chord = a.polygon[own], np.diff(a.polygon)[own]
    shares = ((b.polygon[others + np.array([[0], [1]])] - start) / chord).real
    spare = (OVERLAP * np.abs(np.diff(b.polygon)[others]) + 2 * margin) / np.abs(chord)
    spans = np.clip([shares.min(axis=0) - spare, shares.max(axis=0) + spare], -OVERLAP, 1 + OVERLAP)
    pieces = a.grid[own].astype(int)
    low, high = np.clip(a.grid[own] - pieces + spans * np.diff(a.grid)[own], 0, 1)
    return pieces, low, high, others


def _roots(function: Callable[[Real, Indices], Real], low: Real, high: Real, rows: Indices) -> Real:
    """For each of `rows`, where the function changes its sign between `low` and `high`."""
    from scipy.optimize.elementwise import find_root  # slow to import, and few jobs need it

    if not len(rows):
        return np.zeros(0)
    found = find_root(
        lambda t, row: function(t, row.astype(int)), (low, high), args=(rows,), tolerances={"xatol": 1e-16}
    )
    return np.where(np.isfinite(found.x), found.x, low)


def _inner_meetings(a: Chain, b: Chain, snap: float) -> Real:
    """Rows of the two parameters at the tangent points, and then at the crossings. Some come repeatedly."""
    pieces, low, high, segments = _brackets(a, b, snap)

    def gap(t: Real, rows: Indices) -> Real:
        return b.foot(a.pieces(pieces[rows], t), segments[rows]).offsets.imag

    def slant(t: Real, rows: Indices) -> Real:
        foot = b.foot(a.pieces(pieces[rows], t), segments[rows])
        return (np.sign(a.tangents(pieces[rows], t)) * foot.tangents.conj()).imag

    rows = np.arange(len(pieces))
    first, last = slant(low, rows), slant(high, rows)
    askew = np.maximum(np.abs(first), np.abs(last)) > PARALLEL
    turning = rows[askew & (first * last <= 0)]
    closest = _roots(slant, low[turning], high[turning], turning)
    # Between a closest point and either end of its span, the gap is monotone.
    rows = np.append(rows[askew], turning)
    middle = high.copy()
    middle[turning] = closest
    starts, stops = np.append(low[askew], closest), np.append(middle[askew], high[turning])
    crossed = gap(starts, rows) * gap(stops, rows) <= 0
    t = np.append(closest, _roots(gap, starts[crossed], stops[crossed], rows[crossed]))
    rows = np.append(turning, rows[crossed])
    foot = b.foot(a.pieces(pieces[rows], t), segments[rows])
    return np.column_stack([pieces[rows] + t, foot.u])[np.abs(foot.offsets) <= snap]


def _attached(a: Chain, b: Chain, u: Real, known: Real, snap: float) -> Mask:
    """Whether `a` stays on `b` all the way from each of `u` to one of the `known` parameters."""
    if not len(known) or not len(u):
        return np.zeros(len(u), bool)
    known = np.sort(np.concatenate([known + shift for shift in (-len(a), 0, len(a))]) if a.closed else known)
    beside = known[np.clip(np.searchsorted(known, u) - np.array([[1], [0]]), 0, len(known) - 1)]
    between: Points = a.at(u + (beside - u) * np.array([0.21, 0.5, 0.83])[:, None, None])
    offsets = b.nearest(between.ravel(), snap).offsets.reshape(between.shape)
    return np.asarray((np.abs(offsets) <= snap).all(axis=0).any(axis=0))


def meetings(a: Chain, b: Chain, snap: float) -> Real:
    """Rows of the parameters on `a` and on `b` at which they meet, or come within `snap`.

    Where they run together, these are the ends of their pieces. `b` may be `a` itself.
    """
    if a is not b and not shapely.dwithin(a.line, b.line, snap + a.sag + b.sag):
        return np.zeros((0, 2))
    found, inner = _knots_on(a, b, snap), _inner_meetings(a, b, snap)
    if a is b:
        return np.concatenate([found, inner])
    found = np.concatenate([found, _knots_on(b, a, snap)[:, ::-1]])
    found = np.concatenate([found, _partings(a, b, found[:, 0], snap)])
    found = np.concatenate([found, _partings(b, a, found[:, 1], snap)[:, ::-1]])
    while len(inner := inner[~_attached(a, b, inner[:, 0], found[:, 0], snap)]):
        found, inner = np.concatenate([found, inner[:1]]), inner[1:]
    return found
