"""Divide the outlines into edges, short enough for the wave, the curvature and the narrow gaps."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from scatres.meshing.outlines import bulge
from scatres.meshing.outlines.boundary import Boundary
from scatres.meshing.outlines.crowding import crowded, thin_wedges
from scatres.meshing.outlines.kinks import kinks
from scatres.meshing.outlines.links import Link
from scatres.problem.array_types import Mask, Real

# The most that an edge's tangent turns at its greatest curvature, in radians. More distorts the cell.
MAX_TURN = 0.7
# The same on a metal, where the cells on the two sides must be alike.
METAL_TURN = 0.5
# How closely a bulge follows its curve, at least; and how far above the outline's own rounding it may stay.
FIT = 5e-14
FIT_OVER_ROUNDING = 100.0
# No edge is halved below this length, near which gmsh starts to make slivers.
SHORTEST = 2e-8
# The edges at the tip of a wedge are at least this share of each other's length,
EVEN = 0.75
# and at a cusp they agree to this share, or the cell between them would fold.
CUSP_EVEN = 1e-4
# Each correction of a cut gains a digit or so on its distance from the cusp.
CORRECTIONS = 12


def _cuts(link: Link, start: float, end: float) -> Real:
    """Parameters that divide a smooth part of an arc into edges of about equal length and turn."""
    arc, most_turn = link.arc, METAL_TURN if link.metal else MAX_TURN
    t = np.linspace(start, end, 2 if arc.straight and not link.widening else 257)
    steps = np.diff(points := arc.at(t))
    length = link.widening(link.edge_length, points[1:].real) if link.widening else link.edge_length
    turn = 0 if arc.straight else np.abs(np.angle(steps * np.append(steps[1], steps[:-1]).conj()))
    need = np.cumsum(np.maximum(np.abs(steps) / length, turn / (0.8 * most_turn)))
    cuts = np.interp(
        np.linspace(0, need[-1], 1 + max(1, int(np.ceil(need[-1] - 1e-6)))), np.append(0, need), t
    )
    cuts[[0, -1]] = start, end
    return cuts


def _evenly(links: Sequence[Link]) -> Boundary:
    rows = []
    for i, link in enumerate(links):
        fit = max(FIT, FIT_OVER_ROUNDING * link.rounding) / 3
        breaks = np.zeros(0) if link.arc.straight else kinks(link.arc, fit)
        for start, end in pairwise([0.0, *breaks, 1.0]):
            rows += [(i, *span) for span in pairwise(_cuts(link, start, end))]
    table = np.array(rows)
    return Boundary.along(links, table[:, 0].astype(int), table[:, 1:])


def _unresolved(boundary: Boundary) -> Mask:
    """Edges that turn too far, or that their bulge does not follow."""
    bulges, misfits = boundary.fitted
    first, second = bulge.derivatives(boundary.chords, bulges, np.linspace(0.05, 0.95, 7))
    noise = FIT_OVER_ROUNDING * boundary.of_links("rounding")
    most = np.where(boundary.of_links("metal"), METAL_TURN, MAX_TURN)
    turning = np.abs((second / first).imag).max(axis=1) > most
    # Second derivatives of the fit magnify the outline's rounding about TERMS² times.
    turning &= np.abs(boundary.chords) > bulge.TERMS**2 * noise
    return turning | (misfits > np.maximum(FIT, noise))


def _even_tips(boundary: Boundary) -> Boundary:
    """Make the two edges at the tip of each thin wedge about equally long."""
    lengths, wedges = np.abs(boundary.chords), np.setdiff1d(thin_wedges(boundary), boundary.cusps)
    halves = np.append(wedges ^ 1, boundary.after[wedges])
    ratios = lengths[np.roll(halves, len(wedges)) // 2] / lengths[halves // 2]
    share = np.zeros(len(lengths))
    share[halves[ratios < EVEN] // 2] = np.where(halves % 2, 1 - ratios, ratios)[ratios < EVEN]
    return boundary.split(share > 0, share) if share.any() else boundary


def _even_cusps(boundary: Boundary) -> Boundary:
    """Cut the edges at each cusp to one length, and clear of the next corner."""
    halves = np.unique([boundary.cusps ^ 1, boundary.after[boundary.cusps]])
    edges, vertices = halves // 2, boundary.ends.ravel()[halves]
    lengths, corner = np.abs(boundary.chords[edges]), np.zeros(len(boundary.points), bool)
    corner[boundary.ends[:, ::-1].ravel()[boundary.turns > MAX_TURN]] = True
    wanted = np.zeros(len(halves))
    for at in (vertices == vertex for vertex in np.unique(vertices)):
        least, blocked = lengths[at].min(), corner[boundary.ends.ravel()[halves[at] ^ 1]].any()
        longer = lengths[at] > (1 + CUSP_EVEN) * least
        if least > SHORTEST and (blocked or (EVEN * lengths[at][longer] < least).any()):
            wanted[at] = 0.6 * least
        else:
            wanted[at] = least * longer * (least > SHORTEST)
    # An edge between two cusps is cut for one of them now, and for the other in the next round.
    rows = np.flatnonzero(wanted)[np.unique(edges[wanted > 0], return_index=True)[1]]
    if not len(rows):
        return boundary
    edges, back, wanted = edges[rows], halves[rows] % 2, wanted[rows]
    shares, tips = wanted / lengths[rows], boundary.samples[edges, back]
    for _ in range(CORRECTIONS):
        cuts = boundary.on(boundary.links, edges, np.abs(back - shares)[:, None])[:, 0]
        shares = np.minimum(shares * (wanted / np.abs(cuts - tips)) ** 0.8, 0.95)
    share = np.zeros(len(boundary))
    share[edges] = np.abs(back - shares)
    return boundary.split(share > 0, share)


def refined(boundary: Boundary, most_edges: int) -> Boundary:
    """Halve edges until all are short enough, or there are more than `most_edges`."""
    while len(boundary) <= most_edges:
        marked = _unresolved(boundary) & (np.abs(boundary.chords) > SHORTEST)
        if not marked.any():
            if (evened := _even_cusps(boundary)) is not boundary:
                boundary = evened
                continue
            boundary = _even_tips(boundary)
            marked = crowded(boundary) & (np.abs(boundary.chords) > SHORTEST)
        if not marked.any():
            break
        boundary = boundary.split(marked)
    return boundary


def divide(links: Sequence[Link], most_edges: int) -> Boundary:
    return refined(_evenly(links), most_edges)
