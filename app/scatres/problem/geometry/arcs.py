"""Smooth pieces of outlines. Points of the plane are complex numbers x + iy inside the package."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scatres.problem.array_types import Points, Real

Path = Callable[[Real], NDArray[Any]]

# Points on the curved part of an outline in the geometric checks: they follow a circle to 3e-7 of its radius.
SAMPLES = 4096
# A feature smaller than this share of an outline is rounding in its coordinates.
NEGLIGIBLE = 1e-12


@dataclass(frozen=True)
class Arc:
    """A smooth piece of an outline, t ↦ x + iy for t in [0, 1]."""

    at: Path
    straight: bool = False

    @staticmethod
    def line(start: complex, end: complex) -> "Arc":
        return Arc(lambda t: start + (end - start) * t, straight=True)

    @staticmethod
    def part(path: Path, start: float, end: float) -> "Arc":
        return Arc(lambda t: path(start + (end - start) * t))

    def mapped(self, factor: complex, shift: complex) -> "Arc":
        """The image under z ↦ factor z + shift."""
        if self.straight:
            return Arc.line(*(factor * self.at(np.array([0.0, 1.0])) + shift))
        return Arc(lambda t: factor * self.at(t) + shift)


def samples_per_arc(curved: int) -> int:
    """How many points follow each of so many curved arcs. Among thousands, each arc is nearly straight."""
    return max(2, min(16, 16 * SAMPLES // max(1, curved)), SAMPLES // max(1, curved))


def horner(table: Points, t: Real) -> Points:
    """The polynomials whose coefficients lie along the last axis, highest first, at `t`."""
    z = table[..., 0]
    for column in range(1, table.shape[-1]):
        z = z * t + table[..., column]
    return z


def sample(arcs: Sequence[Arc], closed: bool = True) -> Points:
    """A polygon that follows the arcs closely. The end of the last is left out if they are `closed`."""
    each = samples_per_arc(sum(not arc.straight for arc in arcs))
    curved = np.arange(each) / each
    pieces = [arc.at(curved[:1] if arc.straight else curved) for arc in arcs]
    return np.concatenate(pieces if closed else [*pieces, arcs[-1].at(np.ones(1))])


def as_xy(points: Points) -> Real:
    return np.stack([points.real, points.imag], axis=-1)
