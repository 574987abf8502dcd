"""A fast path: where one B(k) is searched in one box, the response shares the resonances' reduced model."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from scatres.operator.equations.assemble import Discretisation
from scatres.operator.exterior.hankel import Complex, Real
from scatres.operator.sources.channels import WHOLE
from scatres.results.response import Response, far_field_error, respond, sweep_of
from scatres.solvers.eigenpairs import Task, silent
from scatres.solvers.reduced.reduction import Reduction
from scatres.solvers.reduced.solver import solve_in
from scatres.solvers.sweep import Sweep
from scatres.studies.scatter.excitation import Excitation
from scatres.studies.scatter.sweep_job import SweepJob
from scatres.studies.shared.solution import Search, Solution

# The reduced model's share of the tolerance. Its bound is on all k together, and so has a wide margin.
MODEL_SHARE = 1 / 3
# The far field's dual error once the resonances are found, which is measured then: 1e-4 to 1e-2 without loss.
USUAL_DUAL = 5e-3


@dataclass(frozen=True, eq=False)
class SharedModel:
    """The `sweep` of one level. The `first` of several only serves to measure the second."""

    job: SweepJob
    discretisation: Discretisation
    sweep: Sweep
    first: bool

    @property
    def accuracy(self) -> float:
        """On the first level, the share holds for the average k."""
        return MODEL_SHARE * self.job.tol * (np.sqrt(len(self.job.k)) if self.first else 1)

    @property
    def far(self) -> bool:
        """Whether only the far field counts. It has more digits than the field at a point."""
        return not len(self.job.points) and not self.job.fixed

    def search(self, task: Task, guesses: Complex | None) -> Solution:
        # The sweep comes first: its basis leaves the resonances little to add.
        self.sweep.steer(self.accuracy / USUAL_DUAL if self.far and self.job.is_sweep else self.accuracy)
        pairs = solve_in(self.sweep.reduction, replace(task, guesses=guesses, progress=silent))
        return Solution.joined(self.discretisation, {Search(0, task.box): pairs})

    def _response(self, poles: Complex | None) -> Response:
        job, discretisation, sweep, accuracy = self.job, self.discretisation, self.sweep, self.accuracy
        if poles is not None and self.far and job.is_sweep:
            if self.first:
                # Whatever error is left shows as a change at the next level.
                return Response.of(discretisation, sweep.driven, job.k, sweep.unchecked(job.tol))
            return respond(discretisation, sweep, accuracy, far_field_error(sweep, poles))
        response = respond(discretisation, sweep, accuracy)
        if self.far and response.reduction > accuracy:
            # Rounding is all that is left of the residual.
            return replace(response, reduction=response.reduction * far_field_error(sweep, job.k[:0]))
        return response

    def responses(self, added: Real, poles: Complex | None) -> list[Response]:
        """At k and at the `added` k. `poles` are all that the search found, if there was one."""
        response = self._response(poles)
        if not len(added):
            return [response, response.at(added)]
        across = sweep_of(self.sweep.reduction, self.sweep.load, added)
        return [response, respond(self.discretisation, across, self.job.tol)]


@contextmanager
def shared_model(
    job: SweepJob, excitation: Excitation, discretisation: Discretisation, first: bool
) -> Iterator[SharedModel | None]:
    """None in space, or with dispersion: there the search has orders or boxes of its own."""
    if not job.scene.space.plane or job.scene.is_dispersive:
        yield None
        return
    operator = discretisation.operator
    with job.timed("assemble"):
        load = excitation.load(discretisation, operator, WHOLE, excitation.shared(discretisation, job.k))
    job.progress(f"degree {discretisation.level.degree}, {discretisation.size} unknowns: solving")
    with job.timed("solve"), np.errstate(all="ignore"), Reduction(operator, job.box) as reduction:
        yield SharedModel(job, discretisation, sweep_of(reduction, load, job.k), first)
