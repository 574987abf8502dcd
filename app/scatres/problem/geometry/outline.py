"""What all shapes of the plane share: how they are placed, sampled and checked."""

import cmath
import math
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
import shapely

from scatres.errors import InputError
from scatres.problem.array_types import Points, Real
from scatres.problem.geometry.arcs import NEGLIGIBLE, Arc, as_xy, horner, sample, samples_per_arc
from scatres.problem.values import finite, pair, positive, store


@dataclass(frozen=True, kw_only=True)
class Shape:
    """An outline that is multiplied by `scale`, turned by `angle` degrees and then moved by `center`."""

    center: tuple[float, float] = (0.0, 0.0)
    angle: float = 0.0
    scale: float = 1.0
    # Whether the outline encloses a body. If not, it is a screen of no thickness.
    closed: ClassVar[bool] = True
    # Its own fields that must be positive.
    _lengths: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        store(self, center=pair("center", self.center), angle=finite("angle", self.angle))
        store(self, **{name: positive(name, getattr(self, name)) for name in ("scale", *self._lengths)})

    def own_arcs(self) -> list[Arc]:
        """The outline before it is placed."""
        raise NotImplementedError

    def polynomials(self) -> Points | None:
        """The same arcs as rows of coefficients, highest first, if the shape has them: many are then fast."""
        return None

    @cached_property
    def own_points(self) -> Points:
        """A polygon that follows the outline closely before it is placed, without a closing point."""
        table = self.polynomials()
        if table is None:
            return sample(self.own_arcs(), self.closed)
        curved = table[:, :-2].any(axis=1)
        each = samples_per_arc(int(curved.sum())) if curved.any() else 1
        points = horner(table[:, None], np.arange(each) / each)[curved[:, None] | (np.arange(each) == 0)]
        return points if self.closed else np.append(points, table[-1].sum())

    def nominal_size(self) -> float | None:
        """The length by which the shape is usually named, if it has one."""
        return None

    def placement(self, origin: complex, unit: float) -> tuple[complex, complex]:
        """The factor and the shift that place the outline, measured from `origin` in `unit`s."""
        factor = cmath.rect(self.scale / unit, math.radians(self.angle))
        return factor, (complex(*self.center) - origin) / unit

    def placed_points(self, origin: complex = 0j, unit: float = 1.0) -> Points:
        factor, shift = self.placement(origin, unit)
        return factor * self.own_points + shift

    def arcs(self, origin: complex = 0j, unit: float = 1.0) -> list[Arc]:
        """The placed outline, measured from `origin` in `unit`s. A far centre costs no digits."""
        factor, shift = self.placement(origin, unit)
        return [arc.mapped(factor, shift) for arc in self.own_arcs()]

    @cached_property
    def rounding(self) -> float:
        """How far rounding may move a computed point of the outline."""
        return float(np.finfo(float).eps * self.scale * np.abs(self.own_points).max())

    def outline(self) -> Real:
        """Points (x, y) along the outline, for drawing."""
        return as_xy(self.placed_points())

    def _check_simple(self) -> None:
        """Refuse an outline that encloses nothing, or that crosses or touches itself."""
        points = self.own_points
        if not np.isfinite(points).all():
            raise InputError("the outline has points that are not finite; remove or correct them")
        first, extent = points[0], np.abs(points - points[0]).max()
        polygon = shapely.Polygon(as_xy((points - first) / (extent or 1)))
        if polygon.convex_hull.area < NEGLIGIBLE:
            raise InputError("the outline encloses no area: its points lie on one line. Give it a thickness")
        if not polygon.is_valid:
            x, y = map(float, shapely.is_valid_reason(polygon).split("[")[1].rstrip("]").split())
            place = first + extent * complex(x, y)
            raise InputError(self.crossing(f"({place.real:.6g}, {place.imag:.6g})"))

    def crossing(self, place: str) -> str:
        """What to say if the outline crosses itself at a place."""
        return f"the outline crosses or touches itself near {place}; list its points in order, once around"
