"""Refine until every value meets the tolerance, or say why it cannot."""

from dataclasses import dataclass

import numpy as np

from scatres.meshing.domain import Domain
from scatres.meshing.sizes import check_size
from scatres.studies import levels
from scatres.studies.entries import Entry, entries
from scatres.studies.estimate import Estimate, Previous, estimate
from scatres.studies.job import Job, Solution

# The solver's share of the tolerance.
SOLVER_SHARE = 1 / 100
# Q is refined to this relative error, or to ten times the tolerance if that is looser,
Q_TOL = 1e-3
# up to this Q. Above it, radiation from the mesh's own roughness would take any number of unknowns to remove.
HIGHEST_Q = 1e13
# The search gives up when this many levels in a row gain less than a factor of 2.
PATIENCE = 3


@dataclass(frozen=True, eq=False)
class Outcome:
    solution: Solution
    estimate: Estimate | None
    entries: list[Entry]
    shortfalls: tuple[str, ...] = ()


def _excess(job: Job, found: list[Entry], errors: Estimate) -> tuple[float, str]:
    """By what factor the worst value misses what was asked, and that in words."""
    tol, size = job.settings.tol, job.problem._frame.size
    misses = [(0.0, "")]
    for entry in found:
        at = f"at k = {entry.k / size:.4g}"
        misses.append(
            (entry.error / tol, f"the error is {entry.error:.1e} {at}, above the tolerance {tol:g}")
        )
        if abs(entry.k.real) < 2 * HIGHEST_Q * abs(entry.k.imag):
            limit = max(Q_TOL, 10 * tol)
            misses.append(
                (entry.q_error / limit, f"the error of Q is {entry.q_error:.1e} {at}, above {limit:g}")
            )
    worst = max(misses)
    if worst[0] <= 1 and not errors.settled:
        return levels.GAIN, "the mesh may hide resonances near the region's lower edge"
    if worst[0] <= 1 and job.scaled.encloses(errors.vanished).any():
        return levels.GAIN, "the number of values still changes with the mesh"
    return worst


def _floor(job: Job, found: list[Entry], errors: Estimate) -> str | None:
    """What keeps the values from the tolerance, if refining the mesh further cannot help."""
    tol = job.settings.tol
    short = np.concatenate([np.zeros(0, int)] + [entry.members for entry in found if entry.error > tol])
    floors = [(errors.rounding, "rounding in double precision, which grows with depth, allows no less")]
    if job.settings.modes is not None:
        floors.append(
            (errors.truncation, f"{job.settings.modes} DtN modes are too few; raise or omit --modes")
        )
    for floor, cause in floors:
        if len(short) and (floor[short] > np.maximum(tol / 2, errors.mesh[short] / 3)).all():
            return cause
    return None


def to_tolerance(job: Job, domain: Domain) -> Outcome:
    tol, settings = job.settings.tol, job.settings
    step = levels.first_step(tol)
    while step and job.cost(domain, levels.level_at(job, domain, step + 1)) > settings.max_dofs:
        step -= 1
    check_size(job.cost(domain, levels.level_at(job, domain, step + 1)), settings)

    def solved(step: int) -> Solution:
        level = levels.level_at(job, domain, step)
        return job.solve(job.discretise(domain, level), SOLVER_SHARE * max(tol, levels.LEAST_TOL))

    solution, history, jump = solved(step), [np.inf] * PATIENCE, 1
    while True:
        previous = Previous(solution.pairs.k, solution.pairs.count.responses)
        del solution
        step += jump
        solution = solved(step)
        errors = estimate(solution, previous)
        found = entries(solution.pairs, job.scaled, errors)
        excess, miss = _excess(job, found, errors)
        if excess <= 1:
            return Outcome(solution, errors, found)
        history.append(excess)
        jump = levels.steps_to_gain(excess) if jump == 1 else 1
        cause = _floor(job, found, errors)
        if job.cost(domain, levels.level_at(job, domain, step + jump + 1)) > settings.max_dofs:
            jump = 1
        needed = job.cost(domain, levels.level_at(job, domain, step + jump))
        if cause is None and min(history[-PATIENCE:]) > history[-PATIENCE - 1] / 2:
            cause = "refining the mesh has stopped helping; try a smaller or shallower region"
        if cause is None and needed > settings.max_dofs:
            cause = f"the next mesh has {needed} unknowns, past the limit; raise it with --max-dofs"
        if cause is not None:
            return Outcome(solution, errors, found, (f"{miss}: {cause}",))
