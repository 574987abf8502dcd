"""Hankel functions of the first kind, as ratios and logarithms, which never overflow."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import hankel1, hankel1e

from scatres.problem.array_types import Complex, Indices
from scatres.problem.array_types import Real as Real

# Below the real axis the upward recurrence loses exp(2 |Im z|) until the order passes the last one
# with a zero near z, at 1.51 |z|. Orders up to there come from AMOS, one by one.
STABLE_ORDER = 1.6
# Down to this depth that loss is under a digit.
SHALLOW = 1.0
# From this many arguments, NumPy runs the recurrence for all at once faster than Python does for each.
TOGETHER = 24


def _recur(ratios: Complex, z: Complex, known: Indices, lowest: float) -> None:
    """Fill in each row of `ratios` past its first `known` orders."""
    count = ratios.shape[1]
    if len(z) < TOGETHER:
        for row, argument, first in zip(ratios, z.tolist(), known.tolist(), strict=True):
            ratio = complex(row[first - 1])
            row[first:] = [
                ratio := 1 / (2 * (m + lowest) / argument - ratio) for m in range(first - 1, count - 1)
            ]
        return
    for n in range(known.min(), count):
        np.divide(1, 2 * (n - 1 + lowest) / z - ratios[:, n - 1], out=ratios[:, n], where=known <= n)


def hankel_ratios(z: ArrayLike, highest: int) -> tuple[Complex, Complex]:
    """H_{n-1}(z) / H_n(z) and log H_n(z), for n from 0 to `highest` along a new last axis."""
    z = np.asarray(z, complex)[..., None]
    orders = np.arange(max(highest, 1) + 1)
    direct = orders <= 1 + STABLE_ORDER * np.abs(z) * (z.imag < 0)
    scaled = np.ones(direct.shape, complex)
    scaled[..., :2] = hankel1e(orders[:2], z)
    # SciPy's scaled function returns 0 below the real axis for some orders above 85.
    higher = direct & (orders > 1)
    n, at = (np.broadcast_to(a, direct.shape)[higher] for a in (orders, z))
    scaled[higher] = hankel1(n, at) * np.exp(-1j * at)
    ratios = np.concatenate(
        [-scaled[..., 1:2] / scaled[..., :1], scaled[..., :-1] / scaled[..., 1:]], axis=-1
    )
    _recur(ratios.reshape(-1, len(orders)), z.ravel(), direct.sum(axis=-1).ravel(), 0)
    # The complex logarithm takes ten times as long as its two parts.
    steps = -np.log(np.abs(ratios)) - 1j * np.angle(ratios)
    steps[..., :1] = np.log(scaled[..., :1]) + 1j * z
    return ratios[..., : highest + 1], np.cumsum(steps, axis=-1)[..., : highest + 1]


def spherical_ratios(z: ArrayLike, highest: int) -> tuple[Complex, Complex]:
    """h_{l-1}(z) / h_l(z) and log h_l(z) of the spherical Hankel functions, likewise.

    They have no branch cut.
    """
    z = np.asarray(z, complex)[..., None]
    orders = np.arange(highest + 1)
    direct = orders <= STABLE_ORDER * np.abs(z) * (z.imag < -SHALLOW)
    ratios = np.full(direct.shape, 1j)
    higher = direct & (orders > 0)
    n, at = (np.broadcast_to(a, direct.shape)[higher] for a in (orders, z))
    ratios[higher] = hankel1(n - 0.5, at) / hankel1(n + 0.5, at)
    _recur(ratios.reshape(-1, len(orders)), z.ravel(), direct.sum(axis=-1).ravel(), 0.5)
    steps = -np.log(np.abs(ratios)) - 1j * np.angle(ratios)
    steps[..., :1] += 1j * z - np.log(z)
    return ratios, np.cumsum(steps, axis=-1)
