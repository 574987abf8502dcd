"""A refinement table: each resonance from level to level, with its changes E_j and their orders."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from scatres.errors import InputError
from scatres.meshing.domain import Domain, Level
from scatres.operator.exterior.circle import modes_needed
from scatres.problem.meshed import MeshProblem
from scatres.problem.obstacles import Problem
from scatres.problem.settings import MAX_DEGREE
from scatres.problem.values import whole
from scatres.results.convergence import VARIED, Convergence
from scatres.runtime.threads import one_thread
from scatres.studies.converge.lineage import Marks, followed
from scatres.studies.shared.job import Job
from scatres.studies.shared.request import afresh, job_for, warn_of
from scatres.studies.solve.evidence import miscounts
from scatres.studies.solve.outcome import solved_on
from scatres.studies.solve.report import LOST_ENERGY, spectrum_of


def _levels(job: Job, vary: str, count: int, degree: int) -> tuple[Domain, list[Level]]:
    if vary == "degree" and degree + count - 1 > MAX_DEGREE:
        raise InputError(
            f"{count} levels from degree {degree} pass degree {MAX_DEGREE}; ask for fewer levels"
        )
    domain = job.domain(degree)
    first, (name, step, _) = job.fixed_level(domain, degree), VARIED[vary]
    if vary == "modes" and job.settings.modes is None:
        first = replace(first, modes=modes_needed(domain.radius, job.scaled, domain.index, LOST_ENERGY))
    levels = [replace(first, **{name: getattr(first, name) + step * j}) for j in range(count)]
    job.check_room(domain, levels[-1])
    return domain, levels


def converge(
    problem: Problem | MeshProblem,
    region: Sequence[float] | None = None,
    *,
    vary: str = "h",
    levels: int = 5,
    comm: Any = None,
    progress: Callable[[str], None] | None = None,
    **settings: Any,
) -> Convergence:
    """Solve on a sequence of discretisations, and follow each resonance through them.

    Corners are not graded, so they limit the order of convergence.

    Args:
        problem: The obstacles.
        region: (re0, re1, im0, im1), in the inverse of the unit of length, as in `solve`.
        vary: From one level to the next, "h" halves the cells, "degree" raises the degree by 1, and "modes"
            raises the highest order of the DtN map by 4.
        levels: The number of discretisations.
        comm: The MPI communicator, all of whose ranks must make the call; by default MPI.COMM_WORLD.
        progress: A function that is given a line of text at each stage.
        **settings: The other keywords of `solve`, which describe the first level.

    Example:
        >>> converge(Problem([Obstacle(Disk())]), (0.3, 1, -1, -0.4), degree=2, levels=3).orders
    """
    if not isinstance(vary, str) or vary not in VARIED:
        raise InputError(f"vary must be one of {', '.join(VARIED)}, not {vary!r}")
    if settings.get("degree") is None:
        settings["degree"] = VARIED[vary][2]
    table = refinement_table(
        job_for(problem, region, comm, progress, settings), vary, whole("levels", levels, 2, 30)
    )
    warn_of(table.shortfalls)
    return table


def refinement_table(job: Job, vary: str, count: int, plain: bool = False) -> Convergence:
    """From the job's fixed discretisation on. If `plain`, DOLFINx assembles every form."""
    name, marks, dofs, shortfalls = VARIED[vary][0], [], [], []
    with one_thread(job.comm):
        domain, steps = _levels(job, vary, count, job.settings.degree or 1)
        for number, level in enumerate(steps, 1):
            label = f"{name} {getattr(level, name)}"
            own = afresh(job, f"level {number} of {count}", job.settings.solver)
            outcome = solved_on(own, own.discretise(domain, level, plain))
            spectrum = spectrum_of(own, outcome)
            marks.append(Marks.of(outcome.solution))
            dofs.append(spectrum.dofs)
            # The levels before the last are meant to be coarse.
            missed = spectrum.shortfalls if number == count else miscounts(outcome.solution)
            shortfalls += [f"at {label}, {shortfall}" for shortfall in missed]
    last = np.concatenate(
        [np.zeros(0, int)] + [np.repeat(e.members, 2 if e.order else 1) for e in outcome.entries]
    )
    k = np.asarray(followed(marks, last) / domain.frame.size, complex)
    return Convergence(
        vary, tuple(getattr(s, name) for s in steps), tuple(dofs), k, spectrum, tuple(shortfalls)
    )
