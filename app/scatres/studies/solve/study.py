"""Every resonance in a region."""

from collections.abc import Callable, Sequence
from typing import Any

from scatres.problem.meshed import MeshProblem
from scatres.problem.obstacles import Problem
from scatres.problem.settings import MAX_DOFS
from scatres.results.spectrum import Spectrum
from scatres.runtime.threads import one_thread
from scatres.studies.shared.job import Job
from scatres.studies.shared.request import SETTING_NAMES, fixed_discretisation, job_for, warn_of
from scatres.studies.solve.outcome import Outcome, solved_on
from scatres.studies.solve.report import spectrum_of, unfinished
from scatres.studies.solve.tolerance import to_tolerance


def run(job: Job, so_far: Callable[[Outcome], None] | None = None) -> Outcome:
    """Solve to the job's tolerance, or on its fixed discretisation."""
    degree = job.settings.degree
    if degree is None:
        return to_tolerance(job, so_far)
    return solved_on(job, fixed_discretisation(job, degree))


def solve(
    problem: Problem | MeshProblem,
    region: Sequence[float] | None = None,
    tol: float | None = None,
    *,
    band: Sequence[str] | None = None,
    min_q: float | None = None,
    orders: Sequence[int] | None = None,
    solver: str = "reduced",
    degree: int | None = None,
    mesh_size: float | None = None,
    refine: int = 0,
    radius: float | None = None,
    modes: int | None = None,
    max_dofs: int = MAX_DOFS,
    comm: Any = None,
    progress: Callable[[str], None] | None = None,
    so_far: Callable[[Spectrum], None] | None = None,
) -> Spectrum:
    """Find every resonance in a region or a band, count them, and give each its error.

    If the count or the tolerance is not met, the result is not `complete`, and an AccuracyWarning says why.

    Args:
        problem: The obstacles.
        region: (re0, re1, im0, im1): the ranges of Re k and Im k, in the inverse of the unit of length. The
            default scales with the obstacles.
        tol: The relative error of k against the true resonance; 1e-6 if not given, and 1e-4 for solids.
        band: In place of a region, two frequencies or wavelengths, such as ("200 Hz", "2 kHz"). The problem
            must have a `unit`.
        min_q: Only resonances with at least this Q are listed and counted.
        orders: On a body of revolution, the azimuthal orders m ≥ 0; by default all that have a resonance.
        solver: "reduced", or as checks on it "sim", "sim-subdivide", "ciss" or "nleigs".
        degree: Solve on one fixed discretisation of this degree, with no error estimate.
        mesh_size: The size of the cells, in the unit of length.
        refine: The number of times that the cells are halved.
        radius: That of the circle or sphere on which the mesh ends.
        modes: The highest order of the waves outside it.
        max_dofs: A job with more unknowns is refused.
        comm: The MPI communicator, all of whose ranks must make the call; by default MPI.COMM_WORLD.
        progress: A function that is given a line of text at each stage.
        so_far: Is given the spectrum of each mesh that falls short of the tolerance, so that a long run can
            be watched or kept. None of them is `complete`.

    Example:
        >>> ball = Problem([Obstacle(Disk(100))], space="axisymmetric", unit="mm")
        >>> print(solve(ball, band=("200 Hz", "1.5 kHz"), min_q=0.4))
    """
    settings = {name: value for name, value in locals().items() if name in SETTING_NAMES}
    job = job_for(problem, region, comm, progress, settings)
    with one_thread(job.comm):
        spectrum = spectrum_of(job, run(job, so_far and (lambda outcome: so_far(unfinished(job, outcome)))))
    warn_of(spectrum.shortfalls)
    return spectrum
