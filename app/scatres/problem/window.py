"""The resonances that are asked for: those of a region that have a least Q, less any parts left out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scatres.errors import InputError
from scatres.problem.region import DEEPEST, Region, checked_region, default_region
from scatres.problem.scene import Scene
from scatres.problem.settings import Settings

# With no least Q, a band is searched down to this Q, and to this depth in units of 1/size: what lies deeper
# makes no peak. Neither depends on the band, so a wider one never lists less.
BAND_Q, BAND_DEPTH = 1.0, 1.5
# The share that was searched is measured at this many values of Re k, and of Im k below each.
ACROSS, DOWN = 1000, 100


class Window(NamedTuple):
    region: Region
    min_q: float | None = None
    left_out: tuple[Region, ...] = ()

    def overshoots(self, k: complex) -> list[tuple[float, bool]]:
        """How far k is beyond each kind of edge (negative if inside), and whether that edge bounds Im k."""
        re0, re1, im0, im1 = self.region
        found = [(max(re0 - k.real, k.real - re1), False), (max(im0 - k.imag, k.imag - im1), True)]
        if self.min_q:
            found.append((abs(k.imag) - k.real / (2 * self.min_q), True))
        for hole in self.left_out:
            found.append(
                (min(k.real - hole.re0, hole.re1 - k.real, k.imag - hole.im0, hole.im1 - k.imag), False)
            )
        return found

    def holds(self, k: ArrayLike) -> NDArray[np.bool_]:
        return np.array([max(self.overshoots(z))[0] <= 0 for z in np.ravel(k).tolist()], bool)

    @property
    def searched(self) -> float:
        """The share of the area that is not left out. A part that is left out along the real axis, where the
        resonances of highest Q lie, counts with all that is below it."""
        re0, re1, im0, im1 = self.region
        re = re0 + (np.arange(ACROSS) + 0.5) / ACROSS * (re1 - re0)
        k = re + 1j * (im0 + (np.arange(DOWN)[:, None] + 0.5) / DOWN * (im1 - im0))
        k = k[2 * self.min_q * np.abs(k.imag) <= k.real] if self.min_q else k.ravel()
        lost = np.zeros(len(k), bool)
        for hole in self.left_out:
            lost |= (hole._replace(im0=im0, im1=im1) if hole.im1 + hole.height >= 0 else hole).holds(k)
        return min(float(1 - lost.sum() / max(len(k), 1)), 1 - bool(self.left_out) / ACROSS)


def _under(low: float, high: float, min_q: float | None, size: float) -> Window:
    """Re k from `low` to `high`, as deep as the least Q allows."""
    if min_q is None:
        return Window(Region(low, high, -min(high / (2 * BAND_Q), BAND_DEPTH / size), 0.0), BAND_Q)
    if high / (2 * min_q) * size > DEEPEST:
        raise InputError(
            f"Q = {min_q:g} is too low for double precision at the top of this band, where the obstacles are "
            f"{high * size / np.pi:.3g} wavelengths across; check the units, or ask for a least Q above "
            f"{high * size / (2 * DEEPEST):.3g}"
        )
    return Window(Region(low, high, -high / (2 * min_q), 0.0), min_q)


def window_for(scene: Scene, region: Sequence[float] | None, settings: Settings) -> Window:
    """What the user asked for by a region or a band, or else the default, in the user's units."""
    geometry, size = scene.geometry, scene.frame.size
    circle, min_q = geometry.own_radius(settings), settings.min_q
    if settings.band is not None:
        if region is not None:
            raise InputError("give either a region or a band, but not both")
        low, high = sorted(scene.units.wavenumber("each end of the band", end) for end in settings.band)
        if low == high:
            raise InputError(
                f"the band {' to '.join(map(str, settings.band))} is empty; give two different ends"
            )
        region, min_q, _ = _under(low, high, min_q, size)
    elif region is None:
        region = default_region(geometry.nominal_size, circle, geometry.reach(settings))
        if min_q:
            region = region._replace(im0=max(region.im0, -region.re1 / (2 * min_q)))
    return Window(checked_region(region, size, circle, scene.kind.surroundings.branch_cut), min_q)
