"""Waves outside a circle, as series in the harmonics e_n(θ): 1, cos θ, sin θ, cos 2θ, ..., of unit norm.

An outgoing wave with the `traces` t_n on the circle of radius R is Σ t_n H_n(kr) / H_n(kR) e_n(θ).
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import hankel1

from scatres.operator.exterior.hankel import hankel_ratios
from scatres.operator.exterior.protocol import Exterior
from scatres.problem.array_types import Complex, Points


def radiated(dtn: Exterior, k: ArrayLike, traces: Complex) -> Complex:
    """The amplitudes A_n of the far field u_∞ = Σ A_n e_n(θ), where u ~ exp(ikr) u_∞(θ) / √r."""
    z = np.asarray(k, complex)
    spreading = np.sqrt(2 / np.pi) / np.sqrt(z)[..., None] * np.exp(-0.25j * np.pi)
    over_hankel = np.exp(-hankel_ratios(z * dtn.radius, dtn.modes)[1])[..., dtn.orders]
    return spreading * traces * over_hankel * np.array([1, -1j, -1, 1j])[dtn.orders % 4]


def fundamental(k: ArrayLike, offsets: Points) -> Complex:
    """(i/4) H₀(k |x|) at the `offsets` x, with k along new first axes."""
    return 0.25j * hankel1(0, np.multiply.outer(k, np.abs(offsets)))


def fundamental_slope(k: ArrayLike, offsets: Points, directions: Points) -> Complex:
    """Its derivative along the unit `directions`."""
    phases = np.multiply.outer(k, np.abs(offsets))
    return -0.25j * phases * hankel1(1, phases) * (directions / offsets).real
