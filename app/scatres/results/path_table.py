"""Tracked paths as text, with no more digits than are known. Terminals and notebooks share it."""

from typing import TYPE_CHECKING

import numpy as np

from scatres.problem.units import HERTZ, hertz_unit
from scatres.results import display
from scatres.results.spectrum import Resonance
from scatres.results.table import Table

if TYPE_CHECKING:
    from scatres.results.paths import Paths

# A derivative is shown as if it erred this many times more than its resonance does.
SLOPE_ERROR = 100.0
# The differences of the outlines and coefficients are no better than this.
DIFFERENCES = 1e-10


def alike(paths: "Paths") -> list[list[int]]:
    """The rows, in groups. The paths of cos mφ and sin mφ are one."""
    groups: dict[object, list[int]] = {}
    for row, k in enumerate(paths.k):
        order = 0 if paths.orders is None else paths.orders[row]
        groups.setdefault((order, k.tobytes()) if order else row, []).append(row)
    return list(groups.values())


def _row(paths: "Paths", rows: list[int], step: int) -> dict[str, str]:
    at, units = (rows[0], step), paths.units
    k, dk, error = (array[at].item() for array in (paths.k, paths.dk, paths.error))
    q_error, of_k, of_q = (
        None if array is None else array[at].item()
        for array in (paths.q_error, paths.fit_error, paths.q_fit_error)
    )
    own = Resonance(k, 1, error, q_error, 0, False, (), fit_error=of_k, q_fit_error=of_q)
    cells = {"path": ",".join(str(row + 1) for row in rows)}
    if paths.orders is not None:
        cells["m"] = str(paths.orders[rows[0]])
    cells[paths.parameter if paths.parameter not in cells else "value"] = f"{paths.values[step]:.12g}"
    if paths.wavelength is not None and units.light:
        cells[f"wavelength ({units.unit})"] = display.real_part(own, paths.wavelength[at].item())
    elif paths.frequency is not None:
        name = hertz_unit(units.frequency(paths.region.re1) / 10)
        cells[f"frequency ({name})"] = display.real_part(own, paths.frequency[at].item() / HERTZ[name])
    cells["Re k"], cells["Im k"], _, q, _ = display.cells(own)
    span = float(np.abs(paths.values).max()) or 1.0
    slope_error = SLOPE_ERROR * max(error, DIFFERENCES) * max(abs(dk), abs(k) / span)
    cells["Re dk"], cells["Im dk"] = (display.shown(part, slope_error) for part in (dk.real, dk.imag))
    return cells | {"Q": q}


def path_table(paths: "Paths") -> Table:
    rows = [
        _row(paths, group, step)
        for group in alike(paths)
        for step in np.flatnonzero(np.isfinite(paths.k[group[0]])).tolist()
    ]
    re0, re1, im0, im1 = (f"{edge:.9g}" for edge in paths.region)
    counts = ", ".join("?" if count is None else str(count) for count in paths.expected)
    where = paths.band or f"in the region {re0} {re1} {im0} {im1}"
    caption = f"Paths {where}; the argument principle counts {counts}"
    texts = [list(row.values()) for row in rows]
    remarks = [*filter(None, [paths.units.described()]), *display.legend(texts)]
    keys = 2 + (paths.orders is not None)
    return Table(caption, list(rows[0]) if rows else [], texts, remarks, paths.shortfalls, keys)
