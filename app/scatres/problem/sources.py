"""What drives a scattering problem."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from scatres.errors import InputError
from scatres.problem.values import finite, pair, store


@dataclass(frozen=True)
class PlaneWave:
    """exp(ik d·x), travelling in the direction d at `angle` degrees from the x axis."""

    angle: float = 0.0

    def __post_init__(self) -> None:
        store(self, angle=finite("angle", self.angle))


@dataclass(frozen=True)
class PointSource:
    """div(a∇u) + k²bu = -δ at `position`. In the open medium its own field is (i/4) H₀(k |x - position|)."""

    position: tuple[float, float]

    def __post_init__(self) -> None:
        store(self, position=pair("the position of a point source", self.position))


@dataclass(frozen=True)
class NeumannData:
    """a (∂u/∂ν + ikβu) = g on every wall that is not soft, with no incident wave.

    `g(x, normal, k)` is given arrays of shape (2, n) with points of the walls and the normals ν out of the
    obstacles there, and returns n values or one. In the open medium a = 1, and on a hard wall β = 0.
    """

    g: Callable[[Any, Any, Any], Any]

    def __post_init__(self) -> None:
        if not callable(self.g):
            raise InputError("g must be a function of (x, normal, k), such as lambda x, normal, k: normal[0]")


Source = PlaneWave | PointSource | NeumannData
