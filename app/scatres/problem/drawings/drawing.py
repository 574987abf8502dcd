"""What a gmsh file or a mesh says of the geometry: curves, what lies on either side, and their groups."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev

from scatres.errors import InputError
from scatres.problem.array_types import Indices, Mask, Points, Real
from scatres.problem.geometry.arcs import SAMPLES
from scatres.problem.geometry.network import VOID

# A closed chain: rows of (curve, 0 to follow it or 1 to run against it).
Loop = Indices
Labels = Sequence[Sequence[int]]
Names = Sequence[tuple[int, int, str]]

CURVE, SURFACE, VOLUME = 1, 2, 3
KINDS = {CURVE: "curves", SURFACE: "surfaces", VOLUME: "volumes"}
# Coordinates that were computed, and printed with 16 digits, are off by up to this share of the largest.
NOISE = 4e-15


def place(point: complex) -> str:
    return f"({point.real + 0:.6g}, {point.imag + 0:.6g})"


def area(ring: Points) -> Real:
    """The area inside each polygon along the last axis: negative if it runs clockwise."""
    ring = ring - ring[..., :1]
    return (ring.conj() * np.roll(ring, -1, axis=-1)).imag.sum(axis=-1) / 2


def stacked(blocks: Sequence[Points]) -> Points:
    """Tables of series, one below the other, the shorter series filled with zeros."""
    terms = max(block.shape[1] for block in blocks)
    return np.concatenate([np.pad(block, ((0, 0), (0, terms - block.shape[1]))) for block in blocks])


def flattened(xyz: Real, other_remedy: str = "") -> Points:
    """The points x + iy, if they share one z."""
    if not np.isfinite(xyz).all():
        raise InputError("has coordinates that are not finite; correct them")
    if np.ptp(xyz[:, 2]) > 1e-9 * np.ptp(xyz, axis=0).max():
        raise InputError(
            f"is not flat: z runs from {xyz[:, 2].min():.6g} to {xyz[:, 2].max():.6g}; "
            f"draw it in the xy-plane{other_remedy}"
        )
    return xyz[:, 0] + 1j * xyz[:, 1]


def group_names(labels: Labels, used: Indices, names: Names, dimension: int) -> dict[int, str]:
    """What a message calls each group of the labels that are `used`, by its number."""
    numbers = sorted({number for label in np.unique(used[used != VOID]) for number in labels[label]})
    called = {number: repr(name) for own, number, name in names if own == dimension}
    return {number: called.get(number, str(number)) for number in numbers}


@dataclass(frozen=True, eq=False, repr=False)
class Drawing:
    """Curve i runs between `points[ends[i]]`, off its chord by the Chebyshev series `offsets[i]` in 2t - 1.

    `sides[i]` label what lies on its left and right, and `marks[i]` labels the curve. A label is an index
    into `labels`, which lists numbers of groups; `names` has a (dimension, number, name) for the named ones.
    An `exact` drawing follows the intended curves to `misfit`; any other is a mesh's picture of them.
    A mesh file also has counterclockwise `triangles` of `points`, labelled by `parts`.
    """

    points: Points
    ends: Indices
    offsets: Points
    sides: Indices
    marks: Indices
    labels: Labels
    names: Names = ()
    exact: bool = False
    misfit: float = 0.0
    longest_side: float = 0.0
    triangles: Indices = field(default_factory=lambda: np.zeros((0, 3), int))
    parts: Indices = field(default_factory=lambda: np.zeros(0, int))
    notes: Sequence[str] = ()

    def __repr__(self) -> str:
        return f"<drawing of {len(self.ends)} curves>"

    @cached_property
    def straight(self) -> Mask:
        return np.asarray(~self.offsets.any(axis=1))

    def at(self, curves: Indices, t: Real) -> Points:
        """The points of `curves` (rows) at `t` (columns)."""
        start, end = self.points[self.ends[curves]].T[:, :, None]
        return start + (end - start) * t + chebyshev.chebval(2 * t - 1, self.offsets[curves].T)

    def ring(self, loop: Loop) -> Points:
        """A polygon that follows a loop closely, without its closing point."""
        curves, against = loop.T
        each = max(8, SAMPLES // max(1, int(np.count_nonzero(~self.straight[curves]))))
        points = self.at(curves, np.linspace(0, 1, each + 1))
        points = np.where(against[:, None], points[:, ::-1], points)[:, :-1]
        return points[~self.straight[curves, None] | (np.arange(each) == 0)]

    def line(self, run: Loop) -> Points:
        """The same for a chain that need not close, with its last point."""
        return np.append(self.ring(run), self.points[self.ends[run[-1, 0], 1 - run[-1, 1]]])

    def groups(self, dimension: int) -> dict[int, str]:
        """What to call each group of curves or of surfaces, by its number."""
        used = self.marks if dimension == CURVE else self.sides
        return group_names(self.labels, used, self.names, dimension)
