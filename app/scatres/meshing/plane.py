"""Domains of triangles, and the one around shapes in the plane."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import shapely
from mpi4py import MPI

from scatres.errors import InputError
from scatres.meshing import sizes
from scatres.meshing.cells.contacts import check_cusps, contacts_of, out_of_reach, wedges_at
from scatres.meshing.cells.corners import Corner, find_corners
from scatres.meshing.cells.distribute import TaggedMesh, build_mesh, count_nodes
from scatres.meshing.cells.fans import Fan, fans_of
from scatres.meshing.cells.fill import triangulate
from scatres.meshing.cells.grading import Subdivision, graded
from scatres.meshing.cells.triangulation import INTERFACE, Indices, Triangulation
from scatres.meshing.domain import Contact, Domain, Level
from scatres.meshing.outlines.boundary import Boundary
from scatres.meshing.outlines.divide import divide, refined
from scatres.meshing.outlines.links import Outlines
from scatres.meshing.outlines.prepare import VERTICES_PER_EDGE, outlines_for
from scatres.meshing.sizes import Sampled
from scatres.meshing.surface import Surface, along_edges
from scatres.problem.geometry.arrangement import Arrangement
from scatres.problem.geometry.chain import Real
from scatres.problem.geometry.frame import Frame
from scatres.problem.geometry.network import VOID, Network
from scatres.problem.geometry.shapes import Points, as_xy
from scatres.problem.region import Region
from scatres.problem.scene import Scene
from scatres.problem.settings import Settings
from scatres.runtime.parallel import on_root

# The frame of the user's own coordinates.
USERS = Frame(0j, 1.0)
# The error estimate takes thirty times the misfit, and a corner's own error is good to a factor of three.
CORNER_MISFIT = 0.1
# A corner that grading cannot bring under this error is refused, unless the tolerance is looser,
HOPELESS = 1e-4
# and one that takes this share of the tolerance gets a note.
NOTED_SHARE = 0.1
# The least degree on which a refinement ends.
SURFACE_DEGREE = 4


@dataclass(frozen=True, eq=False, kw_only=True)
class PlaneDomain(Domain):
    """A domain with one `coarse` triangulation, whose edges `boundary` ties to the problem's `outlines`.

    A source may make the field `singular` at further vertices.
    """

    coarse: Triangulation
    outlines: Outlines | None = None
    boundary: Boundary | None = None
    singular: tuple[Corner, ...] = ()

    @property
    def misfit(self) -> float:
        """How far the curves that the meshes converge to are from the true outlines."""
        given = self.outlines.network.misfit if self.outlines else 0.0
        return self.coarse.misfit + given + CORNER_MISFIT * self.beyond_grading[0]

    @cached_property
    def fans(self) -> list[Fan]:
        if not len(self.coarse.cells):
            return []
        return fans_of(replace(self.coarse, materials=self.bodies_of(self.coarse.materials)))

    def bodies_of(self, materials: Indices) -> Indices:
        """With one number for equal media."""
        bodies = self.scene.bodies
        return np.array([*(bodies.get(n, n) for n in range(max(bodies) + 1)), VOID])[materials]

    @cached_property
    def _surface_edges(self) -> Indices:
        tags, (left, right) = self.coarse.tags, self.bodies_of(self.coarse.sides).T
        return np.flatnonzero((tags > 0) | ((tags == INTERFACE) & (left != right)))

    @cached_property
    def surface(self) -> Surface:
        mesh, edges = self.coarse, self._surface_edges
        ends, bulges, sides = mesh.edges[edges], mesh.bulges[edges], self.bodies_of(mesh.sides[edges])
        back = sides[:, 0] == VOID
        ends[back], sides[back] = ends[back, ::-1], sides[back, ::-1]
        bulges[back] *= (-1) ** np.arange(bulges.shape[1])
        metal = np.isin(sides, self.metals)
        wedge = wedges_at(
            self.fans, ends, mesh.tags[edges] > 0, np.where(metal[:, 1], sides[:, 1], sides[:, 0])
        )
        return along_edges(
            mesh.points[ends],
            bulges,
            mesh.tags[edges],
            sides,
            metal.any(axis=1),
            wedge,
            self.scene.space.revolved,
        )

    def remeshed(self, boundary: Boundary, most_edges: int) -> Self:
        """The domain on a finer division of its outlines."""
        assert self.outlines is not None
        finer, coarse = meshed(self.comm, self.outlines, lambda: refined(boundary, most_edges), most_edges)
        return replace(self, coarse=coarse, boundary=finer)

    def divided(self, lengths: Real, settings: Settings) -> Self:
        if (boundary := self.boundary) is None:
            return self
        allowed = np.full(len(boundary), np.inf)
        np.minimum.at(allowed, np.asarray(self.coarse.origins)[self._surface_edges], lengths)
        counts = np.maximum(1, np.ceil(np.abs(boundary.chords) / (allowed + 1e-300)))
        per_vertex = ((settings.degree or SURFACE_DEGREE) * 2**settings.refine) ** 2
        sizes.check_size(per_vertex * VERTICES_PER_EDGE * counts.sum(), settings)
        return self.remeshed(boundary.parted(counts.astype(int)), settings.max_dofs // per_vertex)

    @cached_property
    def contacts(self) -> tuple[Contact, ...]:
        return contacts_of(self.fans, self.coarse.points, self.scene)

    @cached_property
    def beyond_grading(self) -> tuple[float, str]:
        """The error that the worst corner leaves on any mesh, and its cause."""
        return out_of_reach(self.corners, self.fans, self.coarse.points, self.scene)

    @cached_property
    def corners(self) -> list[Corner]:
        return [
            *find_corners(self.fans, self.walls, self.media, self.scene.wave.vector),
            *self.singular,
        ]

    @cached_property
    def _subdivisions(self) -> dict[Level, Subdivision]:
        return {}

    def parts(self, level: Level) -> Subdivision:
        if level not in self._subdivisions:
            corners = self.corners if level.target else []
            self._subdivisions[level] = graded(self.coarse, corners, level.degree, level.target or 0)
        return self._subdivisions[level]

    def unknowns(self, level: Level) -> int:
        return count_nodes(self.parts(level), level.degree * 2**level.refine)

    def mesh(self, level: Level) -> TaggedMesh:
        return build_mesh(self.comm, self.coarse, self.parts(level), level.degree, level.refine, self.walls)


def _spread(area: shapely.Geometry) -> Points:
    """Some points in an area and on its rim."""
    x0, y0, x1, y1 = area.bounds
    grid = np.add.outer(np.linspace(x0, x1, 12), 1j * np.linspace(y0, y1, 12)).ravel()
    rim = shapely.get_coordinates(area.boundary) @ [1, 1j]
    return np.append(grid[shapely.contains_xy(area, grid.real, grid.imag)], rim[:: len(rim) // 24 + 1])


def _rightmost(area: shapely.Geometry) -> complex:
    xy = shapely.get_coordinates(area)
    return complex(*xy[xy[:, 0].argmax()])


def points_in(area: shapely.Geometry, frame: Frame = USERS, halved: bool = False) -> Points:
    """The same in the user's coordinates, of an area in the `frame`. If `halved`, only x ≥ 0 counts."""
    points = frame.center + frame.size * _spread(area)
    if halved:
        points = np.append(points[points.real >= 0], frame.center + frame.size * _rightmost(area))
    return points


