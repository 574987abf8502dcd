"""What the studies that solve share: a job from keyword arguments, one fixed solve, and the warnings."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

from scatres.errors import AccuracyWarning, InputError
from scatres.operator.equations.assemble import Discretisation
from scatres.problem.scene import scene_of
from scatres.problem.settings import Settings
from scatres.solvers.eigenpairs import Progress
from scatres.studies.shared.job import Job

SETTING_NAMES = [field.name for field in fields(Settings)]


def job_for(
    problem: Any,
    region: Sequence[float] | None,
    comm: Any,
    progress: Progress | None,
    settings: Mapping[str, Any],
) -> Job:
    for name in settings.keys() - SETTING_NAMES:
        raise InputError(f"{name!r} is no setting; choose from {', '.join(SETTING_NAMES)}")
    if settings.get("tol") is None:
        settings = {**settings, "tol": scene_of(problem).space.tol}
    return Job.checked(problem, region, Settings(**settings), comm, progress)


def only_order(job: Job, study: str) -> int:
    """The azimuthal order of a study that takes one at a time; 0 unless the space is axisymmetric."""
    if job.scene.space.revolved and len(job.settings.orders or ()) != 1:
        raise InputError(f"{study} takes one azimuthal order at a time; give it, such as orders=[0]")
    return (job.settings.orders or [0])[0]


def afresh(job: Job, label: str, solver: str) -> Job:
    """The job with another solver, its own clock for the solve, and a label on its progress."""
    return replace(
        job,
        settings=replace(job.settings, solver=solver),
        progress=lambda stage: job.progress(f"{label}, {stage}"),
        seconds={**job.seconds, "solve": 0.0},
    )


def fixed_discretisation(job: Job, degree: int) -> Discretisation:
    domain = job.domain(degree)
    return job.discretise(domain, job.fixed_level(domain, degree))


def warn_of(shortfalls: Iterable[str]) -> None:
    """Warn whoever called the study that calls this."""
    for shortfall in shortfalls:
        warnings.warn(shortfall, AccuracyWarning, stacklevel=3)
