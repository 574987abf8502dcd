"""Rectangles of the complex plane, and their contours."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scatres.errors import InputError
from scatres.problem.values import finite

# Contours pass k = 0, the branch point, at this distance in units of 1/size. The lowest resonance of an
# air bubble in water is 50 times farther out, and k² is still 1e5 times above rounding in S¹.
NOTCH = 1e-4
# A mode grows by exp(|Im k| size) across the obstacles; past this its square exceeds 1/ε of double precision.
DEEPEST = 18.0
# The default region spans this many radians of phase over the obstacles' size, as the paper's does.
DEFAULT_SPAN = 4.0
# If a mode grows by more than e to this power up to Γ_R, a fixed mesh's reflections can pass for resonances.
SAFE_GROWTH = 3.0
# A default region takes this share of such limits, so that its far corner is within them after rounding.
SHARE = 2 / 3


class Region(NamedTuple):
    """The wavenumbers with re0 ≤ Re k ≤ re1 and im0 ≤ Im k ≤ im1."""

    re0: float
    re1: float
    im0: float
    im1: float

    @staticmethod
    def around(regions: Iterable["Region"]) -> "Region":
        re0, re1, im0, im1 = zip(*regions, strict=True)
        return Region(min(re0), max(re1), min(im0), max(im1))

    @property
    def width(self) -> float:
        return self.re1 - self.re0

    @property
    def height(self) -> float:
        return self.im1 - self.im0

    @property
    def middle(self) -> complex:
        return complex(self.re0 + self.re1, self.im0 + self.im1) / 2

    @property
    def reach(self) -> float:
        """The largest |k|."""
        return abs(complex(max(-self.re0, self.re1), max(-self.im0, self.im1)))

    def scaled(self, factor: float) -> "Region":
        return Region(*(factor * edge for edge in self))

    def padded(self, margin: float) -> "Region":
        return Region(self.re0 - margin, self.re1 + margin, self.im0 - margin, self.im1 + margin)

    def halves(self, share: float = 0.5) -> tuple["Region", "Region"]:
        """The two parts on either side of a cut across the longer side."""
        if self.width >= self.height:
            cut = self.re0 + share * self.width
            return self._replace(re1=cut), self._replace(re0=cut)
        cut = self.im0 + share * self.height
        return self._replace(im1=cut), self._replace(im0=cut)

    def holds(self, k: ArrayLike, slack: ArrayLike = 0.0) -> NDArray[np.bool_]:
        """Which of `k` lie in the rectangle or within `slack` of it."""
        z, slack = np.asarray(k), np.asarray(slack)
        return (np.abs(z.real - self.middle.real) - self.width / 2 <= slack) & (
            np.abs(z.imag - self.middle.imag) - self.height / 2 <= slack
        )

    def encloses(self, k: ArrayLike) -> NDArray[np.bool_]:
        """Which of `k` lie inside `contour()`."""
        z = np.asarray(k)
        return self.holds(z) & ((z.real > NOTCH) | (z.imag < -NOTCH))

    def contour(self) -> NDArray[np.complex128]:
        """The corners of the boundary, counterclockwise, in scaled units.

        The quadrant Re k < NOTCH, Im k > -NOTCH is cut away: it holds the branch cut. Nothing may be left.
        """
        re0, re1, im0, im1 = self
        corners = [(re0, im0), (re1, im0), (re1, im1), (re0, im1)]
        if re0 < NOTCH and im1 > -NOTCH:
            if re1 <= NOTCH:
                corners = [(re0, im0), (re1, im0), (re1, -NOTCH), (re0, -NOTCH)] if im0 < -NOTCH else []
            elif im0 >= -NOTCH:
                corners = [(NOTCH, im0), (re1, im0), (re1, im1), (NOTCH, im1)]
            else:
                corners[3:] = [(NOTCH, im1), (NOTCH, -NOTCH), (re0, -NOTCH)]
        return np.array([complex(*corner) for corner in corners], complex)


def safe_depth(size: float, circle: float | None) -> float:
    """The |Im k| to which a prescribed circle around obstacles of radius `size` adds no false values."""
    return np.inf if circle is None else SAFE_GROWTH / (circle - size)


def default_region(size: float, circle: float | None = None, reach: float = np.inf) -> Region:
    """The region for obstacles of radius `size`, within what a prescribed `circle` and cells allow.

    `circle` is its radius, and `reach` the largest |k| that the cells resolve.
    """
    span = min(DEFAULT_SPAN / size, SHARE * reach)
    depth = min(span, SHARE * safe_depth(size, circle))
    return Region(0.0, float(f"{span:.2g}"), -float(f"{depth:.2g}"), 0.0)


def checked_region(
    edges: Sequence[float], size: float, circle: float | None = None, branch_cut: bool = True
) -> Region:
    """The region that a user gave, for `size` and `circle` as above, if it can be searched.

    Only the plane has a `branch_cut`.
    """
    if isinstance(edges, str) or not hasattr(edges, "__len__") or len(edges) != 4:
        raise InputError(f"region must be four numbers RE0 RE1 IM0 IM1, such as 0 4 -4 0, not {edges!r}")
    region = Region(*(finite("each edge of the region", edge) for edge in edges))
    name = "the region " + " ".join(f"{edge:g}" for edge in region)
    if region.width <= 0 or region.height <= 0:
        raise InputError(f"{name} is empty; give RE0 < RE1 and IM0 < IM1, such as 0 4 -4 0")
    if branch_cut and region.re0 < 0 and region.im1 * size > -NOTCH:
        raise InputError(
            f"{name} reaches the branch cut on the negative real axis; start it at Re k = 0, or end it below"
        )
    if -region.im0 * size > DEEPEST:
        raise InputError(
            f"{name} is too deep for double precision: around obstacles of radius {size:.3g}, "
            f"keep Im k above {-DEEPEST / size:.3g}"
        )
    if circle is not None and -region.im0 * circle > DEEPEST:
        raise InputError(
            f"{name} is too deep for double precision in the mesh's circle of radius {circle:.3g}; keep Im k "
            f"above {-DEEPEST / circle:.3g}, or leave --degree out so that a tight circle is drawn"
        )
    if region.reach * size < 10 * NOTCH:
        raise InputError(
            f"{name} is too close to the branch point k = 0 for obstacles of radius {size:.3g}; check the "
            f"units: resonances usually start near |k| = {1 / size:.2g}"
        )
    return region
