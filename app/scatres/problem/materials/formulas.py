"""The nine dispersion formulas of refractiveindex.info, for a wavelength x in µm."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scatres.errors import InputError
from scatres.problem.arrays import listed
from scatres.problem.values import store, whole

Real = NDArray[np.float64]

# Herzberger's formula has its pole at this square of the wavelength, for every material.
HERZBERGER = 0.028
# The formulas whose terms are each a weight and a pole.
SELLMEIER = (1, 2)


def _sum(term: Callable[..., Any], c: Real, size: int = 2) -> Any:
    """Of terms with `size` further coefficients each. Unused ones have the weight 0, and may be 0/0."""
    return sum(weight * term(*rest) for weight, *rest in c.reshape(-1, size) if weight)


def _powers(x: Real, c: Real) -> Any:
    return _sum(lambda power: x**power, c)


def _mixed(x: Real, c: Real) -> Any:
    return np.sqrt(c[0] + _sum(lambda p, b, q: x**p / (x**2 - b**q), c[1:9], 4) + _powers(x, c[9:]))


def _herzberger(x: Real, c: Real) -> Any:
    pole = 1 / (x**2 - HERZBERGER)
    return c[0] + c[1] * pole + c[2] * pole**2 + c[3] * x**2 + c[4] * x**4 + c[5] * x**6


def _retro(x: Real, c: Real) -> Any:
    refraction = c[0] + c[1] * x**2 / (x**2 - c[2]) + c[3] * x**2
    return np.sqrt((1 + 2 * refraction) / (1 - refraction))


def _exotic(x: Real, c: Real) -> Any:
    return np.sqrt(c[0] + c[1] / (x**2 - c[2]) + c[3] * (x - c[4]) / ((x - c[4]) ** 2 + c[5]))


# By its number in the database: how many coefficients a formula takes, and its n.
FORMULAS: dict[int, tuple[int, Callable[[Real, Real], Any]]] = {
    1: (17, lambda x, c: np.sqrt(1 + c[0] + _sum(lambda b: x**2 / (x**2 - b**2), c[1:]))),
    2: (17, lambda x, c: np.sqrt(1 + c[0] + _sum(lambda b: x**2 / (x**2 - b), c[1:]))),
    3: (17, lambda x, c: np.sqrt(c[0] + _powers(x, c[1:]))),
    4: (17, _mixed),
    5: (11, lambda x, c: c[0] + _powers(x, c[1:])),
    6: (11, lambda x, c: 1 + c[0] + _sum(lambda b: 1 / (b - x**-2), c[1:])),
    7: (6, _herzberger),
    8: (4, _retro),
    9: (6, _exotic),
}


@dataclass(frozen=True)
class Formula:
    """The real index n. Coefficients that are left out at the end are 0."""

    number: int
    coefficients: Sequence[float]

    def __post_init__(self) -> None:
        store(self, number=whole("the number of a formula", self.number, 1, len(FORMULAS)))
        given, most = listed("the coefficients of a formula", self.coefficients), FORMULAS[self.number][0]
        if given[most:].any():
            raise InputError(f"formula {self.number} takes {most} coefficients at most, not {len(given)}")
        if self.number in SELLMEIER and len(given) % 2 == 0 and given[-1]:
            raise InputError(f"the formula is cut short: its last term, of weight {given[-1]:g}, has no pole")
        store(self, coefficients=tuple(given[:most].tolist()))

    def __call__(self, wavelength: Real) -> Real:
        """NaN where the formula has no real value."""
        count, index = FORMULAS[self.number]
        coefficients = np.pad(self.coefficients, (0, count - len(self.coefficients)))
        with np.errstate(all="ignore"):
            return index(wavelength, coefficients) + np.zeros_like(wavelength)
