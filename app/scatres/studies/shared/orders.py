"""The highest azimuthal order that can have a resonance in a region.

A mode of order m turns with the wavenumber m/r. If that exceeds the wavenumber of every medium and of every
surface wave, and the DtN map of the smallest sphere has Re σ_l ≤ 0 for l ≥ m, then the real part of ūᵀB(k)u
is positive for every u, so k is no resonance.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scatres.errors import InputError
from scatres.meshing.cells.triangulation import lattice
from scatres.meshing.domain import Domain
from scatres.meshing.surface_waves import coefficients
from scatres.operator.exterior.hankel import Complex
from scatres.operator.exterior.sphere import Sphere
from scatres.problem.region import NOTCH, Region

# Re σ_l is positive within about 1 of each of its poles, which a grid of this spacing cannot miss.
SPACING, MOST_POINTS = 0.15, 60
# The asymptotic laws of surface waves are trusted to this factor.
SURFACE_SAFETY = 1.5
# More orders than this are not solved unasked.
MOST_ORDERS = 500


class OrderBound(NamedTuple):
    """No order above `highest` has a resonance. That is `proved`, or else rests on asymptotic laws.

    If the highest itself should be `empty`, a resonance in it refutes the bound.
    """

    highest: int
    proved: bool
    empty: bool


def _grid(boxes: Sequence[Region]) -> Complex:
    def steps(low: float, high: float) -> NDArray[np.float64]:
        return np.linspace(low, high, int(np.clip((high - low) / SPACING, 9, MOST_POINTS)))

    k = np.concatenate([np.add.outer(steps(b.re0, b.re1), 1j * steps(b.im0, b.im1)).ravel() for b in boxes])
    return k[np.abs(k) > NOTCH]


def _leaking(k: Complex) -> int:
    """The highest l with Re σ_l > 0 somewhere. Zeros of h_l have |k| > 0.66 l."""
    sphere = Sphere(1.0, int(1.6 * np.abs(k).max()) + 4, 0)
    return int(sphere.orders[(sphere.symbols(k).sigma.real > 0).any(axis=0)].max(initial=0))


def _reach(domain: Domain, material: int) -> float:
    """The largest r in a medium. For Maxwell's equations the bound needs that of the whole sphere."""
    coarse = getattr(domain, "coarse", None)
    if coarse is None or not material or domain.scene.wave.vector:
        return 1.0
    cells, points = np.flatnonzero(coarse.materials == material), lattice(6) / 6
    if not len(cells):
        return 0.0 if len(coarse.cells) else 1.0
    return min(
        1.0, 1.002 * coarse.map(np.repeat(cells, len(points)), np.tile(points, (len(cells), 1))).real.max()
    )


def _guided(domain: Domain, material: int, k: Complex) -> tuple[float, bool]:
    """The order up to which a medium carries waves around the axis, and whether that is exact."""
    squares, exact = np.abs(k) ** 2 * domain.index**2, False
    if not domain.media[material].varies:
        a, b = coefficients(domain.scene, material, k, np.zeros((1, 2)))
        ordinary = a.real > np.abs(a) / 2
        squares = np.where(ordinary, (k * k * b).real / np.abs(a.real + 1e-300), (k * k * b / a).real)
        exact = bool(ordinary.all())
    return _reach(domain, material) * np.sqrt(squares.max(initial=0)), exact


def order_bound(domain: Domain, boxes: Sequence[Region], rims: Complex) -> OrderBound:
    """That for `boxes` in the frame's units, whose edges the wavenumbers `rims` sample."""
    k, on_surfaces = _grid(boxes), domain.surface_wavenumbers(rims, True, SURFACE_SAFETY)
    guided, exact = zip(*(_guided(domain, material, k) for material in domain.media), strict=True)
    highest = max(_leaking(k), *guided, *(on_surfaces * domain.surface.reach if on_surfaces.any() else ()))
    if highest > MOST_ORDERS:
        raise InputError(
            f"more than {MOST_ORDERS} azimuthal orders may have resonances in this region; check its units, "
            f"or choose the orders with --orders (orders)"
        )
    # The Cartesian components of a vector field of order m have the orders m - 1 to m + 1. Where the bound is
    # no proof, that one order more must be empty, which tests it.
    proved = all(exact) and not on_surfaces.any() and not domain.scene.wave.vector
    return OrderBound(int(highest) + (not proved), proved, not proved)
