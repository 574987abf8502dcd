"""One level of a scattering problem: the resonances, the response, and the errors of both."""

from dataclasses import dataclass, replace

import numpy as np

from scatres.errors import InputError
from scatres.meshing.domain import Domain, Level
from scatres.operator.equations.assemble import Discretisation
from scatres.operator.probes import Probes
from scatres.operator.sources.channels import meridian
from scatres.results.response import Response
from scatres.studies.scatter import peaks
from scatres.studies.scatter.errors import Bounds, bounds_of
from scatres.studies.scatter.excitation import Excitation
from scatres.studies.scatter.orders import summed
from scatres.studies.scatter.shared_model import SharedModel, shared_model
from scatres.studies.scatter.sweep_job import SweepJob
from scatres.studies.solve.estimate import Snapshot, estimate
from scatres.studies.solve.outcome import Outcome
from scatres.studies.solve.tolerance import FIRST_SHARE, GOOD_GUESS, SOLVER_SHARE


@dataclass(frozen=True, eq=False)
class Stage:
    """What one level gave: the response at k and across the peaks, each with its errors, and the poles."""

    response: Response
    errors: Bounds | None
    peaks: Response
    peak_errors: Bounds | None
    poles: Outcome | None
    snapshot: Snapshot | None


def _poles(
    job: SweepJob, discretisation: Discretisation, earlier: Snapshot | None, shared: SharedModel | None
) -> tuple[Outcome, Snapshot | None]:
    """The resonances beside k, and what the next level needs of them."""
    # The first level's values only guide the next, and need no count.
    counted = job.fixed or earlier is not None
    task = replace(job.task((SOLVER_SHARE if counted else FIRST_SHARE) * job.tol), counted=counted)
    if shared:
        solution = shared.search(task, earlier.k if earlier else None)
    else:
        trusted = earlier and (earlier.unresolved < GOOD_GUESS * np.abs(earlier.k)).all()
        solution = job.solve(discretisation, task, earlier if trusted else None)
    snapshot = None if job.fixed else Snapshot.of(solution)
    errors = estimate(solution, snapshot, earlier) if snapshot and earlier else None
    return Outcome.of(job, solution, errors), snapshot


def stage_at(
    job: SweepJob, excitation: Excitation, domain: Domain, level: Level, before: Stage | None
) -> Stage:
    discretisation, x = job.discretise(domain, level), job.points
    section = meridian(x)[0] if job.scene.space.revolved else x
    if len(x) and (Probes(discretisation, section).materials[np.linalg.norm(x, axis=1) <= 1] < 0).any():
        raise InputError("one of the points lies inside an obstacle that no wave enters; move it out")
    first, poles, snapshot = before is None and not job.fixed, None, None
    with shared_model(job, excitation, discretisation, first) as shared:
        if job.searches:
            poles, snapshot = _poles(job, discretisation, before.snapshot if before else None, shared)
        found = poles.entries if poles and job.is_sweep and not first else []
        added = peaks.samples(job.k, np.array([entry.k for entry in found], complex))
        if shared:
            response, across = shared.responses(added, poles.solution.pairs.k if poles else None)
        else:
            resonant = int(poles.solution.orders.max(initial=0)) + 1 if poles else 0
            response, across = summed(
                job, excitation, discretisation, added, max(excitation.fewest, resonant)
            )
    if before is None:
        return Stage(response, None, across, None, poles, snapshot)
    with job.timed("solve"), np.errstate(all="ignore"):
        errors = bounds_of(response, before.response, x, poles)
        peak_errors = bounds_of(across, before.response, x[:0], poles)
    return Stage(response, errors, across, peak_errors, poles, snapshot)
