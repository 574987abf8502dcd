"""Associated Legendre functions P_l^m(cos θ), with ∫ P² sin θ dθ = 1 and no Condon-Shortley sign."""

from typing import NamedTuple

import numpy as np

from scatres.problem.array_types import Real


class Legendre(NamedTuple):
    """P, dP/dθ and m P / sin θ, with l = m, m + 1, ... along a new last axis."""

    value: Real
    slope: Real
    turn: Real


def _recurrence(m: int, highest: int, cos: Real, first: Real) -> Real:
    rows = [np.zeros_like(cos), first * np.sqrt(np.prod(1 + 0.5 / np.arange(1, m + 1)) / 2)]
    before = np.inf
    for n in range(m + 1, highest + 1):
        factor = np.sqrt((4 * n * n - 1) / (n * n - m * m))
        rows.append(factor * (cos * rows[-1] - rows[-2] / before))
        before = factor
    return np.stack(rows[1:], axis=-1)


def legendre(m: int, highest: int, cos: Real, sin: Real) -> Legendre:
    """Nothing is divided by sin θ, so the axis is like any other direction."""
    n = np.arange(m, highest + 1)
    if not m:
        value = _recurrence(0, highest, cos, np.ones_like(cos))
        first = _recurrence(1, highest + 1, cos, sin)[..., :-1]
        slope = -np.sqrt(n * (n + 1)) * np.concatenate([np.zeros_like(value[..., :1]), first], axis=-1)
        return Legendre(value, slope, np.zeros_like(value))
    over_sin = _recurrence(m, highest, cos, sin ** (m - 1))
    below = np.concatenate([np.zeros_like(over_sin[..., :1]), over_sin[..., :-1]], axis=-1)
    slope = n * cos[..., None] * over_sin - np.sqrt((2 * n + 1) * (n * n - m * m) / (2 * n - 1)) * below
    return Legendre(over_sin * sin[..., None], slope, m * over_sin)


def polar(points: Real) -> tuple[Real, Real, Real]:
    """The distance, cos θ and sin θ of rows of (r, z) or (x, y, z)."""
    r, distance = np.linalg.norm(points[..., :-1], axis=-1), np.linalg.norm(points, axis=-1)
    return distance, points[..., -1] / distance, r / distance


def azimuthal(m: int, phi: Real, sine: bool = False) -> Real:
    """cos mφ or sin mφ, of unit norm over a turn. For m = 0 both stand for the constant."""
    if not m:
        return np.full(np.shape(phi), (2 * np.pi) ** -0.5)
    return (np.sin if sine else np.cos)(m * phi) / np.sqrt(np.pi)
