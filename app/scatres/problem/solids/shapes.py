"""Solids: the shapes of obstacles in space."""

import numbers
import re
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
from scipy.spatial.transform import Rotation

from scatres.errors import InputError
from scatres.problem.array_types import Real
from scatres.problem.arrays import reals
from scatres.problem.solids.polyhedra import checked_surface
from scatres.problem.values import finite, positive, store, triple

Triple = tuple[float, float, float]

# Points around a circle that stand for it when the bodies are measured: they follow it to 3e-4 of its radius.
AROUND = 128


def is_whole_brep(text: str) -> bool:
    """Whether a BREP file has all the shapes that it announces. OpenCASCADE would never stop reading."""
    announced = re.search(r"^TShapes (\d+)", text, re.MULTILINE)
    present = re.findall(r"^(?:Ve|Ed|Wi|Fa|Sh|So|CS|Co)\s*$", text, re.MULTILINE)
    ends = re.search(r"\*\s+[-+ie]\d+ \d+[\s\d]*$", text[-200:])
    return bool("CASCADE Topology" in text[:200] and announced and int(announced[1]) == len(present) and ends)


def _rings(radii: Any, heights: Any) -> Real:
    """Points on circles about the z-axis."""
    around = np.outer(radii, np.exp(2j * np.pi * np.arange(AROUND) / AROUND)).ravel()
    return np.column_stack([around.real, around.imag, np.repeat(heights, AROUND)])


