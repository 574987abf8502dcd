"""The computational domain of a MeshProblem.

Its curves are the geometry. To reach a tolerance they are meshed anew inside a tight circle, so that
neither the number and quality of the given cells nor a wide outer boundary costs time or digits.
"""

from collections import defaultdict
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from mpi4py import MPI

from scatres.errors import InputError
from scatres.meshing.cells.distribute import TaggedMesh, nodes_in
from scatres.meshing.cells.triangulation import INTERFACE, Triangulation
from scatres.meshing.domain import Level
from scatres.meshing.imported.dolfinx_cells import borrowed_cells
from scatres.meshing.imported.file_cells import curve_tags, given_cells
from scatres.meshing.imported.network import network_of
from scatres.meshing.imported.remarks import remarks
from scatres.meshing.outlines import bulge
from scatres.meshing.plane import PlaneDomain, around_network, bulk_phase, largest_cells, points_in
from scatres.meshing.sizes import Sampled
from scatres.meshing.surface import Surface, along_edges
from scatres.problem.array_types import Points
from scatres.problem.drawings.drawing import VOID, place
from scatres.problem.drawings.drawn import Drawn
from scatres.problem.region import Region
from scatres.problem.scene import Scene
from scatres.problem.settings import Settings


@dataclass(frozen=True, eq=False, kw_only=True)
class DrawnDomain(PlaneDomain):
    drawn: Drawn
    has_own_cells = True

    def remarks(self, region: Region, settings: Settings, modes: int) -> tuple[str, ...]:
        return (*remarks(self.drawn, region, self.index, settings, modes), *self.notes)


@dataclass(frozen=True, eq=False, kw_only=True)
class BorrowedDomain(DrawnDomain):
    """A domain on the cells of a user's DOLFINx mesh. No rank has them all, so `coarse` is empty."""

    @cached_property
    def surface(self) -> Surface:
        """Of the drawing's chords."""
        drawing, layout = self.drawn.drawing, self.drawn.layout
        tags, sides = curve_tags(layout), self.bodies_of(np.append(layout.materials, VOID)[drawing.sides])
        at = np.flatnonzero((tags > 0) | ((tags == INTERFACE) & (sides[:, 0] != sides[:, 1])))
        order = (sides[at, :1] == VOID) ^ np.arange(2)
        ends = (drawing.points[drawing.ends[at[:, None], order]] - self.frame.center) / self.frame.size
        bulges, wedge = np.zeros((len(at), bulge.TERMS), complex), np.full(len(at), np.pi)
        metal = np.isin(sides[at], self.metals).any(axis=1)
        return along_edges(ends, bulges, tags[at], sides[at[:, None], order], metal, wedge, layout.meridian)

    def unknowns(self, level: Level) -> int:
        topology, order = self.drawn.mesh.topology, level.degree * 2**level.refine
        return nodes_in((topology.index_map(dimension).size_global for dimension in range(3)), order)

    def mesh(self, level: Level) -> TaggedMesh:
        return borrowed_cells(self.drawn, self.frame, level.degree, level.refine)


def _empty() -> Triangulation:
    none = np.zeros((0, 3), int)
    return Triangulation(
        np.zeros(0, complex), none, none[:, 0], none[:, :2], none[:, 0], none.astype(complex)
    )


def _refuse_screens(drawn: Drawn, scene: Scene) -> None:
    drawing, walls = drawn.drawing, drawn.layout.walls
    for curve in np.flatnonzero((walls > 0) & (drawing.sides != VOID).all(axis=1)):
        name = getattr(scene.parts[walls[curve] - 1], "name", None)
        raise InputError(
            f"group {name!r} is a thin screen at {place(drawing.points[drawing.ends[curve, 0]])}, and the "
            "cells of a DOLFINx mesh cannot be parted along it; leave degree out, or give mesh_size, so that "
            "new cells are made"
        )


def around_drawing(
    drawn: Drawn, comm: MPI.Comm, scene: Scene, region: Region, settings: Settings, degree: int
) -> DrawnDomain:
    frame, drawing, layout, media = drawn.frame, drawn.drawing, drawn.layout, scene.media
    points: dict[int, list[Points]] = defaultdict(list)
    for face in layout.faces:
        if not layout.meridian or face.polygon.bounds[2] > 0:
            points[face.material].append(points_in(face.polygon, halved=layout.meridian))
    sampled = {n: Sampled.of(media[n], np.concatenate(own)) for n, own in points.items()}
    if not drawn.keeps_cells(settings):
        made = around_network(
            network_of(drawing, layout, frame), sampled, comm, scene, region, settings, degree
        )
        return DrawnDomain(drawn=drawn, **{field.name: getattr(made, field.name) for field in fields(made)})
    kind, radius = DrawnDomain, (drawn.own_radius(settings) or 0) / frame.size
    if drawn.mesh is None:
        coarse = given_cells(drawing, layout, frame, radius)
    elif comm.Compare(drawn.comm) in (MPI.IDENT, MPI.CONGRUENT):
        _refuse_screens(drawn, scene)
        kind, coarse = BorrowedDomain, _empty()
    else:
        raise InputError("the mesh lives on other ranks than comm; leave comm out, or pass mesh.comm")
    cells = largest_cells(coarse) or dict.fromkeys(sampled, drawing.longest_side / frame.size)
    phase = bulk_phase(cells, sampled, region, settings, frame)
    return kind(
        comm=comm, scene=scene, radius=radius, sampled=sampled, phase=phase, coarse=coarse, drawn=drawn
    )
