"""The field that a source makes, at one wavenumber or along a sweep."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import jv

from scatres.errors import InputError
from scatres.meshing.domain import Domain, Level
from scatres.meshing.focus import focused
from scatres.meshing.resolve import Along, on_walls, resolving, with_jumps
from scatres.operator.loads import in_frame, wall_data
from scatres.problem.meshed import MeshProblem
from scatres.problem.obstacles import Problem
from scatres.problem.region import NOTCH, Region
from scatres.problem.settings import DEFAULT_TOL, MAX_DOFS, Settings
from scatres.problem.shapes import Points
from scatres.problem.sources import NeumannData, PlaneWave, PointSource, Source
from scatres.runtime.threads import one_thread
from scatres.studies import levels, peaks
from scatres.studies.adapt import excess_of, floor_of
from scatres.studies.arrays import listed, places
from scatres.studies.job import Job
from scatres.studies.report import spectrum_of
from scatres.studies.request import warn_of
from scatres.studies.scattering import CrossSections, Scattering
from scatres.studies.stage import Request, Stage, stage_at

Real = NDArray[np.float64]

# Resonances are sought this deep under a sweep, in units of 1/size. Deeper ones make no peak of their own.
DEPTH = 1.0
# The region is at least this share of k wide, so that a zoom on a peak has room for a contour. Around one k
# it need only be wider than the error of the coarsest mesh.
NARROWEST, AROUND_ONE = 0.02, 0.002
# Below this k · size, the wave that a hard obstacle scatters is lost in the rounding of the incident one.
LOWEST = 10 * NOTCH
# The worst k of a sweep errs up to twice as much as most, so corners are graded this much further for it.
SWEEP_GRADING = 3.0
# Up to this step, a response that stays wrong has a feature that the mesh has yet to resolve.
UNRESOLVED = 6
# Wall data are followed by polynomials of this degree, to this share of the tolerance,
DATA_DEGREE, DATA_SHARE = 16, 1 / 30
# at this many k of a sweep.
DATA_CHECKED = 3
# A sweep holds a reduced solution for each k: 1 GB for this many.
MOST_WAVENUMBERS = 100_000


def _may_amplify(problem: Problem | MeshProblem) -> bool:
    """Whether a wall or a medium has gain, which can lift a resonance above the real axis."""
    parts = problem.obstacles if isinstance(problem, Problem) else problem.groups
    media = [part._medium(problem.polarization) for part in parts if part._penetrable]
    return any(part._wall().admittance.real < 0 for part in parts) or any(
        callable(m.a) or callable(m.b) or m.a.imag > 0 or m.b.imag < 0 for m in media
    )


def _region(k: Real, problem: Problem | MeshProblem) -> Region:
    size = problem._frame.size
    if k.min() * size < LOWEST:
        raise InputError(
            f"k must be at least {LOWEST / size:.3g} around obstacles of radius {size:.3g}, not {k.min():g}"
        )
    if len(k) > MOST_WAVENUMBERS:
        raise InputError(f"a sweep takes at most {MOST_WAVENUMBERS} wavenumbers; peaks need no fine grid")
    spare = max(0.0, (NARROWEST if np.ptp(k) else AROUND_ONE) * k.max() - np.ptp(k)) / 2
    low, high = float(k.min() - spare), float(k.max() + spare)
    depth = min(DEPTH / size, (high - low) / 2)
    return Region(low, high, -depth, depth if _may_amplify(problem) else 0.0)


def _orders_needed(request: Request, domain: Domain, target: float) -> int:
    """The DtN order for the scattered wave, and for the series of an incident one to fill Γ_R."""
    job = replace(request.job, settings=replace(request.job.settings, modes=None))
    order, phase = job.modes(domain, target), request.k.max() * domain.radius
    while isinstance(request.source, PlaneWave) and (order < phase or abs(jv(order, phase)) > target):
        order += 1
    return order


def _adapted(request: Request, domain: Domain, level: Level) -> Level:
    """A level for resonances, with the DtN order and the corners that the response needs."""
    settings, target = request.job.settings, level.target
    if settings.modes is None:
        level = replace(level, modes=_orders_needed(request, domain, target or settings.tol))
    return replace(level, target=target / SWEEP_GRADING) if target and request.is_sweep else level


def _worst(request: Request, stage: Stage) -> tuple[float, str, str | None]:
    """By what factor the worst result misses what was asked, that in words, and why if no mesh can help."""
    assert stage.errors is not None
    job, errors = request.job, np.nan_to_num(stage.errors.total, nan=np.inf)
    tol, k = job.settings.tol, request.k[errors.argmax()] / job.problem._frame.size
    excess = float(errors.max()) / tol
    if request.is_sweep and stage.poles and stage.poles.estimate:
        factor, miss = excess_of(job, stage.poles.entries, stage.poles.estimate)
        if factor > excess:
            floor = floor_of(job, stage.poles.entries, stage.poles.estimate) if excess <= 1 else None
            return factor, f"among the resonances under the sweep, {miss}", floor
    miss = f"the error is {errors.max():.1e} at k = {k:.6g}, above the tolerance {tol:g}"
    return excess, miss, stage.errors.floor(tol)


def _to_tolerance(request: Request, domain: Domain) -> tuple[Stage, list[str]]:
    job = request.job

    def level(step: int) -> Level:
        return _adapted(request, domain, levels.level_at(job, domain, step))

    advice = "ask for a larger tolerance"
    if isinstance(request.source, NeumannData):
        advice += ", or give the geometry points where g jumps or varies fast"
    ladder = levels.Ladder(job, domain, level, advice, UNRESOLVED)
    step = ladder.affordable(levels.first_step(job.settings.tol), 0)
    stage, jump = stage_at(request, domain, level(step), None), 1
    while True:
        step += jump
        stage = stage_at(request, domain, level(step), stage)
        excess, miss, floor = _worst(request, stage)
        if excess <= 1:
            return stage, []
        # An estimate is the error of the level before, and the level that is reached must be measured too.
        jump = levels.steps_to_gain(min(excess, 1 / levels.LEAST_TOL) / levels.GAIN**2) if jump == 1 else 1
        jump = ladder.affordable(step + jump, step + 1) - step
        if cause := floor or ladder.dead_end(excess, step + jump):
            return stage, [f"{miss}: {cause}"]


def _fitted(request: Request, domain: Domain) -> Domain:
    """The domain with edges and corners for the source."""
    source, frame, settings = request.source, domain.frame, request.job.settings
    most_edges = settings.max_dofs // levels.LOWEST_DEGREE**2
    if isinstance(source, PointSource):
        return focused(domain, in_frame(frame, np.array([complex(*source.position)]))[0], most_edges)
    if isinstance(source, PlaneWave):
        return domain

    def data(k: float) -> Along:
        return on_walls(lambda x, normals: wall_data(source, frame.center + frame.size * x, normals, k))

    checked = [
        data(k)
        for k in np.unique(np.quantile(request.k, np.linspace(0, 1, DATA_CHECKED)) / frame.size).tolist()
    ]
    with request.job.timed("mesh"):
        for along in checked:
            domain = resolving(domain, along, DATA_DEGREE, DATA_SHARE * request.tol, most_edges)
        return reduce(with_jumps, checked, domain)


def _run(request: Request) -> tuple[Stage, list[str], list[str]]:
    """The last stage, the shortfalls and the notes."""
    job, degree = request.job, request.job.settings.degree
    domain = job.domain(degree or levels.LOWEST_DEGREE + 1)
    if degree is not None:
        level = _adapted(request, domain, job.fixed_level(domain, degree))
        stage, shortfalls = stage_at(request, domain, level, None), list[str]()
    else:
        stage, shortfalls = _to_tolerance(request, _fitted(request, domain))
    notes, enough = list(domain.notes), _orders_needed(request, domain, job.settings.tol)
    if job.settings.modes is not None and job.settings.modes < enough:
        remarks = shortfalls if degree is None else notes
        remarks.append(f"{job.settings.modes} DtN modes cut the waves off too early; use {enough} or more")
    return stage, shortfalls, notes


def _result(request: Request, k: Real, points: Points) -> Scattering:
    stage, shortfalls, notes = _run(request)
    job, response = request.job, stage.response
    discretisation = response.discretisation
    size, level = discretisation.domain.frame.size, discretisation.level
    spectrum = spectrum_of(job, stage.poles) if stage.poles and request.is_sweep else None
    if (
        stage.poles
        and spectrum is None
        and stage.poles.solution.pairs.count.expected != len(stage.poles.solution.pairs.k)
    ):
        shortfalls.append(
            "the resonances beside k could not be counted, so a narrow peak there may be missed"
        )
    if isinstance(request.source, NeumannData) and not response.y.any():
        notes.append("g is 0 at every point of the walls at which it was sampled")
    errors, peak_errors = (
        None if bounds is None else bounds.total for bounds in (stage.errors, stage.peak_errors)
    )
    for resonance in spectrum.resonances if spectrum else ():
        if abs(resonance.k.imag) <= peaks.NARROWEST * resonance.k.real:
            notes.append(
                f"the peak at k = {resonance.k.real:.9g} is too narrow to sample in double precision"
            )
    if response.emitted is not None and errors is not None:
        unsure = np.abs(response.absorption) < 10 * errors * np.abs(response.emitted)
        if unsure.any():
            notes.append(
                "the absorption is so small a share of the source's power that it may have no right digit"
            )
    across = stage.peaks
    return Scattering(
        k=k,
        cross_section=response.cross_section * size,
        absorption=response.absorption * size,
        error=errors,
        problem=job.problem,
        source=request.source,
        resonances=spectrum,
        peaks=CrossSections(
            across.k / size, across.cross_section * size, across.absorption * size, peak_errors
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
        job = replace(job, region=_region(wavenumbers, job.problem))
        # A fixed discretisation has no error for the resonances beside one k to bear on.
        with_poles = bool(resonances and (degree is None or np.ptp(wavenumbers)))
        request = Request(job, source, wavenumbers * frame.size, in_frame(frame, spots), with_poles)
        result = _result(request, wavenumbers, spots)
    warn_of(result.shortfalls)
    return result
