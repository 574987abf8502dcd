"""Fill the space between divided outlines with triangles, by gmsh."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from scatres.errors import SolverError
from scatres.meshing.cells.lining import lining
from scatres.meshing.cells.mirror import mirrored
from scatres.meshing.cells.pockets import Pocket, pockets
from scatres.meshing.cells.slits import slit
from scatres.meshing.cells.triangulation import Triangulation
from scatres.meshing.gmsh_session import gmsh_model
from scatres.meshing.outlines.boundary import Boundary
from scatres.meshing.outlines.divide import refined
from scatres.meshing.widening import Widening
from scatres.problem.array_types import Indices, Points

# How fast cells grow with their distance from short edges.
GRADATION = 0.8
# A curved cell whose Jacobian falls below this share of the straight cell's converges slowly.
LEAST_JACOBIAN = 0.3
# Each halving of a curved edge quarters its bulge, so a few rounds mend any cell that can be mended.
ROUNDS = 6

# gmsh's frontal algorithm makes the best cells, but leaves needles where edges differ by more than this
# factor from the cells' size; its Delaunay algorithm does not.
EVEN = 3.0
_FRONTAL, _DELAUNAY = 6, 5

_OPTIONS: dict[str, float] = {
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.MeshSizeFromCurvature": 0,
    "Mesh.Smoothing": 3,
    "Geometry.AutoCoherence": 0,
    "Geometry.Tolerance": 1e-14,
}


def _fill(
    points: Points, spaces: Sequence[Pocket], size: float, widening: Widening | None
) -> tuple[Points, Indices]:
    """New points and cells for the pockets of one material. The new points are numbered after the others."""
    loops = [loop for space in spaces for loop in (*space.loops, *space.screens)]
    segments = sorted({(min(pair), max(pair)) for loop in loops for pair in pairwise([*loop, loop[0]])})
    lines = {pair: tag for tag, pair in enumerate(segments, 1)}
    lines |= {(b, a): -tag for (a, b), tag in lines.items()}
    # gmsh shakes the points before its first triangulation; the shake must be far below the shortest edge.
    shortest = np.abs(np.diff(points[np.array(segments)])).min()
    largest = float(widening(size, 0.0)) if widening else size
    options = {
        "Mesh.RandomFactor": np.clip(1e-5 * shortest, 1e-14, 1e-9),
        "Mesh.Algorithm": _FRONTAL if EVEN * shortest > size else _DELAUNAY,
        "Mesh.MeshSizeMax": largest,
    }
    with gmsh_model(_OPTIONS | options) as gmsh:
        geo, mesh, vertices = gmsh.model.geo, gmsh.model.mesh, np.unique(segments)
        for v in vertices.tolist():
            geo.addPoint(points[v].real, points[v].imag, 0, tag=v + 1)
        for a, b in segments:
            geo.mesh.setTransfiniteCurve(geo.addLine(a + 1, b + 1, tag=lines[a, b]), 2)
        for tag, space in enumerate(spaces, 1):
            rims = [[lines[pair] for pair in pairwise([*loop, loop[0]])] for loop in space.loops]
            geo.addPlaneSurface([geo.addCurveLoop(rim) for rim in rims], tag)
        geo.synchronize()
        for tag, space in enumerate(spaces, 1):
            mesh.embed(1, [abs(lines[a, b]) for a, b in space.screens], 2, tag)
        field = mesh.field.add("Extend")
        mesh.field.setNumbers(field, "CurvesList", 1 + np.arange(len(segments)))
        for name, value in {"SizeMax": largest, "DistMax": largest / GRADATION, "Power": 1}.items():
            mesh.field.setNumber(field, name, value)
        mesh.field.setAsBackgroundMesh(field)
        if widening:
            mesh.setSizeCallback(lambda _, __, r, z, ___, allowed: min(allowed, float(widening(size, r))))
        try:
            mesh.generate(2)
        except Exception as error:  # gmsh raises nothing narrower
            raise SolverError(
                f"gmsh could not mesh the outlines ({error}); widen their thinnest parts"
            ) from None
        inner, xyz, _ = mesh.getNodes(2, -1, returnParametricCoord=False)
        number = np.zeros(mesh.getMaxNodeTag() + 1, int)
        number[mesh.getNodes(0, -1, returnParametricCoord=False)[0]] = vertices
        number[inner] = len(points) + np.arange(len(inner))
        return xyz[0::3] + 1j * xyz[1::3], number[mesh.getElementsByType(2)[1].reshape(-1, 3)]


def _filled(
    laid: Triangulation, sides: Indices, sizes: Mapping[int, float], widening: Widening | None
) -> Triangulation:
    spaces = pockets(laid.points, laid.edges[: len(sides)], sides, laid.cells, laid.materials)
    points, parts, materials = laid.points, [laid.cells], [laid.materials]
    for material in sorted({space.material for space in spaces}):
        inner, part = _fill(
            points, [space for space in spaces if space.material == material], sizes[material], widening
        )
        parts.append(part)
        materials.append(np.full(len(part), material))
        points = np.append(points, inner)
    cells = np.concatenate(parts)
    p = points[cells]
    clockwise = ((p[:, 1] - p[:, 0]).conj() * (p[:, 2] - p[:, 0])).imag < 0
    cells[clockwise] = cells[clockwise, ::-1]
    images = None if laid.images is None else np.append(laid.images, points[len(laid.points) :])
    return replace(laid, points=points, cells=cells, materials=np.concatenate(materials), images=images)


def triangulate(
    boundary: Boundary, sizes: Mapping[int, float], most_edges: int
) -> tuple[Boundary, Triangulation]:
    """Cells of at most `sizes[material]`, and the boundary, divided further where a cell would fold."""
    for remaining in range(ROUNDS, -1, -1):
        laid, sides, sources = mirrored(boundary, lining(boundary))
        mesh = _filled(laid, sides, sizes, boundary.links[0].widening)
        distortion = mesh.distortion()
        # The Jacobian of a cusp's cell falls to 0 at its tip, however short the cell is.
        least = np.where(np.arange(len(distortion)) < len(laid.cells), 0, LEAST_JACOBIAN)
        edges = mesh.side_edges[distortion <= least]
        marked = np.isin(np.arange(len(boundary)), sources[edges[edges >= 0]]) & ~boundary.straight
        if not marked.any() or not remaining:
            break
        boundary = refined(boundary.split(marked), most_edges)
    if distortion.min() <= 0 or len(np.unique(mesh.side_edges[mesh.side_edges >= 0])) < len(mesh.edges):
        raise SolverError("the outlines could not be meshed without folded cells; widen their thinnest parts")
    return boundary, slit(mesh)
