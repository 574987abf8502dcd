"""A layer of cells on each side of a metal's surface, the one the mirror image of the other.

Where the coefficient a changes its sign, an ordinary mesh has false plasmons: fields on a few cells whose
energies on the two sides cancel at a contrast that the mesh decides. With mirrored cells they cancel only
near the contrast -1, as the true ones do (Bonnet-Ben Dhia, Carvalho and Ciarlet). The mirror is the
inversion in the surface's circle of curvature, which is conformal and so keeps those energies.
"""

from dataclasses import replace

import numpy as np
import shapely
from scipy.special import exprel

from scatres.meshing.cells.lining import Lining
from scatres.meshing.cells.triangulation import AXIS, SEAM
from scatres.meshing.outlines import bulge
from scatres.meshing.outlines.boundary import Boundary
from scatres.meshing.outlines.crowding import SHARP, thin_wedges
from scatres.problem.array_types import Points, Real
from scatres.problem.geometry.arcs import as_xy
from scatres.problem.geometry.network import VOID

# The layer is this share of its edges' length deep, unless something is in the way,
DEPTH = 0.6
# but on a body of revolution, where the mirror keeps energies only roughly, this share of the radius of
# curvature, down to the second of that length,
BENT_DEPTH, LEAST_DEPTH = 0.08, 0.2
# and takes at most this share of an edge of the axis.
AXIS_SHARE = 0.35
# It keeps this share of its depth clear of other things,
CLEARANCE = 0.4
# for which it is thinned by this factor, at most so many times.
THINNING, ROUNDS = 0.7, 30

_SIDES = np.array([1, -1])


class _MetalSurface:
    """A boundary's `edges` on a metal, with their normals into it and their curvatures toward it."""

    def __init__(self, boundary: Boundary) -> None:
        self.boundary, sign = boundary, boundary.of_links("metal")
        self.edges = edges = np.flatnonzero(sign)
        self.ends, self.sign = boundary.ends[edges], sign[edges, None]
        slope, bend = bulge.derivatives(boundary.chords[edges], boundary.fitted[0][edges], bulge.SAMPLES)
        self.normals = 1j * self.sign * np.sign(slope)
        self.curvatures = self.sign * (bend / slope).imag / abs(slope)

    def off(self, depths: Real, samples: slice | list[int] = slice(None)) -> Points:
        """The points at `depths` into the metal from the edges' samples, and then their mirror images."""
        depths = _SIDES[:, None, None] * depths
        rise = depths * exprel(-self.curvatures[:, samples] * depths)
        return self.boundary.samples[self.edges][:, samples] + self.normals[:, samples] * rise

    def vertices(self, depths: Real) -> Points:
        """The same for all vertices, from the mean over the edges that meet there."""
        points = self.boundary.points
        sums = np.zeros((len(points), 2), complex)
        counts = np.bincount(self.ends.ravel(), minlength=len(points))
        np.add.at(sums, self.ends, np.moveaxis(self.off(depths[self.ends], [0, 1]), 0, -1))
        moved = np.where(depths > 0, sums.T / np.maximum(counts, 1), points)
        moved.real[:, self.boundary.ends[self.boundary.tags == AXIS]] = 0
        return moved


