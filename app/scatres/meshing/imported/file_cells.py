"""The cells of a mesh file as they are, but for their outer edges, which are bent onto the circle."""

import numpy as np
from numpy.polynomial import chebyshev

from scatres.errors import InputError
from scatres.meshing.cells.slits import slit
from scatres.meshing.cells.triangulation import AXIS, INTERFACE, OUTER, Triangulation
from scatres.meshing.outlines import bulge
from scatres.problem.array_types import Indices, Points
from scatres.problem.drawings.drawing import Drawing, place
from scatres.problem.drawings.layout import Layout
from scatres.problem.geometry.frame import Frame
from scatres.problem.solids.polyhedra import components


def on_circle(start: Points, end: Points, radius: float, s: np.ndarray) -> Points:
    """The points of the circle about 0 at the share `s` of the angle from `start` to `end`."""
    return radius * start / np.abs(start) * np.exp(1j * s * np.angle(end / start))


def curve_tags(layout: Layout) -> Indices:
    tags = np.where(layout.walls > 0, layout.walls, INTERFACE)
    tags[layout.rim], tags[layout.axis] = OUTER, AXIS
    return tags


def _check_screens(mesh: Triangulation, frame: Frame) -> None:
    """Refuse a screen that parting the cells does not open, or one that shuts some of them in."""
    remedy = "leave --degree out, or give --mesh-size, so that new cells are made"
    uses = np.bincount(mesh.side_edges[mesh.side_edges >= 0], minlength=len(mesh.edges))
    for ends in mesh.edges[(uses > 1) & (mesh.tags > 0)]:
        raise InputError(f"the screen at {frame.place(mesh.points[ends].mean())} has only one edge; {remedy}")
    spaces = components(len(mesh.points), np.concatenate([mesh.cells[:, :2], mesh.cells[:, 1:]]))
    for point in mesh.points[spaces != spaces[mesh.edges[mesh.tags == OUTER][0, 0]]]:
        raise InputError(
            f"screens shut in the cells at {frame.place(point)}, which no wave reaches; {remedy}"
        )


def given_cells(drawing: Drawing, layout: Layout, frame: Frame, radius: float) -> Triangulation:
    vertices, cells = np.unique(drawing.triangles, return_inverse=True)
    points = (drawing.points[vertices] - frame.center) / frame.size
    edges = np.searchsorted(vertices, drawing.ends)
    rim = edges[layout.rim]
    points.real[edges[layout.axis]] = 0
    points[rim] *= radius / np.abs(points[rim])
    # Bulges do not depend on the chords, and are exact without their rounding.
    samples = chebyshev.chebval(2 * bulge.SAMPLES - 1, drawing.offsets.T / frame.size)
    samples[layout.rim] = on_circle(points[rim[:, :1]], points[rim[:, 1:]], radius, bulge.SAMPLES)
    tags, (bulges, _) = curve_tags(layout), bulge.fit(samples)
    bulges.real[layout.axis] = 0
    mesh = Triangulation(points, cells.reshape(-1, 3), layout.materials[drawing.parts], edges, tags, bulges)
    for cell in mesh.cells[mesh.distortion() <= 0]:
        raise InputError(
            f"the mesh's cell at {place(frame.center + frame.size * points[cell].mean())} is folded by its "
            "curved side; refine it there, or give --mesh-size so that new cells are made"
        )
    mesh = slit(mesh)
    _check_screens(mesh, frame)
    return mesh
