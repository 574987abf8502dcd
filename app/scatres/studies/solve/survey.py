"""Settle the highest azimuthal orders on coarse meshes. The bound on them is generous, and most are empty."""

from dataclasses import replace

from scatres.meshing.domain import Domain, Level
from scatres.studies.shared import levels
from scatres.studies.shared.job import Job
from scatres.studies.solve.estimate import settled
from scatres.studies.solve.outcome import NODES_PER_WAVE

# An order is empty if a job with this tolerance, on the levels of these steps, would call it so.
TOL, STEPS = 1e-2, (0, 1)
# That pays if the job's last level has this many times the unknowns, and there are this many orders.
WORTHWHILE, FEWEST_ORDERS = 2.0, 5


def survey(job: Job, domain: Domain, last: Level) -> None:
    """Take the empty orders out of the job's plan, from the top down, but for one that checks the rest."""
    plan, rough = job.plan(domain), replace(job, settings=replace(job.settings, tol=TOL))
    steps = [levels.level_at(rough, domain, step) for step in STEPS]
    if (
        plan.bound is None
        or plan.bound.highest < FEWEST_ORDERS
        or job.unknowns(domain, last) < WORTHWHILE * job.unknowns(domain, steps[-1])
        or rough.nodes_per_wave(domain, steps[-1]) < NODES_PER_WAVE
    ):
        return
    meshes, highest = [rough.discretise(domain, level) for level in steps], plan.bound.highest

    def is_empty(order: int) -> bool:
        fine = rough.solve(meshes[1], rough.task(TOL), order=order)
        if any(tally != (0, 0) for tally in fine.counts.values()):
            return False
        coarse = rough.solve(meshes[0], replace(rough.task(TOL), counted=False), order=order)
        return settled(coarse.responses, fine.responses)

    while highest and is_empty(highest):
        highest -= 1
    if highest + 1 < plan.bound.highest:
        job.narrow(domain, highest + 1)
