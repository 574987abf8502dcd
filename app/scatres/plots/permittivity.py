"""The model of each measured material, over its table."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter

from scatres.plots.figures import checked_format, new_figure
from scatres.problem.materials.permittivity import MICRONS, Permittivity, microns
from scatres.problem.scene import Scene
from scatres.problem.units import Units
from scatres.results.spectrum import Spectrum

PICTURE = "permittivity"
# Inches for each material.
COLUMN = (6.0, 5.6)
# The table is shown to this ratio beyond the fitted wavelengths, and the curves have this many points.
BEYOND, POINTS = 1.05, 600
# An axis is logarithmic if its values span more than this ratio.
WIDE = 4.0
# More rows than this would run together as dots.
MOST_DOTS = 150


def _draw(axes: list[Axes], model: Permittivity, band: Any, units: Units) -> None:
    """The `band` is in µm."""
    assert model.source is not None
    assert model.span is not None
    table, per_micron = model.source.table, units.per_micron
    low, high = model.span[0] / BEYOND, model.span[1] * BEYOND
    rows, curve = table.grid[(table.grid >= low) & (table.grid <= high)], np.geomspace(low, high, POINTS)
    measured, fitted = table.permittivity(rows), model.at(2 * np.pi / curve, MICRONS)
    dotted = len(rows) <= MOST_DOTS and not table.formula
    style: dict[str, Any] = {"ls": "", "marker": "o", "ms": 4} if dotted else {"lw": 4, "alpha": 0.4}
    for ax, part, name in zip(axes, (np.real, np.imag), ("Re ε", "Im ε"), strict=True):
        ax.axvspan(*np.clip(band, low, high) * per_micron, color="0.92", label="band")
        ax.plot(rows * per_micron, part(measured), **style, label="formula" if table.formula else "table")
        ax.plot(curve * per_micron, part(fitted), color="firebrick", lw=1.2, label="fitted model")
        ax.set(ylabel=name, xlim=(low * per_micron, high * per_micron))
    top, bottom = axes
    top.legend(frameon=False, fontsize="small")
    top.ticklabel_format(axis="y", useOffset=False)
    bottom.set_xlabel(f"wavelength ({units.unit})".replace("um", "µm"))
    loss = measured.imag[measured.imag > 0]
    if len(loss) and loss.max() > WIDE * loss.min():
        bottom.set_yscale("log", nonpositive="mask")
    if high > WIDE * low:
        bottom.set_xscale("log")
        bottom.xaxis.set_major_formatter(LogFormatter())


def plot_fits(models: Mapping[str, Permittivity], k: Any, units: Units) -> Figure:
    """Re ε above Im ε, in a column for each of the named `models`. The range of `k` is shaded."""
    figure = new_figure((COLUMN[0] * len(models), COLUMN[1]))
    columns = figure.subplots(2, len(models), sharex="col", squeeze=False).T
    band = microns([np.max(k), np.min(k)], units)
    for axes, (name, model) in zip(columns, models.items(), strict=True):
        _draw(list(axes), model, band, units)
        axes[0].set_title(name)
    return figure


def measured_models(scene: Scene) -> dict[str, Permittivity]:
    """Each model that has a table, by the name of the first part that is made of it."""
    names: dict[Permittivity, str] = {}
    for number, model in scene.measured.items():
        names.setdefault(model, scene.name_of(number))
    return {name: model for model, name in names.items()}


def fit_drawings(spectrum: Spectrum, format: str) -> dict[str, Callable[[], Any]]:
    """The picture by the name of its file, if the problem has a measured material."""
    scene = getattr(spectrum.problem, "scene", None)  # a problem that was not saved whole has none
    if scene is None or not (models := measured_models(scene)):
        return {}
    k = np.maximum(spectrum.region[:2], 0)
    return {f"{PICTURE}.{checked_format(format)}": partial(plot_fits, models, k, scene.units)}
