"""Turn what a scattering job reached into a Scattering, in the user's units."""

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from scatres.meshing.domain import Domain, Level
from scatres.operator.equations.assemble import Discretisation
from scatres.operator.exterior.hankel import Real
from scatres.operator.sources.dipole_field import DipoleField
from scatres.operator.sources.dipole_load import Emitter
from scatres.operator.sources.incident import center_of
from scatres.operator.sources.point_load import PointLoad
from scatres.problem.sources import Dipole, NeumannData, PointSource, Source
from scatres.results.curves import curves_of, summit
from scatres.results.kept_wave import KeptWave
from scatres.results.multipoles import multipoles_of
from scatres.results.rebuilt import Rebuilt
from scatres.results.response import Response
from scatres.results.scattering import CrossSections, Scattering
from scatres.results.scattering_tables import named
from scatres.results.spectrum import Spectrum
from scatres.results.wave import Evaluator
from scatres.studies.scatter import peaks
from scatres.studies.scatter.one_level import Stage
from scatres.studies.scatter.sweep_job import SweepJob
from scatres.studies.solve.evidence import miscounts
from scatres.studies.solve.outcome import Outcome, miss_of
from scatres.studies.solve.report import spectrum_of

# The obstacles' centre is named to this many digits of their size. Further ones are rounding.
CENTER_DIGITS = 12


def _notes(
    job: SweepJob, response: Response, errors: Real | None, spectrum: Spectrum | None
) -> Iterator[str]:
    for resonance in spectrum.resonances if spectrum else ():
        if abs(resonance.k.imag) <= peaks.NARROWEST * resonance.k.real:
            place = named(job.scene.units, resonance.k.real, 9)
            yield f"the peak at {place} is too narrow to sample in double precision"
    if isinstance(job.source, NeumannData) and not any(each.y.any() for each in response.wave.parts):
        yield "g is 0 at every point of the walls at which it was sampled"
    if response.emitted is not None and errors is not None:
        unsure = np.abs(response.wave.absorption) < 10 * errors * np.abs(response.emitted)
        if unsure.any():
            yield "the absorption is so small a share of the source's power that it may have no right digit"


def _resonances(job: SweepJob, poles: Outcome | None) -> tuple[Spectrum | None, list[str], list[str]]:
    """Those under a sweep, with the sweep's shortfalls and notes on them.

    If the sweep does not refine them, only a wrong count bears on it, as that may hide a peak.
    """
    if poles is None or not job.is_sweep:
        return None, [], []
    if not job.refines_resonances and poles.estimate and (miss := miss_of(job, poles)).excess > 1:
        poles = replace(poles, shortfalls=(f"{miss.words}; solve refines them further",))
    spectrum = spectrum_of(job, poles)
    shortfalls = list(spectrum.shortfalls if job.refines_resonances else miscounts(poles.solution))
    rest = (text for text in spectrum.shortfalls if text not in shortfalls)
    return spectrum, shortfalls, [f"in the search for resonances, {text}" for text in rest]


def _evaluator(domain: Domain, level: Level, source: Source, k: Real) -> Evaluator:
    fresh = Discretisation(domain, level, domain.mesh(level))
    emitter = Emitter(fresh, DipoleField.of(source, domain.scene), k) if isinstance(source, Dipole) else None
    return Evaluator(fresh, PointLoad(fresh, source) if isinstance(source, PointSource) else None, emitter)


def _kept(job: SweepJob, response: Response, across: Response) -> KeptWave:
    """The wave at k, and at the sample that the summary names."""
    domain, level = response.discretisation.domain, response.discretisation.level
    k, *powers = np.hstack([(w.k, w.cross_section, w.absorption) for w in (response.wave, across.wave)])
    _, top, _ = summit(k, curves_of(job.source, *powers))
    peak = response.wave.at(top) if top < len(job.k) else across.wave.at(top - len(job.k))
    wave, peak = (replace(w, parts=tuple(part.compact() for part in w.parts)) for w in (response.wave, peak))
    rebuilt = Rebuilt(domain.comm, partial(_evaluator, domain, level, job.source, k), response.evaluator)
    return KeptWave(wave, center_of(domain.scene), domain.frame.size, rebuilt, peak)


def scattering_of(
    job: SweepJob, stage: Stage, k: Real, points: Real, shortfalls: list[str], notes: list[str]
) -> Scattering:
    """`k` and `points` are as the user gave them."""
    response, across, discretisation = stage.response, stage.peaks, stage.response.discretisation
    size, level, units = job.frame.size, discretisation.level, job.scene.units
    area = size ** (discretisation.kind.space.dimension - 1)
    spectrum, missed, remarks = _resonances(job, stage.poles)
    errors, peak_errors = (None if b is None else b.total for b in (stage.errors, stage.peak_errors))
    settings: dict[str, Any] = {
        "tol": None if stage.errors is None else job.settings.tol,
        "degree": level.degree,
        "refine": level.refine,
        "radius": discretisation.domain.radius * size,
        "modes": level.modes,
    }
    if discretisation.kind.space.revolved:
        settings["orders"] = sorted({each.channel.order or 0 for each in response.wave.parts})
    kept = _kept(job, response, across)
    center = kept.center.round(CENTER_DIGITS - int(np.log10(size))) + 0.0
    multipoles = multipoles_of([response.wave, across.wave], center, area)
    emits = isinstance(job.source, Dipole)
    return Scattering(
        k=k,
        cross_section=response.wave.cross_section * area,
        absorption=response.wave.absorption * area,
        error=errors,
        units=units,
        multipoles=multipoles[0],
        emits=emits,
        problem=job.scene.given,
        source=job.source,
        resonances=spectrum,
        peaks=CrossSections(
            across.k / size,
            across.wave.cross_section * area,
            across.wave.absorption * area,
            peak_errors,
            units,
            multipoles=multipoles[1],
            emits=emits,
        ),
        dofs=discretisation.size,
        settings=settings,
        points=points,
        values=kept.field(points),
        seconds={**job.seconds, "total": time.perf_counter() - job.started},
        shortfalls=(*shortfalls, *missed),
        notes=(*notes, *remarks, *_notes(job, response, errors, spectrum)),
        response=kept,
    )
