"""The spectral indicator method, in the two parallel variants of Xi and Sun (arXiv:2312.13117).

Cover the box with squares, and screen each by its indicator. Then either subdivide the active squares down
to a tolerance, or run Beyn's method in them. Last, validate each value and merge the repeats.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from scatres.operator.algebra.nonlinear import Operator
from scatres.problem.array_types import Complex
from scatres.runtime.parallel import on_root, total
from scatres.solvers.beyn import poles_from_moments
from scatres.solvers.contour.passes import Team, labelled, option, solve_in_passes
from scatres.solvers.contour.tiles import Tile, squares
from scatres.solvers.contour.validate import Found, Guess, guesses_at, noise
from scatres.solvers.eigenpairs import Eigenpairs, Progress, Task, clusters

# Nodes on each circle. The indicator compares their sum with that over every other one.
NODES = 16
# The side of the first squares, in units of 1/size: 8 nodes still follow exp(2ikR) around their circles.
SIDE = 1.2
# An eigenvalue in the circle gives an indicator above 1/2; one at 4/3 of its radius gives this.
ACTIVE = 0.1
# A sum this small against its terms is rounding, and the ratio of two such sums means nothing.
ROUNDING = 1e-11
# Random vectors that screen a square. One alone is nearly orthogonal to a mode too often.
SCREENS = 2
# Beyn's method takes this many random vectors and blocks of moments: room for 24 values in and near a square.
PROBES, DEPTH = 8, 3
# Singular values under this share of the integrand are quadrature error, and residues under that are false.
NOISE, FAINT = 1e-9, 1e-5
# A square with more values than this in its circle is quartered, at most so many times.
CROWDED, MOST_QUARTERINGS = 6, 6
# A value this share of the radius outside a square is taken too, as it may be that far off.
OVERLAP = 0.05
# Subdivision ends at squares of this radius, relative to |k|. Validation gives the further digits.
TOLERANCE = 1e-3
# Each further pass halves the squares, and so costs four times the one before.
PASSES = 3

# No node lies on an axis or a diagonal of its square, where symmetry tends to put eigenvalues.
_CIRCLE = np.exp(2j * np.pi * (np.arange(NODES) + 0.3) / NODES)


def responses(team: Team, tiles: Sequence[Tile], probes: int, progress: Progress, seed: int = 0) -> Complex:
    """Fᵀ B(k)⁻¹ F for random F, at each node of each tile. The nodes are shared out over the groups."""
    operator = team.groups.operator
    sources = np.sqrt(operator.pencil.weights[:, None]) * noise(operator, probes, seed)
    nodes = [node for tile in tiles for node in tile.log_k(tile.rectangle.middle + tile.radius * _CIRCLE)]

    def respond(index: int) -> Complex:
        if index % (4 * NODES) == 0:
            progress(f"square {index // NODES + 1} of {len(tiles)}")
        return total(operator.comm, sources.T @ team.resolvent.move(nodes[index]).solve(sources))

    return np.reshape(team.groups.map(respond, range(len(nodes))), (len(tiles), NODES, probes, probes))


def indicator(response: Complex) -> float:
    """The size of ∮ B(z)⁻¹ dz by all nodes, over that by every other node: near 1 around an eigenvalue."""
    terms = _CIRCLE[:, None, None] * response
    fine, coarse = (np.linalg.norm(part.mean(axis=0)) for part in (terms, terms[::2]))
    return float(fine / max(coarse, ROUNDING * np.abs(terms).max() / ACTIVE))


def _beyn(tile: Tile, response: Complex) -> tuple[Complex, bool]:
    """The values in a tile, roughly, and whether there are too many to trust."""
    moments = np.tensordot(_CIRCLE ** np.arange(1, 2 * DEPTH + 1)[:, None], response, 1) / NODES
    scale = np.median(np.linalg.norm(response, axis=(1, 2)))
    poles, residues, _ = poles_from_moments(moments, NOISE * scale)
    kept = poles[(np.abs(poles) < 1 + OVERLAP) & (residues > FAINT * scale)]
    z = tile.rectangle.middle + tile.radius * kept
    return tile.k(z[tile.holds(z, OVERLAP)]), len(z) > CROWDED


def _by_beyn(team: Team, task: Task, number: int) -> Found:
    tiles, values = squares(task.box, SIDE / 2**number), [np.zeros(0, complex)]
    for left in range(MOST_QUARTERINGS, -1, -1):
        screened = zip(tiles, responses(team, tiles, PROBES, task.progress, number), strict=True)
        # After a shortfall no square is passed over: a strong neighbour may have masked a weak value.
        active = [(tile, response) for tile, response in screened if number or indicator(response) > ACTIVE]
        tiles = []
        for tile, response in active:
            k, crowded = on_root(team.groups.world, partial(_beyn, tile, response))
            if crowded and left:
                tiles += tile.quarters()
            else:
                values.append(k)
    task.progress("validating")
    return team.validate(guesses_at(np.concatenate(values)), task.box)


def screen(team: Team, task: Task, final: Callable[[Tile, int], bool], number: int = 0) -> dict[Tile, float]:
    """The indicator of each tile of a cover, whose active tiles are quartered until `final(tile, depth)`."""
    tiles, leaves, depth = squares(task.box, SIDE / 2**number), {}, 0
    while tiles:
        progress = labelled(task.progress, f"level {depth + 1}, ")
        screened = zip(tiles, map(indicator, responses(team, tiles, SCREENS, progress, number)), strict=True)
        tiles = []
        for tile, value in screened:
            if value > ACTIVE and not final(tile, depth):
                tiles += [part for part in tile.quarters() if task.box.holds(*part.disc())]
            else:
                leaves[tile] = value
        depth += 1
    return leaves


def _by_subdivision(team: Team, task: Task, number: int) -> Found:
    tolerance = option("sim_tol", TOLERANCE, 1e-9, 0.05)
    leaves = screen(team, task, lambda tile, _: tile.disc()[1] <= tolerance * abs(tile.disc()[0]), number)
    discs = [tile.disc() for tile, value in leaves.items() if value > ACTIVE]
    centres, radii = np.array(discs, complex).reshape(-1, 2).T
    guesses = []
    for group in clusters(centres, 1.01 * radii.real):
        middle = centres[group].mean()
        reach = (np.abs(centres[group] - middle) + radii.real[group]).max()
        guesses.append(Guess(middle, 1, reach / abs(middle)))
    task.progress("validating")
    return team.validate(guesses, task.box)


def solve(operator: Operator, task: Task) -> Eigenpairs:
    return solve_in_passes(operator, task, _by_beyn, PASSES, math.inf)


def solve_by_subdivision(operator: Operator, task: Task) -> Eigenpairs:
    return solve_in_passes(operator, task, _by_subdivision, PASSES, math.inf)
