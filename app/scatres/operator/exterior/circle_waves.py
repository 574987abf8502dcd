"""Waves outside a circle, as series in the harmonics e_n(θ): 1, cos θ, sin θ, cos 2θ, ..., of unit norm.

An outgoing wave with the `traces` t_n on the circle of radius R is Σ t_n H_n(kr) / H_n(kR) e_n(θ).
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import hankel1

from scatres.operator.exterior.circle import CircularDtN
from scatres.operator.exterior.hankel import Complex, hankel_ratios
from scatres.operator.exterior.protocol import Exterior
from scatres.problem.array_types import Points, Real
from scatres.problem.arrays import places


def harmonics(dtn: Exterior, angles: ArrayLike) -> Real:
    """e_n at `angles` in radians, with n along a new last axis."""
    phases = np.asarray(angles, float)[..., None] * np.arange(dtn.modes + 1)
    values = np.delete(np.exp(1j * phases).view(float), 1, axis=-1)
    return values / np.sqrt(np.where(dtn.orders, 1, 2) * np.pi)


def log_hankel(dtn: Exterior, z: ArrayLike) -> Complex:
    """log H_n(z) for each harmonic, along a new last axis."""
    return hankel_ratios(z, dtn.modes)[1][..., dtn.orders]


def over_hankel(dtn: Exterior, z: ArrayLike) -> Complex:
    """1 / H_n(z) likewise."""
    return np.exp(-hankel_ratios(z, dtn.modes)[1])[..., dtn.orders]


def powers_of_i(dtn: Exterior) -> Complex:
    return np.array([1, 1j, -1, -1j])[dtn.orders % 4]


def outgoing(dtn: Exterior, k: complex, traces: Complex, points: Points) -> Complex:
    """The wave at `points`, which are measured from the circle's centre."""
    decay = np.exp(log_hankel(dtn, k * np.abs(points)) - log_hankel(dtn, k * dtn.radius))
    return (decay * harmonics(dtn, np.angle(points))) @ traces


def radiated(dtn: Exterior, k: ArrayLike, traces: Complex) -> Complex:
    """The amplitudes A_n of the far field u_∞ = Σ A_n e_n(θ), where u ~ exp(ikr) u_∞(θ) / √r."""
    z = np.asarray(k, complex)
    spreading = np.sqrt(2 / np.pi) / np.sqrt(z)[..., None] * np.exp(-0.25j * np.pi)
    return spreading * traces * over_hankel(dtn, z * dtn.radius) * powers_of_i(dtn).conj()


def fundamental(k: ArrayLike, offsets: Points) -> Complex:
    """(i/4) H₀(k |x|) at the `offsets` x, with k along new first axes."""
    return 0.25j * hankel1(0, np.multiply.outer(k, np.abs(offsets)))


def fundamental_slope(k: ArrayLike, offsets: Points, directions: Points) -> Complex:
    """Its derivative along the unit `directions`."""
    phases = np.multiply.outer(k, np.abs(offsets))
    return -0.25j * phases * hankel1(1, phases) * (directions / offsets).real


class Circle(CircularDtN):
    """The space outside a circle."""

    def up_to(self, modes: int) -> "Circle":
        return Circle(self.radius, modes)

    @property
    def norm(self) -> float:
        return self.radius**0.5

    def harmonics(self, points: Real) -> Real:
        return harmonics(self, np.arctan2(points[..., 1], points[..., 0]))

    def outgoing(self, k: complex, traces: Complex, points: Real) -> Complex:
        return outgoing(self, k, traces / self.norm, places(points))

    def radiated(self, k: ArrayLike, traces: Complex) -> Complex:
        return radiated(self, k, traces / self.norm)
