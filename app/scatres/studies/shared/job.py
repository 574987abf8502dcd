"""A checked request, and the steps that every study takes: mesh, assemble, solve."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from mpi4py import MPI

from scatres.errors import InputError
from scatres.meshing.build import build_domain
from scatres.meshing.domain import Domain, Level
from scatres.meshing.sizes import LARGE_PHASE, PHASE_PER_CELL, check_size
from scatres.operator.algebra.nonlinear import Operator
from scatres.operator.equations.assemble import Discretisation, assemble
from scatres.operator.exterior.circle import modes_needed
from scatres.problem.geometry.chain import Real
from scatres.problem.geometry.frame import Frame
from scatres.problem.region import Region
from scatres.problem.scene import Scene, extremes, fitted_near, scene_of
from scatres.problem.settings import Settings
from scatres.problem.window import Window, window_for
from scatres.runtime.communicators import require_communicators
from scatres.runtime.memory import memory_of
from scatres.solvers import solver_named
from scatres.solvers.eigenpairs import ACCURACY, Eigenpairs, Progress, Task, silent
from scatres.solvers.slices import LOWEST
from scatres.studies.shared.box import box_around
from scatres.studies.shared.plan import Plan, plan_for, searched_rims, sized_for
from scatres.studies.shared.solution import Search, Solution, solved

# The share of a machine's memory that a job may fill.
USABLE = 0.85
# Shorter facets show narrow gaps better, so they are divided up to this many times.
DIVISIONS = 3


class Guide(Protocol):
    """Values from a coarser mesh, and their azimuthal orders."""

    @property
    def k(self) -> np.ndarray: ...

    @property
    def orders(self) -> np.ndarray: ...

    @property
    def sliced(self) -> dict[Search, bool]: ...


@dataclass(frozen=True, eq=False)
class Job:
    """`asked` and `region` are in the user's units; `scaled`, `window` and `box` are in the frame's."""

    scene: Scene
    asked: Window
    settings: Settings
    comm: MPI.Comm
    progress: Progress
    seconds: dict[str, float] = field(default_factory=lambda: {"mesh": 0.0, "assemble": 0.0, "solve": 0.0})
    started: float = field(default_factory=time.perf_counter)

    @staticmethod
    def checked(
        problem: Any, region: Sequence[float] | None, settings: Settings, comm: Any, progress: Progress | None
    ) -> "Job":
        scene = scene_of(problem).framed(settings)
        solver_named(settings.solver)
        if settings.orders is not None and not scene.space.revolved:
            raise InputError(
                'orders are those of a body of revolution; set space = "axisymmetric", or leave them out'
            )
        comm = next(chosen for chosen in (comm, scene.geometry.comm, MPI.COMM_WORLD) if chosen is not None)
        asked = window_for(scene, region, settings)
        fitted = scene_of(fitted_near(problem, extremes(asked.region)))
        return Job(replace(fitted, geometry=scene.geometry), asked, settings, comm, progress or silent)

    @property
    def region(self) -> Region:
        return self.asked.region

    @property
    def frame(self) -> Frame:
        return self.scene.frame

    @property
    def scaled(self) -> Region:
        return self.region.scaled(self.frame.size)

    @property
    def box(self) -> Region:
        return box_around(self.scaled, self.settings)

    @property
    def window(self) -> Window:
        return self.asked._replace(region=self.scaled)

    @cached_property
    def _plans(self) -> dict[Domain, Plan]:
        return {}

    def plan(self, domain: Domain) -> Plan:
        if domain not in self._plans:
            self._plans[domain] = plan_for(domain, self.window, self.box, self.settings)
        return self._plans[domain]

    def narrow(self, domain: Domain, highest: int) -> None:
        """Search no order above `highest` from now on, as coarser meshes have shown those to be empty."""
        plan = self.plan(domain)
        assert plan.bound is not None
        self._plans[domain] = plan._replace(
            searches=[search for search in plan.searches if search.order <= highest],
            notes=(*plan.notes, f"the orders above m = {highest} were found empty on two coarser meshes"),
            bound=plan.bound._replace(highest=highest, empty=True),
        )

    @contextmanager
    def timed(self, stage: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.seconds[stage] += time.perf_counter() - start

    def sized(self) -> Scene:
        """The scene that the mesh is made for, with a constant ε in each dispersive medium."""
        return sized_for(self.scene, self.scaled, self.box)

    @cached_property
    def _surface_waves(self) -> dict[Domain, Real]:
        return {}

    def surface_waves(self, domain: Domain) -> Real:
        """The largest wavenumber on each facet of the domain's surface, if any can hold a wave."""
        if domain not in self._surface_waves:
            rims = searched_rims(domain, self.scaled, self.box)
            self._surface_waves[domain] = domain.surface_wavenumbers(rims)
        return self._surface_waves[domain]

    def _surface_phase(self, domain: Domain) -> float:
        waves = self.surface_waves(domain)
        return float((waves * domain.surface.lengths).max()) if waves.any() else 0.0

    def _fitted(self, domain: Domain) -> Domain:
        """The domain with facets that are short enough for its surface waves, unless the user sizes them."""
        for _ in range(DIVISIONS if self.settings.mesh_size is None else 0):
            if not LARGE_PHASE < self._surface_phase(domain) < math.inf:
                break
            domain = domain.divided(PHASE_PER_CELL / (self.surface_waves(domain) + 1e-300), self.settings)
        return domain

    def nodes_per_wave(self, domain: Domain, level: Level) -> float:
        """The nodes of a level's mesh to the shortest wavelength, in the bulk or on a surface."""
        return 2 * math.pi * level.degree * 2**level.refine / max(domain.phase, self._surface_phase(domain))

    def domain(self, degree: int) -> Domain:
        """The coarse mesh, if it is small enough for elements of `degree`."""
        self.progress("meshing")
        with self.timed("mesh"):
            require_communicators(self.comm)
            domain = build_domain(self.comm, self.sized(), self.scaled, self.settings, degree)
            self.plan(domain)  # a job that is refused is not meshed any finer
            domain = self._fitted(domain)
            modes = self.modes(domain, self.settings.tol)
            remarks = domain.remarks(self.scaled, self.settings, modes)
            domain = replace(domain, notes=(*self.scene.remarks(self.region), *remarks))
            self.plan(domain)
            return domain

    def modes(self, domain: Domain, target: float) -> int:
        """The user's N, or one that cuts off less than `target`."""
        if self.settings.modes is not None:
            return self.settings.modes
        bound = self.surface_waves(domain).max(initial=0)
        return modes_needed(domain.radius, self.box, domain.index, target, bound)

    def fixed_level(self, domain: Domain, degree: int) -> Level:
        """The ungraded level that the settings describe."""
        return Level(degree, self.settings.refine, self.modes(domain, self.settings.tol))

    def unknowns(self, domain: Domain, level: Level) -> int:
        return domain.unknowns(level) * self.scene.wave.components

    def cost(self, domain: Domain, level: Level) -> int:
        """The unknowns of a level; or the size of its dense DtN problem in like memory, if that is more."""
        with self.timed("mesh"):
            return max(self.unknowns(domain, level), (2 * level.modes + 1) ** 2 // 8)

    def _memory(self, domain: Domain, level: Level) -> str | None:
        """What a level needs and what there is, if that is too little."""
        needed = domain.memory(level)
        if needed and needed > (there := USABLE * memory_of(self.comm)):
            return f"about {needed / 1e9:.3g} GB, and these machines have {there / 1e9:.3g} GB to spare"
        return None

    def lacks(self, domain: Domain, level: Level) -> str | None:
        """Why there is no room to go on to a level, if there is none."""
        if (needed := self.cost(domain, level)) > self.settings.max_dofs:
            return f"the next mesh has {needed} unknowns, past the limit; raise it with --max-dofs"
        memory = self._memory(domain, level)
        return memory and f"the next mesh needs {memory}; run on more machines, or accept this error"

    def check_room(self, domain: Domain, level: Level) -> None:
        check_size(self.cost(domain, level), self.settings)
        if memory := self._memory(domain, level):
            share = USABLE * memory_of(self.comm) / domain.memory(level)
            raise InputError(
                f"this job needs {memory}. It would fit on {math.ceil(1 / share)} times as many under MPI, "
                f"or here with a simpler shape or a region that ends near |k| = "
                f"{self.region.reach * share ** (1 / 3):.2g}"
            )

    def discretise(self, domain: Domain, level: Level, plain: bool = False) -> Discretisation:
        self.check_room(domain, level)
        self.progress(f"degree {level.degree}, {self.unknowns(domain, level)} unknowns: assembling")
        with self.timed("mesh"):
            tagged = domain.mesh(level)
        with self.timed("assemble"):
            return assemble(domain, level, tagged, self.plan(domain).searches[0].order, plain)

    def task(self, accuracy: float = ACCURACY) -> Task:
        return Task(self.box, accuracy, self.progress)

    def searches_on(self, domain: Domain) -> list[Search]:
        """Where the default solver cuts no slices, it takes all boxes of an order together."""
        plan, unsliced = self.plan(domain), self.box.reach * domain.radius < LOWEST
        return plan.merged if unsliced and self.settings.solver == "reduced" else plan.searches

    def solve(
        self, discretisation: Discretisation, task: Task, guide: Guide | None = None, order: int | None = None
    ) -> Solution:
        """Carry out `task` in each of the job's searches, or in those of one `order`."""
        searches, solver = self.searches_on(discretisation.domain), solver_named(self.settings.solver)
        searches = [search for search in searches if order in (None, search.order)]
        task = replace(task, room=self.plan(discretisation.domain).room)

        def solve(operator: Operator, search: Search) -> Eigenpairs:
            label = f"degree {discretisation.level.degree}, {discretisation.size} unknowns"
            if len(searches) > 1:
                label += f", part {searches.index(search) + 1} of {len(searches)}"
            guesses = None if guide is None else search.facing(guide.k[guide.orders == search.order])
            if guesses is not None and len(searches) > 1:
                guesses = guesses[search.box.holds(guesses, np.minimum(0.01 * np.abs(guesses), task.room))]

            def progress(stage: str) -> None:
                self.progress(f"{label}: {stage}")

            part = replace(task, box=search.box, pieces=search.pieces, progress=progress, guesses=guesses)
            return solver(operator, replace(part, sliced=guide.sliced.get(search) if guide else None))

        # Overflow far from a root is part of a search, and every result is checked by its residual.
        with self.timed("solve"), np.errstate(all="ignore"):
            return solved(discretisation, searches, solve)
