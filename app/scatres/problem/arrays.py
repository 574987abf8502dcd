"""A user's lists of numbers and points, checked."""

from typing import Any

import numpy as np

from scatres.errors import InputError
from scatres.problem.array_types import Points, Real

# A missing complex value. A plain NaN would leave an imaginary part of 0, which looks like a result.
NOTHING = complex(np.nan, np.nan)


def reals(name: str, values: Any) -> Real:
    """A number, or an array of any shape."""
    try:
        array = np.array(values)
    except ValueError:
        array = np.array(None)
    if array.dtype.kind not in "iuf" or not np.isfinite(array).all():
        raise InputError(f"{name} must hold finite real numbers, not {values!r:.80}")
    return array.astype(float)


def listed(name: str, values: Any) -> Real:
    """One number, or a list of them."""
    array = np.atleast_1d(reals(name, values))
    if array.ndim > 1 or not array.size:
        raise InputError(f"{name} must be a number or a flat list of one or more, not {values!r:.80}")
    return array


def places(points: Any) -> Points:
    """(x, y), or an array with those along its last axis, as x + iy."""
    return np.asarray(positions(points, 2) @ [1, 1j])


def positions(points: Any, dimension: int) -> Real:
    """One point, or an array with the coordinates along its last axis."""
    array, names = reals("points", points), "(x, y)" if dimension == 2 else "(x, y, z)"
    if array.size and array.shape[-1:] != (dimension,):
        raise InputError(f"points must be {names} or rows of {names}, not an array of shape {array.shape}")
    return array if array.size else np.zeros((0, dimension))


def radians(angles: Any) -> Real:
    return np.radians(reals("angles", angles))


def some_of(values: Real, count: int) -> list[float]:
    """Up to `count` distinct ones, spread from the least to the greatest."""
    return np.unique(np.quantile(values, np.linspace(0, 1, count), method="nearest")).tolist()
