"""Every solver on one discretisation, side by side, and a search beyond that discretisation."""

from collections.abc import Callable, Sequence
from typing import Any

from scatres.errors import InputError
from scatres.operator.equations.assemble import Discretisation
from scatres.problem.meshed import MeshProblem
from scatres.problem.obstacles import Problem
from scatres.results.verification import Verification
from scatres.runtime.threads import one_thread
from scatres.solvers import solver_named
from scatres.studies.shared.request import afresh, fixed_discretisation, job_for, warn_of
from scatres.studies.solve.outcome import solved_on
from scatres.studies.solve.report import spectrum_of
from scatres.studies.solve.study import run
from scatres.studies.verify.beyond import further_checks

# Subdivision shares its integrals with "sim" and takes many times as long, so it runs only when named.
COMPARED = ("reduced", "sim", "ciss", "nleigs")


def verify(
    problem: Problem | MeshProblem,
    region: Sequence[float] | None = None,
    *,
    solvers: Sequence[str] = COMPARED,
    comm: Any = None,
    progress: Callable[[str], None] | None = None,
    **settings: Any,
) -> Verification:
    """Run each of `solvers` on the discretisation that `solve` ends on, given the same other arguments.

    None of them sees another's values, and all but the default one work on matrices that DOLFINx assembles.
    A finer mesh and the next azimuthal orders are then searched for values that all of them may lack. If
    the results do not `agree`, an AccuracyWarning says why.

    Args:
        problem: The obstacles.
        region: (re0, re1, im0, im1), in the inverse of the unit of length, as in `solve`.
        solvers: Two or more of "reduced", "sim", "sim-subdivide", "ciss" and "nleigs".
        comm: The MPI communicator, all of whose ranks must make the call; by default MPI.COMM_WORLD.
        progress: A function that is given a line of text at each stage.
        **settings: The other keywords of `solve`, such as `tol`, `band` or `degree`.

    Example:
        >>> disk = Problem([Obstacle(Disk())])
        >>> verify(disk, (0.3, 1, -1, -0.4), degree=3, solvers=["reduced", "nleigs"]).agree
    """
    if isinstance(solvers, str) or not isinstance(solvers, Sequence) or len(set(map(str, solvers))) < 2:
        raise InputError(f"name two or more solvers to compare, such as reduced and nleigs, not {solvers!r}")
    for name in solvers:
        solver_named(name)
    job = job_for(problem, region, comm, progress, settings)
    with one_thread(job.comm):
        degree = job.settings.degree
        outcome = run(job) if degree is None else None
        fast = outcome.solution.discretisation if outcome else fixed_discretisation(job, degree or 0)
        plain, spectra = Discretisation(fast.domain, fast.level, fast.tagged, plain=True), {}
        for name in dict.fromkeys(solvers):
            own = afresh(job, name, name)
            spectra[name] = spectrum_of(own, solved_on(own, fast if name == "reduced" else plain))
        checks = further_checks(job, outcome or solved_on(afresh(job, "reduced", "reduced"), fast))
    verification = Verification(spectra, checks)
    warn_of(verification.shortfalls)
    return verification
