"""A picture of a mode, or of any other field."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from dolfinx.fem import Function
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize, SymLogNorm
from matplotlib.figure import FigureBase
from matplotlib.image import AxesImage

from scatres.errors import InputError
from scatres.plots.figures import axes, scale_axes
from scatres.plots.quantities import Choices, Quantity, Sampler, checked_functions, is_mode
from scatres.runtime.threads import one_thread

# Across a picture, by the mesh's dimension: as many as a saved figure's axes have, and fewer where each costs
# five times as much.
PIXELS = {2: 600, 3: 400}
# A field that may be infinite at a corner is coloured up to this many times what this share of pixels reach.
OUTLIERS, BULK = 1.5, 0.995
# Pixels below this share of the peak do not count there, or a mode that is confined would be all outliers.
DARK = 0.02
# A gap holds the field if less than this share of the picture reaches this share of the colours' range.
GAP, BRIGHT = 0.04, 0.2
# A logarithmic scale spans this ratio, which is about that of the field in a gap to that around the bodies.
LOG_RANGE = 300.0
# With both signs, the values below that range take the room of this many powers of ten.
LINEAR_PART = 0.3


class Colouring(NamedTuple):
    """A real part of a complex field: its colour map, and its limits for a field of largest modulus 1."""

    of: Callable[[Any], Any]
    label: str
    colours: str
    limits: tuple[float, float] | None
    log: bool = False

    def norm(self, largest: float = 1.0) -> Normalize:
        if self.limits is None:
            return Normalize(-np.pi, np.pi)
        if not self.log:
            return Normalize(largest * self.limits[0], largest)
        if self.limits[0]:
            return SymLogNorm(largest / LOG_RANGE, LINEAR_PART, -largest, largest)
        return LogNorm(largest / LOG_RANGE, largest, clip=True)

    def naming(self, quantity: Quantity, turned: bool) -> str:
        """A mode that is `turned` in phase is as good as real."""
        return quantity.symbol if turned and self.of is np.real else self.label.format(quantity.symbol)


# Signed values get a diverging map that is white at 0, sizes a uniform one, and angles a cyclic one.
PARTS = {
    "real": Colouring(np.real, "Re {}", "RdBu_r", (-1, 1)),
    "imag": Colouring(np.imag, "Im {}", "RdBu_r", (-1, 1)),
    "modulus": Colouring(np.abs, "|{}|", "viridis", (0, 1)),
    "phase": Colouring(np.angle, "phase of {}", "twilight", None),
}


def part_named(name: str) -> Colouring:
    if not isinstance(name, str) or name not in PARTS:
        raise InputError(f"part must be one of {', '.join(PARTS)}, not {name!r}")
    return PARTS[name]


def standing(mode: Quantity, part: Colouring) -> Quantity:
    """The mode, turned in phase so that its real part is largest, if `part` shows a sign.

    A mode's phase is a convention, and under the solvers' one a high-Q mode is almost purely imaginary.
    """
    angle = np.angle((mode.values**2).sum()) / 2 if part.limits == (-1, 1) else 0.0
    return mode._replace(values=mode.values * np.exp(-1j * angle))


def _largest(sizes: Any, singular: bool) -> float:
    """The top of the colours' range."""
    largest = sizes.max(initial=0) or 1.0
    if singular and sizes.any():
        largest = min(largest, OUTLIERS * np.quantile(sizes[sizes >= DARK * largest], BULK))
    return float(largest)


def scaled(part: Colouring, log: bool | None, modes: Sequence[Quantity]) -> Colouring:
    """On a logarithmic scale if `log` says so; if that is None, if a gap holds one of the `modes`."""

    def in_gap(quantity: Quantity) -> bool:
        sizes = np.abs(quantity.values.compressed())
        return bool(0 < np.sum(sizes > BRIGHT * _largest(sizes, quantity.singular)) < GAP * len(sizes))

    return part._replace(log=bool(part.limits and (any(map(in_gap, modes)) if log is None else log)))


def paint(ax: Axes, quantity: Quantity, part: Colouring) -> AxesImage:
    shown = part.of(quantity.values)
    norm = part.norm(_largest(np.abs(shown.compressed()), quantity.singular))
    return quantity.view.show(ax, shown, cmap=part.colours, norm=norm)


def add_scale(colours: ScalarMappable, figure: FigureBase, part: Colouring, **place: Any) -> None:
    bar = figure.colorbar(colours, label=part.label, **place)
    if part.limits is None:
        bar.set_ticks([-np.pi, 0, np.pi], labels=["−π", "0", "π"])
    elif part.log and part.limits[0]:
        powers = 10.0 ** (np.floor(np.log10(colours.get_clim()[1])) - np.arange(2))
        bar.set_ticks([*-powers, 0, *powers[::-1]])
        bar.minorticks_off()


def plot_mode(
    function: Function | Sequence[Function],
    ax: Axes | None = None,
    *,
    part: str = "real",
    component: str | None = None,
    phi: float | None = None,
    view: str | None = None,
    at: float | None = None,
    crop: bool | None = None,
    log: bool | None = None,
    cut: bool | None = None,
) -> Axes:
    """Draw a mode or another field, with its walls and interfaces and a colour bar.

    The function is evaluated at every pixel, at its full degree on its curved cells. One that is named "mode"
    is first turned in phase to make its real part largest. A body of revolution is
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
        crop: Whether to show only the part where the field lives. A thin one, such as a bore, is then
            stretched across, and the picture says by how much. By default, if a mode would be lost, and
            you give no `ax`: your own axes get the whole field, so that you can set their limits.
        log: Whether the colours of all but the phase are logarithmic; by default, if a gap holds a mode.
        cut: Whether the view "body" has its near half cut away; by default, if the obstacles are hollow.

    Example:
        >>> ax = plot_mode(solve(Problem([Obstacle(Disk())]))[0].mode, part="modulus")
    """
    chosen, functions = part_named(part), checked_functions(function)
    mesh, crop = functions[0].function_space.mesh, False if crop is None and ax is not None else crop
    with one_thread():
        sampler = Sampler(mesh, PIXELS[mesh.topology.dim])
        quantity = sampler.quantity(
            functions, Choices(component, phi, view, at, crop, log, cut), part == "modulus"
        )
    mode = is_mode(functions[0])
    chosen, label = scaled(chosen, log, [quantity] * mode), chosen.naming(quantity, mode)
    if mode:
        quantity = standing(quantity, chosen)
    ax = axes(ax)
    image = paint(ax, quantity, chosen)
    if quantity.place:
        ax.set_xlabel(f"{ax.get_xlabel()}, in the plane {quantity.place}")
    if quantity.view.stretch:
        ax.set_xlabel(f"{ax.get_xlabel()}\n{quantity.view.stretch}")
    clipped = np.abs(chosen.of(quantity.values)).max() > image.get_clim()[1]
    ends = "neither" if not clipped else "max" if part == "modulus" else "both"
    add_scale(image, ax.figure, chosen._replace(label=label), cax=scale_axes(ax), extend=ends)
    return ax
