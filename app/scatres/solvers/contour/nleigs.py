"""SLEPc's NLEIGS (Güttel, Van Beeumen, Meerbergen and Michiels, SIAM J. Sci. Comput. 36, 2014)."""

import numpy as np
from slepc4py import SLEPc

from scatres.operator.algebra.bordered import Holomorphic
from scatres.operator.algebra.nonlinear import Operator
from scatres.problem.array_types import Complex
from scatres.problem.region import NOTCH, Region
from scatres.solvers.contour.nep import CORE, OVERLAP, Method, solve_with
from scatres.solvers.contour.tiles import Tile, grid
from scatres.solvers.eigenpairs import Eigenpairs, Task

# The longest side of a tile, in units of 1/size. Longer ones raise the degree and slow the Krylov method.
SIDE = 4.0
# The most values in a tile, and the size of the Krylov basis: a usual tile then needs no restart.
MOST_VALUES, BASIS = 24, 50
# The degree and the Krylov tolerance. A step's cost grows with the degree, and validation adds digits for
# less, so the first pass only tells the values apart. The polar tiles of later passes leave nothing to it.
ROUGH, FINE = (20, 1e-4), (60, 1e-8)
# The interpolant's error, relative to the Frobenius norm of T, at which a lower degree will do.
INTERPOLATION = 1e-12
# A tile that is not done after this many restarts is quartered.
MOST_RESTARTS = 12

_DONE, _GO_ON = SLEPc.NEP.ConvergedReason.CONVERGED_USER, SLEPc.NEP.ConvergedReason.CONVERGED_ITERATING


def _notched(rectangle: Region) -> Complex:
    """The corners of a rectangle of k, less the quadrant that holds the branch cut and the core."""
    return rectangle.scaled(NOTCH / CORE).contour() * (CORE / NOTCH)


def _cover(box: Region) -> list[Tile]:
    """In k itself, where all but the border is of degree 2."""
    return [tile for tile in grid(box, SIDE) if len(_notched(tile.rectangle))]


def _target(rectangle: Region, region: SLEPc.RG) -> complex:
    """The middle of the rectangle or, if the notch has taken that, of the part below or beside the notch."""
    parts = (rectangle, rectangle._replace(im1=-CORE), rectangle._replace(re0=CORE))
    return next(part.middle for part in parts if region.checkInside([part.middle])[0] > 0)


def _prepare(nep: SLEPc.NEP, _: Holomorphic, tile: Tile) -> None:
    nep.setType("nleigs")
    rectangle = tile.rectangle.padded(OVERLAP * tile.radius)
    corners = Tile(rectangle).perimeter(1) if tile.polar else _notched(rectangle)
    region = nep.getRG()
    region.setType("polygon")
    region.setPolygonVertices(corners)
    nep.setTarget(_target(rectangle, region))
    size = nep.getFunction()[0].size[0]
    nep.setDimensions(min(MOST_VALUES, size // 3), min(BASIS, size - 1))
    degree, tolerance = FINE if tile.polar else ROUGH
    nep.setTolerances(tolerance, MOST_RESTARTS)
    nep.setNLEIGSInterpolation(INTERPOLATION, degree)
    (ksp,) = nep.getNLEIGSKSPs()
    ksp.setType("preonly")
    ksp.pc.setType("lu")
    ksp.pc.setFactorSolverType("mumps")
    nep.setStoppingTest(_stop)
    nep.setFromOptions()


def _stop(nep: SLEPc.NEP, restarts: int, most: int, converged: int, wanted: int) -> int:
    """Stop when every Ritz value in the tile has converged: how many there are is not known beforehand."""
    if converged >= wanted or restarts >= most:
        return SLEPc.NEP.ConvergedReason.DIVERGED_ITS
    dense = nep.getDS()
    schur = dense.getMat(SLEPc.DS.MatType.A)
    ritz = nep.getTarget() + 1 / np.diag(schur.getDenseArray(readonly=True))
    dense.restoreMat(SLEPc.DS.MatType.A, schur)
    inside = np.sum(nep.getRG().checkInside(ritz) >= 0)
    return _GO_ON if inside > converged else _DONE


def solve(operator: Operator, task: Task) -> Eigenpairs:
    return solve_with(
        Method(SIDE, _cover, _prepare, lambda nep: nep.getConvergedReason() < 0), operator, task
    )
