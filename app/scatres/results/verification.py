"""The result of comparing solvers."""

from dataclasses import dataclass
from itertools import zip_longest
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scatres.results import display
from scatres.results.pairing import partners
from scatres.results.spectrum import FORMAT, Spectrum
from scatres.results.table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Solvers agree if their values are this close, relatively. Rounding leaves 1e-13, or 1e-9 far below the axis.
AGREEMENT = 1e-8
# Values farther apart than this, relatively, are different ones, and get a row each.
SAME_VALUE = 1e-2


class Check(NamedTuple):
    """A search beyond the solvers' discretisation. `passed` is None if it could not be made."""

    name: str
    passed: bool | None
    words: str
    # Whether it is a shortfall not to pass.
    binding: bool = True


@dataclass(frozen=True, eq=False)
class Verification:
    """Several solvers on one discretisation, as `verify` returns them.

    Attributes:
        spectra: The `Spectrum` of each solver, by its name.
        checks: What a finer mesh and the next azimuthal orders showed, each with its `name`, whether it
            `passed`, and that in `words`.
    """

    spectra: dict[str, Spectrum]
    checks: tuple[Check, ...] = ()

    def _matched(self) -> tuple[NDArray[np.complex128], NDArray[np.int64]]:
        """`k`, and the azimuthal order of each column, or 0. Only values of one order are ever matched."""
        known, orders, rows = np.zeros(0, complex), np.zeros(0, np.int64), []
        for spectrum in self.spectra.values():
            k, own = spectrum.k, np.array([resonance.order or 0 for resonance in spectrum], np.int64)
            columns = np.full(len(k), -1)
            for order in np.unique(own):
                at = np.flatnonzero(orders == order)
                columns[own == order] = np.append(at, -1)[partners(k[own == order], known[at])]
            new = np.abs(np.append(known, 0)[columns] / k - 1) > SAME_VALUE
            columns[new] = len(known) + np.arange(new.sum())
            known, orders = np.append(known, k[new]), np.append(orders, own[new])
            rows.append((columns, k))
        table = np.full((len(rows), len(known)), complex(np.nan, np.nan))
        for row, (columns, k) in zip(table, rows, strict=True):
            row[columns] = k
        return table, orders

    @property
    def k(self) -> NDArray[np.complex128]:
        """A row for each solver and a column for each value, with NaN where a solver lacks one."""
        return self._matched()[0]

    @property
    def azimuthal_orders(self) -> list[int]:
        """On a body of revolution, the m of each column; else empty."""
        revolved = any(r.order is not None for spectrum in self.spectra.values() for r in spectrum.resonances)
        return self._matched()[1].tolist() if revolved else []

    @property
    def differences(self) -> NDArray[np.float64]:
        """The relative distance of each of `k` from the first solver's value."""
        k = self.k
        return np.abs(k - k[0]) / np.abs(k[0])

    @property
    def shortfalls(self) -> tuple[str, ...]:
        """Why the solvers and the checks do not agree; empty if they do."""
        names, k, found = list(self.spectra), self.k, []
        for i, (name, spectrum) in enumerate(self.spectra.items()):
            found += [f"{name}: {shortfall}" for shortfall in spectrum.shortfalls]
            if lacking := int(np.isnan(k[i]).sum()):
                found.append(f"{name} lacks {lacking} of the {k.shape[1]} values that the solvers found")
            apart = np.nan_to_num(np.abs(k[:i] - k[i]) / np.abs(k[i]))
            if apart.max(initial=0) > AGREEMENT:
                other, at = np.unravel_index(apart.argmax(), apart.shape)
                found.append(f"{name} and {names[other]} differ by {apart.max():.1e} at k = {k[i, at]:.6g}")
        return (*found, *(check.words for check in self.checks if check.binding and not check.passed))

    @property
    def agree(self) -> bool:
        """Whether every solver met the count, all have the same values to 1e-8, and the checks passed."""
        return not self.shortfalls

    @property
    def _first(self) -> Spectrum:
        return next(iter(self.spectra.values()))

    def _caption(self) -> str:
        first = next(iter(self.spectra))
        return (
            f"{display.caption(self._first)}, on {self._first.dofs} unknowns: "
            f"the values of {first}, and the others' relative differences"
        )

    def _table(self) -> tuple[list[str], list[list[str]]]:
        rows = []
        for k, differences in zip(self.k.T, self.differences.T, strict=True):
            shown = k[np.isfinite(k)][0]
            parts = [display.shown(x, display.DISCRETE_ERROR * abs(shown)) for x in (shown.real, shown.imag)]
            cells = [
                f"{difference:.0e}" if np.isfinite(difference) else "found" for difference in differences
            ]
            cells[0] = "found"
            rows.append(
                parts + [cell if np.isfinite(z) else "missing" for cell, z in zip(cells, k, strict=True)]
            )
        spectra = self.spectra.values()
        residuals = [max((resonance.residual for resonance in s.resonances), default=0) for s in spectra]
        rows.append(["", "count", *(str(len(spectrum)) for spectrum in spectra)])
        rows.append(["", "residual", *(f"{residual:.0e}" for residual in residuals)])
        rows.append(["", "seconds", *(f"{max(spectrum.seconds['solve'], 0.01):.2f}" for spectrum in spectra)])
        if orders := self.azimuthal_orders:
            rows = [[str(m), *row] for m, row in zip_longest(orders, rows, fillvalue="")]
        return [*["m"] * bool(orders), "Re k", "Im k", *self.spectra], rows

    def _remarks(self) -> list[str]:
        notes = [f"note: {note}" for note in self._first.notes]
        failed = sum(check.binding and not check.passed for check in self.checks)
        verdict = (
            "the solvers disagree" if len(self.shortfalls) > failed else f"the solvers agree to {AGREEMENT:g}"
        )
        return [*notes, "; ".join([verdict, *(check.words for check in self.checks)])]

    def table(self) -> Table:
        (headings, rows), keys = self._table(), 2 + bool(self.azimuthal_orders)
        remarks = [*display.legend(rows), *self._remarks()]
        return Table(self._caption(), headings, rows, remarks, self.shortfalls, keys)

    def _repr_html_(self) -> str:
        return self.table().html()

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each solver's values in the complex plane, on `ax` or on new axes."""
        from scatres.plots.comparison import plot_comparison

        values = {name: spectrum.k for name, spectrum in self.spectra.items()}
        return plot_comparison(self._first.region, values, ax, self._first.units)

    def as_dict(self) -> dict[str, Any]:
        """What `scatres verify --json` prints."""
        worst = np.nan_to_num(self.differences).max(axis=1, initial=0)
        return {
            "format": FORMAT,
            "agree": self.agree,
            "shortfalls": list(self.shortfalls),
            "dofs": self._first.dofs,
            "checks": [check._asdict() for check in self.checks],
            "solvers": {
                name: {**spectrum.as_dict(), "difference": float(difference)}
                for (name, spectrum), difference in zip(self.spectra.items(), worst, strict=True)
            },
        }
