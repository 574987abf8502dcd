"""Turn what a solve reached into a Spectrum, in the user's units."""

import time
from dataclasses import replace
from functools import partial

import numpy as np

from scatres.operator.exterior.circle import modes_needed
from scatres.problem.materials.accumulation import overlap
from scatres.problem.region import NOTCH
from scatres.results.display import named
from scatres.results.evidence import Evidence
from scatres.results.fields import Functions, fields_of, kept
from scatres.results.site import Site
from scatres.results.spectrum import DISCRETE_ERROR, Resonance, Spectrum, in_units
from scatres.runtime.parallel import on_root, total
from scatres.solvers.eigenpairs import orthonormaliser
from scatres.studies.shared.job import Job
from scatres.studies.shared.solution import Solution
from scatres.studies.solve.entries import Entry
from scatres.studies.solve.estimate import Snapshot
from scatres.studies.solve.evidence import evidence_of, lacking
from scatres.studies.solve.misfit import fit_errors
from scatres.studies.solve.outcome import Q_TOL, Outcome

# With fewer DtN modes than leave this share of a wave's energy out, whole resonances go missing.
LOST_ENERGY = 0.05
# A mode that shows a larger relative error than this may be a reflection of the mesh's, and no resonance.
ROUGH = 0.02
# Radians of phase across a cell, for each degree, past which waves are reflected by the mesh.
PHASE_PER_DEGREE = 0.9
# The paper's shapes get false values from about twice this measure of the mesh's reflections on.
LOUDEST_ECHO = 30.0


def _on_axis(outcome: Outcome, entry: Entry) -> bool:
    """Whether a value in space is within its error of the imaginary axis, on which real media put some."""
    return (
        not outcome.solution.discretisation.kind.space.plane
        and abs(entry.k.real) <= entry.error * abs(entry.k) < abs(entry.k.imag) / 10
    )


def _resonances(job: Job, outcome: Outcome, site: Site) -> tuple[Resonance, ...]:
    discretisation, pairs = outcome.solution.discretisation, outcome.solution.pairs
    estimated, result, modes = outcome.estimate is not None, {}, {}
    for number, entry in sorted(enumerate(outcome.entries), key=lambda item: item[1].order):
        vectors = pairs.vectors[:, entry.members]
        if len(entry.members) > 1:
            slopes = discretisation.operator_of(entry.order).apply(entry.k, vectors, derivative=True)
            vectors = vectors @ on_root(
                job.comm, partial(orthonormaliser, total(job.comm, vectors.T @ slopes))
            )
        modes[number] = entry.order, entry.k, vectors
        fields = fields_of(discretisation, site, entry.order, entry.k, vectors)
        fields = [field for field in fields for _ in range(2 if entry.order else 1)]
        on_axis = _on_axis(outcome, entry)
        moved = abs(entry.k.real / entry.k) if on_axis else 0.0
        resonance = Resonance(
            k=(complex(0, entry.k.imag) if on_axis else entry.k) / job.frame.size,
            multiplicity=len(fields),
            error=max(entry.error, moved) if estimated else None,
            q_error=entry.q_error if estimated else None,
            residual=float(pairs.residuals[entry.members].max()),
            on_edge=entry.on_edge,
            modes=Functions(site, tuple(fields)),
            order=entry.order if discretisation.kind.space.revolved else None,
        )
        result[number] = in_units(resonance, job.scene.units)
    for number, (of_k, of_q) in zip(modes, fit_errors(discretisation, [*modes.values()]), strict=True):
        result[number] = replace(result[number], fit_error=of_k, q_fit_error=of_q)
    return tuple(result[number] for number in sorted(result))


def _expected(solution: Solution, listed: int) -> int | None:
    """The count of the boxes, less the values that were found in them and not asked for."""
    for search, (expected, found) in solution.counts.items():
        if expected is None:
            return None
        listed += (expected - found) * (2 if search.order else 1)
    return listed


