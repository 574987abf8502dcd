"""Find where a user's curve is not smooth, so that mesh vertices can go there."""

import numpy as np

from scatres.errors import InputError
from scatres.meshing.outlines import bulge
from scatres.problem.array_types import Real
from scatres.problem.geometry.arcs import Arc

# A smooth curve is followed to rounding on pieces far longer than this share of its parameter.
SUSPECT = 1e-4
# Pieces this short have no digits left in their parameter.
FINEST = 1e-14
# Pieces are cut unevenly, so that a kink at a round parameter is not stepped over.
CUT = 0.4871
# More rough pieces than this at once are noise, not kinks.
MOST_PIECES = 50_000


def _misfits(arc: Arc, starts: Real, ends: Real) -> Real:
    return bulge.fit(arc.at(starts[:, None] + (ends - starts)[:, None] * bulge.SAMPLES))[1]


def _pinpointed(arc: Arc, middle: float, length: float, fit: float) -> float:
    """Midway between the farthest points to which the curve is smooth, from the left and from the right."""
    sides = np.array([-1.0, 1.0])
    anchors = np.clip(middle + 10 * length * sides, 0, 1)
    good, bad = middle + 5 * length * sides, middle - 5 * length * sides
    for _ in range(14):
        trial = (good + bad) / 2
        smooth = _misfits(arc, anchors, trial) <= fit
        good, bad = np.where(smooth, trial, good), np.where(smooth, bad, trial)
    return float(good.mean())


def kinks(arc: Arc, fit: float) -> Real:
    """The parameters inside an arc around which no polynomial follows it to `fit`."""
    spans, smooth = np.array([[0.0, 1.0]]), []
    while len(spans):
        if len(spans) > MOST_PIECES:
            raise InputError("a curve is rough everywhere; compute it in double precision, or give a Polygon")
        rough = (_misfits(arc, *spans.T) > fit) & (np.diff(spans)[:, 0] > FINEST)
        smooth.append(spans[~rough])
        start, end = spans[rough].T
        cut = start + CUT * (end - start)
        spans = np.concatenate([np.column_stack([start, cut]), np.column_stack([cut, end])])
    pieces = np.concatenate(smooth)
    pieces = pieces[np.argsort(pieces[:, 0])]
    lengths = np.diff(pieces)[:, 0]
    # The pieces shrink geometrically toward a kink: it lies in the shortest of those around it.
    found: list[float] = []
    for i in np.argsort(lengths)[: np.count_nonzero(lengths < SUSPECT)]:
        middle = pieces[i].mean()
        if np.abs(np.array([0.0, 1.0, *found]) - middle).min() > 10 * lengths[i]:
            found.append(_pinpointed(arc, middle, lengths[i], fit))
    return np.sort(found)
