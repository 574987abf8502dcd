"""The result of tracking."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from scatres.operator.exterior.hankel import Complex, Real
from scatres.problem.region import Region
from scatres.problem.units import Units
from scatres.results.path_table import path_table
from scatres.results.plain import listed
from scatres.results.spectrum import FORMAT
from scatres.results.table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A notebook shows this many rows from each end of a longer table.
ENDS = 10


@dataclass(frozen=True, eq=False)
class Paths:
    """The resonances as a parameter p varies, as `track` returns them.

    A multiple resonance has a path for each unit of its multiplicity.

    Attributes:
        parameter: The name of p.
        values: Those of p that were asked for.
        k: A row for each path, and a column for each of `values`. It is NaN outside the region.
        dk: dk/dp, likewise.
        error: The estimated relative error of each k.
        expected: The argument principle's count at each value.
        region: (re0, re1, im0, im1).
        shortfalls: Why a count or the tolerance was not met, or where paths could not be told apart; empty
            if all is well.
        orders: On a body of revolution, the azimuthal order of each path.
        fit_error: With a measured material, that of each k, as for a `Resonance`; else None. One fit serves
            all the values.
        q_fit_error: The same for Q.
        q_at_least: A lower bound where no more is known of Q, and NaN elsewhere; None if every Q is known.
    """

    parameter: str
    values: Real
    k: Complex
    dk: Complex
    error: Real = field(repr=False)
    expected: tuple[int | None, ...]
    region: Region
    shortfalls: tuple[str, ...]
    # The same paths at every value that was solved, those put in between too.
    fine: "Paths | None" = field(default=None, repr=False)
    orders: NDArray[np.int64] | None = field(default=None, kw_only=True)
    fit_error: Real | None = field(default=None, repr=False, kw_only=True)
    q_fit_error: Real | None = field(default=None, repr=False, kw_only=True)
    q_at_least: Real | None = field(default=None, repr=False, kw_only=True)
    # The rest is internal: the relative error of Q, and the units at each value, whose speeds may differ.
    q_error: Real | None = field(default=None, repr=False, kw_only=True)
    all_units: tuple[Units, ...] = field(default=(), repr=False, kw_only=True)
    # The band and the least Q in words, if they were asked for in place of a region.
    band: str | None = field(default=None, repr=False, kw_only=True)

    @property
    def units(self) -> Units:
        return self.all_units[0] if self.all_units else Units()

    def _converted(self, convert: Callable[[Units, Real], Real]) -> Real | None:
        if self.units.unit is None:
            return None
        with np.errstate(divide="ignore"):
            return np.column_stack(list(map(convert, self.all_units, self.k.real.T)))

    @property
    def frequency(self) -> Real | None:
        """That of each of `k` in Hz; None if the problem has no `unit`."""
        return self._converted(Units.frequency)

    @property
    def wavelength(self) -> Real | None:
        """That of each of `k` in the problem's `unit`, for light in vacuum; None if it has no unit."""
        return self._converted(Units.wavelength)

    @property
    def q(self) -> Real:
        """The quality factors Re k / (2 |Im k|)."""
        with np.errstate(divide="ignore"):
            return self.k.real / (2 * np.abs(self.k.imag))

    @property
    def complete(self) -> bool:
        """Whether every count and the tolerance were met, and every path is certain."""
        return not self.shortfalls

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the paths in the complex plane. `scatres.plots.paths` has the other pictures."""
        from scatres.plots.paths import plot_paths

        return plot_paths(self, ax)

    def as_dict(self) -> dict[str, Any]:
        """What `scatres track --json` prints."""
        names = ("k", "dk", "q", "error", "frequency", "wavelength", "fit_error", "q_fit_error", "q_at_least")
        arrays = {name: own for name in names if (own := getattr(self, name)) is not None}
        entries: list[dict[str, Any]] = [
            {name: listed(array[row]) for name, array in arrays.items()} for row in range(len(self.k))
        ]
        for entry, order in zip(entries, () if self.orders is None else self.orders, strict=False):
            entry["order"] = int(order)
        return {
            "format": FORMAT,
            "parameter": self.parameter,
            "values": self.values.tolist(),
            "paths": entries,
            "count": {"expected": list(self.expected), "found": np.isfinite(self.k).sum(axis=0).tolist()},
            "complete": self.complete,
            "shortfalls": list(self.shortfalls),
            "region": list(self.region),
            "units": self.units.as_dict(),
        }

    def table(self) -> Table:
        return path_table(self)

    def __str__(self) -> str:
        return self.table().text()

    def _repr_html_(self) -> str:
        return self.table().shortened(ENDS).html()
