"""Divide the faces that end in a sharp tip, such as cones, into sectors.

Left whole, such a face may get only one or two triangles around its tip, and those cannot follow it.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from scatres.problem.array_types import Real

# A tip is looked at from this share of the face's parameter range away.
NEARBY = 1e-3
# It is sharp if the face leaves it at more than this many radians from a plane. A smooth pole shows 0.002.
SHARP = 0.05
# The sectors of a face that goes all the way around its tip.
SECTORS = 6


def _sectors(model: Any, tag: int) -> Iterator[tuple[Real, Real]]:
    """Opposite corners of each sector's parameter range, if a side of the face's range is one sharp point."""
    (u0, v0), (u1, v1) = model.getParametrizationBounds(2, tag)
    corners = np.array([(u0, v0), (u1, v0), (u1, v1), (u0, v1)])
    t = np.linspace(0, 1, 2 * SECTORS + 1)[:, None]
    for a, b, c in (np.roll(corners, -i, axis=0)[:3] for i in range(4)):
        side, ring = (
            np.reshape(model.getValue(2, tag, (a + t * (b - a) + step * (c - b)).ravel()), (-1, 3))
            for step in (0, NEARBY)
        )
        if np.ptp(side, axis=0).max() < NEARBY * np.ptp(ring, axis=0).max():
            rays = (ring - side[0]) / np.linalg.norm(ring - side[0], axis=1, keepdims=True)
            spokes = rays - rays.mean(axis=0)
            normal = np.linalg.svd(spokes)[2][2]
            flat = rays - np.outer(rays @ normal, normal)
            flat /= np.linalg.norm(flat, axis=1, keepdims=True)
            turn = np.arccos(np.clip((flat[1:] * flat[:-1]).sum(axis=1), -1, 1)).sum()
            if abs(rays.mean(axis=0) @ normal) > SHARP and turn > np.pi / 2 + SHARP:
                ends = np.linspace(a, b, round(SECTORS * turn / (2 * np.pi)) + 1)
                yield from zip(ends[:-1], ends[1:] + c - b, strict=True)
                return


def in_sectors[T](gmsh: Any, faces: Mapping[int, T]) -> dict[int, T]:
    """The `faces` of an OpenCASCADE model by their tags, after the division."""
    model, occ = gmsh.model, gmsh.model.occ
    sectors = []
    for tag in (tag for tag in faces if model.getType(2, tag) != "Plane"):
        for first, second in list(_sectors(model, tag)):
            rectangle = occ.addRectangle(*np.minimum(first, second), 0, *np.abs(second - first))
            sectors.append((2, occ.addTrimmedSurface(tag, occ.getCurveLoops(rectangle)[0], wire3D=False)))
    if not sectors:
        return dict(faces)
    occ.remove(model.getEntities(3))
    pieces = occ.fragment([(2, tag) for tag in faces], sectors)[1]
    occ.synchronize()
    return {tag: face for face, own in zip(faces.values(), pieces, strict=False) for _, tag in own}
