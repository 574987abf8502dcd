"""What drives a scattering problem."""

import math
from collections.abc import Callable, Sized
from dataclasses import dataclass
from typing import Any

from scatres.errors import InputError
from scatres.problem.kind import Kind
from scatres.problem.values import finite, finite_complex, pair, store, triple

# The θ and φ components of the electric field: in the plane of incidence, and across it.
E_FIELDS = {"p": (1 + 0j, 0j), "s": (0j, 1 + 0j)}
ONLY_IN_PLANE = (
    "a point source is solved in the plane only; around a body of revolution or a solid, send a plane wave, "
    "let a small sphere pulsate with NeumannData, or for light take a dipole"
)


def _e_field(given: Any) -> tuple[complex, complex]:
    if isinstance(given, str) and given.lower() in E_FIELDS:
        return E_FIELDS[given.lower()]
    if not isinstance(given, str) and hasattr(given, "__iter__") and len(parts := list(given)) == 2:
        first, second = (finite_complex("each component of e_field", part) for part in parts)
        if length := math.hypot(abs(first), abs(second)):
            return first / length, second / length
    raise InputError(f'e_field must be "p", "s" or a mixture (p, s) such as (1, 1j), not {given!r}')


@dataclass(frozen=True)
class PlaneWave:
    """exp(ik d·x), of unit amplitude, travelling in the direction d.

    Attributes:
        angle: In degrees. In the plane, that of d from the x-axis. In space, its polar angle θ from the
            z-axis, so that the default wave runs up the axis.
        phi: In space, the azimuth of d in degrees.
        e_field: For Maxwell's equations: "p" (the default) puts E in the plane of d and the z-axis, and "s"
            across it. Two numbers mix the two, and (1, 1j) is circular. For the default d, "p" is along x.

    Example:
        >>> from_the_side = PlaneWave(angle=90, phi=180, e_field="s")
    """

    angle: float = 0.0
    phi: float = 0.0
    e_field: Any = None

    def __post_init__(self) -> None:
        store(self, angle=finite("angle", self.angle), phi=finite("phi", self.phi))
        if self.e_field is not None:
            store(self, e_field=_e_field(self.e_field))


@dataclass(frozen=True)
class PointSource:
    """div(a∇u) + k²bu = -δ, in the plane. In the open medium its own field is (i/4) H₀(k |x - position|).

    Attributes:
        position: (x, y), in the open medium or in a uniform one with no dispersion.

    Example:
        >>> beside = PointSource((2, 0))
    """

    position: tuple[float, float]

    def __post_init__(self) -> None:
        if isinstance(self.position, Sized) and len(self.position) > 2 and not isinstance(self.position, str):
            raise InputError(f"the position must be two numbers: {ONLY_IN_PLANE}")
        store(self, position=pair("the position of a point source", self.position))


@dataclass(frozen=True)
class Dipole:
    """An electric dipole, for Maxwell's equations: curl curl E - k²εE = √(6π) δ `direction`.

    With that strength its power in the open medium alone is 1, so that its power is its Purcell factor.

    Attributes:
        position: (x, y, z), on or off the axis, in the open medium or in a uniform one with no loss.
        direction: (x, y, z), of any length; by default along the axis.

    Example:
        >>> above = Dipole((0, 0, 45), direction=(1, 0, 0))
    """

    position: tuple[float, float, float]
    direction: tuple[float, float, float] = (0.0, 0.0, 1.0)

    def __post_init__(self) -> None:
        direction = triple("the direction of a dipole", self.direction)
        if not (length := math.hypot(*direction)):
            raise InputError("the direction of a dipole must not be zero")
        store(self, position=triple("the position of a dipole", self.position))
        store(self, direction=tuple(part / length for part in direction))


@dataclass(frozen=True)
class NeumannData:
    """a (∂u/∂ν + ikβu) = g on every wall that is not soft, with no incident wave.

    In the open medium a = 1, and on a hard wall β = 0.

    Attributes:
        g: A function of (x, normal, k). It is given arrays of shape (2, n) in the plane, and (3, n) in space,
            with points of the walls and the normals ν out of the obstacles there, and returns n values or
            one. On a body of revolution too, these are x, y and z, and g may depend on the azimuth.

    Example:
        >>> shaken_along_x = NeumannData(lambda x, normal, k: normal[0])
    """

    g: Callable[[Any, Any, Any], Any]

    def __post_init__(self) -> None:
        if not callable(self.g):
            raise InputError("g must be a function of (x, normal, k), such as lambda x, normal, k: normal[0]")


Source = PlaneWave | PointSource | Dipole | NeumannData


def checked_source(source: Any, kind: Kind) -> Source:
    """The source, by default a plane wave, if it suits that `kind` of problem."""
    source = PlaneWave() if source is None else source
    if not isinstance(source, Source):
        raise InputError(
            f"source must be a PlaneWave, a PointSource, a Dipole or NeumannData, not {source!r}"
        )
    if isinstance(source, PointSource) and not kind.space.plane:
        raise InputError(ONLY_IN_PLANE)
    if isinstance(source, NeumannData) and kind.wave.vector:
        raise InputError(
            "Neumann data are for scalar waves; for Maxwell's equations, take a PlaneWave or a Dipole"
        )
    if isinstance(source, Dipole) and not kind.wave.vector:
        raise InputError(
            'a dipole is for Maxwell\'s equations, with polarization = "vector" and space = "axisymmetric"; '
            "in the plane, take a point source"
        )
    if isinstance(source, PlaneWave):
        if source.phi and kind.space.plane:
            raise InputError("a direction in the plane is one angle; leave phi out")
        if source.e_field is not None and not kind.wave.vector:
            raise InputError('e_field goes with polarization = "vector"; this wave is a scalar')
    return source