def _first_depths(surface: _MetalSurface) -> Real:
    """The depth at each vertex: 0 at corners and junctions, where the layer tapers off."""
    boundary, count = surface.boundary, len(surface.boundary.points)
    lengths, on_axis = np.abs(boundary.chords), boundary.tags == AXIS
    depths, normals = np.full(count, np.inf), np.zeros(count, complex)
    np.minimum.at(depths, boundary.ends, (lengths * np.where(on_axis, AXIS_SHARE, DEPTH))[:, None])
    if on_axis.any():
        r = boundary.samples[surface.edges].real.max(axis=1, keepdims=True)
        bends = np.maximum(np.abs(surface.curvatures), np.abs(surface.normals.real) / r).max(axis=1)
        thin = np.maximum(BENT_DEPTH / (bends + 1e-300), LEAST_DEPTH * lengths[surface.edges])
        np.minimum.at(depths, surface.ends, thin[:, None])
    np.add.at(normals, surface.ends, surface.normals[:, :2])
    own, axial, every = (
        np.bincount(e.ravel(), minlength=count) for e in (surface.ends, boundary.ends[on_axis], boundary.ends)
    )
    smooth = (own == 2) & (every == 2) & (np.abs(normals) > 2 * np.cos(SHARP / 2))
    pole = (own == 1) & (axial == 2) & (every == 3) & (np.abs(normals.real) < SHARP / 2)
    depths[~smooth & ~pole] = 0
    wedges = thin_wedges(boundary)
    depths[boundary.ends[np.append(wedges, boundary.after[wedges]) // 2]] = 0
    return depths


def _depths(surface: _MetalSurface) -> Real:
    """Those depths, thinned until the layer is clear of the other edges and of itself."""
    boundary, depths = surface.boundary, _first_depths(surface)
    lines = shapely.linestrings(as_xy(boundary.points[boundary.ends]))
    ends = np.concatenate([boundary.ends, surface.ends])
    for _ in range(ROUNDS):
        corners = np.hstack([boundary.points[surface.ends], *surface.vertices(depths)[:, surface.ends]])
        bands = shapely.convex_hull(shapely.multipoints(as_xy(corners)))
        reach = CLEARANCE * depths[surface.ends].max(axis=1)
        band, other = shapely.STRtree(np.append(lines, bands)).query(bands, "dwithin", reach)
        apart = (surface.ends[band, :, None] != ends[other, None]).all(axis=(1, 2))
        blocked = band[apart & (reach[band] > 0)]
        if not len(blocked):
            break
        own = depths[surface.ends[blocked]]
        depths[surface.ends[blocked][own > THINNING * own.max(axis=1, keepdims=True)]] *= THINNING
    return depths


def mirrored(boundary: Boundary, lining: Lining) -> Lining:
    """The lining with the layers along the boundary's metals added."""
    if not boundary.of_links("metal").any():
        return lining
    mesh = lining.mesh
    surface, s = _MetalSurface(boundary), bulge.SAMPLES
    depths = _depths(surface)
    lifted, count = np.flatnonzero(depths), len(mesh.points)
    numbers = np.tile(np.arange(count), (2, 1))
    numbers[:, lifted] = count + np.arange(2 * len(lifted)).reshape(2, -1)
    moved = surface.vertices(depths)[:, lifted]
    points, images = np.append(mesh.points, moved), np.append(mesh.points, moved[::-1])
    first, last = depths[surface.ends].T[:, :, None]
    outer, diagonal = surface.off(first + (last - first) * s), surface.off(last * s)
    upright = surface.off(first * s, [0]), surface.off(last * s, [1])

    edges, sides, axis = mesh.edges.copy(), boundary.sides.tolist(), np.flatnonzero(boundary.tags == AXIS)
    seams: dict[tuple[int, int], tuple[Points, int]] = {}
    cells, materials, poles = list[list[int]](), list[int](), dict[tuple[int, int], list[int]]()
    for row, (edge, (a, b)) in enumerate(zip(surface.edges.tolist(), surface.ends.tolist(), strict=True)):
        for side in (0, 1) if depths[a] or depths[b] else ():
            left = surface.sign[row, 0] * _SIDES[side] > 0
            material, (c, d) = sides[edge][not left], numbers[side, [a, b]].tolist()
            own = [[a, b, d], [a, d, c]] if a != c and b != d else [[a, b, d if a == c else c]]
            cells += [cell if left else cell[::-1] for cell in own]
            materials += [material] * len(own)
            seams[c, d] = outer[side, row], edge
            if len(own) == 2:
                seams[a, d] = diagonal[side, row], edge
            for foot, head, samples in ((a, c, upright[0]), (b, d, upright[1])):
                if foot != head:
                    seams[foot, head] = samples[side, row], edge
                if foot != head and foot in boundary.ends[axis]:
                    # The layer takes over the start of an edge of the axis, which runs upward.
                    down = bool(points[head].imag < points[foot].imag)
                    edges[axis[boundary.ends[axis, int(down)] == foot], int(down)] = head
                    poles[foot, head] = [material, VOID] if down else [VOID, material]
    if not cells:
        return lining
    pairs = [*poles, *(pair for pair in seams if pair not in poles)]
    bulges = bulge.fit(np.array([seams[pair][0] for pair in pairs]))[0]
    bulges.real[: len(poles)] = 0
    layered = replace(
        mesh,
        points=points,
        images=images,
        cells=np.concatenate([mesh.cells, cells]),
        materials=np.append(mesh.materials, materials),
        edges=np.concatenate([edges, pairs]),
        tags=np.append(mesh.tags, np.where(np.arange(len(pairs)) < len(poles), AXIS, SEAM)),
        bulges=np.concatenate([mesh.bulges, bulges]),
        origins=np.append(np.arange(len(boundary)), np.full(len(pairs), -1)),
    )
    sources = np.append(np.arange(len(boundary)), [seams[pair][1] for pair in pairs])
    return Lining(layered, np.array([*sides, *poles.values()]), sources)
