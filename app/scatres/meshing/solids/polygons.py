"""Build the flat faces of a surface of triangles, and the volumes inside them, in OpenCASCADE."""

from typing import Any

import numpy as np

from scatres.problem.array_types import Indices, Real
from scatres.problem.solids.facets import flat_faces, outlines
from scatres.problem.solids.polyhedra import encloses, shells, volume

# Triangles are coplanar if they are so to this share of the frame. OpenCASCADE allows a face 1e-7.
COPLANAR = 1e-8


def add_polygons(gmsh: Any, points: Real, triangles: Indices, kinds: Indices | None = None) -> dict[int, int]:
    """For the tag of each new face, one of its triangles. Triangles of different `kinds` share no face."""
    occ = gmsh.model.occ
    vertices: dict[int, int] = {}
    lines: dict[tuple[int, int], int] = {}

    def line(a: int, b: int) -> int:
        for vertex in sorted({a, b} - vertices.keys()):
            vertices[vertex] = occ.addPoint(*points[vertex])
        if (key := (min(a, b), max(a, b))) not in lines:
            lines[key] = occ.addLine(vertices[a], vertices[b])
        return lines[key]

    added = {}
    for triangle, loops in outlines(
        points, triangles, flat_faces(points, triangles, COPLANAR, kinds), COPLANAR
    ):
        wires = [occ.addCurveLoop(list(map(line, loop, [*loop[1:], loop[0]]))) for loop in loops]
        added[occ.addPlaneSurface(wires)] = triangle
    return added


def add_polyhedra(gmsh: Any, points: Real, triangles: Indices) -> list[tuple[int, int]]:
    """The volumes inside triangles that face outward. Shells that face inward are their cavities."""
    occ, numbers = gmsh.model.occ, shells(triangles)
    faces = add_polygons(gmsh, points, triangles)
    parts = [points[triangles[numbers == n]] for n in range(numbers.max() + 1)]
    held = np.array([volume(part) for part in parts])
    loops = [
        occ.addSurfaceLoop([tag for tag, t in faces.items() if numbers[t] == n]) for n in range(len(parts))
    ]
    bodies = {n: [loops[n]] for n in np.argsort(held).tolist() if held[n] > 0}
    for n in np.flatnonzero(held < 0).tolist():
        around = next(body for body in bodies if encloses(parts[body], parts[n][0].mean(axis=0)))
        bodies[around].append(loops[n])
    return [(3, occ.addVolume(own)) for own in bodies.values()]
