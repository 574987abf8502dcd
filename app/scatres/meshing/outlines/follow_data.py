"""Shorter edges where a function along the walls or outlines varies fast, and a vertex where it jumps."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.polynomial import chebyshev
from scipy.fft import dct

from scatres.meshing.cells.corners import FAINT, Corner
from scatres.meshing.cells.triangulation import Triangulation
from scatres.meshing.outlines.divide import SHORTEST
from scatres.meshing.outlines.simplify import ALLOWANCE
from scatres.meshing.plane import PlaneDomain
from scatres.problem.array_types import Indices, Mask, Points, Real
from scatres.problem.geometry.network import VOID
from scatres.runtime.parallel import on_root

# From a domain, some of its coarse edges and a row of parameters in [0, 1] for each, to the values there.
Along = Callable[[PlaneDomain, Indices, Real], Points]
# From points and the normals out of the cells there, to values.
WallData = Callable[[Points, Points], Points]

# Samples on each edge: a thousandth of the obstacles' radius apart at most, unless the edges are very many.
MOST_SAMPLES, FEWEST_SAMPLES, ALL_SAMPLES = 1025, 65, 200_000
# Halvings that take the gap between two samples down to rounding.
BISECTIONS = 45
# Noise is never resolved, so no more edges than this are added.
MOST_ADDED = 2000
# Where wall data jump, the field holds r log r, with up to this share of its energy.
JUMP_STRENGTH = 0.1


def on_walls(data: WallData) -> Along:
    """`data` on the walls that are not soft, and 0 on the other edges."""

    def along(domain: PlaneDomain, edges: Indices, s: Real) -> Points:
        mesh, values = domain.coarse, np.zeros(s.shape, complex)
        at = np.isin(mesh.tags[edges], [tag for tag, wall in domain.walls.items() if not wall.soft])
        if at.any():
            x, normals = _frames(mesh, edges[at], s[at])
            values[at] = data(x.ravel(), normals.ravel()).reshape(x.shape)
        return values

    return along


def _frames(mesh: Triangulation, edges: Indices, s: Real) -> tuple[Points, Points]:
    """The points of walls, and the normals out of their cells."""
    start, end = mesh.points[mesh.edges[edges]].T[:, :, None]
    series = mesh.bulges[edges].T[:, :, None]
    value, slope = (chebyshev.chebval(2 * s - 1, chebyshev.chebder(series, n, scl=2), False) for n in (0, 1))
    turn = np.where(mesh.sides[:, 0] == VOID, -1, 1)
    tangents = end - start + (1 - 2 * s) * value + s * (1 - s) * slope
    return start + s * (end - start) + s * (1 - s) * value, -1j * np.sign(tangents) * turn[edges, None]


def _sampled(domain: PlaneDomain, along: Along) -> tuple[Real, Points, Real]:
    """Chebyshev points of all edges, the values there, and the edges' lengths."""
    lengths = np.abs(np.diff(domain.coarse.points[domain.coarse.edges]))
    count = int(np.clip(ALL_SAMPLES // len(lengths), FEWEST_SAMPLES, MOST_SAMPLES))
    # A jump that no edge could part from a vertex counts as at that vertex.
    margin = np.minimum(SHORTEST / lengths, 0.5)
    s = np.clip((1 + chebyshev.chebpts2(count)) / 2, margin, 1 - margin)
    return s, along(domain, np.arange(len(lengths)), s), lengths[:, 0]


def _cuts(domain: PlaneDomain, along: Along, degree: int, target: float, noise: float) -> tuple[Mask, Real]:
    """The edges to be cut, and where: at a jump, or else in the middle."""
    s, values, lengths = _sampled(domain, along)
    tails = np.abs(dct(values, 1)[:, degree + 1 :]).max(axis=1) / (s.shape[1] - 1)
    allowed = target * np.mean(np.abs(values).mean(axis=1) * lengths)
    marked = ((tails - noise) * lengths > allowed) & (lengths > 2 * SHORTEST)
    edges, shares = np.flatnonzero(marked), np.full(len(marked), 0.5)
    if not len(edges):
        return marked, shares
    gaps = np.abs(np.diff(values[edges])).argmax(axis=1)[:, None] + np.arange(2)
    ends, sides = np.take_along_axis(s[edges], gaps, 1), np.take_along_axis(values[edges], gaps, 1)
    first, rows = np.abs(np.diff(sides)), np.arange(len(edges))
    for _ in range(BISECTIONS):
        middle = ends.mean(axis=1, keepdims=True)
        value = along(domain, edges, middle)
        nearer = np.abs(sides - value).argmin(axis=1)
        ends[rows, nearer], sides[rows, nearer] = middle[:, 0], value[:, 0]
    shares[edges] = np.where(np.abs(np.diff(sides)) > first / 2, ends[:, :1], 0.5)[:, 0]
    return marked, shares


def resolving(
    domain: PlaneDomain, along: Along, degree: int, target: float, most_edges: int, noise: float = 0.0
) -> PlaneDomain:
    """The domain with its outlines divided until `degree` follows the function, to `target` of its integral.

    Its values may be off by `noise`. A domain without outlines is left as it is.
    """
    most_edges = min(most_edges, len(domain.coarse.edges) + MOST_ADDED)
    while domain.boundary is not None:
        marked, shares = on_root(domain.comm, partial(_cuts, domain, along, degree, target, noise))
        if not marked.any() or len(marked) + marked.sum() > most_edges:
            break
        # Both sides of a screen are one edge of the outlines, and the seams of a mirrored layer are none.
        origins, cuts = np.asarray(domain.coarse.origins), np.zeros(len(domain.boundary))
        cuts[origins[marked & (origins >= 0)]] = shares[marked & (origins >= 0)]
        if not cuts.any():
            break
        domain = domain.remeshed(domain.boundary.split(cuts > 0, cuts), most_edges)
    return domain


def with_jumps(domain: PlaneDomain, along: Along) -> PlaneDomain:
    """The domain with a corner at each vertex of a wall where the function jumps."""

    def corners() -> list[Corner]:
        mesh, (_, values, _) = domain.coarse, _sampled(domain, along)
        walls = mesh.tags > 0
        ends, at_ends = mesh.edges[walls].ravel(), values[walls][:, [0, -1]].ravel()
        last = np.zeros(len(mesh.points), complex)
        last[ends] = at_ends
        jumps = np.abs(at_ends - last[ends]) / (np.abs(values).max() or 1)
        found = zip(ends.tolist(), (JUMP_STRENGTH * jumps**2).tolist(), strict=True)
        return [Corner(vertex, 1.0, strength) for vertex, strength in found if strength > FAINT]

    if not len(domain.coarse.edges):
        return domain
    singular, outlines = (*domain.singular, *on_root(domain.comm, corners)), domain.outlines
    if outlines and outlines.shortening:
        # Wall data act along the wall's whole length, of which a curve in place of rough pieces lacks some.
        network = replace(outlines.network, misfit=outlines.network.misfit + outlines.shortening / ALLOWANCE)
        outlines = replace(outlines, network=network, shortening=0.0)
    return replace(domain, singular=singular, outlines=outlines)
