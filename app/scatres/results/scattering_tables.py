"""Cross sections and fields as text, with no more digits than are known. Terminals and notebooks share it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from scatres.operator.exterior.hankel import Complex, Real
from scatres.problem.units import HERTZ, Units, hertz_unit
from scatres.results.curves import curves_of, summit
from scatres.results.display import DISCRETE_ERROR, error_bound, legend, shown, spectrum_table
from scatres.results.table import Table

if TYPE_CHECKING:
    from scatres.results.scattering import Scattering

# A sweep with more k than this is summed up, by this many of its highest peaks and a few other rows.
MOST_ROWS, MOST_PEAKS = 25, 12
# The digits of a frequency, unless rows need more to be told apart, and those of k.
FEWEST_DIGITS, MOST_DIGITS = 7, 12


def _distinct(values: Real) -> list[str]:
    for digits in range(FEWEST_DIGITS, MOST_DIGITS + 1):
        if len(set(texts := [f"{value:.{digits}g}" for value in values.tolist()])) == len(
            set(values.tolist())
        ):
            break
    return texts


def _axes(units: Units, k: Real) -> dict[str, Real]:
    """What a sweep is shown against, by its label: for light the wavelength first, and k without a unit."""
    if not units.unit:
        return {"k": k}
    name = hertz_unit(units.frequency(k.max(initial=0)) / 10)
    both = [
        (f"frequency ({name})", units.frequency(k) / HERTZ[name]),
        (f"wavelength ({units.unit})", units.wavelength(k)),
    ]
    return dict(both[::-1] if units.light else both)


def named(units: Units, k: float, digits: int = 6) -> str:
    """A wavenumber as the first column of a table has it, such as "532 nm" or "k = 1.5"."""
    (label, value), *_ = _axes(units, np.array([k])).items()
    number = f"{value[0]:.{digits}g}"
    return f"{number} {label.partition('(')[2][:-1]}" if units.unit else f"k = {number}"


def _labels(units: Units, k: Real) -> dict[str, list[str]]:
    if not units.unit:
        return {"k": [f"{value:.{MOST_DIGITS}g}" for value in k.tolist()]}
    return {name: _distinct(values) for name, values in _axes(units, k).items()}


def samples(result: "Scattering") -> tuple[Real, Real, Real, Real]:
    """k, cross section, absorption and error, with those across the peaks last."""
    k, scattered, absorbed = (
        np.append(getattr(result, name), getattr(result.peaks, name))
        for name in ("k", "cross_section", "absorption")
    )
    if result.error is None or result.peaks.error is None:
        return k, scattered, absorbed, np.full(len(k), DISCRETE_ERROR)
    return k, scattered, absorbed, np.append(result.error, result.peaks.error)


def _landmarks(k: Real, curves: Sequence[Real], errors: Real, *further: int) -> NDArray[np.intp]:
    """The ends of a sweep, the extremes of its `curves`, their highest peaks, its largest error, and more."""
    order = np.argsort(k)
    chosen = {order[0], order[-1], errors.argmax(), *further}
    for curve in (curve[order] for curve in curves if curve.any()):
        peaks = 1 + np.flatnonzero((curve[1:-1] > curve[:-2]) & (curve[1:-1] >= curve[2:]))
        highest = peaks[np.argsort(-curve[peaks])[: MOST_PEAKS // sum(c.any() for c in curves)]]
        chosen |= {*order[highest], order[curve.argmin()], order[curve.argmax()]}
    rows = order[np.isin(order, list(chosen))]
    return rows if k[0] <= k[len(errors) - 1] else rows[::-1]


def _printed(result: "Scattering") -> NDArray[np.intp]:
    """The k at which fields are printed."""
    if len(result.k) <= MOST_ROWS:
        return np.arange(len(result.k))
    return _landmarks(
        result.k, (result.cross_section, result.absorption), samples(result)[3][: len(result.k)]
    )


def _peak(result: "Scattering") -> tuple[int, str]:
    """The sample that stands out in a sweep's picture, and that in words."""
    k, scattered, absorbed, errors = samples(result)
    curves = curves_of(result.source, scattered, absorbed)
    name, top, is_peak = summit(k, curves)
    value, place = curves[name][top].item(), named(result.units, k[top])
    height = shown(value, errors[top] * abs(value)) if value else "0"
    if is_peak:
        return top, f"the {name} peaks at {place}, where it is {height}"
    return top, f"no peak stands out between the ends; the {name} is largest at {place}, where it is {height}"


