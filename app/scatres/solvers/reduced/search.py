"""Search the model for eigenvalues: Beyn's method in tiles gives guesses, and Newton's finishes them."""

import numpy as np

from scatres.operator.exterior.hankel import Complex
from scatres.problem.region import Region
from scatres.runtime.parallel import shared_map
from scatres.solvers.beyn import poles_from_moments
from scatres.solvers.reduced.area import Area
from scatres.solvers.reduced.count import count_in
from scatres.solvers.reduced.model import Model, each
from scatres.solvers.reduced.newton import Root, polish

# The longest side of a tile: over it the response turns by a dozen radians, which NODES follow.
TILE = 4.8
NODES = 12
# The interior modes near a tile, for each of which there is about one resonance, at most.
MODES_PER_TILE = 24
# The Hankel matrix has DEPTH blocks of WIDTH columns: room for a tile's eigenvalues and its neighbours'.
DEPTH, WIDTH = 3, 24
# Singular values, and residues, below these shares of the integrand are quadrature error.
NOISE, FAINT = 1e-10, 1e-7
# A tile is at most this many times as long as it is far from a pole of a medium, down to this share of |k|.
STEEPEST, NARROWEST = 16.0, 1e-5
# Halvings of a tile that lacks eigenvalues: down to a millionth of its side.
MOST_HALVINGS = 40


def _near(model: Model, tile: Region) -> np.ndarray:
    return model.near(tile.middle, 0.6 * abs(complex(tile.width, tile.height)))


def guesses_in(model: Model, tile: Region) -> Complex:
    """The poles of T(k)⁻¹ in a tile, roughly."""
    corners = tile.contour()
    if not len(corners):
        return corners
    sides = np.roll(corners, -1) - corners
    rules = [
        np.polynomial.legendre.leggauss(int(4 + (NODES - 4) * s / np.abs(sides).max() + 0.5))
        for s in np.abs(sides)
    ]
    points = np.concatenate([c + s * (x + 1) / 2 for c, s, (x, _) in zip(corners, sides, rules, strict=True)])
    weights = np.concatenate([s * w for s, (_, w) in zip(sides, rules, strict=True)])
    near = _near(model, tile)
    size = model.size(near)
    left, right = np.random.default_rng(0).standard_normal((2, size, 2 * min(WIDTH, size))).view(complex)
    values = np.array(
        [
            left.T @ np.linalg.solve(model.bordered(k, symbols, near, derivative=False)[0], right)
            for k, symbols in zip(points, each(model.dtn.symbols(points)), strict=True)
        ]
    )
    radius = np.abs(corners - tile.middle).max()
    powers = ((points - tile.middle) / radius) ** np.arange(2 * DEPTH)[:, None]
    scale = np.abs(weights) @ np.linalg.norm(values, axis=(1, 2))
    poles, residues, _ = poles_from_moments(np.tensordot(powers * weights, values, 1), NOISE * scale)
    k = tile.middle + radius * poles
    return k[tile.padded(0.02 * radius).encloses(k) & (residues > FAINT * scale)]


def tiles_of(model: Model, box: Region, area: Area) -> list[Region]:
    """Those of a box that reach into the area."""
    if not area.within(box).pieces:
        return []
    near = model.poles[box.holds(model.poles, 0.2 * box.height)]
    crowded = np.count_nonzero(area.encloses(near) | ~box.holds(near)) > MODES_PER_TILE
    side = max(box.width, box.height)
    # Modes crowd toward a pole of a medium, which quadrature must keep clear of too.
    steep = box.holds(model.singularities, side / STEEPEST).any()
    if side <= TILE and not (crowded and box.width > 0.05) and not (steep and side > NARROWEST * box.reach):
        return [box]
    return [tile for half in box.halves() for tile in tiles_of(model, half, area)]


def sweep(model: Model, tiles: list[Region], area: Area, known: list[Root]) -> list[Root]:
    """`known`, and what else one pass over the tiles finds in the area."""
    found = shared_map(model.comm, lambda tile: guesses_in(model, tile), tiles)
    guesses = np.concatenate([np.zeros(0, complex), *found])
    return polish(model, guesses[area.encloses(guesses)] if len(area.pieces) > 1 else guesses, known)


def found_in(area: Area, roots: list[Root]) -> int:
    return int(area.encloses([root.k for root in roots]).sum())


def search_harder(model: Model, box: Region, area: Area, expected: int, roots: list[Root]) -> list[Root]:
    """Halve the box around the area, count in the halves, and search again in those that lack eigenvalues."""
    lacking = [(box, expected)]
    for _ in range(MOST_HALVINGS):
        parts = []
        for part, count in lacking:
            for share in (0.51, 0.43):
                first, second = part.halves(share)
                in_first = count_in(model, area.within(first))
                if in_first is not None:
                    parts += [(first, in_first), (second, count - in_first)]
                    break
        lacking = [(part, count) for part, count in parts if found_in(area.within(part), roots) < count]
        small = [part for part, _ in lacking if max(part.width, part.height) <= TILE]
        roots = sweep(model, small, area, roots)
        lacking = [(part, count) for part, count in lacking if found_in(area.within(part), roots) < count]
        if not lacking:
            break
    return roots
