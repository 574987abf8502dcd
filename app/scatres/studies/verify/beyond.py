"""Look for values that a discretisation cannot show to any solver: on a finer mesh, and in higher orders."""

from dataclasses import replace

import numpy as np

from scatres.results.pairing import partners
from scatres.results.verification import SAME_VALUE, Check
from scatres.studies.shared.job import Job
from scatres.studies.shared.request import afresh
from scatres.studies.solve.entries import Entry
from scatres.studies.solve.evidence import miscounts
from scatres.studies.solve.outcome import Outcome, solved_on

# So many orders past the bound are searched.
FURTHER_ORDERS = 3


def _unmatched(entries: list[Entry], other: Outcome, reach: float) -> list[complex]:
    """Those of `entries` that the `other` has not found, in its region or just around it."""
    solution, lone = other.solution, []
    for order in {entry.order for entry in entries}:
        k = np.array([entry.k for entry in entries if entry.order == order for _ in entry.members])
        theirs = solution.pairs.k[solution.orders == order]
        lone += k[~(np.abs(np.append(theirs, np.inf)[partners(k, theirs)] - k) <= reach * np.abs(k))].tolist()
    return lone


def _finer_mesh(job: Job, outcome: Outcome) -> Check:
    """With its cells halved. A solid would then have eight times the unknowns, and gets a degree more."""
    domain, level = outcome.solution.discretisation.domain, outcome.solution.discretisation.level
    name = "degree" if job.scene.space.solid else "refine"
    finer = replace(level, **{name: getattr(level, name) + 1})
    if cause := job.lacks(domain, finer):
        return Check("finer mesh", None, f"no finer mesh was tried: {cause}")
    own = afresh(job, "finer mesh", "reduced")
    other = solved_on(own, own.discretise(domain, finer))
    # Each value may move by its error, and by as much again on the finer mesh.
    reach = (
        2 * max(job.settings.tol, *(e.error for e in outcome.entries), 0) if outcome.estimate else SAME_VALUE
    )
    more, fewer = _unmatched(other.entries, outcome, reach), _unmatched(outcome.entries, other, reach)
    said = f"a finer mesh, of {other.solution.discretisation.size} unknowns,"
    for cause in miscounts(other.solution):
        return Check("finer mesh", None, f"on {said} {cause}")
    if not more and not fewer:
        return Check("finer mesh", True, f"{said} has the same values")
    return Check(
        "finer mesh",
        False,
        f"{said} has {len(more)} values that this one lacks, and lacks {len(fewer)} of its values, to "
        f"{reach:.0e}; one is k = {[*more, *fewer][0] / job.frame.size:.6g}",
    )


def _next_orders(job: Job, outcome: Outcome, highest: int) -> Check:
    orders = range(highest + 1, highest + 1 + FURTHER_ORDERS)
    own = afresh(replace(job, settings=replace(job.settings, orders=orders)), "next orders", "reduced")
    other, said = (
        solved_on(own, outcome.solution.discretisation),
        f"the orders m = {orders[0]} to {orders[-1]}",
    )
    for cause in miscounts(other.solution):
        return Check("next orders", None, cause)
    for entry in other.entries:
        return Check(
            "next orders", False, f"{said} have values too, such as k = {entry.k / job.frame.size:.6g}"
        )
    return Check("next orders", True, f"{said} have no value")


def further_checks(job: Job, outcome: Outcome) -> tuple[Check, ...]:
    """A fixed discretisation is the user's own choice, so what a finer one shows is only advice."""
    bound = job.plan(outcome.solution.discretisation.domain).bound
    finer = _finer_mesh(job, outcome)._replace(binding=outcome.estimate is not None)
    return (finer, _next_orders(job, outcome, bound.highest)) if bound else (finer,)
