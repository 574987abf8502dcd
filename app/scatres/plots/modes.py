"""A picture of a mode, or of any other field."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from dolfinx.fem import Function
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import FigureBase
from matplotlib.image import AxesImage

from scatres.errors import InputError
from scatres.plots.figures import axes, scale_axes
from scatres.plots.quantities import Choices, Quantity, Sampler, checked_functions
from scatres.runtime.threads import one_thread

# Across a picture, by the mesh's dimension: as many as a saved figure's axes have, and fewer where each costs
# five times as much.
PIXELS = {2: 600, 3: 400}
# A field that may be infinite at a corner is coloured up to this many times what this share of pixels reach.
OUTLIERS, BULK = 1.5, 0.995
# Pixels below this share of the peak do not count there, or a mode that is confined would be all outliers.
DARK = 0.02


class Colouring(NamedTuple):
    """A real part of a complex field: its colour map, and its limits for a field of largest modulus 1."""

    of: Callable[[Any], Any]
    label: str
    colours: str
    limits: tuple[float, float] | None


# Signed values get a diverging map that is white at 0, sizes a uniform one, and angles a cyclic one.
PARTS = {
    "real": Colouring(np.real, "Re {}", "RdBu_r", (-1, 1)),
    "imag": Colouring(np.imag, "Im {}", "RdBu_r", (-1, 1)),
    "modulus": Colouring(np.abs, "|{}|", "viridis", (0, 1)),
    "phase": Colouring(np.angle, "arg {}", "twilight", None),
}


def part_named(name: str) -> Colouring:
    if not isinstance(name, str) or name not in PARTS:
        raise InputError(f"part must be one of {', '.join(PARTS)}, not {name!r}")
    return PARTS[name]


def standing_phase(values: np.ma.MaskedArray, part: Colouring) -> float:
    """The angle to turn a mode back by, so that its real part is largest; 0 if `part` shows no sign.

    A mode's phase is a convention, and under the solvers' one a high-Q mode is almost purely imaginary.
    """
    return float(np.angle((values**2).sum())) / 2 if part.limits == (-1, 1) else 0.0


def paint(ax: Axes, quantity: Quantity, part: Colouring) -> AxesImage:
    shown = part.of(quantity.values)
    sizes = np.abs(shown.compressed())
    largest = sizes.max(initial=0) or 1.0
    if quantity.singular and sizes.any():
        largest = min(largest, OUTLIERS * np.quantile(sizes[sizes >= DARK * largest], BULK))
    low, high = (-np.pi, np.pi) if part.limits is None else largest * np.array(part.limits)
    return quantity.view.show(ax, shown, cmap=part.colours, vmin=low, vmax=high)


def add_scale(colours: ScalarMappable, figure: FigureBase, part: Colouring, **place: Any) -> None:
    bar = figure.colorbar(colours, label=part.label, **place)
    if part.limits is None:
        bar.set_ticks([-np.pi, 0, np.pi], labels=["−π", "0", "π"])


def plot_mode(
    function: Function | Sequence[Function],
    ax: Axes | None = None,
    *,
    part: str = "real",
    component: str | None = None,
    phi: float | None = None,
    view: str | None = None,
    at: float | None = None,
) -> Axes:
    """Draw a mode or another field, with its walls and interfaces and a colour bar.

    The function is evaluated at every pixel, at its full degree on its curved cells. One that is named "mode"
    is first turned in phase to make its real part largest, as the bar then says. A body of revolution is
    drawn on both sides of its axis. Of the components, planes and slices that are left open, the one with the
    strongest field is drawn, and the labels name it.

    Args:
        function: Such as `spectrum[0].mode`, or any scalar Lagrange function. A list is drawn as its sum.
        ax: Where to draw; by default on a new figure.
        part: "real", "imag", "modulus" or "phase".
        component: For Maxwell's equations: "Ex", "Ey", "Ez", "Er" or "Ephi", or the same of H. "E", the
            default, and "H" are the vector's length for the modulus, and else its strongest component.
        phi: On a body of revolution, the azimuth of the picture's right half, in degrees.
        view: For solids: the slice "xy", "xz" or "yz", or "body" for the field on the obstacles. If they are
            all soft, that is its normal derivative.
        at: The third coordinate of the slice; by default that of the obstacles' middle.

    Example:
        >>> ax = plot_mode(solve(Problem([Obstacle(Disk())]))[0].mode, part="modulus")
    """
    chosen, functions = part_named(part), checked_functions(function)
    mesh = functions[0].function_space.mesh
    with one_thread():
        sampler = Sampler(mesh, PIXELS[mesh.topology.dim])
        quantity = sampler.quantity(functions, Choices(component, phi, view, at), part == "modulus")
    label = chosen.label.format(quantity.symbol)
    if functions[0].name == "mode" and (angle := round(standing_phase(quantity.values, chosen), 2)):
        quantity = quantity._replace(values=quantity.values * np.exp(-1j * angle))
        label = f"{label} exp({-angle:g}i)"
    ax = axes(ax)
    image = paint(ax, quantity, chosen)
    if quantity.place:
        ax.set_xlabel(f"{ax.get_xlabel()}, in the plane {quantity.place}")
    clipped = np.abs(chosen.of(quantity.values)).max() > image.get_clim()[1]
    ends = "neither" if not clipped else "max" if part == "modulus" else "both"
    add_scale(image, ax.figure, chosen._replace(label=label), cax=scale_axes(ax), extend=ends)
    return ax
