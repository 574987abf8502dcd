"""How short the waves are that are bound to walls and metals. The mesh, the bound on the orders and the
forecast all take them from here.

Such a wave decays away from its surface at a rate κ, and so has the wavenumber √(k² + κ²) along it. It
escapes a mesh that is sized for the bulk, and it hardly changes what the obstacles scatter.
"""

from collections.abc import Collection, Sequence
from functools import reduce
from operator import and_, or_

import numpy as np

from scatres.meshing.sizes import values_at
from scatres.meshing.surface import Surface
from scatres.problem.array_types import Indices, Mask
from scatres.problem.geometry.chain import Real
from scatres.problem.geometry.shapes import Points
from scatres.problem.scene import Scene

# Values for facets and wavenumbers that are held at once.
BATCH = 2**18
# The false plasmons of a curved mesh stay clear of true ones only on facets this many times shorter.
FALSE_PLASMONS = 2.0


def coefficients(scene: Scene, material: int, k: Points, points: Real) -> tuple[Points, Points]:
    """A medium's a and b, with a row for each point if it varies, and a column for each k if dispersive."""
    medium, frame = scene.media[material], scene.frame
    if medium.dispersion:
        eps = medium.dispersion(k / frame.size)[None]
        return (1 / eps, np.ones_like(eps)) if medium.disperses == "a" else (np.ones_like(eps), eps)
    a, b = (values_at(part, frame.origin + frame.size * points)[:, None] for part in (medium.a, medium.b))
    return a, b


def _on_wall(k: Points, bulk: Points, admittance: complex, gap: Real, wedge: Real) -> tuple[Real, Real]:
    """The squares of the wavenumber in the bulk and of κ, or 0 where there is no wave.

    A flat wall has κ = ikβ. A groove holds a wave that is shorter by the sine of half its angle, and across
    a narrow gap κ² grows by 2κ over its width.
    """
    grip = 1j * k * admittance
    square = (grip**2).real / np.sin(np.clip(wedge, 1e-3, np.pi) / 2) ** 2 + 2 * grip.real / gap
    return np.where(grip.real > 0, bulk.real, 0), np.where(grip.real > 0, square, 0)


def _on_metal(
    bulk: list[Points], a: list[Points], gaps: Real, curvature: Real, wedge: Real
) -> tuple[Real, Real]:
    """The same where the coefficients `a` of the two sides have opposite signs.

    A flat surface has a₁κ₁ + a₂κ₂ = 0. Very short waves need a small contrast c = (a₁ + a₂)/(a₁ - a₂): a
    film of width d has |c| = exp(-κd), a sphere 1/(1 + 2κr), and a corner every c up to |1 - angle/π|.
    """
    flat = ((a[0] ** 2 * bulk[0] - a[1] ** 2 * bulk[1]) / (a[0] ** 2 - a[1] ** 2)).real
    outer, inner = (np.where(a[0].real > 0, *pair) for pair in (bulk, bulk[::-1]))
    contrast, corner = (a[0] + a[1]) / (a[0] - a[1]), np.minimum(np.abs(1 - wedge / np.pi), 0.999)
    clear = np.abs(contrast - np.clip(contrast.real, -corner, corner))
    room = np.clip(clear / (1 - corner), 1e-9, 1)
    film = -np.log(room) / gaps.min(axis=0)
    # A stack of films holds shorter waves than any one of them.
    stack = 4 * (1 - room) / (1 + room) / gaps.prod(axis=0)
    static = np.sqrt(film**2 + stack + (curvature * (1 / room - 1) / 2) ** 2)
    retarded = np.maximum(flat - outer.real, 0) * np.abs(contrast) / clear + film * np.sqrt(np.abs(inner))
    bound = (a[0] / a[1]).real < 0
    kappa = static / 2 + np.sqrt(static**2 / 4 + retarded)
    return np.where(bound, outer.real, 0), np.where(bound, kappa**2, 0)


def _squares(base: Real, decay: Real, safety: float) -> Real:
    return np.nan_to_num(base + decay * np.where(decay > 0, safety**2, 1), nan=np.inf, posinf=np.inf)


def surface_wavenumbers(
    scene: Scene, surface: Surface, k: Points, along_rims: bool, safety: float, metals: Collection[int]
) -> Real:
    """For each facet, the largest wavenumber of a wave that is bound to it at any of `k`, or 0.

    Waves `along_rims` run along a corner's edge, and so do not cross a section. The laws are asymptotic, and
    κ is taken `safety` times as large as they say.
    """
    curvature = surface.curvature * (1 if along_rims else FALSE_PLASMONS)
    wedge = np.where(along_rims, surface.wedge, np.pi)

    def on_metal(at: Indices, sides: Sequence[int], gaps: Real) -> tuple[Real, Mask]:
        """The squares between two media, and where the first has the larger |a|."""
        media = [coefficients(scene, side, k, surface.middles[at]) for side in sides]
        a, bulk = [a for a, _ in media], [k * k * b / a for a, b in media]
        laws = _on_metal(bulk, a, gaps[at].T[:, :, None], curvature[at, None], wedge[at, None])
        return _squares(*laws, safety), np.abs(a[0].real) > np.abs(a[1].real)

    def on_facets(at: Indices, tag: int, sides: Sequence[int]) -> Real:
        if tag > 0:
            a, b = coefficients(scene, sides[0], k, surface.middles[at])
            given = scene.walls[tag].admittance, surface.gaps[at, :1], wedge[at, None]
            return _squares(*_on_wall(k, k * k * b / a, *given), safety)
        squares = on_metal(at, sides, surface.gaps)[0]
        metal = [side for side in sides if side in metals]
        others = sorted({side for side in surface.sides.ravel().tolist() if side >= 0 and side not in metals})
        if len(metal) != 1 or len(others) < 2 or any(scene.media[side].varies for side in others):
            return squares
        # A gap to a dielectric, however narrow, holds no shorter wave than if the dielectric filled it,
        # unless the metal's |ε| lies between those of the two.
        each, larger = zip(
            *(on_metal(at, [*metal, side], surface.clearances) for side in others), strict=True
        )
        apart = reduce(and_, larger) | ~reduce(or_, larger)
        return np.where(apart, np.minimum(squares, reduce(np.maximum, each)), squares)

    squares, kinds = np.zeros(len(surface.tags)), np.column_stack([surface.tags, surface.sides])
    for kind in np.unique(kinds, axis=0):
        (tag, *sides), rows = kind.tolist(), np.flatnonzero((kinds == kind).all(axis=1))
        if scene.walls[tag].admittance if tag > 0 else any(side in metals for side in sides):
            for at in np.array_split(rows, len(rows) * len(k) // BATCH + 1):
                with np.errstate(all="ignore"):
                    squares[at] = on_facets(at, tag, sides).max(axis=1, initial=0)
    return np.sqrt(squares)
