"""The walls and interfaces of a coarse mesh, as a wave that is bound to them sees them."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from scatres.meshing.outlines import bulge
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
# Each point is compared with so many of the nearest, and with so many from all over.
NEAREST, SPREAD = 48, 300


class Surface(NamedTuple):
    """A row for each facet, in the frame's units. Its tag is that of a wall, or INTERFACE.

    `sides` are the materials in front of it and behind it, and `gaps` their thicknesses there. Behind a wall
    is VOID. `curvature` is the larger principal one. `wedge` is the angle of the front's material at the
    facet's sharpest rim, in radians, and `reach` is its largest distance from an axis of revolution.
    """

    tags: Indices
    sides: Indices
    middles: Real
    lengths: Real
    gaps: Real
    curvature: Real
    wedge: Real
    reach: Real


def gaps_between(points: Real, normals: Real, spacings: Real) -> Real:
    """For each facet, how far it is to another surface along its `normals`, and against them.

    Each has a row of `points`, which are `spacings` apart.
    """
    x, n = (part.reshape(-1, part.shape[-1]) for part in (points, normals))
    if not len(x):
        return np.zeros((0, 2))
    near = KDTree(x).query(x, range(1, min(NEAREST, len(x)) + 1))[1]
    spread = np.arange(0, len(x), len(x) // SPREAD + 1)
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
    ends: Points, bulges: Points, tags: Indices, sides: Indices, wedge: Real, revolved: bool
) -> Surface:
    """The surface of curved edges between their `ends`, which have their front on the left."""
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
    gaps = gaps_between(as_xy(x), as_xy(normals), 0.6 * np.abs(chords) / len(ALONG))
    return Surface(tags, sides, as_xy(x[:, 1]), np.abs(chords), gaps, curvature.max(axis=1), wedge, reach)
