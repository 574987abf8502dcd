"""The shapes of the plane: outlines of bodies, and thin screens."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from scatres.errors import InputError
from scatres.problem.array_types import Points, Real
from scatres.problem.geometry.arcs import NEGLIGIBLE, Arc
from scatres.problem.geometry.arcs import as_xy as as_xy
from scatres.problem.geometry.outline import Shape
from scatres.problem.values import finite, pair, positive, store


@dataclass(frozen=True)
class Disk(Shape):
    """A disk about `center`.

    Args:
        radius: In the problem's unit of length.
        center: Where it is moved to, as (x, y).
        angle: By how many degrees it is first turned, counterclockwise.
        scale: The factor on all its lengths.

    Example:
        >>> rod = Disk(0.3, center=(1, 0))
    """

    radius: float = 1.0
    _lengths = ("radius",)

    def own_arcs(self) -> list[Arc]:
        return [Arc(lambda t: self.radius * np.exp(2j * np.pi * t))]


@dataclass(frozen=True)
class Ellipse(Shape):
    """An ellipse about `center`.

    Args:
        a: Its semi-axis along x, before it is turned.
        b: Its semi-axis along y.
        center: Where it is moved to, as (x, y).
        angle: By how many degrees it is first turned, counterclockwise.
        scale: The factor on all its lengths.

    Example:
        >>> oval = Ellipse(2, 1, angle=30)
    """

    a: float
    b: float
    _lengths = ("a", "b")

    def own_arcs(self) -> list[Arc]:
        return [Arc.part(lambda t: self.a * np.cos(t) + 1j * self.b * np.sin(t), 0, 2 * np.pi)]


@dataclass(frozen=True)
class Kite(Shape):
    """The kite (cos t + 0.65 cos 2t - 0.65, 1.5 sin t).

    Args:
        center: Where it is moved to, as (x, y).
        angle: By how many degrees it is first turned, counterclockwise.
        scale: The factor on all its lengths.

    Example:
        >>> kite = Kite(scale=0.5)
    """

    def own_arcs(self) -> list[Arc]:
        return [Arc.part(lambda t: np.cos(t) + 0.65 * np.cos(2 * t) - 0.65 + 1.5j * np.sin(t), 0, 2 * np.pi)]


def _sides(points: Sequence[complex]) -> list[Arc]:
    return [Arc.line(start, end) for start, end in pairwise([*points, points[0]])]


@dataclass(frozen=True)
class Square(Shape):
    """The unit square (-1/2, 1/2)².

    Args:
        center: Where it is moved to, as (x, y).
        angle: By how many degrees it is first turned, counterclockwise.
        scale: The factor on all its lengths.

    Example:
        >>> diamond = Square(scale=2, angle=45)
    """

    def own_arcs(self) -> list[Arc]:
        return _sides([-0.5 - 0.5j, 0.5 - 0.5j, 0.5 + 0.5j, -0.5 + 0.5j])

    def nominal_size(self) -> float:
        return self.scale


@dataclass(frozen=True)
class LShape(Square):
    """The unit square without its upper right quarter.

    Args:
        center: Where it is moved to, as (x, y).
        angle: By how many degrees it is first turned, counterclockwise.
        scale: The factor on all its lengths.

    Example:
        >>> bracket = LShape(scale=2)
    """

    def own_arcs(self) -> list[Arc]:
        return _sides([-0.5 - 0.5j, 0.5 - 0.5j, 0.5, 0, 0.5j, -0.5 + 0.5j])


def _checked_points(points: Any) -> Points:
    try:
        given = list(points)
    except TypeError:
        raise InputError(f"points must be a sequence of (x, y), not {points!r}") from None
    # Checking each of many points by itself takes seconds, so that is only done to name a faulty one.
    with suppress(TypeError, ValueError, OverflowError):
        kinds = {type(value) for point in given for value in point}
        if kinds <= {float, int, np.float64} and np.isfinite(xy := np.array(given, float)).all():
            x, y = xy.T
            return x + 1j * y
    return np.array([complex(*pair(f"point {i}", point)) for i, point in enumerate(given, 1)])


@dataclass(frozen=True)
class Polygon(Shape):
    """The polygon through some points. Thousands along a smooth outline cost no more than its shape does.

    Args:
        points: A sequence of (x, y), once around in either direction. The first may be repeated at the end.
        center: Where it is moved to, as (x, y).
        angle: By how many degrees it is first turned, counterclockwise.
        scale: The factor on all its lengths.

    Example:
        >>> wedge = Polygon([(0, 0), (2, 0), (0, 1)])
    """

    points: Any

    def __post_init__(self) -> None:
        super().__post_init__()
        z = _checked_points(self.points)
        if len(z):
            z = z[np.abs(z - np.roll(z, -1)) > NEGLIGIBLE * np.abs(z - z[0]).max()]
        if len(z) < 3:
            raise InputError(f"an outline needs at least 3 different points, and this has {len(z)}")
        store(self, points=tuple(zip(z.real.tolist(), z.imag.tolist(), strict=True)))
        self._check_simple()

    def own_arcs(self) -> list[Arc]:
        return _sides([complex(*point) for point in self.points])

    @cached_property
    def vertices(self) -> Points:
        return np.array(self.points) @ [1, 1j]

    def polynomials(self) -> Points:
        return np.column_stack([np.roll(self.vertices, -1) - self.vertices, self.vertices])


@dataclass(frozen=True)
class Curve(Shape):
    """A closed curve that a function gives.

    Args:
        function: Maps t, a number or an array, to (x, y).
        period: The range of t, from 0, after which the curve closes.
        corners: The values of t at which it is not smooth. Those that are left out are searched for.
        center: Where it is moved to, as (x, y).
        angle: By how many degrees it is first turned, counterclockwise.
        scale: The factor on all its lengths.

    Example:
        >>> egg = Curve(lambda t: (np.cos(t), np.sin(t) * (1 + 0.2 * np.cos(t))))
    """

    function: Callable[[Any], Any]
    period: float = 2 * math.pi
    corners: Sequence[float] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        if not callable(self.function):
            raise InputError("a curve needs a function that maps t to (x, y)")
        period = positive("period", self.period)
        corners = sorted({finite("a corner", t) % period for t in self.corners} - {0.0})
        store(self, period=period, corners=tuple(corners))
        points = self._path(np.linspace(0, period, 17))
        gap = abs(points[-1] - points[0])
        if gap > NEGLIGIBLE * np.abs(points).max():
            raise InputError(
                f"the curve does not close: its ends, at t = 0 and t = {period:.6g}, are {gap:.3g} apart. "
                "Give its period"
            )
        self._check_simple()

    def _path(self, t: Real) -> Points:
        try:
            x, y = self.function(t.ravel())
        except (TypeError, ValueError):  # a function written for one t at a time
            x, y = np.transpose([pair("a point of the curve", self.function(s)) for s in t.ravel().tolist()])
        return (np.asarray(x, float) + 1j * np.asarray(y, float)).reshape(t.shape)

    def own_arcs(self) -> list[Arc]:
        return [Arc.part(self._path, *span) for span in pairwise([0.0, *self.corners, self.period])]


@dataclass(frozen=True)
class Polyline(Shape):
    """A screen of no thickness, along straight lines. It may cross itself and other obstacles.

    Args:
        points: A sequence of two or more (x, y), from one tip to the other.
        center: Where it is moved to, as (x, y).
        angle: By how many degrees it is first turned, counterclockwise.
        scale: The factor on all its lengths.

    Example:
        >>> plate = Polyline([(-1, 0), (1, 0)])
    """

    points: Any
    closed = False

    def __post_init__(self) -> None:
        super().__post_init__()
        z = _checked_points(self.points)
        if len(z):
            z = z[np.append(True, np.abs(np.diff(z)) > NEGLIGIBLE * np.abs(z - z[0]).max())]
        if len(z) < 2:
            raise InputError(f"a polyline needs at least 2 different points, and this has {len(z)}")
        store(self, points=tuple(zip(z.real.tolist(), z.imag.tolist(), strict=True)))

    def own_arcs(self) -> list[Arc]:
        return [Arc.line(complex(*start), complex(*end)) for start, end in pairwise(self.points)]

    def polynomials(self) -> Points:
        z = np.array(self.points) @ [1, 1j]
        return np.column_stack([np.diff(z), z[:-1]])


@dataclass(frozen=True)
class CircularArc(Shape):
    """A screen of no thickness, on a circle about `center`.

    Args:
        radius: The circle's, in the problem's unit of length.
        start: The angle of its first tip, in degrees from the x axis.
        stop: That of its second tip, which it reaches counterclockwise.
        center: Where it is moved to, as (x, y).
        angle: By how many degrees it is first turned, counterclockwise.
        scale: The factor on all its lengths.

    Example:
        >>> split_ring = CircularArc(1, start=10, stop=350)
    """

    radius: float
    start: float
    stop: float
    closed = False
    _lengths = ("radius",)

    def __post_init__(self) -> None:
        super().__post_init__()
        store(self, start=finite("start", self.start), stop=finite("stop", self.stop))
        if not 0 < self._span <= 360:
            raise InputError(
                f"an arc from start = {self.start:g} to stop = {self.stop:g} must turn by more than 0 and "
                "at most 360 degrees, counterclockwise"
            )

    @property
    def _span(self) -> float:
        return self.stop - self.start + (360 if self.stop < self.start else 0)

    def own_arcs(self) -> list[Arc]:
        start, stop = math.radians(self.start), math.radians(self.start + self._span)
        return [Arc.part(lambda t: self.radius * np.exp(1j * t), start, stop)]


# The shapes by their names in a case file.
SHAPES: dict[str, type[Shape]] = {
    "disk": Disk,
    "square": Square,
    "lshape": LShape,
    "kite": Kite,
    "ellipse": Ellipse,
    "polygon": Polygon,
    "polyline": Polyline,
    "arc": CircularArc,
}
