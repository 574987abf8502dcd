"""Checks that turn a user's numbers into plain Python ones, or say what is wrong with them."""

import cmath
import numbers
from typing import Any

from scatres.errors import InputError


def finite_complex(name: str, value: Any) -> complex:
    if isinstance(value, bool) or not isinstance(value, numbers.Complex) or not cmath.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    return complex(value)


def finite(name: str, value: Any) -> float:
    number = finite_complex(name, value)
    if number.imag:
        raise InputError(f"{name} must be real, not {value!r}")
    return number.real


def positive(name: str, value: Any) -> float:
    number = finite(name, value)
    if number <= 0:
        raise InputError(f"{name} must be positive, not {value!r}")
    return number


def whole(name: str, value: Any, least: int, most: int | None = None) -> int:
    number = finite(name, value)
    if number != int(number) or number < least or (most is not None and number > most):
        span = f"of at least {least}" if most is None else f"from {least} to {most}"
        raise InputError(f"{name} must be a whole number {span}, not {value!r}")
    return int(number)


def pair(name: str, value: Any) -> tuple[float, float]:
    try:
        x, y = value
    except (TypeError, ValueError):
        raise InputError(f"{name} must be two numbers, not {value!r}") from None
    return finite(name, x), finite(name, y)


def triple(name: str, value: Any) -> tuple[float, float, float]:
    try:
        x, y, z = value
    except (TypeError, ValueError):
        raise InputError(f"{name} must be three numbers in space, not {value!r}") from None
    return finite(name, x), finite(name, y), finite(name, z)


def store(instance: object, **fields: Any) -> None:
    """Put checked values into a frozen dataclass."""
    for name, value in fields.items():
        object.__setattr__(instance, name, value)
