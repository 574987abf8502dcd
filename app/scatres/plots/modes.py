"""A picture of a mode, or of any other field."""

from collections.abc import Callable
from typing import Any, NamedTuple

import basix
import numpy as np
from dolfinx.fem import Function
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import FigureBase
from matplotlib.image import AxesImage

from scatres.errors import InputError
from scatres.plots.figures import axes, scale_axes
from scatres.plots.outlines import Outlines
from scatres.plots.raster import Raster
from scatres.runtime.threads import one_thread

# Across a picture: as many as a saved figure's axes have.
PIXELS = 600


class Part(NamedTuple):
    """A real part of a complex field: its colour map, and its limits for a field of largest modulus 1."""

    of: Callable[[Any], Any]
    label: str
    colours: str
    limits: tuple[float, float] | None


# Signed values get a diverging map that is white at 0, sizes a uniform one, and angles a cyclic one.
PARTS = {
    "real": Part(np.real, "Re u", "RdBu_r", (-1, 1)),
    "imag": Part(np.imag, "Im u", "RdBu_r", (-1, 1)),
    "modulus": Part(np.abs, "|u|", "viridis", (0, 1)),
    "phase": Part(np.angle, "arg u", "twilight", None),
}


def part_named(name: str) -> Part:
    if not isinstance(name, str) or name not in PARTS:
        raise InputError(f"part must be one of {', '.join(PARTS)}, not {name!r}")
    return PARTS[name]


def standing_phase(values: np.ma.MaskedArray, part: Part) -> float:
    """The angle to turn a mode back by, so that its real part is largest; 0 if `part` shows no sign.

    A mode's phase is a convention, and under the solvers' one a high-Q mode is almost purely imaginary.
    """
    return float(np.angle((values**2).sum())) / 2 if part.limits == (-1, 1) else 0.0


def paint(ax: Axes, raster: Raster, values: np.ma.MaskedArray, part: Part) -> AxesImage:
    shown = part.of(values)
    largest = np.abs(shown).max() or 1.0
    low, high = (-np.pi, np.pi) if part.limits is None else largest * np.array(part.limits)
    return raster.show(ax, shown, cmap=part.colours, vmin=low, vmax=high)


def add_scale(colours: ScalarMappable, figure: FigureBase, part: Part, **place: Any) -> None:
    bar = figure.colorbar(colours, label=part.label, **place)
    if part.limits is None:
        bar.set_ticks([-np.pi, 0, np.pi], labels=["−π", "0", "π"])


def _check(function: Any) -> None:
    if not isinstance(function, Function):
        raise InputError(
            f"expected a DOLFINx function, such as spectrum[0].mode, not {type(function).__name__}"
        )
    element = function.function_space.ufl_element()
    kind = element.element_family, element.cell_type, element.reference_value_shape
    if kind != (basix.ElementFamily.P, basix.CellType.triangle, ()):
        raise InputError("only scalar Lagrange functions on triangles can be drawn; interpolate into one")


def plot_mode(function: Function, ax: Axes | None = None, *, part: str = "real") -> Axes:
    """Draw the "real" or "imag" part, the "modulus" or the "phase" of a function, with a colour bar.

    The function is evaluated at every pixel, at its full degree on its curved cells. Walls are outlined,
    and so are interfaces if the mesh is a result's (see `studies.materials.remember_materials`).
    A function named "mode" is first turned in phase to make its real part largest, as the bar then says.
    """
    chosen = part_named(part)
    _check(function)
    ax = axes(ax)
    with one_thread():
        raster = Raster.of(function.function_space, PIXELS)
        values = raster.values(function)
        if function.name == "mode" and (angle := round(standing_phase(values, chosen), 2)):
            values = values * np.exp(-1j * angle)
            chosen = chosen._replace(label=f"{chosen.label} exp({-angle:g}i)")
        image = paint(ax, raster, values, chosen)
        Outlines.of(function.function_space.mesh).draw(ax)
    add_scale(image, ax.figure, chosen, cax=scale_axes(ax))
    return ax
