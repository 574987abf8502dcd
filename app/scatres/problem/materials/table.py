"""A measured refractive index n + ik, as a function of the wavelength in vacuum in µm."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scatres.errors import InputError
from scatres.problem.arrays import reals
from scatres.problem.materials.formulas import Formula, Real
from scatres.problem.values import store

# A k below this is the rounding of the program that wrote the table: the clearest fibre has 5e-12.
ROUNDING = 1e-14
# Noise makes a small k negative, and counts as no loss. Beyond this share of the largest k it is no noise.
NOISE = 0.1
# A formula is sampled at wavelengths in this ratio: between them it is straight to a few parts in a million.
STEP = 1.005


def averaged(rows: Real) -> Real:
    """Sorted by the first column, with one row for each value of it. Rounded wavelengths often repeat."""
    first, group, counts = np.unique(rows[:, 0], return_inverse=True, return_counts=True)
    return np.column_stack([first, *(np.bincount(group, column) / counts for column in rows.T[1:])])


@dataclass(frozen=True)
class Table:
    """`rows` of (wavelength, n, k). With a `formula` for n, they give only k and the range."""

    rows: Sequence[Sequence[float]]
    formula: Formula | None = None

    def __post_init__(self) -> None:
        rows = reals("the table of a permittivity", self.rows)
        if rows.ndim != 2 or rows.shape[1] != 3 or (rows[:, 0] <= 0).any():
            raise InputError(
                "the table of a permittivity must have rows of a positive wavelength in µm, n and k"
            )
        rows[np.abs(rows[:, 2]) < ROUNDING, 2] = 0
        wrong = (rows[:, 1] < 0) | (rows[:, 2] < -NOISE * max(rows[:, 2].max(), 0))
        for wavelength, n, k in rows[wrong]:
            raise InputError(
                f"the table has a negative n or k at {wavelength:g} µm, where n = {n:g} and k = {k:g}; a "
                f"passive material has n + ik with k ≥ 0 for its loss"
            )
        store(self, rows=tuple(map(tuple, averaged(rows).tolist())))
        if len(self.rows) == 1:
            wavelength, n, k = self.rows[0]
            raise InputError(
                f"the table has only the wavelength {wavelength:g} µm; in its place, write the constant "
                f"index = [{n:g}, {k:g}]"
            )
        for wavelength in self.grid[~np.isfinite(self.formula(self.grid))] if self.formula else ():
            raise InputError(f"the formula gives no real index at {wavelength:.4g} µm, within its own range")

    @cached_property
    def columns(self) -> Real:
        return np.array(self.rows).T

    @property
    def span(self) -> tuple[float, float]:
        return self.rows[0][0], self.rows[-1][0]

    @cached_property
    def grid(self) -> Real:
        """The wavelengths that show all that the table says."""
        if self.formula is None:
            return self.columns[0]
        count = 2 + int(np.log(self.span[1] / self.span[0]) / np.log(STEP))
        return np.union1d(self.columns[0], np.geomspace(*self.span, count))

    def permittivity(self, wavelength: Real) -> NDArray[np.complex128]:
        """(n + ik)² within the span. Between rows, n and k are linear in the wavelength."""
        rows, n, k = self.columns
        real = self.formula(wavelength) if self.formula else np.interp(wavelength, rows, n)
        return (real + 1j * np.interp(wavelength, rows, np.maximum(k, 0))) ** 2

    def described(self) -> dict[str, Any]:
        """As the keys of a case's permittivity."""
        return {"table": self.rows} | ({"formula": asdict(self.formula)} if self.formula else {})
