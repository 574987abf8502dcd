"""What a search on one level came to, and how far that is from what was asked."""

from dataclasses import dataclass

import numpy as np

from scatres.operator.equations.assemble import Discretisation
from scatres.problem.window import Window
from scatres.results.display import named
from scatres.results.spectrum import HIGHEST_Q
from scatres.studies.shared import levels
from scatres.studies.shared.job import Job
from scatres.studies.shared.refinement import Miss
from scatres.studies.shared.solution import Solution
from scatres.studies.solve.entries import Entry, entries
from scatres.studies.solve.estimate import Estimate

# Q is refined to this relative error, or to ten times the tolerance if that is looser, up to HIGHEST_Q.
Q_TOL = 1e-3
# With this many nodes to its wavelength, a mode is placed well enough to be seen, and is then refined.
NODES_PER_WAVE = 4.4


@dataclass(frozen=True, eq=False)
class Outcome:
    solution: Solution
    estimate: Estimate | None
    entries: list[Entry]
    shortfalls: tuple[str, ...] = ()

    @staticmethod
    def of(job: Job, solution: Solution, estimate: Estimate | None) -> "Outcome":
        return Outcome(
            solution, estimate, entries(solution, job.plan(solution.discretisation.domain).window, estimate)
        )


def _excess(job: Job, window: Window, found: list[Entry], errors: Estimate) -> tuple[float, str]:
    """By what factor the worst value misses what was asked, and that in words."""
    tol, size = job.settings.tol, job.frame.size
    misses = [(0.0, "")]
    for entry in found:
        at = f"at {named(entry.k / size, job.scene.units, job.region)}"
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
    if worst[0] <= 1 and window.holds(errors.vanished).any():
        return levels.GAIN, "the number of values still changes with the mesh"
    return worst


def _floor(job: Job, found: list[Entry], errors: Estimate) -> str | None:
    """What keeps the values from the tolerance, if refining the mesh further cannot help."""
    tol = job.settings.tol
    short = np.concatenate([np.zeros(0, int)] + [entry.members for entry in found if entry.error > tol])
    floors = [
        (
            errors.rounding,
            "rounding in double precision, which grows with depth and for light at sharp edges, allows no "
            "less",
        )
    ]
    floors.append((errors.geometry, "the geometry's own curves are given to no more digits"))
    if job.settings.modes is not None:
        floors.append(
            (errors.truncation, f"{job.settings.modes} DtN modes are too few; raise or omit --modes")
        )
    together = sum(floor[short] for floor, _ in floors)
    if len(short) and np.all(together > np.maximum(tol / 2, errors.mesh[short] / 3)):
        return max((floor[short].max(), cause) for floor, cause in floors)[1]
    return None


def miss_of(job: Job, outcome: Outcome) -> Miss:
    assert outcome.estimate is not None
    discretisation = outcome.solution.discretisation
    excess, words = _excess(job, job.plan(discretisation.domain).window, outcome.entries, outcome.estimate)
    nodes = job.nodes_per_wave(discretisation.domain, discretisation.level)
    if excess <= 1 and nodes < NODES_PER_WAVE:
        return Miss(levels.GAIN, "the mesh does not resolve the shortest wave")
    return Miss(excess, words, _floor(job, outcome.entries, outcome.estimate))


def solved_on(job: Job, discretisation: Discretisation) -> Outcome:
    """The values of one fixed discretisation, which have no error estimate."""
    return Outcome.of(job, job.solve(discretisation, job.task()), None)
