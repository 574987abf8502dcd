"""What one model is searched and counted in: a box, or the pieces of one around parts that are left out."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from scatres.operator.exterior.hankel import Complex
from scatres.problem.geometry.shapes import as_xy
from scatres.problem.materials.accumulation import overlap
from scatres.problem.region import Region


@dataclass(frozen=True)
class Area:
    pieces: Sequence[Region]

    @cached_property
    def contours(self) -> list[Complex]:
        """The corners of each part of its boundary, which has the area on its left."""
        own = [corners for piece in self.pieces if len(corners := piece.contour())]
        if len(own) < 2:
            return own
        whole = shapely.orient_polygons(shapely.union_all([shapely.Polygon(as_xy(each)) for each in own]))
        rings = shapely.simplify(shapely.get_rings(shapely.get_parts(whole)), 0)
        return [shapely.get_coordinates(ring)[:-1] @ [1, 1j] for ring in rings]

    def encloses(self, k: ArrayLike) -> NDArray[np.bool_]:
        return np.logical_or.reduce([piece.encloses(k) for piece in self.pieces], initial=False)

    def padded(self, margin: float) -> "Area":
        return Area([piece.padded(margin) for piece in self.pieces])

    def within(self, box: Region) -> "Area":
        return Area([shared for piece in self.pieces if (shared := overlap(piece, box))])
