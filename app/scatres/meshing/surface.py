"""The walls and interfaces of a coarse mesh, as a wave that is bound to them sees them."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from scatres.meshing.outlines import bulge
from scatres.problem.array_types import Mask
from scatres.problem.geometry.chain import Indices, Real
from scatres.problem.geometry.shapes import Points, as_xy

# Where an edge is sampled.
ALONG = np.array([1, 3, 5]) / 6
# Two points face each other if the cosine between their normals is above this,
FACING = 0.8
# and the one is at most this many gaps to the side of the other's normal, or within its own spacing.
ASIDE = 0.3
# A smaller gap than this share of the distance to the side is the bending of a single surface.
THINNEST = 0.05
# Only the tip of a cusp is this many times longer than its gap. No wave returns from there, and none counts.
TIP_ASPECT = 8.0
# Each point is compared with so many of the nearest, and with so many from all over.
NEAREST, SPREAD = 48, 300


class Surface(NamedTuple):
    """A row for each facet, in the frame's units. Its tag is that of a wall, or INTERFACE.

    `sides` are the materials in front of it and behind it, and `gaps` their thicknesses there. Behind a wall
    is VOID. `clearances` reach on through other media, to the next metal's surface or wall. `curvature` is
    the larger principal one. `wedge` is the angle of the metal, or of the medium before a wall, at the
    facet's sharpest rim, in radians, and `reach` is its largest distance from an axis of revolution.
    """

    tags: Indices
    sides: Indices
    middles: Real
    lengths: Real
    gaps: Real
    clearances: Real
    curvature: Real
    wedge: Real
    reach: Real


def gaps_between(points: Real, normals: Real, spacings: Real, among: Mask | None = None) -> Real:
    """For each facet, how far it is to another surface along its `normals`, and against them.

    Each has a row of `points`, which are `spacings` apart. The other facet is `among` some, or all.
    """
    x, n = (part.reshape(-1, part.shape[-1]) for part in (points, normals))
    others = np.arange(len(x)) if among is None else np.flatnonzero(np.repeat(among, points.shape[1]))
    if not len(others):
        return np.full((len(points), 2), np.inf)
    near = others[KDTree(x[others]).query(x, range(1, min(NEAREST, len(others)) + 1))[1]]
    spread = others[:: len(others) // SPREAD + 1]
    slack, gaps = np.repeat(spacings, points.shape[1]), np.full((2, len(x)), np.inf)
    for other in (*near.T, *spread):
        links, cosines = x[other] - x, (n[other] * n).sum(axis=-1)
        own, theirs = (links * n).sum(axis=-1), (links * n[other]).sum(axis=-1) * np.sign(cosines)
        gap, aside = np.abs(own + theirs) / 2, np.linalg.norm(links - own[:, None] * n, axis=-1)
        facing = (np.abs(cosines) > FACING) & (own * theirs > 0) & (gap > THINNEST * aside + 1e-12)
        facing &= aside < slack[other] + ASIDE * gap
        gaps = np.minimum(gaps, np.where([facing & (own > 0), facing & (own < 0)], gap, np.inf))
    return gaps.reshape(2, len(points), -1).min(axis=2).T


def along_edges(
    ends: Points, bulges: Points, tags: Indices, sides: Indices, metal: Mask, wedge: Real, revolved: bool
) -> Surface:
    """The surface of curved edges between their `ends`, which have their front on the left.

    Some have a `metal` on one side.
    """
    chords = ends[:, 1] - ends[:, 0]
    x = ends[:, :1] + np.outer(chords, ALONG) + bulge.offset(bulges, ALONG)
    first, second = bulge.derivatives(chords, bulges, ALONG)
    normals, curvature = 1j * np.sign(first), (second / first).imag / np.abs(first)
    reach = np.maximum(x.real.max(axis=1), ends.real.max(axis=1))
    if revolved:
        curvature = np.maximum(np.abs(curvature), np.abs(normals.real) / reach[:, None])
    elif len(tags):
        # A circle of any size has the plasmons of a straight line, so only changes of curvature count.
        curvature = np.abs(np.abs(curvature) - np.median(np.abs(curvature)))
    given, strong = (as_xy(x), as_xy(normals), 0.6 * np.abs(chords) / len(ALONG)), metal | (tags > 0)
    gaps = gaps_between(*given)
    both = np.array([gaps, gaps if strong.all() else gaps_between(*given, strong)])
    gaps, clearances = np.where(both * TIP_ASPECT < np.abs(chords)[:, None], np.inf, both)
    return Surface(
        tags, sides, as_xy(x[:, 1]), np.abs(chords), gaps, clearances, curvature.max(axis=1), wedge, reach
    )
