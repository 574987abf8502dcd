"""Mie's series for a sphere with a `permittivity` over that around it. Here x is k times the radius."""

from typing import Any

import numpy as np
from scipy.special import spherical_jn, spherical_yn


def _regular(n: int, z: Any) -> np.ndarray:
    """z j_n(z), and its derivative."""
    return np.array([z * spherical_jn(n, z), spherical_jn(n, z) + z * spherical_jn(n, z, True)])


def _outgoing(n: int, z: Any) -> np.ndarray:
    return _regular(n, z) + 1j * np.array(
        [z * spherical_yn(n, z), spherical_yn(n, z) + z * spherical_yn(n, z, True)]
    )


def _mismatch(outer: np.ndarray, n: int, x: Any, permittivity: Any, electric: bool) -> Any:
    """The division makes it even in the index, so that the square root has no branch cut."""
    index = np.sqrt(permittivity + 0j)
    value, slope = _regular(n, index * x) / index ** (n + 1)
    return (permittivity if electric else 1) * value * outer[1] - index * slope * outer[0]


def denominator(n: int, x: complex, permittivity: complex, electric: bool) -> complex:
    """Zero at the resonances of the electric or magnetic multipole n, each of which has 2n + 1 modes."""
    return _mismatch(_outgoing(n, x), n, x, permittivity, electric)


def _coefficient(n: int, x: Any, permittivity: Any, electric: bool) -> Any:
    """Mie's a_n or b_n."""
    return _mismatch(_regular(n, x), n, x, permittivity, electric) / denominator(n, x, permittivity, electric)


def radial_dipole(x: Any, permittivity: Any, distance: float, highest: int) -> tuple[np.ndarray, np.ndarray]:
    """The whole and the radiated power, over the dipole's own, at a `distance` in radii from the centre."""
    whole, radiated, y = np.ones(len(x)), np.zeros(len(x)), x * distance
    for n in range(1, highest + 1):
        a, weight = _coefficient(n, x, permittivity, True), 1.5 * n * (n + 1) * (2 * n + 1) / y**4
        regular, outgoing = _regular(n, y)[0], _outgoing(n, y)[0]
        whole -= weight * (a * outgoing**2).real
        radiated += weight * np.abs(regular - a * outgoing) ** 2
    return whole, radiated


def efficiencies(x: Any, permittivity: Any, highest: int) -> tuple[np.ndarray, np.ndarray]:
    """The cross sections of scattering and of extinction, over the sphere's own."""
    scattering, extinction = np.zeros((2, len(x)))
    for n in range(1, highest + 1):
        for electric in (True, False):
            a = _coefficient(n, x, permittivity, electric)
            scattering += (4 * n + 2) * np.abs(a) ** 2
            extinction += (4 * n + 2) * a.real
    return scattering / x**2, extinction / x**2
