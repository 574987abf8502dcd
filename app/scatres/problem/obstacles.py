"""Obstacles, and the problem that they make together."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from scatres.errors import InputError
from scatres.problem.geometry.arrangement import Arrangement
from scatres.problem.geometry.base import Geometry
from scatres.problem.geometry.shapes import Shape
from scatres.problem.kind import Space
from scatres.problem.materials.physics import Physics, is_open_medium, is_penetrable
from scatres.problem.scene import Scene
from scatres.problem.solids.assembly import Assembly
from scatres.problem.solids.shapes import Solid
from scatres.problem.statement import Statement
from scatres.problem.values import store


@dataclass(frozen=True)
class Obstacle(Physics):
    """A shape, and what it is made of: a wall that no wave enters, or a medium. By default it is a hard wall.

    A medium's value is a number, complex for loss, or a function from the UFL position x to a UFL expression.

    Args:
        shape: A shape of the plane, a thin screen or a solid.
        boundary: "hard" (∂u/∂ν = 0), "soft" (u = 0), "impedance", or for light "conductor".
        admittance: The β of an impedance wall, ∂u/∂ν + ikβu = 0. Re β > 0 absorbs.
        index: The refractive index. Im n > 0 absorbs.
        permittivity: Its square, or a dict with the keys `infinity`, `drude` and `lorentz` as in a case file.
        density: For sound, relative to the open medium's.
        sound_speed: For sound, relative to the open medium's. Im c < 0 absorbs.

    Example:
        >>> rod = Obstacle(Disk(0.3), index=3.4)
    """

    shape: Shape | Solid

    def __post_init__(self) -> None:
        if not isinstance(self.shape, Shape | Solid):
            raise InputError(f"an obstacle needs a shape, such as Polygon(points), not {self.shape!r}")
        super().__post_init__()


@dataclass(frozen=True)
class Problem(Statement):
    """Obstacles in an open medium. Where they overlap, the later one wins.

    Args:
        obstacles: One or more `Obstacle`s.
        polarization: For light: in the plane "TM" (u is E_z) or "TE" (u is H_z); on a body of revolution
            "vector". Without one the wave is sound, and u is the pressure.
        space: "plane"; "axisymmetric", in which the shapes give (r, z) and are turned about the z-axis; or
            "3d", for solids.
        unit: That of every length, such as "mm" or "um". Results then have frequencies and wavelengths.
        wave_speed: For sound, its speed in the open medium in m/s; 343 if not given.
        background: For light, the index of the open medium; 1 if not given.

    Example:
        >>> ball = Problem([Obstacle(Disk(20))], space="axisymmetric", unit="mm")
    """

    obstacles: Sequence[Obstacle]
    polarization: str | None = None

    def __post_init__(self) -> None:
        given = self.obstacles
        if not isinstance(given, Sequence) or not given or not all(isinstance(o, Obstacle) for o in given):
            raise InputError("a problem needs a list of one or more obstacles, such as [Obstacle(Disk())]")
        store(self, obstacles=tuple(given))
        _ = self.scene

    def _geometry(self, space: Space) -> Geometry:
        penetrable = tuple(map(is_penetrable, self.obstacles))
        shapes = tuple(o.shape for o in self.obstacles if isinstance(o.shape, Shape))
        solids = tuple(o.shape for o in self.obstacles if isinstance(o.shape, Solid))
        if solids and not space.solid:
            raise InputError(f'a {type(solids[0]).__name__} is a solid; set space = "3d"')
        if shapes and space.solid:
            raise InputError(
                f'a {type(shapes[0]).__name__} is a shape of the plane; with space = "3d" give solids, or '
                'turn it about the z-axis with space = "axisymmetric"'
            )
        if solids:
            return Assembly(solids, penetrable, tuple(map(is_open_medium, self.obstacles)))
        return Arrangement(shapes, penetrable, meridian=space.revolved)

    @cached_property
    def scene(self) -> Scene:
        kind, units = self._settle(self.polarization, self.obstacles)
        return Scene.of(self, kind, self._geometry(kind.space), self.obstacles, units)
