"""The powers r^λ with which a field can behave where wedges or cones of several materials meet."""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import eigvals, eigvalsh

from scatres.problem.array_types import Real

# Polynomials of this degree in each wedge give the lowest exponents to eight digits or so.
DEGREE = 14
# A thinner wedge, in radians, is given this angle: it hardly changes the exponents, and keeps their digits.
THINNEST = 1e-6
# Higher powers are smooth enough for any degree that is used.
HIGHEST = 2.9
# A field that runs into a metal's corner goes as r^(iξ). These ξ show the range of contrasts that allow one.
WAVES = (0.02, 0.3, 1.0, 3.0)
# A wedge thinner than this has every contrast that matters. Past the inverse of the second, one is rounding.
CUSP, NO_CONTRAST = 1e-3, 1e-7

_X, _WEIGHTS = legendre.leggauss(2 * DEGREE)
# The two linear functions, with the integrals of Legendre's polynomials between them.
_BASIS = np.zeros((DEGREE + 1, DEGREE + 1))
_BASIS[:2, 0], _BASIS[:2, -1] = (0.5, -0.5), (0.5, 0.5)
_BASIS[:, 1:-1] = legendre.legint(np.eye(DEGREE)[:, 1:], lbnd=-1)
_VALUES, _SLOPES = legendre.legval(_X, _BASIS), legendre.legval(_X, legendre.legder(_BASIS))


def _matrices(
    angles: Sequence[float],
    a: Sequence[complex],
    fixed: Sequence[bool] | None,
    polar: float | None,
    order: int,
) -> tuple[np.ndarray, np.ndarray]:
    """The stiffness and the mass on a circle, or on a sphere from the angle `polar`."""
    size = DEGREE * len(angles) + 1
    stiffness, mass = np.zeros((2, size, size), complex)
    start = polar or 0.0
    for i, (angle, value) in enumerate(zip(np.maximum(angles, THINNEST), a, strict=True)):
        radii = np.ones(len(_X)) if polar is None else np.abs(np.sin(start + angle * (1 + _X) / 2))
        weights, block = value * _WEIGHTS * radii * angle / 2, slice(DEGREE * i, DEGREE * (i + 1) + 1)
        stiffness[block, block] += (_SLOPES * weights * (2 / angle) ** 2) @ _SLOPES.T
        stiffness[block, block] += (_VALUES * weights * (order / radii) ** 2) @ _VALUES.T
        mass[block, block] += (_VALUES * weights) @ _VALUES.T
        start += angle
    basis = np.eye(size)
    if fixed is None:
        basis[-1, 0] = 1
    basis = basis[:, slice(size - 1) if fixed is None else slice(int(fixed[0]), size - fixed[1])]
    return basis.T @ stiffness @ basis, basis.T @ mass @ basis


def _eigenvalues(
    angles: Sequence[float],
    a: Sequence[complex],
    fixed: Sequence[bool] | None,
    polar: float | None,
    order: int,
) -> np.ndarray:
    """Of the Laplacian there, without that of the constant."""
    values = eigvals(*_matrices(angles, a, fixed, polar, order))
    values = values[np.argsort(np.abs(values))][int(not order and not any(fixed or ())) :]
    return values[np.isfinite(values)]


def of_wedges(angles: Sequence[float], a: Sequence[complex], soft: Sequence[bool] | None) -> Real:
    """The exponents for wedges with the coefficients `a`, between two walls that may be `soft`, or none."""
    powers = np.sqrt(_eigenvalues(angles, a, soft, None, 0))
    return powers.real[np.abs(powers) < HIGHEST]


def of_cones(
    polar: float, angles: Sequence[float], a: Sequence[complex], soft: Sequence[bool], poles: Sequence[bool]
) -> Real:
    """The same for cones about the axis, from the angle `polar` to it. Either end may be one of its `poles`.

    Azimuthal orders past 1 are smoother. Light sees the inverse of a too.
    """
    values = [
        _eigenvalues(
            angles, each, [s or (p and order > 0) for s, p in zip(soft, poles, strict=True)], polar, order
        )
        for order in (0, 1)
        for each in (a, [1 / value for value in a])
    ]
    powers = np.sqrt(np.concatenate(values) + 0.25) - 0.5
    return powers.real[np.abs(powers) < HIGHEST]


def critical_range(
    angles: Sequence[float], a: Real, soft: Sequence[bool] | None, polar: float | None, poles: Sequence[bool]
) -> tuple[float, float]:
    """The least and the greatest -a of a metal for which a field runs into the point, and never returns.

    The metal fills the wedges, or the cones from the angle `polar`, whose `a` is given as 0.
    """
    found, angles = [], np.maximum(angles, CUSP).tolist()
    for order in (0,) if polar is None else (0, 1):
        fixed = soft and [s or (p and order > 0) for s, p in zip(soft, poles, strict=True)]
        forms = [_matrices(angles, each.tolist(), fixed, polar, order) for each in (a, 1.0 * (a == 0))]
        for wave in WAVES:
            around, metal = ((s + (wave**2 + (polar is not None) / 4) * m).real for s, m in forms)
            shares = eigvalsh(around, around + metal)
            found += [
                share / (1 - share) for share in shares.tolist() if NO_CONTRAST < share < 1 - NO_CONTRAST
            ]
    return min(found), max(found)
