"""The sequence of discretisations that leads to a tolerance."""

import math
from typing import Protocol, runtime_checkable

import numpy as np

from scatres.meshing import sizes
from scatres.meshing.domain import Domain, Level
from scatres.meshing.plane import PlaneDomain
from scatres.problem.settings import MAX_DEGREE
from scatres.studies.shared.job import Job

# One step up raises the degree by one, and lowers the errors of corners and DtN truncation by this factor.
GAIN = 8.0
# The relative error of degree 3 on a typical mesh, which step 0 has.
LOWEST_DEGREE, FIRST_ERROR = 3, 2e-4
# Rounding stops any discretisation near here.
LEAST_TOL = 1e-13
# The most steps taken at once: a level that is far off says little about how far.
LONGEST_JUMP = 3
# Past the highest degree, each halving of the cells goes with this many degrees fewer.
DEGREES_PER_HALVING = 2
# A cell is large if it has this share of the size that was allowed, and fewer than this share do not count.
NEARLY_FULL, FEW_CELLS = 0.85, 0.03
# With a smaller share of large cells, smooth outlines have made the mesh finer than the wave needs.
FINE_MESH = 0.3
# A region that holds only Q above this is a search for whispering modes. Their Q needs this step.
HIGH_Q, STEP_FOR_Q = 300.0, 4
# Below this step, a metal of revolution has false plasmons outside the part that is left out.
STEP_FOR_METALS = 1
# Modes of high azimuthal orders alone are smooth on the cells that they get, and start this many steps lower.
STEPS_IF_WIDENED = 2


@runtime_checkable
class Scheduled(Protocol):
    """A domain whose cells call for a sequence of their own."""

    def first_step(self, tol: float) -> int: ...

    def level(self, step: int, modes: int, refine: int) -> Level: ...


def first_step(domain: Domain, tol: float) -> int:
    """The step whose error should be a little under `tol`. The next one measures it."""
    if isinstance(domain, Scheduled):
        return domain.first_step(tol)
    return max(0, math.ceil(math.log(FIRST_ERROR / max(tol, 1e-10), GAIN)))


def _degree_and_halvings(step: int) -> tuple[int, int]:
    halvings = max(0, math.ceil((LOWEST_DEGREE + step - MAX_DEGREE) / (DEGREES_PER_HALVING + 1)))
    return LOWEST_DEGREE + step - halvings * (DEGREES_PER_HALVING + 1), halvings


def _full_cells(job: Job, domain: PlaneDomain) -> dict[float, float]:
    """The share of all cells that are as large as the wave allows, by the index of their medium."""
    coarse, shares = domain.coarse, {1.0: 0.0, domain.index: 0.0}
    for index, own in ((1.0, coarse.materials == 0), (domain.index, coarse.materials != 0)):
        allowed = sizes.cell_size(job.scaled, index, job.settings, domain.frame)
        shares[index] += int(np.count_nonzero(coarse.sizes[own] > NEARLY_FULL * allowed)) / len(own)
    return shares


def _has_large_cells(job: Job, domain: Domain) -> bool:
    """Whether the mesh has made use of cells that call for one degree more. Small obstacles leave no room."""
    shares = _full_cells(job, domain) if isinstance(domain, PlaneDomain) else {}
    given = job.settings, domain.frame
    return (
        sum(s for index, s in shares.items() if sizes.has_large_cells(job.scaled, index, *given)) > FEW_CELLS
    )


def head_start(job: Job, domain: Domain) -> int:
    """The steps by which a search for resonances should start above `first_step`, or below it.

    A poor choice costs a level, and nothing else.
    """
    if not isinstance(domain, PlaneDomain):
        return 0
    step, region = first_step(domain, job.settings.tol), job.scaled
    if domain.outlines and domain.outlines.metals and job.scene.space.revolved:
        return max(0 if domain.corners else -1, STEP_FOR_METALS - step)
    if domain.outlines and domain.outlines.widening:
        return -min(step, STEPS_IF_WIDENED)
    if domain.index > 1 and region.re0 > -2 * HIGH_Q * region.im0:
        return int(step < STEP_FOR_Q)
    smooth = not domain.corners and all(not callable(m.a) and m.a.real > 0 for m in domain.media.values())
    return -int(step > 0 and smooth and sum(_full_cells(job, domain).values()) < FINE_MESH)


def level_at(job: Job, domain: Domain, step: int, cut: float | None = None) -> Level:
    """The level of a step. Its DtN map leaves out at most `cut` of a wave: by default, the level's error."""
    degree, halvings = _degree_and_halvings(step + _has_large_cells(job, domain))
    target = FIRST_ERROR / GAIN**step
    modes = job.modes(domain, cut or target)
    if isinstance(domain, Scheduled):
        return domain.level(step, modes, job.settings.refine)
    return Level(degree, job.settings.refine + halvings, modes, target)


def steps_to_gain(factor: float) -> int:
    """How far to go up from a level whose error is `factor` times too large.

    The level that is reached must then be measured by one more, so a jump only pays from two steps on.
    """
    return max(1, min(LONGEST_JUMP, math.floor(math.log(max(factor, 1), GAIN) + 0.3)))
