"""A page of tiles, one for each mode: which modes get one, their titles, and their places."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from matplotlib.axes import Axes

from scatres.plots.figures import new_figure
from scatres.plots.scales import spelt
from scatres.problem.units import HERTZ, Units, hertz_unit
from scatres.results import display
from scatres.results.spectrum import Resonance

# Inches across a square tile, and along the longest one.
TILE, LONGEST = 2.2, 4.4
# Inches for a tile's title of three lines, for its footer, and for the colour bar with its labels.
TITLE, FOOTER, BAR = 0.65, 0.42, 1.1
# A title tells modes apart; the table has the further digits.
TITLE_ERROR = 1e-4


class Tile(NamedTuple):
    """The `numbers` of the modes that it shows: two, if one is the other turned about the axis."""

    numbers: tuple[int, ...]
    resonance: Resonance

    def title(self, units: Units) -> str:
        own = self.resonance
        own = replace(own, error=max(own.error or 0, TITLE_ERROR), q_error=max(own.q_error or 0, TITLE_ERROR))
        re, im, _, q, _ = display.cells(own)
        value = f"k = {re} {'−' if own.k.imag < 0 else '+'} {im.lstrip('-')}i"
        if "<" in im:
            value = f"Re k = {re}"
        if own.frequency and units.light and units.unit:
            value = f"λ = {display.real_part(own, own.wavelength)} {spelt(units.unit)}"
        elif own.frequency:
            name = hertz_unit(abs(own.frequency))
            value = f"{display.real_part(own, own.frequency / HERTZ[name])} {name}"
        q = q if q[0] in "≈<>" else f"= {q}"
        first = f"mode{'s' * (len(self.numbers) > 1)} {', '.join(map(str, self.numbers))}"
        return f"{first}{'' if own.order is None else f' (m = {own.order})'}\n{value}\nQ {q}"


def tiles_of(resonances: Sequence[Resonance]) -> list[Tile]:
    """The mode with sin mφ follows that with cos mφ, and shares its tile."""
    tiles: list[Tile] = []
    for number, resonance in enumerate(resonances):
        last = tiles[-1] if tiles else None
        if resonance.order and last and len(last.numbers) == 1 and last.resonance.mode is resonance.mode:
            tiles[-1] = last._replace(numbers=(*last.numbers, number))
        else:
            tiles.append(Tile((number,), resonance))
    return tiles


def page(count: int, aspect: float = 1.0, banner: str = "", polar: bool = False) -> tuple[list[Axes], Axes]:
    """Axes for `count` tiles that are `aspect` times as wide as tall, and for a colour bar.

    The layout is by hand, in inches: Matplotlib's own would draw the page twice.
    """
    longer = min(TILE * max(aspect, 1 / aspect), LONGEST)
    across, down = (longer, longer / aspect) if aspect > 1 else (longer * aspect, longer)
    pitch, drop = max(across + 0.2, 0.8 * TILE), TITLE + down + FOOTER
    columns = max(1, min(count, round((4 if count <= 16 else 6) * TILE / pitch)))
    rows, top = max(1, math.ceil(count / columns)), 0.4 if banner else 0.05
    width, height = columns * pitch + BAR, top + max(rows * drop, 0.9 * TILE)
    figure = new_figure((width, height), layout="none")

    def place(left: float, below: float, wide: float, tall: float, polar: bool = False) -> Axes:
        box = left / width, 1 - (top + below + tall) / height, wide / width, tall / height
        return figure.add_axes(box, polar=polar, anchor="N")

    if banner:
        figure.suptitle(banner, y=1 - top / 2 / height, va="center", size="medium")
    grid = (divmod(i, columns) for i in range(max(1, count)))
    axs = [place(j * pitch + (pitch - across) / 2, i * drop + TITLE, across, down, polar) for i, j in grid]
    tall = min(0.8 * TILE, height - top - 0.4)
    return axs, place(
        columns * pitch + 0.15 * BAR, min(TITLE + 0.2, height - top - tall - 0.2), 0.12 * BAR, tall
    )
