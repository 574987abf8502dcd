"""Shapes in the plane, and how they lie to each other."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from scatres.errors import InputError
from scatres.problem.array_types import Points
from scatres.problem.geometry.base import Geometry
from scatres.problem.geometry.frame import Frame
from scatres.problem.geometry.meridian import ON_AXIS, WRONG_SIDE, half_frame, unmirrored
from scatres.problem.geometry.network import Network
from scatres.problem.geometry.outline import Shape
from scatres.problem.geometry.overlay import overlay


@dataclass(frozen=True)
class Arrangement(Geometry):
    """The `shapes` of the obstacles, and whether the wave enters each. Where they overlap, the later wins.

    If they are the `meridian` section of a body of revolution, x is r, y is z, and only r ≥ 0 counts.
    """

    shapes: Sequence[Shape]
    penetrable: Sequence[bool]
    meridian: bool = False

    def __post_init__(self) -> None:
        for number, (shape, penetrable) in enumerate(zip(self.shapes, self.penetrable, strict=True), 1):
            if penetrable and not shape.closed:
                raise InputError(
                    f"obstacle {number} is a screen of no thickness, and cannot hold a medium; "
                    "give it a boundary, or draw a closed outline"
                )
        _ = self.network

    def _lines(self, origin: complex, unit: float = 1.0) -> list[Points]:
        lines = [shape.placed_points(origin, unit) for shape in self.shapes]
        return [np.append(z, z[:1]) if s.closed else z for z, s in zip(lines, self.shapes, strict=True)]

    @cached_property
    def frame(self) -> Frame:
        x, y = self.shapes[0].center
        if self.meridian:
            return half_frame(self._lines(complex(0, y)), complex(0, y))
        origin = complex(x, y)
        return Frame.around(np.concatenate([shape.placed_points(origin) for shape in self.shapes]), origin)

    @property
    def nominal_size(self) -> float:
        named = self.shapes[0].nominal_size() if len(self.shapes) == 1 else None
        return named or self.frame.size

    @property
    def has_walls(self) -> bool:
        return any(stretch.wall > 0 for stretch in self.network.stretches)

    def _halves(self) -> list[str]:
        """Notes on the obstacles that cross the axis unevenly. One that has nothing to turn is refused."""
        lines = self._lines(self.frame.center, self.frame.size)
        uneven = unmirrored(lines)
        for i, z in enumerate(lines):
            if np.abs(z.real).max() <= ON_AXIS:
                raise InputError(
                    f"obstacle {i + 1} lies along the axis, where a wire of no thickness scatters no wave; "
                    "give it a radius"
                )
            if i in uneven and z.real.max() <= ON_AXIS:
                raise InputError(f"obstacle {i + 1} lies wholly at r < 0: {WRONG_SIDE}. Mirror it to x > 0")
        return [
            f"obstacle {i + 1} crosses the axis unevenly: its part at r > 0 is turned about the axis, and "
            "its part at r < 0 is not used"
            for i in uneven
        ]

    @cached_property
    def network(self) -> Network:
        """The curves that part two things, in the frame."""
        notes = self._halves() if self.meridian else []
        network = overlay(self.shapes, self.penetrable, self.frame, self.meridian)
        return replace(network, notes=(*notes, *network.notes))
