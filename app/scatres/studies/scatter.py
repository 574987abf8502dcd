"""The field that a source makes, at one wavenumber or along a sweep."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import jv

from scatres.errors import InputError
from scatres.meshing.domain import Domain, Level
from scatres.meshing.focus import focused
from scatres.operator.loads import in_frame, load_of, located
from scatres.problem.meshed import MeshProblem
from scatres.problem.obstacles import Problem
from scatres.problem.region import NOTCH, Region
from scatres.problem.settings import DEFAULT_TOL, MAX_DOFS, Settings
from scatres.problem.shapes import Points
from scatres.problem.sources import PlaneWave, PointSource, Source
from scatres.runtime.threads import one_thread
from scatres.solvers.eigenpairs import Task
from scatres.solvers.reduced.reduction import Reduction
from scatres.solvers.reduced.solver import solve_in
from scatres.studies import levels, peaks
from scatres.studies.adapt import HIGHEST_Q, PATIENCE, PROGRESS, Q_TOL, SOLVER_SHARE, Outcome
from scatres.studies.arrays import listed, places
from scatres.studies.entries import entries
from scatres.studies.estimate import GEOMETRY_SENSITIVITY, SAFETY, Snapshot, estimate
from scatres.studies.job import Job, Solution
from scatres.studies.report import spectrum_of
from scatres.studies.request import warn_of
from scatres.studies.response import Response, changes, respond
from scatres.studies.scattering import CrossSections, Scattering

Real = NDArray[np.float64]

# Resonances are sought this deep under a sweep, in units of 1/size. Deeper ones make no peak of their own.
DEPTH = 1.0
# The region is at least this share of k wide, so that one k, or a zoom on a peak, has room for a contour.
NARROWEST = 0.02
# Below this k · size, the wave that a hard obstacle scatters is lost in the rounding of the incident one.
LOWEST = 10 * NOTCH
# The reduced model's share of the tolerance. Its bound is on all k together, and so has a wide margin.
MODEL_SHARE = 1 / 3
# The first level only serves to measure the second, so this share holds for its average k.
FIRST_SHARE = 1 / 3
# The accuracy of the solutions of a fixed discretisation.
DISCRETE_ACCURACY = 1e-10
# A sweep holds a reduced solution for each k: 1 GB for this many.
MOST_WAVENUMBERS = 100_000


@dataclass(frozen=True, eq=False)
class _Request:
    """`k` and `points` are in the units of the frame."""

    job: Job
    source: Source
    k: Real
    points: Points
    with_poles: bool


@dataclass(frozen=True, eq=False)
class _Stage:
    """What one level gave: the response at k and across the peaks, each with its errors, and the poles."""

    response: Response
    errors: Real | None
    peaks: Response
    peak_errors: Real | None
    poles: Outcome | None


def _region(k: Real, size: float) -> Region:
    if k.min() * size < LOWEST:
        raise InputError(
            f"k must be at least {LOWEST / size:.3g} around obstacles of radius {size:.3g}, not {k.min():g}"
        )
    if len(k) > MOST_WAVENUMBERS:
        raise InputError(f"a sweep takes at most {MOST_WAVENUMBERS} wavenumbers; peaks need no fine grid")
    spare = max(0.0, NARROWEST * k.max() - np.ptp(k)) / 2
    low, high = float(k.min() - spare), float(k.max() + spare)
    return Region(low, high, -min(DEPTH / size, (high - low) / 2), 0.0)


def _orders_needed(request: _Request, domain: Domain, target: float) -> int:
    """The DtN order for the scattered wave, and for the series of an incident one to fill Γ_R."""
    job = replace(request.job, settings=replace(request.job.settings, modes=None))
    order, phase = job.modes(domain, target), request.k.max() * domain.radius
    while isinstance(request.source, PlaneWave) and (order < phase or abs(jv(order, phase)) > target):
        order += 1
    return order


def _with_orders(request: _Request, domain: Domain, level: Level) -> Level:
    if request.job.settings.modes is not None:
        return level
    return replace(level, modes=_orders_needed(request, domain, level.target or request.job.settings.tol))


def _errors(now: Response, before: _Stage | None, points: Points) -> Real | None:
    if before is None:
        return None
    earlier = before.response if now.k is before.response.k else before.response.at(now.k)
    floor = now.reduction + GEOMETRY_SENSITIVITY * now.discretisation.domain.misfit
    return SAFETY * changes(now, earlier, points) + floor


def _stage(request: _Request, domain: Domain, level: Level, before: _Stage | None) -> _Stage:
    job, fixed = request.job, request.job.settings.degree is not None
    discretisation = job.discretise(domain, level)
    if ((located(discretisation, request.points)[1] < 0) & (np.abs(request.points) <= 1)).any():
        raise InputError("one of the points lies inside an obstacle that no wave enters; move it out")
    with job.timed("assemble"):
        load = load_of(discretisation, request.source)
    tol = DISCRETE_ACCURACY if fixed else max(job.settings.tol, levels.LEAST_TOL)
    job.progress(f"degree {level.degree}, {discretisation.operator.pencil.size} unknowns: solving")
    poles, added = None, np.zeros(0)
    with (
        job.timed("solve"),
        np.errstate(all="ignore"),
        Reduction(discretisation.operator, job.box) as reduction,
    ):
        # The sweep comes first: its basis leaves the resonances little to add.
        share = MODEL_SHARE if fixed or before else FIRST_SHARE * np.sqrt(len(request.k))
        response = respond(discretisation, reduction, load, request.k, share * tol)
        if request.with_poles:
            earlier = Snapshot.of(before.poles.solution) if before and before.poles else None
            task, last = (
                Task(job.box, SOLVER_SHARE * tol, guesses=earlier.k if earlier else None),
                fixed or before is not None,
            )
            # The first level's values only guide the next, and need no count.
            pairs = solve_in(reduction, task, counted=last)
            solution = Solution(discretisation, pairs)
            errors = estimate(solution, Snapshot.of(solution), earlier) if earlier else None
            poles = Outcome(solution, errors, entries(pairs, job.scaled, errors))
            if last:
                added = peaks.samples(request.k, np.array([entry.k for entry in poles.entries], complex))
        across = respond(discretisation, reduction, load, added, tol) if len(added) else response.at(added)
        no_points = request.points[:0]
        return _Stage(
            response,
            _errors(response, before, request.points),
            across,
            _errors(across, before, no_points),
            poles,
        )


def _worst(request: _Request, stage: _Stage) -> tuple[float, str]:
    """By what factor the worst result misses what was asked, and that in words."""
    assert stage.errors is not None
    tol, size = request.job.settings.tol, stage.response.discretisation.domain.frame.size
    errors = np.nan_to_num(stage.errors, nan=np.inf)
    misses = [(float(errors.max()), tol, f"at k = {request.k[errors.argmax()] / size:.6g}")]
    for entry in stage.poles.entries if stage.poles else []:
        misses.append((entry.error, tol, f"in the resonance {entry.k / size:.4g}"))
        if entry.k.real < 2 * HIGHEST_Q * abs(entry.k.imag):
            misses.append(
                (entry.q_error, max(Q_TOL, 10 * tol), f"in the Q of the resonance {entry.k / size:.4g}")
            )
    return max(
        (error / limit, f"the error is {error:.1e} {at}, above {limit:g}") for error, limit, at in misses
    )


def _to_tolerance(request: _Request, domain: Domain) -> tuple[_Stage, list[str]]:
    job, limit = request.job, request.job.settings.max_dofs

    def level(step: int) -> Level:
        return _with_orders(request, domain, levels.level_at(job, domain, step))

    step = levels.first_step(job.settings.tol)
    while step and job.cost(domain, level(step + 1)) > limit:
        step -= 1
    stage, history, jump = _stage(request, domain, level(step), None), [np.inf] * PATIENCE, 1
    while True:
        step += jump
        stage = _stage(request, domain, level(step), stage)
        excess, miss = _worst(request, stage)
        if excess <= 1:
            return stage, []
        history.append(excess)
        # An estimate is the error of the level before, and the level that is reached must be measured too.
        jump = levels.steps_to_gain(min(excess, 1 / levels.LEAST_TOL) / levels.GAIN**2) if jump == 1 else 1
        if min(history[-PATIENCE:]) >= history[-PATIENCE - 1] / PROGRESS:
            return stage, [f"{miss}: refining the mesh has stopped helping; ask for a larger tolerance"]
        if job.cost(domain, level(step + jump + 1)) > limit:
            jump = 1
        if (needed := job.cost(domain, level(step + jump))) > limit:
            return stage, [f"{miss}: the next mesh has {needed} unknowns, past the limit; raise --max-dofs"]


def _run(request: _Request) -> tuple[_Stage, list[str], list[str]]:
    """The last stage, the shortfalls and the notes."""
    job, degree = request.job, request.job.settings.degree
    domain = job.domain(degree or levels.LOWEST_DEGREE + 1)
    if degree is not None:
        level = _with_orders(request, domain, job.fixed_level(domain, degree))
        stage, shortfalls = _stage(request, domain, level, None), list[str]()
    else:
        if isinstance(request.source, PointSource):
            place = in_frame(domain.frame, np.array([complex(*request.source.position)]))[0]
            domain = focused(domain, place, job.settings.max_dofs // levels.LOWEST_DEGREE**2)
        stage, shortfalls = _to_tolerance(request, domain)
    notes, enough = list(domain.notes), _orders_needed(request, domain, job.settings.tol)
    if job.settings.modes is not None and job.settings.modes < enough:
        remarks = shortfalls if degree is None else notes
        remarks.append(f"{job.settings.modes} DtN modes cut the waves off too early; use {enough} or more")
    return stage, shortfalls, notes


def _result(request: _Request, k: Real, points: Points) -> Scattering:
    stage, shortfalls, notes = _run(request)
    job, response = request.job, stage.response
    discretisation = response.discretisation
    size, level = discretisation.domain.frame.size, discretisation.level
    spectrum = spectrum_of(job, stage.poles) if stage.poles else None
    for resonance in spectrum.resonances if spectrum else ():
        if abs(resonance.k.imag) <= peaks.NARROWEST * resonance.k.real:
            notes.append(
                f"the peak at k = {resonance.k.real:.9g} is too narrow to sample in double precision"
            )
    across = stage.peaks
    return Scattering(
        k=k,
        cross_section=response.cross_section * size,
        absorption=response.absorption * size,
        error=stage.errors,
        problem=job.problem,
        source=request.source,
        resonances=spectrum,
        peaks=CrossSections(
            across.k / size, across.cross_section * size, across.absorption * size, stage.peak_errors
        ),
        dofs=discretisation.operator.pencil.size,
        settings={
            "tol": None if stage.errors is None else job.settings.tol,
            "degree": level.degree,
            "refine": level.refine,
            "radius": discretisation.domain.radius * size,
            "modes": level.modes,
        },
        seconds={**job.seconds, "total": time.perf_counter() - job.started},
        shortfalls=(*shortfalls, *(() if spectrum is None else spectrum.shortfalls)),
        notes=tuple(notes),
        _response=response,
        _points=points,
        _values=response.field(request.points),
    )


def scatter(
    problem: Problem | MeshProblem,
    k: Any,
    source: Source | None = None,
    tol: float = DEFAULT_TOL,
    *,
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
    """The response to `source`, by default a plane wave along x, at one real `k` or at each of a list.

    The far field, the cross sections and the field at `points` reach the relative error `tol`. A sweep also
    finds the `resonances` just under it and samples their peaks. The other arguments are those of `solve`.
    If the tolerance is not met, the result is not `complete`, and an AccuracyWarning says why.
    """
    settings = Settings(tol=tol, degree=degree, mesh_size=mesh_size, refine=refine)
    settings = replace(settings, radius=radius, modes=modes, max_dofs=max_dofs)
    source = PlaneWave() if source is None else source
    if not isinstance(source, Source):
        raise InputError(f"source must be a PlaneWave, a PointSource or NeumannData, not {source!r}")
    wavenumbers, spots = listed("k", k), places(points).ravel()
    if isinstance(source, PointSource) and complex(*source.position) in spots:
        raise InputError("one of the points is the point source's own, where the field is infinite")
    with one_thread():
        job = Job.checked(problem, None, settings, comm, progress)
        frame = job.problem._frame
        job = replace(job, region=_region(wavenumbers, frame.size))
        sweep = bool(resonances and np.ptp(wavenumbers))
        request = _Request(job, source, wavenumbers * frame.size, in_frame(frame, spots), sweep)
        result = _result(request, wavenumbers, spots)
    warn_of(result.shortfalls)
    return result
