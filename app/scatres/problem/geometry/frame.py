"""The frame: the coordinates in which the obstacles just fill the unit circle or sphere."""

from dataclasses import dataclass

import numpy as np
import shapely

from scatres.problem.geometry.arcs import NEGLIGIBLE, as_xy


def _middle(points: np.ndarray) -> complex:
    """The centre of the smallest circle around points that span about a unit.

    Shapely's cost is quadratic, so it gets a few points, and then the farthest one until none is outside.
    """
    chosen = points[:: max(1, len(points) // 8)]
    while True:
        circle = shapely.minimum_bounding_circle(shapely.multipoints(as_xy(chosen)))
        middle = complex(*circle.centroid.coords[0])
        farthest = points[np.abs(points - middle).argmax()]
        if abs(farthest - middle) <= np.abs(chosen - middle).max() + NEGLIGIBLE:
            return middle
        chosen = np.append(chosen, farthest)


@dataclass(frozen=True)
class Frame:
    """The smallest circle around the obstacles. Meshes measure from its centre, in units of its radius."""

    center: complex
    size: float
    # The centre's third coordinate, around solids.
    height: float | None = None

    @property
    def origin(self) -> np.ndarray:
        """The centre, with as many coordinates as the mesh has."""
        return np.array([self.center.real, self.center.imag, *([] if self.height is None else [self.height])])

    def place(self, point: complex) -> str:
        """A point of the frame in the user's coordinates, for a message."""
        z = self.center + self.size * point
        x, y = (0.0 if abs(part) < NEGLIGIBLE * self.size else part for part in (z.real, z.imag))
        return f"({x:.6g}, {y:.6g})"

    @staticmethod
    def around(points: np.ndarray, origin: complex = 0j) -> "Frame":
        """The frame of points that are given relative to `origin`."""
        first, extent = points[0], np.abs(points - points[0]).max()
        middle = first + extent * _middle((points - first) / extent)
        return Frame(complex(origin + middle), float(np.abs(points - middle).max()))
