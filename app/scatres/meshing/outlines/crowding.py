"""Edges that are too long for their neighbours, for a gap beside them, or for a corner near them."""

import numpy as np
import shapely

from scatres.meshing.cells.triangulation import AXIS
from scatres.meshing.outlines import bulge
from scatres.meshing.outlines.boundary import Boundary
from scatres.problem.array_types import Indices, Mask, Real
from scatres.problem.drawings.sides import pair_keys
from scatres.problem.geometry.arcs import as_xy
from scatres.problem.geometry.network import VOID, cycles

# The most that an edge is longer than the next one. gmsh makes slivers at larger jumps.
MAX_GROWTH = 3.0
# The most that an edge is longer than a gap beside it: the field varies slowly along a channel.
GAP_ASPECT = 5.0
# The same for a metal's edge, beside which a layer of mirrored cells must fit.
METAL_ASPECT = 1.5
# The most that an edge is longer than its distance to a corner, where the field is singular.
CORNER_ASPECT = 2.0
# The most that an edge is longer than the radius of a thin rod, whose field is singular on the axis.
ROD_ASPECT = 3.0
# A thinner rod is divided like one of this radius: a wall that grazes the axis would take endless edges.
THINNEST_ROD = 2e-4
# A slender cone is a thin rod all the way to its tip. So little of it holds too little energy to matter.
CONE_TIP = 0.02
# A curve that leaves the axis at less than this angle, in radians, is tangent to it.
TANGENT = 1e-3
# The most that an edge bulges, as a share of its distance to another: neither cells nor chords may cross.
MAX_BULGE = 0.25
# A turn, in radians, that makes a vertex a corner to keep a distance from.
SHARP = 0.35
# A turn past this makes a thin wedge. Its tip stays one thin cell, as no division makes it wider.
WEDGE = 2.4
# The sine of the angle to an edge from which on something lies beside it rather than ahead.
SIDEWAYS = 0.7


def thin_wedges(boundary: Boundary) -> Indices:
    """The halves whose wedge, or the rest of the full turn, is thin."""
    return np.flatnonzero((boundary.turns > WEDGE) & ~boundary.free)


def _in_gaps(boundary: Boundary, tree: shapely.STRtree, lengths: Real, tips: Mask) -> Indices:
    chords, ends, lines = boundary.chords, boundary.ends, tree.geometries
    rise = np.abs((bulge.offset(boundary.fitted[0], np.array([0.5]))[:, 0] / chords).imag) * lengths
    least = lengths / np.where((boundary.of_links("metal") != 0) & ~tips, METAL_ASPECT, GAP_ASPECT)
    e, other = tree.query(lines, "dwithin", np.maximum(least, rise / MAX_BULGE))
    apart = (ends[e, :, None] != ends[other, None]).all(axis=(1, 2))
    e, other = e[apart], other[apart]
    across = np.diff(shapely.get_coordinates(shapely.shortest_line(lines[e], lines[other])) @ [1, 1j])[::2]
    bearing = np.exp(1j * np.angle(across * chords[e].conj()))
    half = 2 * e + (bearing.imag <= 0)
    # What lies ahead of a metal's edge leaves room for its layer.
    least = np.where(np.abs(bearing.imag) < SIDEWAYS, lengths[e] / GAP_ASPECT, least[e])
    narrow = (boundary.sides.ravel()[half] != VOID) & (np.abs(across) < least)
    # A tip is as close to the other side of its wedge, for its length, however short it is made. That side
    # lies in the wedge's own cycle, and is never squarely off the tip's open side.
    labels, thin = cycles(boundary.after), np.zeros(2 * len(boundary), bool)
    wedges = thin_wedges(boundary)
    thin[wedges] = thin[boundary.after[wedges]] = True
    own = np.zeros(len(e), bool)
    for side in (2 * e, 2 * e + 1):
        alongside = (labels[side] == labels[2 * other]) | (labels[side] == labels[2 * other + 1])
        own |= thin[side] & alongside & ((half == side) | (np.abs(bearing.imag) < SIDEWAYS))
    return e[~own & (narrow | (MAX_BULGE * np.abs(across) < rise[e]))]


def _near_corners(boundary: Boundary, tree: shapely.STRtree, lengths: Real) -> Mask:
    ends, lines = boundary.ends, tree.geometries
    corners = np.unique(ends[:, ::-1].ravel()[boundary.turns > SHARP])
    longest = np.zeros(len(boundary.points))
    np.maximum.at(longest, ends, lengths[:, None])
    spots = shapely.points(as_xy(boundary.points[corners]))
    c, e = tree.query(spots, "dwithin", longest[corners] / CORNER_ASPECT)
    e2, c2 = shapely.STRtree(spots).query(lines, "dwithin", lengths / CORNER_ASPECT)
    c, e = np.append(c, c2), np.append(e, e2)
    apart = (ends[e] != corners[c, None]).all(axis=1)
    c, e = c[apart], e[apart]
    limits = CORNER_ASPECT * shapely.distance(spots[c], lines[e])
    allowed = np.full(len(longest), np.inf)
    np.minimum.at(allowed, corners[c], limits)
    marked = lengths > allowed[ends].min(axis=1)
    marked[e[lengths[e] > limits]] = True
    return marked


def _on_thin_rods(boundary: Boundary, lengths: Real) -> Mask:
    """Edges with cells outside them that are long for their distance from the axis."""
    z = boundary.points[boundary.ends]
    outer = np.where(boundary.chords.imag > 0, boundary.sides[:, 1], boundary.sides[:, 0])
    radii = np.maximum(z.real.max(axis=1), THINNEST_ROD)
    marked = (boundary.tags != AXIS) & (outer != VOID) & (lengths > ROD_ASPECT * radii)
    poles = z[(z.real == 0) & (boundary.tags != AXIS)[:, None]]
    marked[marked] = ~(np.abs(z[marked, :, None] - poles).max(axis=1) < CONE_TIP).any(axis=1)
    # The cell in a cusp beside the axis must stay whole.
    tangent = (z.real == 0) & (np.abs(np.sign(boundary.leaving).real).reshape(-1, 2) < TANGENT)
    return marked & ~tangent.any(axis=1)


def _doubled(boundary: Boundary) -> Mask:
    """Edges that their ends do not tell from another edge, or from their own other side."""
    ends = boundary.ends
    _, same, count = np.unique(pair_keys(ends), return_inverse=True, return_counts=True)
    return (count[same] > 1) | (ends[:, 0] == ends[:, 1]) | boundary.free.reshape(-1, 2).all(axis=1)


def crowded(boundary: Boundary) -> Mask:
    if (doubled := _doubled(boundary)).any():
        return doubled
    lengths, after = np.abs(boundary.chords), boundary.after
    tree = shapely.STRtree(shapely.linestrings(as_xy(boundary.points[boundary.ends])))
    tips, wedges = np.zeros(len(boundary), bool), thin_wedges(boundary)
    tips[wedges // 2] = tips[after[wedges] // 2] = True
    shortest = np.full(len(boundary.points), np.inf)
    np.minimum.at(shortest, boundary.ends, lengths[:, None])
    marked = (lengths > MAX_GROWTH * shortest[boundary.ends].min(axis=1)) & ~tips
    marked[_in_gaps(boundary, tree, lengths, tips)] = True
    marked |= _near_corners(boundary, tree, lengths)
    return marked | _on_thin_rods(boundary, lengths) if AXIS in boundary.tags else marked
