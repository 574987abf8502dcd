"""Curved edges: x(s) = (1 - s) x₀ + s x₁ + s (1 - s) β(s), with the bulge β a Chebyshev series in 2s - 1."""

import numpy as np
from numpy.polynomial import chebyshev

from scatres.problem.array_types import Points, Real

# An edge that this many terms follow to rounding is also well resolved by the elements.
TERMS = 16

_X = chebyshev.chebpts1(TERMS)
_FIT = np.linalg.inv(chebyshev.chebvander(_X, TERMS - 1)).T
# Where an edge is sampled: its two ends, the points of the fit, and points between those to test the fit.
_TESTS = (1 + (_X[1:] + _X[:-1]) / 2) / 2
_NODES = (1 + _X) / 2
SAMPLES = np.concatenate([[0.0, 1.0], _NODES, _TESTS])


def fit(samples: Points) -> tuple[Points, Real]:
    """The bulges of edges sampled at SAMPLES, a row each, and how far each is from its curve."""
    start, end = samples[:, :1], samples[:, 1:2]
    offsets = samples[:, 2:] - start - (end - start) * SAMPLES[2:]
    bulges = (offsets[:, :TERMS] / (_NODES * (1 - _NODES))) @ _FIT
    return bulges, np.abs(offset(bulges, _TESTS) - offsets[:, TERMS:]).max(axis=1)


def offset(bulges: Points, s: Real) -> Points:
    """How far each edge is from its chord at each of `s`."""
    return s * (1 - s) * (bulges @ chebyshev.chebvander(2 * s - 1, TERMS - 1).T)


def derivatives(chords: Points, bulges: Points, s: Real) -> tuple[Points, Points]:
    """x'(s) and x''(s) for each edge at each of `s`."""
    value, slope, bend = (
        chebyshev.chebval(2 * s - 1, chebyshev.chebder(bulges.T, order, scl=2)) for order in range(3)
    )
    return (
        chords[:, None] + (1 - 2 * s) * value + s * (1 - s) * slope,
        -2 * value + 2 * (1 - 2 * s) * slope + s * (1 - s) * bend,
    )


def at_ends(chords: Points, bulges: Points) -> tuple[Points, Points]:
    """The tangents and x'' at both ends of each edge. At a cusp, where x' is zero, x'' is the tangent."""
    first, second = derivatives(chords, bulges, np.array([0.0, 1.0]))
    return np.where(np.abs(first) < 1e-5 * np.abs(chords[:, None]), second * [1, -1], first), second
