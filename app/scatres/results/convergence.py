"""The result of a refinement study."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from scatres.results import display
from scatres.results.plain import listed
from scatres.results.spectrum import FORMAT, Spectrum
from scatres.results.table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# What can vary: the field of a level that it is, its step, and the degree if none is given.
# N goes in fours, as a square's modes hold only every fourth order, and a smaller step would change nothing.
VARIED = {"h": ("refine", 1, 1), "degree": ("degree", 1, 2), "modes": ("modes", 4, 4)}
# A change this small is the solver's own error, and has no order.
ROUNDING = 1e-11


@dataclass(frozen=True, eq=False)
class Convergence:
    """Each resonance on a sequence of discretisations, as `converge` returns it.

    Attributes:
        vary: What changes from level to level: "h", "degree" or "modes".
        levels: The number of refinements, the degree or the DtN order of each level.
        dofs: The unknowns of each level.
        k: A row for each level, and a column for each resonance of the last, by multiplicity. It is NaN on
            the levels too coarse to show that resonance.
        spectrum: That of the last level, with its modes.
        shortfalls: Why a count was not met; empty if all were.
    """

    vary: str
    levels: tuple[int, ...]
    dofs: tuple[int, ...]
    k: NDArray[np.complex128]
    spectrum: Spectrum
    shortfalls: tuple[str, ...] = ()

    @property
    def errors(self) -> NDArray[np.float64]:
        """E_j = |k_j - k_{j+1}| / |k_{j+1}|."""
        return np.abs(np.diff(self.k, axis=0)) / np.abs(self.k[1:])

    @property
    def orders(self) -> NDArray[np.float64]:
        """log₂(E_j / E_{j+1}), or NaN where either is lost in rounding."""
        errors = self.errors
        return -np.diff(np.log2(np.where(errors > ROUNDING, errors, np.nan)), axis=0)

    @property
    def complete(self) -> bool:
        """Whether the count was met on every level."""
        return not self.shortfalls

    def _caption(self) -> str:
        settings, varied = self.spectrum.settings, VARIED[self.vary][0]
        held = [
            f"{name} {settings[name]:.6g}"
            for name in ("degree", "refine", "modes", "radius")
            if name != varied
        ]
        return f"{display.caption(self.spectrum)}; {', '.join(held)}"

    @property
    def azimuthal_orders(self) -> list[int]:
        """On a body of revolution, the m of each column; else empty."""
        return [resonance.order for resonance in self.spectrum if resonance.order is not None]

    def by_level(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """`errors` and `orders`, each in the row of the finest level that it is made from."""
        errors, orders = (
            np.pad(part, ((len(self.k) - len(part), 0), (0, 0)), constant_values=np.nan)
            for part in (self.errors, self.orders)
        )
        return errors, orders

    def table(self) -> Table:
        (errors, orders), azimuthal, rows = self.by_level(), self.azimuthal_orders, []
        poles = iter(range(self.k.shape[1]))
        for pole in poles:
            # The value of sin mφ is that of cos mφ, and shares its rows.
            twin = f",{next(poles) + 1}" if azimuthal and azimuthal[pole] else ""
            names = [f"{pole + 1}{twin}", *map(str, azimuthal[pole : pole + 1])]
            for j, k in enumerate(self.k[:, pole].tolist()):
                parts = [display.shown(x, display.DISCRETE_ERROR * abs(k)) for x in (k.real, k.imag)]
                rate = format(orders[j, pole], ".2f" if abs(orders[j, pole]) >= 0.01 else ".0e")
                changes = [text.replace("nan", "") for text in (f"{errors[j, pole]:.2e}", rate)]
                first = [""] * len(names) if j else names
                rows.append([*first, str(self.levels[j]), str(self.dofs[j]), *parts, *changes])
        keys = ["pole", *["m"] * bool(azimuthal), VARIED[self.vary][0]]
        headings = [*keys, "unknowns", "Re k", "Im k", "E", "order"]
        remarks = [*display.legend(rows), *(f"note: {note}" for note in self.spectrum.notes)]
        remarks.append("E is the relative change from the level before, and the order is log2 of its fall")
        return Table(self._caption(), headings, rows, remarks, self.shortfalls, len(keys))

    def _repr_html_(self) -> str:
        return self.table().html()

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw E_j against the level, with reference slopes for h, on `ax` or on new axes."""
        from scatres.plots.convergence import plot_convergence

        return plot_convergence(self, ax)

    def as_dict(self) -> dict[str, Any]:
        """What `scatres converge --json` prints."""
        return {
            "format": FORMAT,
            "vary": self.vary,
            "levels": list(self.levels),
            "dofs": list(self.dofs),
            **{name: listed(getattr(self, name)) for name in ("k", "errors", "orders")},
            "complete": self.complete,
            "shortfalls": list(self.shortfalls),
            "notes": list(self.spectrum.notes),
            "region": list(self.spectrum.region),
            "settings": self.spectrum.settings,
            "units": self.spectrum.units.as_dict(),
            **({"azimuthal_orders": self.azimuthal_orders} if self.azimuthal_orders else {}),
        }
