"""The far-field patterns of a spectrum's modes, side by side."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from scatres.plots.gallery import MOST_TILES
from scatres.plots.tiles import page, tiles_of
from scatres.results.far_fields import azimuths
from scatres.results.modes import Mode
from scatres.results.spectrum import Spectrum

# Directions in a pattern: several to each lobe of the largest obstacles that can be solved.
DIRECTIONS = 1441


def plot_patterns(spectrum: Spectrum, modes: Sequence[Mode]) -> list[Axes]:
    """Draw the modulus of the far field of each of the spectrum's `modes`. In space, z points up."""
    tiles, angles = tiles_of(list(spectrum)), np.linspace(0, 360, DIRECTIONS)
    shown = sum(len(tile.numbers) for tile in tiles[:MOST_TILES])
    banner = f"The first {shown} of {len(modes)} modes" * (shown < len(modes))
    axs, bar = page(min(len(tiles), MOST_TILES), banner=banner, polar=True)
    bar.remove()
    for ax, tile in zip(axs, tiles, strict=False):
        mode = modes[tile.numbers[0]]
        for phi in azimuths(mode):
            size = np.linalg.norm(mode.far_field(angles, phi).reshape(len(angles), -1), axis=1)
            turned = np.radians(angles if phi is None else 90 - angles)
            ax.plot(turned, size, lw=1.1, label="" if phi is None else f"φ = {phi:.4g}°")
        largest = max(np.asarray(line.get_ydata()).max() for line in ax.lines) or 1.0
        ax.set(ylim=(0, 1.03 * largest), yticks=[largest / 2], yticklabels=[], xticklabels=[])
        ax.set_title(tile.title(spectrum.units), size="medium", pad=3, y=1)
        ax.text(0, -0.03, f"|far field| to {largest:.2g}", size="x-small", va="top", transform=ax.transAxes)
        if not mode.site.kind.space.plane:
            ax.text(0.52, 0.98, "z", size="x-small", va="top", transform=ax.transAxes)
            ax.legend(
                loc="upper right",
                bbox_to_anchor=(1.08, 0.04),
                fontsize="x-small",
                frameon=False,
                handlelength=1,
            )
    if not tiles:
        axs[0].set_title("no resonances")
        axs[0].set_axis_off()
    return axs
