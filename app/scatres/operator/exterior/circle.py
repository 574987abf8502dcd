"""The space outside a circle: its exact Dirichlet-to-Neumann map, and its outgoing waves."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from scatres.operator.exterior.circle_waves import radiated
from scatres.operator.exterior.hankel import hankel_ratios
from scatres.operator.exterior.protocol import Symbols
from scatres.problem.array_types import Complex, Indices, Real
from scatres.problem.arrays import places
from scatres.problem.geometry.arcs import as_xy
from scatres.problem.region import Region

# A surface wave that radiates less than this has its Q from other losses, or one too high to be refined.
LEAST_LEAK = 1e-17


@dataclass(frozen=True)
class CircularDtN:
    """σ_n(k) = k H_n'(kR) / H_n(kR) up to order `modes`, on the columns 1, cos θ, sin θ, cos 2θ, ..."""

    radius: float
    modes: int

    @cached_property
    def orders(self) -> Indices:
        return np.arange(1, 2 * self.modes + 2) // 2

    def symbols(self, k: ArrayLike) -> Symbols:
        """With h_n = (kR)ⁿ H_n(kR), which is nearly constant at high order."""
        z = np.asarray(k, complex)[..., None] * self.radius
        ratios, logs = (a[..., self.orders] for a in hankel_ratios(z[..., 0], self.modes))
        n = self.orders
        return Symbols(
            (z * ratios - n) / self.radius, self.radius * ratios, n * ratios - z, logs + n * np.log(z)
        )

    def up_to(self, modes: int) -> Self:
        return replace(self, modes=modes)

    def continued(self, log_k: complex) -> Symbols:
        """A circle about a point just under the negative real axis crosses the cut, and must see no jump.

        Past the cut, H_n(-z) = (-1)ⁿ (2 H_n(z) + conj H_n(conj z)), by DLMF 10.11.3 and 10.11.9.
        """
        k = np.exp(log_k)
        if log_k.imag > -3:
            return self.symbols(k)
        direct, mirrored = self.symbols(-k), Symbols(*(part.conj() for part in self.symbols(-k.conjugate())))
        ratio = np.exp(mirrored.log_h - direct.log_h)
        sigma, dh, dg = (
            (2 * a + ratio * b) / (2 + ratio) for a, b in zip(direct[:3], mirrored[:3], strict=True)
        )
        return Symbols(sigma, -dh, -dg, direct.log_h + np.log(2 + ratio))

    def leakage(self, k: ArrayLike) -> Real:
        """Im σ(k) at real k, from the Wronskian: accurate even where it is 1e-30 of Re σ."""
        _, logs = hankel_ratios(np.asarray(k) * self.radius, self.modes)
        return 2 / (np.pi * self.radius) * np.exp(-2 * logs.real[..., self.orders])

    @property
    def norm(self) -> float:
        return self.radius**0.5

    def harmonics(self, points: Real) -> Real:
        phases = np.arctan2(points[..., 1], points[..., 0])[..., None] * np.arange(self.modes + 1)
        values = np.delete(np.exp(1j * phases).view(float), 1, axis=-1)
        return values / np.sqrt(np.where(self.orders, 1, 2) * np.pi)

    def outgoing(self, k: complex, traces: Complex, points: Real) -> Complex:
        z = places(points)
        far, rim = (hankel_ratios(k * r, self.modes)[1][..., self.orders] for r in (np.abs(z), self.radius))
        return (np.exp(far - rim) * self.harmonics(as_xy(z))) @ (traces / self.norm)

    def radiated(self, k: ArrayLike, traces: Complex) -> Complex:
        return radiated(self, k, traces / self.norm)


def modes_needed(radius: float, region: Region, index: float, target: float, bound: float = 0.0) -> int:
    """The order N past which a wave from the unit circle reaches Γ_R with less than `target` of its energy.

    It also covers each order that can have a resonance in the region, in a medium of `index` too, and
    those of waves on a surface, up to the wavenumber `bound`.
    """
    corners = [complex(region.re1, region.im0), complex(region.re0, region.im0), region.re1]
    k = np.array([corner for corner in corners if corner.real > 0 or corner.imag < 0] or [region.middle])
    guided = index * max(region.re1, 0.0)
    highest = int(2 * region.reach * radius + guided + np.log(target) / (-2 * np.log(radius))) + 10
    highest += int(min(bound, 20))
    inner = hankel_ratios(k, highest)[1].real
    decay = 2 * (hankel_ratios(k * radius, highest)[1].real - inner).max(axis=0)
    # Guided waves that leak less than 1e-30 have no Q that double precision could tell.
    needed = (decay > np.log(target)) | ((np.arange(highest + 1) <= guided) & (decay > np.log(1e-30)))
    needed |= (np.arange(highest + 1) <= bound) & (-2 * inner.min(axis=0) > np.log(LEAST_LEAK))
    return int(np.flatnonzero(needed).max(initial=0)) + 1