def bulk_phase(
    cells: dict[int, float], sampled: dict[int, Sampled], region: Region, settings: Settings, frame: Frame
) -> float:
    """The most radians of a wave across `cells` of these sizes, by material."""
    return max(
        size * sizes.wavenumber_in(region, sampled[n].index, settings, frame) for n, size in cells.items()
    )


def largest_cells(mesh: Triangulation) -> dict[int, float]:
    return {n: float(mesh.sizes[mesh.materials == n].max()) for n in np.unique(mesh.materials).tolist()}


def meshed(
    comm: MPI.Comm, outlines: Outlines, divided: Callable[[], Boundary], most_edges: int
) -> tuple[Boundary, Triangulation]:
    """The coarse mesh on a division of the outlines. One rank makes both for all."""

    def coarse_mesh() -> tuple[tuple[np.ndarray, ...], Triangulation]:
        boundary, coarse = triangulate(divided(), outlines.cell_sizes, most_edges)
        return (boundary.owners, boundary.spans, boundary.samples), coarse

    edges, coarse = on_root(comm, coarse_mesh)
    return Boundary(outlines.links, *edges), coarse


def around_network(
    network: Network,
    sampled: dict[int, Sampled],
    comm: MPI.Comm,
    scene: Scene,
    region: Region,
    settings: Settings,
    degree: int,
) -> PlaneDomain:
    outlines = outlines_for(network, scene, region, settings, degree, sampled)
    per_vertex = (degree * 2**settings.refine) ** 2
    most_edges = settings.max_dofs // per_vertex

    def divided() -> Boundary:
        boundary = divide(outlines.links, most_edges)
        sizes.check_size(per_vertex * len(boundary), settings)
        return boundary

    boundary, coarse = meshed(comm, outlines, divided, most_edges)
    cells = {n: min(size, outlines.cell_sizes[n]) for n, size in largest_cells(coarse).items()}
    domain = PlaneDomain(
        comm=comm,
        scene=scene,
        radius=outlines.radius,
        sampled=sampled,
        phase=bulk_phase(cells, sampled, region, settings, scene.frame),
        notes=outlines.network.notes,
        coarse=coarse,
        outlines=outlines,
        boundary=boundary,
    )
    check_cusps(domain.fans, coarse.points, scene)
    error, cause = domain.beyond_grading
    if settings.degree is None and error > max(settings.tol, HOPELESS):
        raise InputError(f"the problem is as good as ill-posed: {cause}")
    return replace(domain, notes=(*domain.notes, cause)) if error > NOTED_SHARE * settings.tol else domain


def around_shapes(
    shapes: Arrangement, comm: MPI.Comm, scene: Scene, region: Region, settings: Settings, degree: int
) -> PlaneDomain:
    frame, sampled = scene.frame, {0: Sampled()}
    for number in {side for each in shapes.network.stretches for side in each.kind[:2] if side > 0}:
        points = shapes.shapes[number - 1].placed_points(frame.center, frame.size)
        area = shapely.Polygon(as_xy(points))
        sampled[number] = Sampled.of(scene.media[number], points_in(area, frame, shapes.meridian))
    return around_network(shapes.network, sampled, comm, scene, region, settings, degree)
