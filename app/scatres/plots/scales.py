"""Axes in the user's units."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import AutoLocator, LogLocator, NullFormatter, StrMethodFormatter

from scatres.problem.units import HERTZ, Units, hertz_unit

# Light is shown by wavelength unless the highest k is this many times the lowest, which would crowd one end.
WIDEST_BY_WAVELENGTH = 5.0
# A logarithmic scale of less than this factor has too few powers of ten to be read by them.
FEW_DECADES = 100.0
# One of less than this factor is all but linear, and is divided so.
NARROW = 3.0


def spelt(unit: str) -> str:
    return unit.replace("um", "µm")


def rounded_down(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(value))
    return power * max(step for step in (1, 2, 5) if step * power <= value or step == 1)


def with_unit(name: str, unit: str | None) -> str:
    return f"{name} ({spelt(unit)})" if unit else name


class SpectralAxis(NamedTuple):
    """A quantity that stands for Re k. `of` gives it from Re k, and `k` gives Re k back."""

    name: str
    unit: str | None
    of: Callable[[Any], Any]
    k: Callable[[Any], Any]

    @property
    def label(self) -> str:
        return with_unit(self.name, self.unit)


def spectral_axis(units: Units, low: float, high: float) -> SpectralAxis:
    """For Re k from `low` to `high`: the wavelength of light, a frequency, or with no unit Re k itself."""
    if units.unit is None:
        return SpectralAxis("Re k", None, np.asarray, np.asarray)
    if units.light and WIDEST_BY_WAVELENGTH * low > high:

        def inverse(value: Any) -> Any:
            return units.wavelength(np.maximum(value, np.finfo(float).tiny ** 0.5))

        return SpectralAxis("wavelength", units.unit, inverse, inverse)
    name = hertz_unit(units.frequency(high) / 10)
    factor = units.frequency(1.0) / HERTZ[name]
    return SpectralAxis("frequency", name, lambda k: np.multiply(k, factor), lambda f: np.divide(f, factor))


def label_k_plane(ax: Axes, units: Units) -> None:
    """The data stay k. With a unit, the top edge shows the frequency or the wavelength."""
    per_length = units.unit and f"1/{units.unit}"
    ax.set(xlabel=with_unit("Re k", per_length), ylabel=with_unit("Im k", per_length))
    ax.locator_params(axis="x", nbins=6)
    if units.unit:
        scale = spectral_axis(units, *ax.get_xlim())
        top = ax.secondary_xaxis("top", functions=(scale.of, scale.k), xlabel=scale.label)
        top.locator_params(axis="x", nbins=6)


def plain_log_ticks(axis: Axis, low: float, high: float) -> None:
    """Ordinary numbers on a logarithmic axis that spans little."""
    if high < FEW_DECADES * low:
        axis.set_major_locator(
            LogLocator(subs=(1, 1.5, 2, 3, 5, 7)) if high > NARROW * low else AutoLocator()
        )
        axis.set_major_formatter(StrMethodFormatter("{x:.5g}"))
        axis.set_minor_formatter(NullFormatter())
