"""The scalar functions f_j(k) that multiply the matrices of B(k)."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike, NDArray


class Measured(NamedTuple):
    """coefficient · k^power · ε(k / size)^exponent, with ε from a table."""

    permittivity: Callable[[Any], Any]
    size: float
    exponent: int
    coefficient: complex = 1
    power: int = 0

    def times(self, coefficient: complex, power: int) -> "Measured":
        return self._replace(coefficient=self.coefficient * coefficient, power=self.power + power)


@dataclass(frozen=True)
class Factor:
    """A rational function of k. Both polynomials are given by their coefficients, the constant first.

    It may be the model of a `measured` function, which only `for_sweep` heeds.
    """

    numerator: tuple[complex, ...]
    denominator: tuple[complex, ...] = (1,)
    measured: Measured | None = field(default=None, kw_only=True)

    @staticmethod
    def monomial(coefficient: complex, power: int) -> "Factor":
        return Factor((*[0j] * power, complex(coefficient)))

    def __call__(self, k: ArrayLike, derivative: bool = False) -> NDArray[Any]:
        z = np.asarray(k, complex)
        (top, rise), (bottom, fall) = (_horner(part, z) for part in (self.numerator, self.denominator))
        return (rise - top / bottom * fall) / bottom if derivative else top / bottom

    def times(self, coefficient: complex, power: int = 0) -> "Factor":
        """The product with coefficient · k^power."""
        numerator = (*[0j] * power, *(coefficient * c for c in self.numerator))
        measured = self.measured and self.measured.times(coefficient, power)
        return Factor(numerator, self.denominator, measured=measured)

    def for_sweep(self) -> "Factor":
        return _FromTable(self.numerator, self.denominator, measured=self.measured) if self.measured else self

    @property
    def polynomial(self) -> tuple[complex, ...] | None:
        """Its coefficients, if it is a polynomial."""
        return None if len(self.denominator) > 1 else tuple(c / self.denominator[0] for c in self.numerator)

    @property
    def poles(self) -> NDArray[Any]:
        return polynomial.polyroots(self.denominator)


class _FromTable(Factor):
    """The table's own value at a real k. It is not analytic, so no search for resonances may use it."""

    def __call__(self, k: ArrayLike, derivative: bool = False) -> NDArray[Any]:
        assert self.measured is not None
        assert not derivative
        z, (permittivity, size, exponent, coefficient, power) = np.asarray(k, complex), self.measured
        return coefficient * z**power * permittivity(z / size) ** exponent

    @property
    def polynomial(self) -> None:
        return None


def _horner(coefficients: tuple[complex, ...], z: NDArray[Any]) -> tuple[Any, Any]:
    """A polynomial and its derivative."""
    value = slope = np.zeros_like(z)
    for coefficient in reversed(coefficients):
        value, slope = value * z + coefficient, slope * z + value
    return value, slope
