"""The exact power of an electric dipole beside or inside a sphere, over that in the open medium.

Ratios of Bessel functions are used, since hundreds of terms are needed close to the surface.
"""

import mpmath
import numpy as np


def _riccati(count, z):
    """z j_l(z) and z h_l(z) for l from 1, each with its derivative."""
    z, start = mpmath.mpc(z), count + int(abs(z)) + 40
    ratios = [mpmath.mpf(0)]
    for n in range(start, 0, -1):
        ratios.append(1 / ((2 * n + 1) / z - ratios[-1]))
    psi, xi = [mpmath.sin(z)], [mpmath.exp(1j * z), -1j * mpmath.exp(1j * z)]
    for n in range(1, count + 1):
        psi.append(psi[-1] * ratios[-n])
        xi.append((2 * n - 1) / z * xi[-1] - xi[-2])
    n = np.arange(1, count + 1)
    return [(f[1:], f[:-1] - f[1:] * n / z) for f in (np.array(psi), np.array(xi[1:]))]


def powers(k, radius, permittivity, distance, count=120):
    """Rows of the whole and the radiated power, with columns for a radial and a tangential dipole."""
    n, m = np.arange(1, count + 1), mpmath.sqrt(mpmath.mpc(permittivity))
    (psi, dpsi), (xi, dxi) = _riccati(count, k * radius)
    (inner, dinner), _ = _riccati(count, m * k * radius)
    electric, magnetic = inner * dxi * m - xi * dinner, inner * dxi - xi * dinner * m
    y = k * distance * (m if distance < radius else 1)
    (own, down), (out, dout) = _riccati(count, y)
    radial, tangential = 1.5 * n * (n + 1) * (2 * n + 1), 0.75 * (2 * n + 1)

    def total(first, second, third):
        return [(radial * first).sum(), (tangential * (second + third)).sum()]

    if distance < radius:
        waves = own / electric / y**2 * m, down / electric / y * m, own / magnetic / y * m
        return np.array([total(*(abs(wave) ** 2 for wave in waves))] * 2, float)
    a, b = (inner * dpsi * m - psi * dinner) / electric, (inner * dpsi - psi * dinner * m) / magnetic
    whole = 1 - np.array(total(a * (out / y**2) ** 2, a * (dout / y) ** 2, b * (out / y) ** 2), complex).real
    waves = (own - a * out) / y**2, (down - a * dout) / y, (own - b * out) / y
    return np.array([whole, total(*(abs(wave) ** 2 for wave in waves))], float)
