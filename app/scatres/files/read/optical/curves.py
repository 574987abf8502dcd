"""From the curves that a file gives, each on its own wavelengths, to one table of n and k."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scatres.errors import InputError
from scatres.problem.materials.formulas import Formula, Real
from scatres.problem.materials.table import Table, averaged

N, K, ALPHA = "n", "k", "absorption coefficient"
RE_EPS, IM_EPS, TANGENT = "Re ε", "Im ε", "loss tangent"
# Each real part, with the ways to give its loss, in the order of choice if a file has several.
LOSSES = {N: (K, ALPHA), RE_EPS: (IM_EPS, TANGENT)}


class Curve(NamedTuple):
    """A quantity at wavelengths in µm. With a `formula`, those are the ends of its range."""

    quantity: str
    wavelengths: Real
    values: Real
    formula: Formula | None = None

    def at(self, wavelengths: Real) -> Real:
        if self.formula:
            return self.formula(wavelengths)
        return np.interp(wavelengths, *averaged(np.column_stack([self.wavelengths, self.values])).T)

    def __str__(self) -> str:
        return f"{self.quantity} from {self.wavelengths.min():g} to {self.wavelengths.max():g} µm"


def _chosen(curves: Sequence[Curve]) -> list[Curve]:
    """The real part, and the loss if there is one."""
    found: dict[str, Curve] = {}
    for curve in curves:
        if found.setdefault(curve.quantity, curve) is not curve:
            raise InputError(f"gives {curve.quantity} twice; keep one material, and one direction, in a file")
    for real, losses in LOSSES.items():
        for loss in losses:
            if real in found and loss in found:
                return [found[real], found[loss]]
    if found.keys() <= LOSSES.keys():
        return [found.get(N) or found[RE_EPS]]
    real, loss = next((real, loss) for real, losses in LOSSES.items() for loss in losses if loss in found)
    raise InputError(f"gives {loss} but no {real}, without which there is no permittivity")


def table_of(curves: Sequence[Curve]) -> Table:
    """On the wavelengths of both the real part and the loss, as far as both reach."""
    real, *losses = chosen = _chosen(curves)
    low, high = max(c.wavelengths.min() for c in chosen), min(c.wavelengths.max() for c in chosen)
    if low > high:
        raise InputError(f"gives {real} and {losses[0]}, so no wavelength has both")
    wavelengths = np.unique(np.concatenate([curve.wavelengths for curve in chosen]))
    wavelengths = wavelengths[(low <= wavelengths) & (wavelengths <= high)]
    first, second = real.at(wavelengths), np.zeros(len(wavelengths))
    for loss in losses:
        factors = {ALPHA: wavelengths / (4 * np.pi), TANGENT: first}
        second = loss.at(wavelengths) * factors.get(loss.quantity, 1)
    if real.quantity == RE_EPS:
        index = np.sqrt(first + 1j * np.abs(second))
        first, second = index.real, np.where(second < 0, -1, 1) * index.imag
    # The table itself says where a formula fails.
    return Table(np.column_stack([wavelengths, np.nan_to_num(first), second]).tolist(), real.formula)
