"""The field that a source makes, at one wavenumber or along a sweep."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from scatres.errors import InputError
from scatres.meshing.domain import Domain, Level
from scatres.operator.sources.incident import center_of
from scatres.problem.arrays import positions
from scatres.problem.meshed import MeshProblem
from scatres.problem.obstacles import Problem
from scatres.problem.scene import fitted_near
from scatres.problem.settings import MAX_DOFS
from scatres.problem.sources import Dipole, NeumannData, PointSource, Source, checked_source
from scatres.problem.sweeps import wavenumbers
from scatres.problem.tabulated import on_fits, tabulated
from scatres.problem.window import Window
from scatres.results.scattering import Scattering
from scatres.results.scattering_tables import named
from scatres.runtime.threads import one_thread
from scatres.studies.scatter.excitation import Excitation, excitation_for
from scatres.studies.scatter.one_level import Stage, stage_at
from scatres.studies.scatter.report import scattering_of
from scatres.studies.scatter.source_mesh import domain_for, level_for, orders_needed, region_under
from scatres.studies.scatter.sweep_job import SweepJob, with_search
from scatres.studies.shared import levels, refinement
from scatres.studies.shared.refinement import Attempt, Miss
from scatres.studies.shared.request import SETTING_NAMES, job_for, warn_of
from scatres.studies.solve.outcome import miss_of

# Up to this step, a response that stays wrong has a feature that the mesh has yet to resolve.
UNRESOLVED = 6


def _miss(job: SweepJob, stage: Stage) -> Miss | None:
    if stage.errors is None:
        return None
    errors = np.nan_to_num(stage.errors.total, nan=np.inf)
    tol, k = job.settings.tol, job.k[errors.argmax()] / job.frame.size
    excess = float(errors.max()) / tol
    if job.refines_resonances and stage.poles and stage.poles.estimate:
        poles = miss_of(job, stage.poles)
        if poles.excess > excess:
            words = f"among the resonances under the sweep, {poles.words}"
            return Miss(poles.excess, words, poles.floor if excess <= 1 else None)
    words = f"the error is {errors.max():.1e} at {named(job.scene.units, k)}, above the tolerance {tol:g}"
    return Miss(excess, words, stage.errors.floor(tol))


@dataclass(eq=False)
class _Responses:
    """The response on one level after another."""

    job: SweepJob
    domain: Domain
    excitation: Excitation
    previous: Stage | None = None
    last_step: int = 0

    def solved(self, level: Level) -> Stage:
        return stage_at(self.job, self.excitation, self.domain, level, self.previous)

    def level(self, step: int) -> Level:
        # The sharp peaks of a dielectric would call for the next level in any case.
        step += self.job.is_sweep and self.domain.index > 1
        return level_for(self.job, self.domain, levels.level_at(self.job, self.domain, step))

    def attempt(self, step: int) -> Attempt[Stage]:
        self.previous = self.solved(self.level(step))
        miss, jump = _miss(self.job, self.previous), 1
        # An estimate is the error of the level before, and the level that is reached must be measured too.
        if miss and step == self.last_step + 1:
            jump = levels.steps_to_gain(min(miss.excess, 1 / levels.LEAST_TOL) / levels.GAIN**2)
        self.last_step = step
        return Attempt(self.previous, miss, jump)


def _study(job: SweepJob, with_poles: bool) -> tuple[_Responses, list[str]]:
    """The domain for the source, and the search for resonances that goes with it, with its notes."""
    domain = job.domain(job.settings.degree or levels.LOWEST_DEGREE + 1)
    domain = domain if job.fixed else domain_for(job, domain)
    excitation = excitation_for(job, domain)
    job, notes = with_search(job, domain, excitation.orders) if with_poles else (job, [])
    return _Responses(job, domain, excitation), notes


def _notes(job: SweepJob, domain: Domain) -> list[str]:
    """The domain's. What it says of a table's fit bears only on the resonances."""
    scene, listed = job.scene, job.searches and job.is_sweep
    idle = set() if listed else on_fits(scene, job.region)
    notes = [note for note in domain.notes if note not in idle]
    if names := " and ".join(map(scene.name_of, scene.measured)):
        fit = "; only the resonances use its fit" * listed
        notes.insert(0, f"the permittivity of {names} is the table's own, with n and k interpolated{fit}")
    return notes


def _run(study: _Responses) -> tuple[Stage, list[str], list[str]]:
    """The last stage, the shortfalls and the notes."""
    job, domain = study.job, study.domain
    degree, shortfalls = job.settings.degree, list[str]()
    if degree is not None:
        stage = study.solved(level_for(job, domain, job.fixed_level(domain, degree)))
    else:
        advice = "ask for a larger tolerance"
        if isinstance(job.source, NeumannData):
            advice += ", or give the geometry points where g jumps or varies fast"
        stage, shortfall = refinement.refine(job, domain, study, advice, UNRESOLVED)
        shortfalls += [shortfall] if shortfall else []
    notes, enough = _notes(job, domain), orders_needed(job, domain, job.settings.tol)
    if job.settings.modes is not None and job.settings.modes < enough:
        remarks = shortfalls if degree is None else notes
        remarks.append(f"{job.settings.modes} DtN modes cut the waves off too early; use {enough} or more")
    if stage.poles and not job.is_sweep:
        pairs = stage.poles.solution.pairs
        if pairs.count.expected != len(pairs.k):
            shortfalls.append("the resonances beside k could not be counted, so a narrow peak may be missed")
    return stage, shortfalls, notes


def scatter(
    problem: Problem | MeshProblem,
    k: Any = None,
    source: Source | None = None,
    tol: float | None = None,
    *,
    frequency: Any = None,
    wavelength: Any = None,
    band: Sequence[str] | None = None,
    count: int | None = None,
    points: Any = (),
    resonances: bool = True,
    comm: Any = None,
    progress: Callable[[str], None] | None = None,
    degree: int | None = None,
    mesh_size: float | None = None,
    refine: int = 0,
    radius: float | None = None,
    modes: int | None = None,
    max_dofs: int = MAX_DOFS,
) -> Scattering:
    """The field, the far field and the cross sections that a source makes, at one k or along a sweep.

    If the tolerance is not met, the result is not `complete`, and an AccuracyWarning says why.

    Args:
        problem: The obstacles.
        k: A real wavenumber in the inverse of the unit of length, or a list of them. If the problem has a
            `unit`, each may be text such as "440 Hz" or "532 nm".
        source: A `PlaneWave`, a `PointSource`, a `Dipole` or `NeumannData`; by default `PlaneWave()`.
        tol: The relative error of the far field, the cross sections and the field at `points`; 1e-6 if not
            given, and 1e-4 for solids.
        frequency: In place of `k`: in Hz.
        wavelength: In place of `k`: in the problem's unit, and for light in vacuum.
        band: In place of `k`: two ends, such as ("200 Hz", "2 kHz") or ("400 nm", "800 nm").
        count: The number of samples across the band, evenly spaced in the quantity given; 201 if not given.
        points: Rows of (x, y), or in space of (x, y, z), at which the field is held to the tolerance.
        resonances: Whether the resonances near k are sought too, so that no narrow peak is missed. A sweep
            returns them, and samples their peaks.
        comm: The MPI communicator, all of whose ranks must make the call; by default MPI.COMM_WORLD.
        progress: A function that is given a line of text at each stage.
        degree: Solve on one fixed discretisation of this degree, with no error estimate.
        mesh_size: The size of the cells, in the unit of length.
        refine: The number of times that the cells are halved.
        radius: That of the circle or sphere on which the mesh ends.
        modes: The highest order of the waves outside it.
        max_dofs: A job with more unknowns is refused.

    Example:
        >>> ball = Problem([Obstacle(Disk(100))], space="axisymmetric", unit="mm")
        >>> print(scatter(ball, source=PlaneWave(angle=90), band=("200 Hz", "1 kHz"), count=9))
    """
    settings = {name: value for name, value in locals().items() if name in SETTING_NAMES and name != "band"}
    job = job_for(problem, None, comm, progress, settings)
    scene, frame = job.scene, job.frame
    source = checked_source(source, scene.kind)
    asked = wavenumbers(scene.units, k, frequency, wavelength, band, count)
    dimension = scene.space.dimension
    spots = positions(points, dimension).reshape(-1, dimension)
    if isinstance(source, PointSource | Dipole) and (spots == source.position).all(axis=1).any():
        raise InputError("one of the points is the source's own, where the field is infinite")
    inner = (spots - center_of(scene)) / frame.size
    window = Window(region_under(asked, scene))
    scene = tabulated(fitted_near(problem, asked).scene.framed(job.settings), asked)
    job = replace(job, scene=scene, asked=window)
    # A fixed discretisation has no error for the resonances beside one k to bear on.
    with_poles = bool(resonances and (degree is None or np.ptp(asked)))
    with one_thread(job.comm):
        study, remarks = _study(SweepJob.of(job, source, asked * frame.size, inner), with_poles)
        stage, shortfalls, notes = _run(study)
        result = scattering_of(study.job, stage, asked, spots, shortfalls, notes + remarks)
    warn_of(result.shortfalls)
    return result
