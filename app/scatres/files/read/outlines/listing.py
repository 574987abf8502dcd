"""Points as a file lists them, before they are sorted into outlines."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from scatres.errors import InputError
from scatres.problem.array_types import Real

XY = Real


@dataclass(frozen=True)
class Break:
    """Something between two points that may end an outline, such as an empty line, named by its `cause`.

    A `firm` one is made for that purpose. One with a `fault` is an error unless it does end an outline.
    """

    cause: str
    firm: bool = False
    fault: InputError | None = None


@dataclass(frozen=True)
class Listing:
    """`breaks[i]` stands before `points[i]`, and `place(i)` says where in the file that point is.

    `source` says which columns or keys gave the points, and `notes` what else was done or left out.
    """

    points: XY
    place: Callable[[int], str]
    source: str
    breaks: dict[int, Break] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def error(self, index: int, message: str) -> InputError:
        return InputError(f"{self.place(index)} {message}")


def extent(points: XY) -> float:
    """The longest side of the box around the points."""
    return float(np.ptp(points, axis=0).max())


def distance_from_box(point: XY, points: XY) -> float:
    """How far a point lies outside the box around others."""
    return float(np.maximum(points.min(axis=0) - point, point - points.max(axis=0)).max(initial=0))
