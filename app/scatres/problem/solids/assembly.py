"""Solids in space, and the smallest sphere around them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from scatres.problem.array_types import Real
from scatres.problem.geometry.base import Geometry
from scatres.problem.geometry.frame import Frame
from scatres.problem.solids.shapes import Solid

# A point that is outside a sphere by less than this share of the radius is on it.
ON_SPHERE = 1e-10
# The search for the smallest sphere takes about ten steps; rounding must not make it circle for ever.
MOST_STEPS = 200


def _sphere_of_few(points: Real) -> tuple[Real, Real]:
    """The centre of the smallest sphere around five points or fewer, the last of which is on it.

    The points that hold the sphere are returned too.
    """
    candidates = []
    for count in range(1, min(len(points), 4)):
        for chosen in combinations(range(len(points) - 1), count):
            spokes = points[list(chosen)] - points[-1]
            centre = points[-1] + np.linalg.lstsq(spokes, (spokes**2).sum(axis=1) / 2, rcond=1e-9)[0]
            reach = np.linalg.norm(points - centre, axis=1).max() * (1 + count * ON_SPHERE / 10)
            candidates.append((reach, centre, points[[*chosen, -1]]))
    return min(candidates, key=lambda candidate: candidate[0])[1:]


def frame_around(points: Real, origin: Real) -> Frame:
    """The smallest sphere around points that are given relative to `origin`.

    The farthest point joins those that hold the sphere until none is outside (Elzinga and Hearn).
    """
    first = points[0]
    points = points - first
    centre, holding = points[0], points[:1]
    for _ in range(MOST_STEPS):
        distances = np.linalg.norm(points - centre, axis=1)
        if distances.max() <= (1 + ON_SPHERE) * np.linalg.norm(holding - centre, axis=1).max():
            break
        centre, holding = _sphere_of_few(np.vstack([holding, points[distances.argmax()]]))
    size = float(np.linalg.norm(points - centre, axis=1).max())
    middle = first + centre
    x, y, z = (origin + np.where(np.abs(middle) < ON_SPHERE * size, 0, middle)).tolist()
    return Frame(complex(x, y), size, z)


@dataclass(frozen=True)
class Assembly(Geometry):
    """The `solids` of the obstacles, and whether the wave enters each. Where they overlap, the later wins.

    `carves` tells for each whether it is made of the open medium, so that the frame need not hold it.
    """

    solids: Sequence[Solid]
    penetrable: Sequence[bool]
    carves: Sequence[bool] = ()

    @cached_property
    def frame(self) -> Frame:
        carving = {i for i, carves in enumerate(self.carves) if carves}
        bodies = [solid for i, solid in enumerate(self.solids) if i not in carving] or self.solids
        origin = np.array(bodies[0].center)
        return frame_around(np.vstack([body.placed(body.own_points(), origin) for body in bodies]), origin)

    @property
    def nominal_size(self) -> float:
        named = self.solids[0].nominal_size() if len(self.solids) == 1 else None
        return named or self.frame.size

    @property
    def has_walls(self) -> bool:
        return not all(self.penetrable)
