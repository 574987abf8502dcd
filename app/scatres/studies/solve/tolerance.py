"""Refine until every value meets the tolerance, or say why it cannot."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from scatres.meshing.domain import Domain, Level
from scatres.results.display import named
from scatres.runtime.notice import Notice
from scatres.solvers.eigenpairs import ACCURACY
from scatres.solvers.reduced.refine import ON_POLE
from scatres.studies.shared import levels
from scatres.studies.shared.job import Job
from scatres.studies.shared.refinement import Attempt, refine
from scatres.studies.solve.estimate import OWN_SAFETY, Snapshot, estimate
from scatres.studies.solve.forecast import forecast, forecast_on
from scatres.studies.solve.outcome import Outcome, miss_of
from scatres.studies.solve.survey import survey

# The shares of the tolerance that go to the solver, at the first level and later, and to the DtN truncation.
FIRST_SHARE, SOLVER_SHARE, TRUNCATION_SHARE = 1 / 30, 1 / 100, 1 / 50
# Values with a smaller error than this start the next level's search.
GOOD_GUESS = 1e-3
# Modes hold little of their energy in high orders, so the DtN map may start by cutting off this many times
# the tolerance of such a wave, but never more than LOOSEST_CUT. The modes then show what they need.
FIRST_CUT, LOOSEST_CUT = 300.0, 1e-4
# Each level cuts off less by at least this factor, so that two levels never share their truncation's error.
LEAST_TIGHTENING = 4.0
_BESIDE_POLE = "a value lies on a pole of the DtN map"
# A line of progress names this many values. It stays in view once a job has run for this many seconds.
NAMED, LASTING = 8, 2.0

type SoFar = Callable[[Outcome], None] | None


def _in_words(job: Job, outcome: Outcome) -> str:
    values = [
        f"{named(entry.k / job.frame.size, job.scene.units, job.region)} to {entry.error:.0e}"
        for entry in outcome.entries
    ]
    text = ", ".join(values[:NAMED]) or "no values"
    text += f", and {len(values) - NAMED} more" * (len(values) > NAMED)
    text = f"so far, at degree {outcome.solution.discretisation.level.degree}: {text}"
    return Notice(text) if time.perf_counter() - job.started > LASTING else text


@dataclass(eq=False)
class _Resonances:
    """The search on one level after another."""

    job: Job
    domain: Domain
    tol: float
    # The share of a wave that the next level's DtN map may cut off.
    cut: float
    head_start: int
    so_far: SoFar
    previous: Snapshot | None = None
    # Whether the previous level's values may start the next search.
    trusted: bool = False

    def level(self, step: int) -> Level:
        return levels.level_at(self.job, self.domain, step + self.head_start)

    def attempt(self, step: int) -> Attempt[Outcome]:
        job, tol, previous = self.job, self.tol, self.previous
        # The first level only serves to measure the second.
        task = job.task(min(SOLVER_SHARE * tol, ACCURACY) if previous else FIRST_SHARE * tol)
        task = replace(task, counted=previous is not None)
        discretisation = job.discretise(
            self.domain, levels.level_at(job, self.domain, step + self.head_start, self.cut)
        )
        solution = job.solve(discretisation, task, previous if self.trusted else None)
        current = Snapshot.of(solution)
        inside = job.scaled.holds(current.k)
        truncation, unresolved = (
            (part / np.abs(current.k))[inside].max(initial=0)
            for part in (current.truncation, current.unresolved)
        )
        # The next estimate will be about this, since it measures the present level's error.
        foreseen = OWN_SAFETY * unresolved
        self.cut /= np.clip(truncation / (TRUNCATION_SHARE * tol), LEAST_TIGHTENING, 1 / LOOSEST_CUT)
        self.previous, self.trusted = current, bool(foreseen < GOOD_GUESS)
        jump = levels.steps_to_gain(foreseen / tol)
        if previous is None:
            if self.so_far:
                self.so_far(Outcome.of(job, solution, None))
            return Attempt(Outcome(solution, None, []), None, jump)
        outcome = Outcome.of(job, solution, estimate(solution, current, previous))
        miss = miss_of(job, outcome)
        if current.pole_distance < ON_POLE:
            miss = miss._replace(floor=_BESIDE_POLE)
        if miss.excess > 1:
            job.progress(_in_words(job, outcome))
            if self.so_far:
                self.so_far(outcome)
        return Attempt(outcome, miss, jump)


def to_tolerance(job: Job, so_far: SoFar = None) -> Outcome:
    """Mesh and refine. A long job says so first."""
    if warning := forecast(job):
        job.progress(Notice(warning))
    domain = job.domain(levels.LOWEST_DEGREE + 1)
    step = levels.first_step(domain, job.settings.tol) + levels.head_start(job, domain) + 1
    last = levels.level_at(job, domain, step)
    if not warning and (warning := forecast_on(job, domain, last)):
        job.progress(Notice(warning))
    survey(job, domain, last)
    return _refined(job, domain, so_far)


def _refined(job: Job, domain: Domain, so_far: SoFar) -> Outcome:
    tol = max(job.settings.tol, levels.LEAST_TOL)
    study = _Resonances(
        job, domain, tol, min(LOOSEST_CUT, FIRST_CUT * tol), levels.head_start(job, domain), so_far
    )
    outcome, shortfall = refine(job, domain, study, "try a smaller or shallower region")
    if shortfall and shortfall.endswith(_BESIDE_POLE):
        job = replace(job, settings=replace(job.settings, radius=1.02 * domain.radius * domain.frame.size))
        return _refined(job, job.domain(outcome.solution.discretisation.level.degree), so_far)
    return replace(outcome, shortfalls=(shortfall,)) if shortfall else outcome
