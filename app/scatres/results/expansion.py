"""A scattered wave as a sum over poles."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from scatres.operator.exterior.hankel import Complex, Real
from scatres.problem.arrays import radians
from scatres.problem.units import Units
from scatres.results.modes import Mode
from scatres.results.table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Expansion:
    """The part of each resonance in a response, as `expansion` returns it.

    Attributes:
        k: The real wavenumbers of the response.
        poles: The resonances k_j, repeated by multiplicity.
        modes: The `Mode` of each.
        couplings: The residue of the field at pole j is `couplings[j]` times `modes[j]`.
        cross_section: That of the response, at each k.
        shares: Re ∫ ū_∞ R_j / (k - k_j) over all directions, with a row for each pole and a column for each
            k. R_j is the residue of the far field. Interference can make a share negative.
        remainder: The cross section less all the shares.
        misfit: The norm of the far field's remainder, over that of the far field.
    """

    k: Real
    poles: Complex
    couplings: Complex
    modes: tuple[Mode, ...] = field(repr=False)
    cross_section: Real = field(repr=False)
    shares: Real = field(repr=False)
    remainder: Real = field(repr=False)
    misfit: Real = field(repr=False)
    units: Units = field(repr=False)

    def residues(self, angles: Any, phi: Any = None) -> Complex:
        """R_j, a row for each pole. That of a multiple pole is the sum of its rows.

        Args:
            angles: In degrees, as for `Scattering.far_field`.
            phi: In space, the azimuth of each; 0 if not given.
        """
        rows = [c * mode.far_field(angles, phi) for c, mode in zip(self.couplings, self.modes, strict=True)]
        return np.array(rows, complex) if rows else np.zeros((0, *radians(angles).shape), complex)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the cross section, the largest shares and the remainder."""
        from scatres.plots.scattering import plot_shares

        return plot_shares(self, ax)

    def _repr_html_(self) -> str:
        shares = [*self.shares, self.remainder] / self.cross_section
        names = [*(f"{pole:.6g}" for pole in self.poles), "remainder"]
        best = np.abs(shares).argmax(axis=1)
        rows = [
            (name, f"{row[i]:.3g}", f"{self.k[i]:.6g}")
            for name, row, i in zip(names, shares, best, strict=True)
        ]
        return Table("Shares of the cross section", ("pole", "largest share", "at k"), rows).html()
