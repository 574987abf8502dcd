"""The space outside a sphere, for scalar waves: σ_l(k) = k h_l'(kR) / h_l(kR).

A column of U is a harmonic Y of unit norm over all directions, divided by R. An outgoing wave with the
`traces` t = Uᵀu is Σ t h_l(kr) / h_l(kR) Y / R.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from scatres.operator.exterior.hankel import spherical_ratios
from scatres.operator.exterior.legendre import azimuthal, legendre, polar
from scatres.operator.exterior.protocol import Symbols
from scatres.problem.array_types import Complex, Indices, Real


@dataclass(frozen=True)
class Sphere:
    """With an azimuthal `order` m, the columns are P_l^m(cos θ) for l from m to `modes`, at points (r, z).

    Without one they are all real harmonics at points (x, y, z): for each l, m = 0 and then cos and sin of
    each m.
    """

    radius: float
    modes: int
    order: int | None = None

    @cached_property
    def orders(self) -> Indices:
        n = np.arange(self.order or 0, self.modes + 1)
        return np.repeat(n, 2 * n + 1) if self.order is None else n

    def up_to(self, modes: int) -> Self:
        return replace(self, modes=modes)

    def _hankel(self, z: ArrayLike) -> tuple[Complex, Complex]:
        ratios, logs = spherical_ratios(z, self.modes)
        return ratios[..., self.orders], logs[..., self.orders]

    def symbols(self, k: ArrayLike) -> Symbols:
        """With h = (kR)^(l+1) h_l(kR), which is nearly constant at high order."""
        z, n = np.asarray(k, complex)[..., None] * self.radius, self.orders
        ratios, logs = self._hankel(z[..., 0])
        sigma = (z * ratios - n - 1) / self.radius
        return Symbols(sigma, self.radius * ratios, n * ratios - z, logs + (n + 1) * np.log(z))

    def continued(self, log_k: complex) -> Symbols:
        return self.symbols(np.exp(log_k))

    def leakage(self, k: ArrayLike) -> Real:
        """From the Wronskian of j_l and y_l."""
        z = np.asarray(k) * self.radius
        return np.exp(-2 * self._hankel(z)[1].real) / (self.radius * z[..., None])

    def harmonics(self, points: Real) -> Real:
        _, cos, sin = polar(points)
        if self.order is not None:
            return legendre(self.order, self.modes, cos, sin).value
        phi, table = np.arctan2(points[..., 1], points[..., 0]), np.empty((*cos.shape, len(self.orders)))
        for m in range(self.modes + 1):
            values, first = legendre(m, self.modes, cos, sin).value, np.arange(m, self.modes + 1) ** 2
            for column, sine in ((2 * m, True), (max(2 * m - 1, 0), False)):
                table[..., first + column] = values * azimuthal(m, phi, sine)[..., None]
        return table

    @property
    def norm(self) -> float:
        return self.radius

    def outgoing(self, k: complex, traces: Complex, points: Real) -> Complex:
        decay = np.exp(self._hankel(k * polar(points)[0])[1] - self._hankel(k * self.radius)[1])
        return (decay * self.harmonics(points)) @ traces / self.radius

    def radiated(self, k: ArrayLike, traces: Complex) -> Complex:
        """Far away u ~ exp(ikr) u_∞ / r."""
        z = np.asarray(k, complex) * self.radius
        return traces * np.exp(-self._hankel(z)[1]) * (-1j) ** ((self.orders + 1) % 4) / z[..., None]
