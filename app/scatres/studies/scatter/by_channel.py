"""One level of a scattering problem in space, or with dispersion: the resonances, then channel by channel.

Otherwise the plane has one B(k) in one box, and `one_level` lets the response share the resonances' model.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from scatres.errors import InputError
from scatres.meshing.domain import Domain, Level
from scatres.operator.algebra.groups import most_groups, side_by_side
from scatres.operator.algebra.nonlinear import Operator
from scatres.operator.equations.assemble import Discretisation
from scatres.operator.probes import Probes
from scatres.operator.sources.channels import Real
from scatres.operator.sources.loads import Load
from scatres.results.modes import meridian
from scatres.results.response import Response, Superposition
from scatres.solvers.driven import Driven
from scatres.studies.scatter import peaks
from scatres.studies.scatter.drives import Drive
from scatres.studies.scatter.errors import Bounds, as_rows, bounds_of, changes
from scatres.studies.scatter.one_level import Request
from scatres.studies.scatter.one_order import Ask, Solved, solve_order
from scatres.studies.solve.estimate import Snapshot, estimate
from scatres.studies.solve.outcome import Outcome
from scatres.studies.solve.tolerance import FIRST_SHARE, GOOD_GUESS, SOLVER_SHARE

# The shares of the tolerance that go to the reduced model of each channel, and to the orders left out.
MODEL_SHARE, ORDERS_SHARE = 1 / 20, 1 / 10
# Past twice the orders that can travel, this many more are solved at most. The rest then count as an error.
MOST_FURTHER = 40
# Points are tested at a second azimuth too, this many radians on: no order has a node at both.
ASIDE = 0.7


@dataclass(frozen=True, eq=False)
class Summed:
    """What one level gave: the response at k and across the peaks, each with its errors, and the poles."""

    response: Superposition
    errors: Bounds | None
    peaks: Superposition
    peak_errors: Bounds | None
    poles: Outcome | None
    snapshot: Snapshot | None


def _poles(
    request: Request, discretisation: Discretisation, before: Summed | None
) -> tuple[Outcome, Snapshot]:
    job, earlier = request.job, before.snapshot if before else None
    task = job.task((SOLVER_SHARE if request.fixed or before else FIRST_SHARE) * request.tol)
    # The first level's values only guide the next, and need no count.
    task = replace(task, counted=request.fixed or before is not None)
    trusted = earlier and (earlier.unresolved < GOOD_GUESS * np.abs(earlier.k)).all()
    solution = job.solve(discretisation, task, earlier if trusted else None)
    snapshot = Snapshot.of(solution)
    return Outcome.of(job, solution, estimate(solution, snapshot, earlier) if earlier else None), snapshot


def _orders(
    request: Request, drive: Drive, discretisation: Discretisation, added: Real
) -> Iterator[list[list[Response]]]:
    """For one order after another, the responses of its channels at k, and those at the `added` k."""
    job, channels, vibration = request.job, drive.channels(), drive.vibration(discretisation)
    asks = [
        Ask(request.k, MODEL_SHARE * request.tol, 0 * request.k, not len(request.points)),
        Ask(added, request.tol, 0 * added, True),
    ]
    # Only a plane wave's load can be made again for a group's own rows.
    groups = most_groups(job.comm, discretisation.size) if drive.incident else 1

    def loads(number: int, operator: Operator) -> list[Load]:
        return [drive.load(discretisation, operator, channel, vibration) for channel in batch[number]]

    def solve(number: int, operator: Operator) -> list[Solved]:
        return [solve_order(operator, loads(number, operator), asks)]

    while batch := list(islice(channels, groups)):
        label = f"degree {discretisation.level.degree}, {discretisation.size} unknowns: solving"
        job.progress(f"{label} the order m = {batch[0][0].order}" if drive.revolved else label)
        with job.timed("assemble"):
            operators = [discretisation.operator_of(each[0].order or 0) for each in batch]
        with job.timed("solve"), np.errstate(all="ignore"):
            results = side_by_side(operators, solve)
        for number, (solved,) in enumerate(results):
            basis = solved.basis(operators[number])
            models = [Driven(basis, solved.shift, load) for load in loads(number, basis.operator)]
            found = [
                [
                    Response(discretisation, model, ask.k, *answer, channel)
                    for model, answer, channel in zip(models, answers, batch[number], strict=True)
                ]
                for ask, answers in zip(asks, solved.answers, strict=True)
            ]
            asks = [
                ask._replace(floor=np.hypot(ask.floor, Superposition(tuple(responses)).scale))
                for ask, responses in zip(asks, found, strict=True)
            ]
            yield found


def _summed(
    request: Request, drive: Drive, discretisation: Discretisation, added: Real, fewest: int
) -> list[Superposition]:
    """The orders up to `fewest`, and then until the last adds next to nothing: at k, and at the `added` k."""
    x = as_rows(request.points)
    if drive.revolved:
        turned = (x[:, 0] + 1j * x[:, 1]) * np.exp(1j * ASIDE)
        x = np.concatenate([x, np.column_stack([turned.real, turned.imag, x[:, 2]])])
    sums = [Superposition(())] * 2
    for found in _orders(request, drive, discretisation, added):
        order, earlier = found[0][0].channel.order or 0, sums
        sums = [
            Superposition((*old.responses, *new), drive.folded) for old, new in zip(sums, found, strict=True)
        ]
        if order >= fewest and earlier[0].responses and (ahead := drive.ahead(order)):
            tails = [ahead * changes(*both) for both in zip(sums, earlier, (x, x[:0]), strict=True)]
            small = all((tail <= ORDERS_SHARE * request.tol).all() for tail in tails)
            if small or order > 2 * fewest + MOST_FURTHER:
                return [
                    replace(each, tail=tail + drive.folded) for each, tail in zip(sums, tails, strict=True)
                ]
    return sums


def summed_at(request: Request, drive: Drive, domain: Domain, level: Level, before: Summed | None) -> Summed:
    discretisation, x = request.job.discretise(domain, level), as_rows(request.points)
    section = meridian(x)[0] if drive.revolved else x
    if len(x) and (Probes(discretisation, section).materials[np.linalg.norm(x, axis=1) <= 1] < 0).any():
        raise InputError("one of the points lies inside an obstacle that no wave enters; move it out")
    poles, snapshot = _poles(request, discretisation, before) if request.with_poles else (None, None)
    found = poles.entries if poles and request.is_sweep and (request.fixed or before) else []
    added = peaks.samples(request.k, np.array([entry.k for entry in found], complex))
    fewest = max(drive.fewest, int(snapshot.orders.max(initial=0)) + 1 if snapshot else 0)
    response, across = _summed(request, drive, discretisation, added, fewest)
    if before is None:
        return Summed(response, None, across, None, poles, snapshot)
    with request.job.timed("solve"), np.errstate(all="ignore"):
        errors = bounds_of(response, before.response, request.points, poles)
        peak_errors = bounds_of(across, before.response, request.points[:0], poles)
    return Summed(response, errors, across, peak_errors, poles, snapshot)
