"""Modes of Maxwell's equations on a body of revolution."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from scatres.errors import InputError
from scatres.operator.exterior.hankel import Complex, Real
from scatres.problem.arrays import reals
from scatres.problem.materials.physics import Medium
from scatres.results.modes import Mode


@dataclass(frozen=True, eq=False)
class LightMode(Mode):
    """An electromagnetic mode. Calling it gives E.

    Example:
        >>> sphere = Problem([Obstacle(Disk(), index=2)], "vector", space="axisymmetric")
        >>> mode = modes(solve(sphere, (1, 1.6, -0.4, 0), orders=[0]))[0]
        >>> factor = mode.purcell_factor((0.5, 0, 0), direction=(0, 1, 0))
    """

    # By material; None if the problem was saved without them.
    media: dict[int, Medium] | None = field(repr=False, default=None)

    def __call__(self, points: Any) -> Complex:
        """(E_x, E_y, E_z) at (x, y, z), or at each row of an array. It is NaN inside a conductor."""
        return self._at(points)[0][..., :3]

    def magnetic(self, points: Any) -> Complex:
        """(H_x, H_y, H_z) likewise, times the open medium's impedance, so that H = curl E / ik."""
        return self._at(points)[0][..., 3:]

    def far_field(self, angles: Any, phi: Any = None) -> Complex:
        """The θ and φ components of E_∞, along a last axis, where E ~ exp(ikr) E_∞ / r.

        Args:
            angles: The polar angles θ from the z-axis, in degrees.
            phi: The azimuth of each; 0 if not given.
        """
        return super().far_field(angles, phi)

    def _coupling(self, points: Any, direction: Any) -> tuple[Complex, Complex]:
        """1 / V, and the relative ε, at the points."""
        along = reals("direction", direction)
        if along.shape != (3,) or not along.any():
            raise InputError(f"direction must be that of the dipole, such as (0, 0, 1), not {direction!r}")
        if self.media is None:
            raise InputError("this spectrum was saved without its materials; solve its problem again")
        values, materials = self._at(points)
        eps = np.ones(materials.shape, complex)
        for material in np.unique(materials[materials > 0]).tolist():
            a = self.media[material].at(self.k).a
            if callable(a):
                raise InputError("a mode volume needs a point in a uniform medium; move it to one")
            eps[materials == material] = 1 / a
        # With uᵀB'(k)u = 1, the usual norm ∫ (∂(kε)/∂k E·E - H·H) is -1/k.
        return -2 * self.k * eps * (values[..., :3] @ along) ** 2 / (along @ along), eps

    def volume(self, points: Any, direction: Any) -> Complex:
        """The complex mode volume V = ∫ (∂(kε)/∂k E·E - H·H) / (2 ε (E·d)²), in the unit of length cubed.

        Args:
            points: (x, y, z) of a dipole, or rows of them.
            direction: Its direction d, as three numbers.
        """
        with np.errstate(divide="ignore", invalid="ignore"):
            return (1 / self._coupling(points, direction)[0])[()]

    def purcell_factor(self, points: Any, direction: Any) -> Real:
        """F = 3/(4π²) (λ/n)³ Q Re(1/V): what this mode adds to the decay rate of a dipole tuned to it.

        It is relative to the rate in the medium around the dipole. For a multiple resonance, add up the
        factors of its modes. The arguments are those of `volume`.
        """
        inverse, eps = self._coupling(points, direction)
        if (eps.real <= 0).any():
            raise InputError("a dipole inside a metal has no Purcell factor; move it out")
        q, wavenumber = self.k.real / (2 * abs(self.k.imag)), self.k.real * np.sqrt(eps).real
        return (6 * np.pi * q * inverse.real / wavenumber**3)[()]
