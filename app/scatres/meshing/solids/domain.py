"""Domains of tetrahedra: around solids, and around the bodies of a script or a mesh."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np
from mpi4py import MPI

from scatres.meshing.cells.distribute import TaggedMesh, count_nodes
from scatres.meshing.domain import Domain, Level
from scatres.meshing.sizes import Sampled
from scatres.meshing.solids import coverings
from scatres.meshing.solids.coarse import SHRINK, coarse_mesh
from scatres.meshing.solids.coverings import Unmeshable
from scatres.meshing.solids.distribute import build_mesh
from scatres.meshing.solids.fill import Coarse
from scatres.meshing.solids.graded import Graded
from scatres.meshing.solids.grading import graded
from scatres.meshing.solids.memory import peak_bytes
from scatres.meshing.solids.schedule import Schedule
from scatres.meshing.solids.singular import Singularities, find_singularities
from scatres.meshing.solids.spacing import CELL_DENSITY, Spacing, outer_radius, sampled_in
from scatres.meshing.solids.surface import walls_of
from scatres.meshing.solids.tetrahedra import Tetrahedra
from scatres.meshing.surface import Surface
from scatres.problem.array_types import Real
from scatres.problem.materials.physics import Medium
from scatres.problem.region import Region
from scatres.problem.scene import Scene
from scatres.problem.settings import Settings
from scatres.problem.solids.assembly import Assembly
from scatres.problem.solids.polyhedra import near
from scatres.problem.solids.surfaces import CLOSED
from scatres.problem.solids.volumes import Volumes
from scatres.runtime.memory import memory_of
from scatres.runtime.parallel import on_root

# A resonance of order l has |k| above l over this, in units of the frame, unless a slow medium holds it.
ORDERS_PER_WAVENUMBER = 1.5
# Before it is meshed, a medium is taken to fill this share of its bounding box.
FILLED = 0.1


@dataclass(frozen=True, eq=False, kw_only=True)
class SolidDomain(Domain):
    """A domain with one `coarse` mesh of curved tetrahedra, and the `plan` of its levels.

    `remesh` made that mesh for the `spacing`.
    """

    coarse: Tetrahedra
    plan: Schedule
    spacing: Spacing
    remesh: Callable[[Spacing], Coarse]

    @property
    def misfit(self) -> float:
        return self.coarse.skin.misfit

    @cached_property
    def surface(self) -> Surface:
        return walls_of(self.coarse)

    @property
    def unbounded(self) -> list[int]:
        """A negative density has surface waves of any shortness here, for want of mirrored cells."""
        return self.metals

    def divided(self, lengths: Real, settings: Settings) -> Self:
        surface, sizes = self.surface, dict(self.spacing.on_walls)
        for tag in np.unique(surface.tags[surface.lengths > lengths]).tolist():
            sizes[tag] = min(float(lengths[surface.tags == tag].min()), SHRINK * sizes.get(tag, np.inf))
            self.spacing.check_cells(
                CELL_DENSITY * (surface.lengths[surface.tags == tag] ** 2).sum() / sizes[tag] ** 2
            )
        spacing = replace(self.spacing, on_walls=sizes)
        return replace(self, spacing=spacing, coarse=on_root(self.comm, partial(self.remesh, spacing)).mesh)

    @cached_property
    def singularities(self) -> Singularities:
        return find_singularities(self.coarse, self.walls, self.media)

    @cached_property
    def _graded(self) -> dict[tuple[int, float], Graded]:
        return {}

    def parts(self, level: Level) -> Graded:
        if not level.target:
            return Graded.plain(self.coarse)
        if (key := (level.degree, level.target)) not in self._graded:
            self._graded[key] = graded(self.coarse, self.singularities, *key)
        return self._graded[key]

    @cached_property
    def _schedule(self) -> Schedule:
        return self.plan.started(self.unknowns)

    def level(self, step: int, modes: int, refine: int) -> Level:
        return self._schedule.level(step, modes, refine)

    def first_step(self, tol: float) -> int:
        """That for the tolerance with which the domain was made."""
        return self._schedule.first

    def unknowns(self, level: Level) -> int:
        return count_nodes(self.parts(level).parts, level.degree * 2**level.refine)

    def mesh(self, level: Level) -> TaggedMesh:
        tagged = build_mesh(self.comm, self.parts(level), level.degree, level.refine)
        hidden = {tag: np.zeros((0, 2), np.int32) for tag in self.walls}
        return replace(tagged, facets=hidden | tagged.facets)

    def memory(self, level: Level) -> float:
        """The bytes that a solve on the level needs at its peak, on all ranks together."""
        cells = len(self.parts(level).cells) * 8**level.refine
        return peak_bytes(cells, level.degree, self.unknowns(level), level.modes, self.comm.size)


def _domain(
    alternatives: list[coverings.Covering],
    samples: dict[int, Real],
    comm: MPI.Comm,
    scene: Scene,
    region: Region,
    settings: Settings,
) -> SolidDomain:
    """`samples` has points of each medium, in the user's coordinates."""
    frame = scene.frame
    radius = outer_radius(region, settings, frame)
    sampled = {0: Sampled()} | {n: sampled_in(scene.media[n], points) for n, points in samples.items()}
    indices = {n: each.index for n, each in sampled.items()}
    spacing = Spacing.of(region, indices, settings, frame, memory_of(comm))
    spacing.check_volume(4 * np.pi / 3 * (radius**3 - 1), 0)
    for material, points in samples.items():
        spacing.check_volume(FILLED * np.ptp(points / frame.size, axis=0).prod(), material)

    def first_that_works(spacing: Spacing) -> Coarse:
        for covering in alternatives[:-1]:
            with suppress(Unmeshable):
                return coarse_mesh(covering, spacing, radius, frame)
        return coarse_mesh(alternatives[-1], spacing, radius, frame)

    coarse = on_root(comm, partial(first_that_works, spacing))
    notes = [
        f"the sealed cavity {near(frame.origin + frame.size * place)} is left out: no wave reaches it"
        for place in coarse.cavities
    ]
    index, longest = max(indices.values()), float(coarse.mesh.skin.longest.max())
    least = math.ceil(max(ORDERS_PER_WAVENUMBER, index) * region.reach) if settings.modes is None else None
    return SolidDomain(
        comm=comm,
        scene=scene,
        radius=radius,
        sampled=sampled,
        phase=region.reach * max(indices[n] * min(size, longest) for n, size in spacing.sizes.items()),
        notes=tuple(notes),
        coarse=coarse.mesh,
        plan=Schedule(settings.tol, radius, least),
        spacing=spacing,
        remesh=first_that_works,
    )


