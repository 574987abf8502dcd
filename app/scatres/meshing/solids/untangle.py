"""Bend the inner edges and move the inner vertices of a coarse mesh, so that no curved cell is folded.

The energy and its regularisation follow Garanzha and others, "Foldover-free maps in 50 lines of code" (2021).
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_array

from scatres.meshing.cells.triangulation import lattice
from scatres.meshing.solids.tetrahedra import Tetrahedra, gradients
from scatres.problem.array_types import Indices, Real

# From derivatives along the reference axes to those in a regular tetrahedron with edges of 1.
REGULAR = np.linalg.inv([[1, 0, 0], [1 / 2, 3**0.5 / 2, 0], [1 / 2, 3**0.5 / 6, (2 / 3) ** 0.5]])
# The lattice on which the energy is summed.
ORDER = 3
# The energy's weight on changes of volume; the rest is on shape. It keeps the maps close to affine.
VOLUME_WEIGHT = 0.9
# Jacobians below these shares of the straight cell's count as folded, in one pass after another.
SOFTNESS = (0.3, 0.03)
# Steps of L-BFGS in a pass. The energy need only be low, not least.
STEPS = 30


def _energy(rows: Real, softness: float) -> tuple[float, Real]:
    """The distortion of Jacobians that should have the determinant 1, and its derivative by their rows."""
    cofactors = np.cross(np.roll(rows, -1, axis=-2), np.roll(rows, -2, axis=-2))
    determinant = np.einsum("...i,...i", rows[..., 0, :], cofactors[..., 0, :])
    root = np.hypot(determinant, softness)
    positive = np.where(
        determinant > 0, (root + determinant) / 2, softness**2 / (2 * (root + np.abs(determinant)))
    )
    per_square = (1 - VOLUME_WEIGHT) / 3 / np.cbrt(positive) ** 2
    shape = per_square * np.einsum("...ij,...ij", rows, rows)
    size = VOLUME_WEIGHT * (determinant**2 + 1) / (2 * positive)
    slope = VOLUME_WEIGHT * determinant / positive - (2 / 3 * shape + size) / root
    derivative = 2 * per_square[..., None, None] * rows + slope[..., None, None] * cofactors
    return float((shape + size).sum()), derivative


def relaxed(mesh: Tetrahedra, volumes: Real, poor: Indices) -> Tetrahedra:
    """The mesh with the free vertices and edges of its `poor` cells moved. `volumes` are the cells' own."""
    count = len(mesh.points)
    handles = np.hstack([mesh.cells, count + mesh.cell_edges])
    normals = np.vstack([np.zeros((count, 3)), np.vstack([mesh.skin.normals, np.zeros(3)])[mesh.skin_edges]])
    free = np.append(np.arange(count) >= len(mesh.skin.points), mesh.skin_edges < 0) | normals.any(axis=1)
    free &= np.isin(np.arange(len(free)), handles[poor])
    if not free.any():
        return mesh
    cells = np.flatnonzero(free[handles].any(axis=1))
    at = lattice(ORDER, 3) / ORDER
    lowest = [0, 1, 2, 3, *range(4, 4 + 6 * 2, 2)]
    table = (REGULAR @ gradients(at, 3)[:, :, lowest]).reshape(-1, 10)
    # Each cell is measured in its own size, with the sign that turns it the right way out.
    sizes = np.cbrt(6 * 2**0.5 * volumes[cells])[:, None, None]
    start = (REGULAR @ mesh.tangents(at, cells)).reshape(len(cells), -1, 3) / sizes
    # So is each move, in that of its smallest cell; a bulge of 1 moves the middle of its edge by a quarter.
    units = np.full(len(free), np.inf)
    np.minimum.at(units, handles[cells], np.abs(sizes[:, 0]))
    units[count:] *= 3
    places = handles[cells].ravel()
    spread = csr_array((units[places], (np.arange(len(places)), places)), (len(places), len(free)))[:, free]

    def allowed(moves: Real) -> Real:
        moves = moves.reshape(-1, 3)
        return moves - normals[free] * (moves * normals[free]).sum(axis=1, keepdims=True)

    def objective(moves: Real, softness: float) -> tuple[float, Real]:
        rows = start + table @ ((spread @ allowed(moves)).reshape(-1, 10, 3) / sizes)
        energy, slopes = _energy(rows.reshape(len(cells), -1, 3, 3), softness)
        pulls = table.T @ slopes.reshape(start.shape) / sizes
        return energy / len(at), allowed(spread.T @ pulls.reshape(-1, 3)).ravel() / len(at)

    moves = np.zeros(3 * free.sum())
    for softness in SOFTNESS:
        options = {"maxiter": STEPS, "ftol": 1e-5}
        moves = minimize(objective, moves, (softness,), "L-BFGS-B", jac=True, options=options).x
    shifts = np.zeros((len(free), 3))
    shifts[free] = units[free, None] * allowed(moves)
    bends = shifts[count:] + (0 if mesh.bends is None else mesh.bends)
    return replace(mesh, points=mesh.points + shifts[:count], bends=bends)