def _remarks(job: Job, outcome: Outcome, evidence: Evidence) -> tuple[list[str], list[str]]:
    """The shortfalls and the notes."""
    discretisation, pairs = outcome.solution.discretisation, outcome.solution.pairs
    domain, level = discretisation.domain, discretisation.level
    shortfalls, notes = (
        [*outcome.shortfalls, *lacking(job, outcome, evidence)],
        [*domain.notes, *job.plan(domain).notes, *pairs.notes],
    )
    enough = modes_needed(domain.radius, job.scaled, domain.index, LOST_ENERGY)
    if level.modes < enough:
        remarks = notes if outcome.estimate is None else shortfalls
        remarks.append(
            f"{level.modes} DtN modes may miss resonances or add false ones here; use {enough} or more"
        )
    if outcome.estimate is None and not domain.has_own_cells:
        # What the mesh reflects of a wave, and how much the region's depth amplifies that.
        phase = domain.phase / 2**level.refine / level.degree
        echo = 2 * level.degree * np.log(phase / 2) - 2 * job.scaled.im0 * domain.radius
        if phase > PHASE_PER_DEGREE or echo > np.log(LOUDEST_ECHO):
            notes.append(
                "the mesh is coarse for the region's largest |k| and depth; values there may be false"
            )
    if outcome.estimate is None and outcome.entries and level.degree > 1:
        rough = Snapshot.of(outcome.solution).unresolved > ROUGH * np.abs(pairs.k)
        if count := sum(int(rough[entry.members].sum()) for entry in outcome.entries):
            notes.append(
                f"this mesh does not resolve the modes of {count} values, which may be false; refine it"
            )
    for entry in outcome.entries:
        at = named(entry.k / domain.frame.size, job.scene.units, job.region)
        if outcome.estimate is None and entry.error > DISCRETE_ERROR:
            shortfalls.append(f"the solver's refinement stalled at {at}, which is off by {entry.error:.0e}")
        if entry.on_edge and not _on_axis(outcome, entry):
            notes.append(f"{at} is within its error of the region's edge, and may lie just outside")
        if outcome.estimate and not outcome.shortfalls and entry.q_error > max(Q_TOL, 10 * job.settings.tol):
            notes.append(f"{at} leaks less than the mesh can resolve; its Q is only a rough lower bound")
    return shortfalls, notes


def spectrum_of(job: Job, outcome: Outcome) -> Spectrum:
    discretisation = outcome.solution.discretisation
    frame, level = discretisation.domain.frame, discretisation.level
    site = Site.of(discretisation)
    resonances = _resonances(job, outcome, site)
    evidence = evidence_of(job, outcome)
    shortfalls, notes = _remarks(job, outcome, evidence)
    settings = {
        "solver": job.settings.solver,
        "tol": job.settings.tol if outcome.estimate else None,
        "degree": level.degree,
        "mesh_size": job.settings.mesh_size,
        "refine": level.refine,
        "radius": job.settings.radius or discretisation.domain.radius * frame.size,
        "center": frame.origin.tolist(),
        "modes": level.modes,
        "excluded_radius": 2**0.5 * NOTCH / frame.size,
    }
    window = job.plan(discretisation.domain).window
    further = {"min_q": window.min_q, "band": job.settings.band and list(job.settings.band)}
    if discretisation.kind.space.revolved:
        further["orders"] = sorted({search.order for search in outcome.solution.counts})
    holes = (overlap(hole, window.region) for hole in window.left_out)
    return Spectrum(
        problem=job.scene.given,
        region=job.region,
        resonances=resonances,
        expected=_expected(outcome.solution, sum(resonance.multiplicity for resonance in resonances)),
        dofs=discretisation.size,
        settings=settings | {name: value for name, value in further.items() if value},
        seconds={**job.seconds, "total": time.perf_counter() - job.started},
        shortfalls=tuple(shortfalls),
        notes=tuple(notes),
        left_out=tuple(hole.scaled(1 / frame.size) for hole in holes if hole),
        evidence=evidence,
        units=job.scene.units,
        site=site,
        origin=kept(discretisation),
    )


def unfinished(job: Job, outcome: Outcome) -> Spectrum:
    """The spectrum of a level on the way to the tolerance. It does not hold on to that level's matrices."""
    spectrum = spectrum_of(job, outcome)
    assert spectrum.origin is not None
    spectrum.origin.give_up()
    early = "the solve was stopped before it met the tolerance"
    if outcome.estimate is None:
        first = f"{early}: these values are of its first mesh, with no error estimate and no count"
        return replace(spectrum, shortfalls=(first,))
    return replace(spectrum, shortfalls=(*spectrum.shortfalls, early))