def _unit_sphere() -> Real:
    polar = np.linspace(0, np.pi, AROUND // 4 + 1)
    return _rings(np.sin(polar), np.cos(polar))


@dataclass(frozen=True, kw_only=True)
class Solid:
    """A body that is multiplied by `scale`, turned about `axis`, and then moved by `center`.

    Args:
        center: Where the body's own origin goes, as (x, y, z).
        angle: The turn in degrees, counterclockwise as seen from the tip of `axis`.
        axis: The direction about which the body turns, through its own origin. By default it is z.
        scale: A factor on all the body's own lengths.
    """

    center: Triple = (0.0, 0.0, 0.0)
    angle: float = 0.0
    axis: Triple = (0.0, 0.0, 1.0)
    scale: float = 1.0
    # Its own fields that must be positive.
    _lengths: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        store(self, center=triple("center", self.center), axis=triple("axis", self.axis))
        store(self, angle=finite("angle", self.angle))
        store(self, **{name: positive(name, getattr(self, name)) for name in ("scale", *self._lengths)})
        if not any(self.axis):
            raise InputError("axis must be a direction, such as [0, 0, 1], and not zero")

    @property
    def rotation(self) -> Real:
        """The matrix of the turn."""
        direction = np.array(self.axis) / np.linalg.norm(self.axis)
        return Rotation.from_rotvec(self.angle * direction, degrees=True).as_matrix()

    def own_points(self) -> Real:
        """Points of the surface that include the outermost ones, before the body is placed."""
        raise NotImplementedError

    def nominal_size(self) -> float | None:
        """The length by which the solid is usually named, if that is not the radius of its sphere."""
        return None

    def placed(self, points: Real, origin: Any = 0.0, unit: float = 1.0) -> Real:
        """The body's own `points` in their places, measured from `origin` in `unit`s."""
        return (self.scale * points @ self.rotation.T + (np.array(self.center) - origin)) / unit


@dataclass(frozen=True)
class Sphere(Solid):
    """A ball about `center`.

    Args:
        radius: In the problem's unit of length.
        center: Where it is moved to, as (x, y, z).
        angle: By how many degrees it is first turned, counterclockwise as seen from the tip of `axis`.
        axis: The direction about which it is turned.
        scale: The factor on all its lengths.

    Example:
        >>> ball = Sphere(0.5, center=(0, 0, 2))
    """

    radius: float = 1.0
    _lengths = ("radius",)

    def own_points(self) -> Real:
        return self.radius * _unit_sphere()


@dataclass(frozen=True)
class Ellipsoid(Solid):
    """An ellipsoid about `center`.

    Args:
        a: Its semi-axis along x before it is turned, in the problem's unit of length.
        b: That along y.
        c: That along z.
        center: Where it is moved to, as (x, y, z).
        angle: By how many degrees it is first turned, counterclockwise as seen from the tip of `axis`.
        axis: The direction about which it is turned.
        scale: The factor on all its lengths.

    Example:
        >>> egg = Ellipsoid(1, 1, 2)
    """

    a: float
    b: float
    c: float
    _lengths = ("a", "b", "c")

    def own_points(self) -> Real:
        return _unit_sphere() * [self.a, self.b, self.c]


@dataclass(frozen=True)
class Box(Solid):
    """A box about `center`.

    Args:
        size: Its sides along x, y and z, in the problem's unit of length. One number makes a cube.
        center: Where it is moved to, as (x, y, z).
        angle: By how many degrees it is first turned, counterclockwise as seen from the tip of `axis`.
        axis: The direction about which it is turned.
        scale: The factor on all its lengths.

    Example:
        >>> brick = Box((2, 1, 1))
    """

    size: Any = (1.0, 1.0, 1.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        sides = [self.size] * 3 if isinstance(self.size, numbers.Real) else triple("size", self.size)
        store(self, size=tuple(positive("size", side) for side in sides))

    def own_points(self) -> Real:
        return (np.array(list(np.ndindex(2, 2, 2))) - 0.5) * self.size

    def nominal_size(self) -> float:
        return float(self.scale * max(self.size))


@dataclass(frozen=True)
class Cylinder(Solid):
    """A closed cylinder along z, with its middle at `center`.

    Args:
        radius: In the problem's unit of length.
        height: Its whole length.
        center: Where it is moved to, as (x, y, z).
        angle: By how many degrees it is first turned, counterclockwise as seen from the tip of `axis`.
        axis: The direction about which it is turned.
        scale: The factor on all its lengths.

    Example:
        >>> along_x = Cylinder(0.5, 2, angle=90, axis=(0, 1, 0))
    """

    radius: float = 1.0
    height: float = 1.0
    _lengths = ("radius", "height")

    def own_points(self) -> Real:
        return _rings([self.radius] * 2, [-self.height / 2, self.height / 2])


@dataclass(frozen=True)
class Torus(Solid):
    """A ring about the z-axis.

    Args:
        major: The distance from `center` to the middle of the tube, in the problem's unit of length.
        minor: The tube's radius, which must be smaller.
        center: Where it is moved to, as (x, y, z).
        angle: By how many degrees it is first turned, counterclockwise as seen from the tip of `axis`.
        axis: The direction about which it is turned.
        scale: The factor on all its lengths.

    Example:
        >>> ring = Torus(1, 0.4)
    """

    major: float
    minor: float
    _lengths = ("major", "minor")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.minor >= self.major:
            raise InputError(
                f"a torus needs a hole: minor, the tube's radius, is {self.minor:g} and must be less than "
                f"major, which is {self.major:g}"
            )

    def own_points(self) -> Real:
        tube = self.minor * np.exp(1j * np.linspace(-np.pi / 2, np.pi / 2, 9))
        return _rings(self.major + tube.real, tube.imag)


@dataclass(frozen=True)
class Body(Solid):
    """A body of any shape: a closed surface of flat triangles, or a solid from a CAD file.

    Args:
        points: Rows of (x, y, z). They are the polyhedron's vertices; or, with `brep`, points of the
            surface that include the outermost ones.
        triangles: Rows of three indices into `points`, from 0, counterclockwise as seen from outside.
        brep: In place of `triangles`, the text of an OpenCASCADE BREP file.

    A tetrahedron is `Body([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)], [(0, 2, 1), (0, 1, 3), (1, 2, 3),
    (0, 3, 2)])`. `read_case` makes bodies from STEP, BREP and STL files.
    """

    points: Any = field(repr=False)
    triangles: Any = field(default=None, repr=False)
    brep: str | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        points = reals("points", self.points)
        if points.ndim != 2 or points.shape[1] != 3 or len(points) < 4:
            raise InputError(f"points must be four or more rows of (x, y, z), not of shape {points.shape}")
        if (self.triangles is None) == (self.brep is None):
            raise InputError("a solid needs a file, or else points with either triangles or brep")
        if self.brep is not None and not (isinstance(self.brep, str) and is_whole_brep(self.brep)):
            raise InputError(
                "brep must be the whole text of a BREP file; to read a file, give its name as file"
            )
        store(self, points=tuple(map(tuple, points.tolist())))
        if self.triangles is not None:
            store(self, triangles=tuple(map(tuple, checked_surface(points, self.triangles).tolist())))

    def own_points(self) -> Real:
        points = np.array(self.points)
        return points if self.triangles is None else points[np.unique(self.triangles)]


SOLIDS: dict[str, type[Solid]] = {
    "sphere": Sphere,
    "ellipsoid": Ellipsoid,
    "box": Box,
    "cylinder": Cylinder,
    "torus": Torus,
    "solid": Body,
}
