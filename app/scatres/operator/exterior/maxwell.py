"""The space outside a sphere, for Maxwell's equations at one azimuthal order m.

The electric field is (E_r cos mφ, E_φ sin mφ, E_z cos mφ). With ξ_l(x) = x h_l(x), each l ≥ max(m, 1) gives
two columns: the toroidal harmonic with σ = k ξ'/ξ, and then the gradient one with σ = -k ξ/ξ'.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from scatres.operator.exterior.legendre import legendre, polar
from scatres.operator.exterior.protocol import Symbols
from scatres.operator.exterior.sphere import Sphere
from scatres.problem.array_types import Complex, Indices, Mask, Real


@dataclass(frozen=True)
class MaxwellSphere(Sphere):
    order: int = 0

    @cached_property
    def orders(self) -> Indices:
        return np.repeat(np.arange(max(self.order, 1), self.modes + 1), 2)

    @cached_property
    def toroidal(self) -> Mask:
        return np.arange(len(self.orders)) % 2 == 0

    def symbols(self, k: ArrayLike) -> Symbols:
        sigma, dh, dg, log_h = super().symbols(k)
        k, radius = np.asarray(k, complex)[..., None], self.radius
        sigma, dg = sigma + 1 / radius, dg + dh / radius
        # The gradient columns have the toroidal ones' g as their h, and -k² h as their g.
        gradient = (-k * k / sigma, dg / sigma, -k * (2 + k * dh) / sigma, log_h + np.log(sigma))
        return Symbols(
            *(np.where(self.toroidal, *pair) for pair in zip((sigma, dh, dg, log_h), gradient, strict=True))
        )

    def leakage(self, k: ArrayLike) -> Real:
        ratio = np.abs(self.symbols(k).sigma / np.asarray(k)[..., None]) ** 2
        return super().leakage(k) * np.where(self.toroidal, 1, ratio)

    def _angular(self, points: Real) -> tuple[Real, Real, Real]:
        """For each column P, dP/dθ and m P / sin θ, the last two over √(l(l + 1))."""
        _, cos, sin = polar(points)
        n = self.orders
        value, slope, turn = (
            part[..., n - self.order] for part in legendre(self.order, self.modes, cos, sin)
        )
        return value, slope / np.sqrt(n * (n + 1)), turn / np.sqrt(n * (n + 1))

    def harmonics(self, points: Real) -> Real:
        """Their θ and φ components, along a last axis."""
        _, slope, turn = self._angular(points)
        return np.stack(
            [np.where(self.toroidal, -turn, slope), np.where(self.toroidal, slope, -turn)], axis=-1
        )

    def outgoing(self, k: complex, traces: Complex, points: Real) -> Complex:
        """Rows of E and of H = curl E / ik, each by its r, φ and z components."""
        (distance, cos, sin), n = polar(points), self.orders
        x, z = k * distance[..., None], k * self.radius
        (ratios, logs), (rim_ratios, rim_logs) = self._hankel(x[..., 0]), self._hankel(z)
        # Each column's own field, E if toroidal and H if not, is h_l times a harmonic; the other is its curl.
        amplitudes = (
            np.exp(logs - rim_logs) * traces / self.radius / np.where(self.toroidal, 1, rim_ratios - n / z)
        )
        value, slope, turn = self._angular(points)
        along, radial = amplitudes * (ratios - n / x), amplitudes * np.sqrt(n * (n + 1)) * value / x

        def total(parts: list[Complex], chosen: Mask) -> Complex:
            outward, polar_part, azimuth = (part[..., chosen].sum(axis=-1) for part in parts)
            return np.stack(
                [outward * sin + polar_part * cos, azimuth, outward * cos - polar_part * sin], axis=-1
            )

        own, other = self.toroidal, ~self.toroidal
        electric = total([0 * radial, -amplitudes * turn, amplitudes * slope], own)
        electric += total([radial, along * slope, -along * turn], other)
        magnetic = total([-radial, -along * slope, -along * turn], own)
        magnetic += total([0 * radial, -amplitudes * turn, -amplitudes * slope], other)
        return np.concatenate([electric, magnetic / 1j], axis=-1)

    def radiated(self, k: ArrayLike, traces: Complex) -> Complex:
        z = np.asarray(k, complex) * self.radius
        slopes = self._hankel(z)[0] - self.orders / z[..., None]
        return super().radiated(k, traces) * np.where(self.toroidal, 1, 1j / slopes)
