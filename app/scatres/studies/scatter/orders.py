"""The response as a sum over azimuthal orders. In the plane and around solids, the sum has one term."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from itertools import batched
from operator import add

import numpy as np

from scatres.operator.algebra.groups import most_groups, side_by_side
from scatres.operator.algebra.nonlinear import Operator
from scatres.operator.equations.assemble import Discretisation
from scatres.operator.exterior.hankel import Real
from scatres.operator.sources.channels import turned
from scatres.operator.sources.loads import Load
from scatres.results.response import Response
from scatres.solvers.driven import Driven
from scatres.studies.scatter.errors import changes
from scatres.studies.scatter.excitation import Excitation
from scatres.studies.scatter.one_order import Solved, Target, solve_order
from scatres.studies.scatter.sweep_job import SweepJob

# The shares of the tolerance that go to the reduced model of each channel, and to the orders left out.
MODEL_SHARE, ORDERS_SHARE = 1 / 20, 1 / 10
# Points are tested at a second azimuth too, this many radians on: no order has a node at both.
ASIDE = 0.7


def _with_tables(operator: Operator) -> Operator:
    """B(k) with each measured medium's table in the place of its model."""
    if not any(term.factor.measured for term in operator.pencil.terms):
        return operator
    terms = [replace(term, factor=term.factor.for_sweep()) for term in operator.pencil.terms]
    return replace(operator, pencil=replace(operator.pencil, terms=terms))


def _orders(
    job: SweepJob, excitation: Excitation, discretisation: Discretisation, added: Real
) -> Iterator[list[Response]]:
    """For one order after another, its response at k, and that at the `added` k."""
    shared = excitation.shared(discretisation, np.append(job.k, added))
    targets = [
        Target(job.k, MODEL_SHARE * job.tol, 0 * job.k, not len(job.points)),
        Target(added, job.tol, 0 * added, True),
    ]
    # Only a plane wave's load can be made again for a group's own rows.
    groups = most_groups(job.comm, discretisation.size) if excitation.incident else 1

    def loads(number: int, operator: Operator) -> list[Load]:
        return [excitation.load(discretisation, operator, channel, shared) for channel in batch[number]]

    def solve(number: int, operator: Operator) -> list[Solved]:
        return [solve_order(operator, loads(number, operator), targets)]

    for batch in batched(excitation.channels(), groups):
        label = f"degree {discretisation.level.degree}, {discretisation.size} unknowns: solving"
        job.progress(f"{label} the order m = {batch[0][0].order}" if excitation.revolved else label)
        with job.timed("assemble"):
            operators = [_with_tables(discretisation.operator_of(each[0].order or 0)) for each in batch]
        with job.timed("solve"), np.errstate(all="ignore"):
            results = side_by_side(operators, solve)
        for number, (solved,) in enumerate(results):
            basis, found = solved.basis(operators[number]), []
            models = [Driven(basis, solved.shift, load) for load in loads(number, basis.operator)]
            for i, (target, answers) in enumerate(zip(targets, solved.answers, strict=True)):
                channels = zip(models, answers, strict=True)
                found.append(reduce(add, (Response.of(discretisation, m, target.k, *y) for m, y in channels)))
                targets[i] = target._replace(floor=np.hypot(target.floor, found[i].scale))
            yield found


def summed(
    job: SweepJob, excitation: Excitation, discretisation: Discretisation, added: Real, fewest: int
) -> list[Response]:
    """The orders up to `fewest`, and then until the last adds next to nothing: at k, and at the `added` k."""
    x, orders = job.points, _orders(job, excitation, discretisation, added)
    if excitation.revolved:
        x = np.concatenate([x, turned(x, ASIDE)])
    sums = [replace(first, tail=excitation.folded) for first in next(orders)]
    for found in orders:
        order, earlier, sums = found[0].wave.highest, sums, list(map(add, sums, found))
        if order >= fewest and (ahead := excitation.ahead(order)):
            tails = [ahead * changes(*both) for both in zip(sums, earlier, (x, x[:0]), strict=True)]
            small = all((tail <= ORDERS_SHARE * job.tol).all() for tail in tails)
            if small or order > excitation.most(fewest, job.tol):
                return [replace(each, tail=each.tail + tail) for each, tail in zip(sums, tails, strict=True)]
    return sums
