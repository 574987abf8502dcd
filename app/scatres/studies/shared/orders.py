"""The highest azimuthal order that can have a resonance in a region.

A mode of order m turns with the wavenumber m/r. If that exceeds the wavenumber of every medium and of every
surface wave, and the DtN map of the smallest sphere has Re σ_l ≤ 0 for l ≥ m, then the real part of ūᵀB(k)u
is positive for every u, so k is no resonance.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from scatres.errors import InputError
from scatres.meshing.cells.triangulation import lattice
from scatres.meshing.domain import Domain
from scatres.operator.exterior.hankel import Complex
from scatres.operator.exterior.sphere import Sphere
from scatres.problem.materials.physics import Medium
from scatres.problem.region import NOTCH, Region
from scatres.studies.shared.surfaces import Surface, surface_of

# Re σ_l is positive within about 1 of each of its poles, which a grid of this spacing cannot miss.
SPACING, MOST_POINTS = 0.15, 60
# The asymptotic law of surface plasmons is trusted to this factor.
PLASMON_SAFETY = 1.5
# More orders than this are not solved unasked.
MOST_ORDERS = 500


def _grid(boxes: Sequence[Region]) -> Complex:
    def steps(low: float, high: float) -> NDArray[np.float64]:
        return np.linspace(low, high, int(np.clip((high - low) / SPACING, 9, MOST_POINTS)))

    k = np.concatenate([np.add.outer(steps(b.re0, b.re1), 1j * steps(b.im0, b.im1)).ravel() for b in boxes])
    return k[np.abs(k) > NOTCH]


def _leaking(k: Complex) -> int:
    """The highest l with Re σ_l > 0 somewhere. Zeros of h_l have |k| > 0.66 l."""
    sphere = Sphere(1.0, int(1.6 * np.abs(k).max()) + 4, 0)
    return int(sphere.orders[(sphere.symbols(k).sigma.real > 0).any(axis=0)].max(initial=0))


def _coefficients(medium: Medium, k: Complex, size: float) -> tuple[Complex, Complex] | None:
    """a and b at each k, unless they vary in space."""
    media = [medium.at(z / size) for z in k.tolist()] if medium.dispersion else [medium]
    if callable(medium.a) or callable(medium.b):
        return None
    return np.array([m.a for m in media]), np.array([m.b for m in media])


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


def _guided(domain: Domain, k: Complex) -> Iterator[float]:
    """For each medium, the order up to which it carries waves around the axis."""
    for material, medium in domain.media.items():
        squares = np.abs(k) ** 2 * domain.index**2
        if values := _coefficients(medium, k, domain.frame.size):
            a, b = values
            squares = np.where(
                a.real > np.abs(a) / 2, (k * k * b).real / np.abs(a.real + 1e-300), (k * k * b / a).real
            )
        yield _reach(domain, material) * np.sqrt(squares.max(initial=0))


def _on_walls(domain: Domain, k: Complex) -> Iterator[float]:
    """A wall with Im(kβ) < 0 holds a surface wave, which a corner may shorten twofold, and a gap further."""
    for tag, wall in domain.walls.items():
        if (grip := (-k * wall.admittance).imag.max()) > 0:
            surface = surface_of(domain, tag)
            yield (
                surface.r * np.sqrt((k * k).real.max(initial=0) + 4 * grip**2 + 2 * grip / surface.gap)
            ).max()


def _plasmons(
    one: tuple[Complex, Complex], other: tuple[Complex, Complex], k: Complex, surface: Surface
) -> int:
    """The highest order of a plasmon on an interface.

    With the decay rates κ on its two sides, a flat one has a₁κ₁ + a₂κ₂ = 0. Curvature moves the quotient
    of that sum and the difference by up to max(1, r · curvature) / 2m, and a gap by exp(-m gap / r).
    """
    (a1, b1), (a2, b2), highest = one, other, 0
    if (a1 / a2).real.min() > 0:
        return 0
    flat = (k * k * (a1 * b1 - a2 * b2) / (a1 * a1 - a2 * a2)).real
    flat = np.where((a1 / a2).real < 0, flat, 0).max(initial=0)
    for m in range(1, MOST_ORDERS + 2):
        q = m / surface.r.max()
        first, second = (a * np.sqrt(q * q - k * k * b / a) for a, b in (one, other))
        room = min(np.abs((first + second) / (first - second)).min(), np.abs((a1 + a2) / (a1 - a2)).min())
        shift = np.maximum(1, surface.r * surface.curvature) / (2 * m) + np.exp(-m * surface.gap / surface.r)
        if q * q > PLASMON_SAFETY * flat and room > PLASMON_SAFETY * shift.max():
            break
        highest = m
    return highest


def highest_order(domain: Domain, boxes: Sequence[Region]) -> tuple[int, str]:
    """That order for `boxes` in the frame's units, and why no higher one has a resonance there."""
    k, size = _grid(boxes), domain.frame.size
    # The Cartesian components of a vector field of order m have the orders m - 1 to m + 1.
    bound = int(max(_leaking(k), *_guided(domain, k), *_on_walls(domain, k))) + (domain.scene.wave.vector)
    reason = "it turns faster than any wave of this region can travel around the axis, and so has no solution"
    for contact in domain.contacts:
        one, other = (_coefficients(domain.media[tag], k, size) for tag in (contact.first, contact.second))
        if one and other and (order := _plasmons(one, other, k, surface_of(domain))) > bound:
            bound, reason = (
                order,
                "by the asymptotic law of surface plasmons, those of higher orders lie outside this region",
            )
    if bound > MOST_ORDERS:
        raise InputError(
            f"more than {MOST_ORDERS} azimuthal orders may have resonances in this region; check its units, "
            f"or choose the orders with --orders (orders)"
        )
    return bound, reason
