"""Gather the evidence that a list is complete. Whatever fails or is unknown becomes a shortfall."""

import math
from collections.abc import Iterator

from scatres.results.evidence import Evidence
from scatres.studies.shared.job import Job
from scatres.studies.shared.solution import Solution
from scatres.studies.solve.outcome import NODES_PER_WAVE, Outcome

# A fixed discretisation promises no accuracy. With fewer nodes to a wavelength it has no such wave.
FEWEST_NODES = 2.0
# A list is not complete if less of the region than this was searched.
LEAST_SEARCHED = 0.5


def _orders(job: Job, outcome: Outcome) -> str | None:
    bound = job.plan(outcome.solution.discretisation.domain).bound
    if bound is None:
        return "chosen" if job.scene.space.revolved else None
    if bound.empty and any(entry.order == bound.highest for entry in outcome.entries):
        return "unknown"
    return "proved" if bound.proved else "asymptotic"


def evidence_of(job: Job, outcome: Outcome) -> Evidence:
    discretisation, counts = outcome.solution.discretisation, outcome.solution.counts
    domain = discretisation.domain
    nodes = None if domain.unbounded else job.nodes_per_wave(domain, discretisation.level)
    # An order above 0 stands for ±m.
    tallies = [tally for search, tally in counts.items() for _ in range(2 if search.order else 1)]
    counted = [expected for expected, _ in tallies]
    return Evidence(
        resolved=None if nodes is None else nodes >= (NODES_PER_WAVE if outcome.estimate else FEWEST_NODES),
        nodes_per_wavelength=nodes,
        orders=_orders(job, outcome),
        counted=None if None in counted else sum(filter(None, counted)),
        found=sum(found for _, found in tallies),
        searched=job.plan(domain).window.searched,
    )


def miscounts(solution: Solution) -> Iterator[str]:
    for search, (expected, found) in solution.counts.items():
        at = f"at the order m = {search.order}, " if solution.discretisation.kind.space.revolved else ""
        if expected is None:
            yield f"{at}the count is lost in rounding, so values may be missing; try a shallower region"
        elif expected != found:
            yield (
                f"{at}the argument principle counts {expected} values in and just around the region, but "
                f"{found} were found; try a smaller region or another solver"
            )


def lacking(job: Job, outcome: Outcome, evidence: Evidence) -> Iterator[str]:
    """What the evidence lacks, in words."""
    solution, scene = outcome.solution, job.scene
    yield from miscounts(solution)
    for material in solution.discretisation.domain.unbounded:
        yield (
            f"{scene.name_of(material)} may hold waves that are too short for any mesh, since its density or "
            f"permittivity {'is negative' if scene.space.solid else 'changes its sign'}"
        )
    if evidence.resolved is False:
        yield (
            f"the mesh has only {evidence.nodes_per_wavelength:.2g} nodes to the shortest wavelength, in a "
            "medium or along a surface, so values may be missing; refine it, or leave --degree out"
        )
    if evidence.orders == "unknown":
        yield (
            "the highest azimuthal order has a resonance, against the law that bounds the orders, so higher "
            "ones may have too; solve them with --orders"
        )
    if evidence.searched < LEAST_SEARCHED:
        yield (
            f"only {math.floor(100 * evidence.searched)} % of the region was searched, since resonances "
            "accumulate in the rest; the notes say where and why"
        )