def _columns(result: "Scattering", scattered: Real, absorbed: Real) -> dict[str, tuple[Real, Real]]:
    """By heading, the values and the sizes against which their errors count."""
    whole = scattered + absorbed, np.abs(scattered) + np.abs(absorbed)
    if result.emits:
        parts = {"radiated": scattered, "absorbed": absorbed, "radiated share": scattered / whole[0]}
        return {"Purcell factor": whole} | {name: (part, np.abs(part)) for name, part in parts.items()}
    columns = {"cross section": (scattered, scattered), "absorption": (absorbed, np.abs(absorbed))}
    return columns | ({"extinction": whole} if absorbed.any() else {})


def cross_sections(result: "Scattering") -> Table:
    (k, scattered, absorbed, errors), count, units = samples(result), len(result.k), result.units
    rows, caption = np.arange(count), "Cross sections"
    if result.emits:
        caption = "The dipole's power, over that in the open medium"
    elif units.unit:
        caption += f" in {units.unit}{'' if result.problem.scene.space.plane else '^2'}"
    summary = []
    if count > MOST_ROWS:
        top, words = _peak(result)
        rows, summary = _landmarks(k, (scattered, absorbed), errors[:count], top), [words]
        caption += f": the ends, extremes and peaks of {count} samples"
    columns: dict[str, list[str]] = _labels(units, k[rows])
    for name, (values, sizes) in _columns(result, scattered, absorbed).items():
        columns[name] = [shown(values[i].item(), errors[i] * sizes[i]) if values[i] else "0" for i in rows]
    columns["error"] = [error_bound(None if result.error is None else float(errors[i])) for i in rows]
    orders = result.settings.get("orders")
    solved = f", {len(orders)} azimuthal order{'s' * (len(orders) > 1)}" if orders else ""
    remarks = [
        *summary,
        f"{result.dofs} unknowns{solved}, {result.seconds['total']:.1f} s",
        units.described(),
    ]
    remarks += [f"note: {note}" for note in result.notes]
    cells = list(zip(*columns.values(), strict=True))
    return Table(caption, list(columns), cells, [*legend(cells), *filter(None, remarks)], result.shortfalls)


def _values(
    result: "Scattering", place: str, labels: list[str], values: Complex, sizes: Real, names: Sequence[str]
) -> Table:
    """`values` are by k, place and component, and their errors count against `sizes`."""
    at, errors = _printed(result), samples(result)[3]
    (axis, steps), *_ = _labels(result.units, result.k[at]).items()
    rows = [
        (
            step,
            label,
            *[name] * (len(names) > 1),
            *(shown(part, errors[i] * size) for part in (z.real, z.imag)),
        )
        for i, step in zip(at, steps, strict=True)
        for label, components, size in zip(labels, values[i].tolist(), sizes[i].tolist(), strict=True)
        for name, z in zip(names, components, strict=True)
    ]
    last = ["", "Re", "Im"] if len(names) > 1 else [f"{part} {names[0]}".strip() for part in ("Re", "Im")]
    return Table("", [axis, place, *last], rows, legend(rows), keys=len(last))


def fields(result: "Scattering") -> Table:
    values, dimension = np.atleast_3d(result.values), result.points.shape[1]
    labels = [", ".join(f"{x:.12g}" for x in point) for point in result.points.tolist()]
    names = ("E_x", "E_y", "E_z") if values.shape[2] > 1 else ("u",)
    sizes = result.response.wave.sizes(values, dimension)
    return _values(result, ", ".join("xyz"[:dimension]), labels, values, sizes, names)._replace(
        caption="Total field"
    )


def far_fields(result: "Scattering", angles: Sequence[float], phi: float | None) -> Table:
    values = np.atleast_3d(result.far_field(angles, phi))
    sizes = np.maximum(np.linalg.norm(values, axis=2), np.sqrt(result.cross_section)[:, None])
    names = ("E_theta", "E_phi") if values.shape[2] > 1 else ("",)
    caption = "Far field" + ("" if phi is None else f" at the azimuth {phi:g}")
    return _values(result, "angle", [f"{a:.12g}" for a in angles], values, sizes, names)._replace(
        caption=caption
    )


def resonances(result: "Scattering") -> Table:
    """Those under a sweep; if they are many, the sharpest."""
    assert result.resonances is not None
    table, entries = spectrum_table(result.resonances), result.resonances.resonances
    rows, caption = np.arange(len(entries)), "Resonances under the sweep"
    if len(rows) > MOST_ROWS:
        rows = np.sort(np.argsort([-abs(entry.q) for entry in entries])[:MOST_ROWS])
        caption += f": the {MOST_ROWS} sharpest of {len(entries)}"
    cells = [table.rows[i] for i in rows.tolist()]
    return table._replace(caption=caption, rows=cells, remarks=legend(cells), shortfalls=())