def around_solids(
    assembly: Assembly, comm: MPI.Comm, scene: Scene, region: Region, settings: Settings, degree: int
) -> SolidDomain:
    numbered = dict(enumerate(assembly.solids, 1))
    materials = [CLOSED if n in scene.walls else 0 if scene.media[n] == Medium() else n for n in numbered]
    samples = {n: numbered[n].placed(numbered[n].own_points()) for n in materials if n > 0}
    alternatives = coverings.of_solids(assembly.solids, materials, scene.frame)
    return _domain(alternatives, samples, comm, scene, region, settings)


def around_volumes(
    volumes: Volumes, comm: MPI.Comm, scene: Scene, region: Region, settings: Settings, degree: int
) -> SolidDomain:
    present = np.unique(volumes.sides[volumes.sides > 0]).tolist()
    samples = {n: volumes.corners[(volumes.sides == n).any(axis=1), 0] for n in present}
    domain = _domain([coverings.of_volumes(volumes)], samples, comm, scene, region, settings)
    faceted = (
        "the bodies are those that the mesh's own triangles bound; the errors leave out how true these are"
    )
    own = () if volumes.surfaces.model else (faceted,)
    return replace(domain, notes=(*volumes.notes, *own, *domain.notes))


BUILDERS: dict[type, Callable[..., Domain]] = {Assembly: around_solids, Volumes: around_volumes}
