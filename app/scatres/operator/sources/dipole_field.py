"""The field Φ of an electric dipole in a uniform medium, by azimuthal channel. Units are the frame's.

With the medium's wavenumber κ, and the distance R and direction d from the dipole p,

    κ²Φ = exp(iκR) / 4πR · (κ² (p - d d·p) + (1/R² - iκ/R) (3 d d·p - p)),
    curl Φ = exp(iκR) / 4πR · (iκ - 1/R) cross(d, p).
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.polynomial.legendre import leggauss

from scatres.operator.exterior.hankel import Complex, Real
from scatres.operator.exterior.protocol import Outside
from scatres.operator.sources.channels import Channel, turned, unit_vectors
from scatres.operator.sources.incident import center_of
from scatres.problem.scene import Scene
from scatres.problem.sources import Dipole

# With this moment, the dipole alone in the open medium has ∫ |E_∞|² = 1.
MOMENT = np.sqrt(6 * np.pi)
# A dipole nearer than this to the axis, or to a point, is on it but for rounding.
ON_AXIS = 1e-12
# Gauss's rule of this many points reaches rounding on an arc across which the integrand turns by this many
# radians, or which ends this many times as far from a singularity as it starts.
POINTS, PHASE, GROWTH = 16, 20.0, 4.0
# Values of exp(iκR) that are held at once.
BATCH = 2**21


@dataclass(frozen=True, eq=False)
class DipoleField:
    """The dipole is at (r, 0, z) = `place`, in axes that are turned by `phi`, as its `moment` is."""

    place: Real
    moment: Real
    phi: float

    @staticmethod
    def of(source: Dipole, scene: Scene) -> "DipoleField":
        x, y, z = (source.position - center_of(scene)) / scene.frame.size
        r, phi = np.hypot(x, y), np.arctan2(y, x)
        if r < ON_AXIS:
            r, phi = 0.0, np.arctan2(source.direction[1], source.direction[0])
        moment = turned(np.array(source.direction), -phi)
        moment[np.abs(moment) < ON_AXIS] = 0
        return DipoleField(np.array([r, 0, z]), MOMENT / scene.frame.size * moment, float(phi))

    @property
    def section(self) -> Real:
        return self.place[::2]

    @property
    def orders(self) -> list[int] | None:
        """The azimuthal orders of a dipole on the axis. Any other drives them all."""
        return None if self.place[0] else np.flatnonzero(self.moment[::-2]).tolist()

    def channels(self, order: int) -> list[Channel]:
        parts = self.moment[::2].any(), self.moment[1]
        return [Channel(order, bool(i)) for i in np.flatnonzero(parts)] if order else [Channel(0)]

    def decay(self, section: Real) -> float:
        """On each ring through these rows of (r, z), Φ's orders fall at least as fast as exp(-m · decay)."""
        with np.errstate(divide="ignore"):
            across = 2 * np.sqrt(np.abs(section[:, 0]) * self.place[0])
            ratios = np.linalg.norm(section - self.section, axis=1) / across
        return float(2 * np.arcsinh(ratios.min(initial=np.inf)))

    def _terms(self, x: Real) -> tuple[Real, Real]:
        """R, and the factors of exp(iκR) (iκ)ⁿ in κ²Φ and curl Φ, by n and component along two last axes."""
        distance = np.linalg.norm(x - self.place, axis=-1, keepdims=True)
        d, p = (x - self.place) / distance, self.moment
        along, around = d * (d @ p)[..., None], np.cross(d, p)
        near = (3 * along - p) / distance
        rows = [(near / distance, -around / distance), (-near, around), (along - p, 0 * around)]
        terms = np.stack([np.concatenate(row, axis=-1) for row in rows], axis=-2)
        return distance[..., 0], terms / (4 * np.pi * distance[..., None])

    def at(self, kappa: Real, x: Real) -> Complex:
        """Φ and curl Φ in the problem's own axes, by κ, row of `x` and component. NaN at the dipole."""
        with np.errstate(all="ignore"):
            distance, terms = self._terms(turned(x, np.array(-self.phi)))
            values = np.tensordot(np.vander(1j * kappa, 3, True), terms, (1, 1))
            values *= np.exp(1j * np.outer(kappa, distance))[..., None]
            values[..., :3] /= kappa[:, None, None] ** 2
        values[:, distance < ON_AXIS] = np.nan
        return turned(values, np.array(self.phi))

    def _azimuths(self, channel: Channel, kappa: Real, reach: float, decay: float) -> tuple[Real, Real]:
        """A rule on 0 < φ < π for rings up to the radius `reach`, with short arcs beside the dipole."""
        longest = PHASE / ((channel.order or 0) + 3 + kappa.max() * np.sqrt(reach * self.place[0]))
        ends = [0.0]
        while ends[-1] < np.pi:
            ends.append(min(max(GROWTH * ends[-1], decay), ends[-1] + longest, np.pi))
        s, weights = leggauss(POINTS)
        arcs = [(a + (b - a) * (1 + s) / 2, (b - a) * weights / 2) for a, b in pairwise(ends)]
        phi, weights = np.concatenate(arcs, axis=1)
        return phi, weights

    def on_rings(self, channel: Channel, kappa: Real, section: Real) -> Complex:
        """That channel of κ²Φ and curl Φ, by κ, row of (r, z), and the r, φ and z components of both."""
        phi, weights = self._azimuths(channel, kappa, section[:, 0].max(initial=0), self.decay(section))
        both = np.array([phi, -phi])[:, None]
        factors = (channel.factors(both, 6) * weights[:, None])[..., None, :]
        found = []
        for part in np.array_split(section, len(section) * len(phi) * max(len(kappa), 36) // BATCH + 1):
            r, z = part.T[..., None]
            x = np.stack(np.broadcast_arrays(r * np.cos(both), r * np.sin(both), z), axis=-1)
            distance, terms = self._terms(x)
            # R is the same at φ and at -φ.
            terms = (turned(terms, -both[..., None]) * factors).sum(axis=0).reshape(len(part), len(phi), 18)
            sums = np.exp(1j * kappa[:, None] * distance[0][:, None]) @ terms
            sums = sums.reshape(len(part), len(kappa), 3, 6)
            found.append(np.einsum("pknc,kn->kpc", sums, np.vander(1j * kappa, 3, True)))
        return np.concatenate(found, axis=1)

    def radiated(self, channel: Channel, outside: Outside, k: Real) -> Complex:
        """The amplitudes of Φ's far field in the open medium, by k and harmonic of the `outside`."""
        phase = k.max() * np.linalg.norm(self.place)
        cos, polar_weights = leggauss(outside.modes + int(phase) + POINTS)
        phi, weights = self._azimuths(channel, k, self.place[0], np.inf)
        phi, weights = np.append(phi, -phi), np.tile(weights, 2)
        outward, *across = unit_vectors(*np.meshgrid(np.arccos(cos), phi, indexing="ij"))
        pattern = np.moveaxis(across @ self.moment, 0, -1) * channel.factors(phi, 2) * weights[:, None]
        rings = np.array([(np.exp(-1j * each * outward @ self.place)[:, None] @ pattern)[:, 0] for each in k])
        harmonics = outside.harmonics(np.column_stack([np.sqrt(1 - cos**2), cos]))
        return np.tensordot(rings * polar_weights[:, None], harmonics, ((1, 2), (0, 2))) / (4 * np.pi)
