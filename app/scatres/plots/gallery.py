"""The modes of a spectrum, side by side."""

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.transforms import offset_copy

from scatres.errors import InputError
from scatres.plots.modes import Colouring, add_scale, paint, part_named, scaled, standing
from scatres.plots.quantities import Choices, Quantity, Sampler, checked_functions
from scatres.plots.scales import rounded_down, spelt
from scatres.plots.tiles import Tile, page, tiles_of
from scatres.results.context import context_of
from scatres.results.spectrum import Resonance
from scatres.runtime.threads import one_thread

# Pixels across a tile, and as many tiles as can be told apart on a screen.
PIXELS, MOST_TILES = 300, 24
# A scale bar takes at most this share of a tile's longer side.
RULER = 0.3
# Under a tile that is this many times as tall as wide, the note has no room beside the scale bar.
NARROW = 2.0


def _footer(ax: Axes, quantity: Quantity, note: str) -> None:
    """A scale bar with its length, and beside it the `note`."""
    left, right, bottom, _ = quantity.view.extent
    rows, columns = quantity.values.shape
    length = rounded_down((right - left) * min(RULER * max(1, rows / columns), 1 / 2))
    unit = spelt(context_of(quantity.view.raster.mesh).units.unit or "")
    line, below = (offset_copy(ax.transData, ax.get_figure(root=True), y=y, units="points") for y in (-2, -5))
    ax.plot([right - length, right], [bottom] * 2, "k", lw=1.5, solid_capstyle="butt", transform=line,
            clip_on=False, scalex=False, scaley=False)  # fmt: skip
    ax.text(right - length / 2, bottom, f"{length:g} {unit}".strip(), ha="center", va="top", size="x-small",
            transform=below)  # fmt: skip
    narrow = rows > NARROW * columns
    ax.text(left, bottom, "\n" * narrow + note, va="top", size="x-small", transform=below)


def _draw(ax: Axes, tile: Tile, quantity: Quantity, part: Colouring) -> None:
    image = paint(ax, standing(quantity, part), part)
    context = context_of(quantity.view.raster.mesh)
    ax.set_title(tile.title(context.units), size="medium", pad=3)
    shown = part.naming(quantity, True) + (f" to {image.get_clim()[1]:.2g}" if part.limits else "")
    if part.log:
        shown += ", log scale"
    if quantity.view.stretch:
        shown += f"\n{quantity.view.stretch}"
    if quantity.place:
        shown += f"\nat {quantity.place}"
    left, right, *_ = quantity.view.extent
    if context.revolved and left > 0:
        shown += f"\nnear r = {(left + right) / 2:.3g} {spelt(context.units.unit or '')}"
    if quantity.view.turned:
        shown += f"\nturned by {quantity.view.turned}°"
    _footer(ax, quantity, shown)
    ax.set_axis_off()


class Gallery:
    """The tiles of some resonances. It finds the cell of each pixel once, however often it is drawn."""

    def __init__(self, resonances: Iterable[Resonance]) -> None:
        self.resonances = list(resonances)
        self.tiles = tiles_of(self.resonances)
        self._samplers: dict[object, Sampler] = {}

    def _quantity(self, tile: Tile, choices: Choices, part: str) -> Quantity:
        functions = checked_functions(tile.resonance.mode)
        mesh = functions[0].function_space.mesh
        sampler = self._samplers.setdefault(mesh, Sampler(mesh, PIXELS, close=True))
        return sampler.quantity(functions, choices, part == "modulus")

    def _page(self, quantities: list[Quantity], part: Colouring) -> list[Axes]:
        height, width = np.max([quantity.values.shape for quantity in quantities] or [(1, 1)], axis=0)
        shown, count = sum(len(tile.numbers) for tile in self.tiles[:MOST_TILES]), len(self.resonances)
        axs, bar = page(
            len(quantities), width / height, f"The first {shown} of {count} modes" * (shown < count)
        )
        if quantities:
            scale = ScalarMappable(part.norm(), part.colours)
            label = "share of the tile's range" if part.limits else "phase"
            add_scale(scale, bar.figure, part._replace(label=label), cax=bar)
        else:
            bar.remove()
            axs[0].text(0.5, 0.5, "no resonances", ha="center", va="center")
            axs[0].set_axis_off()
        return axs

    def draw(self, part: str, choices: Choices, axs: Sequence[Axes] | None = None) -> list[Axes]:
        chosen, tiles = part_named(part), self.tiles[:MOST_TILES] if axs is None else self.tiles
        given = None if axs is None else list(np.asarray(axs, object).flat)
        if given is not None and len(given) < len(tiles):
            raise InputError(f"{len(tiles)} modes need as many axes, not {len(given)}; pass a slice of them")
        with one_thread():
            quantities = [self._quantity(tile, choices, part) for tile in tiles]
        chosen = scaled(chosen, choices.log, quantities)
        places = self._page(quantities, chosen) if given is None else given
        for ax, tile, quantity in zip(places, tiles, quantities, strict=False):
            _draw(ax, tile, quantity, chosen)
        return places


def plot_gallery(
    resonances: Iterable[Resonance],
    axs: Sequence[Axes] | None = None,
    *,
    part: str = "real",
    component: str | None = None,
    phi: float | None = None,
    view: str | None = None,
    at: float | None = None,
    crop: bool | None = None,
    log: bool | None = None,
    cut: bool | None = None,
) -> list[Axes]:
    """Draw each mode in a tile, with its number, its value, a scale bar and the range of its own colours.

    Long obstacles are shown close up. On a body of revolution, the modes with cos mφ and sin mφ share a tile.

    Args:
        resonances: A spectrum, or a part such as `spectrum[4:8]`. Their modes are numbered from 0.
        axs: Axes for each tile. Without them, a new figure shows the first 24.
        part: As in `plot_mode`.
        component: As in `plot_mode`.
        phi: As in `plot_mode`.
        view: As in `plot_mode`.
        at: As in `plot_mode`.
        crop: As in `plot_mode`.
        log: As in `plot_mode`. All tiles have one kind of scale.
        cut: As in `plot_mode`.

    Example:
        >>> tiles = plot_gallery(solve(Problem([Obstacle(Square())])), part="modulus")
    """
    return Gallery(resonances).draw(part, Choices(component, phi, view, at, crop, log, cut), axs)
