"""The kind of a problem: a wave, in a space, with its surroundings.

Each of the three is chosen once, from the user's words. Later code asks it, and never tests its name.
"""

from collections.abc import Iterable
from typing import NamedTuple

from scatres.errors import InputError


class Wave(NamedTuple):
    """Sound, or light of one `polarization`. `unknown` says what u is, where that needs saying."""

    polarization: str | None = None
    # Whether the field is E itself, by Maxwell's equations.
    vector: bool = False
    # The coefficient that a permittivity gives: a = 1/ε, or b = ε.
    permittivity_in: str = "a"
    # Whether a conductor holds the unknowns at zero, and not their normal derivative.
    held_by_conductors: bool = True
    unknown: str | None = None
    # What a picture calls u.
    symbol: str = "pressure"

    @property
    def light(self) -> bool:
        return self.polarization is not None

    @property
    def components(self) -> int:
        """About how many unknowns there are at a node."""
        return 3 if self.vector else 1


class Space(NamedTuple):
    """The wave lives in so many `dimension`s. If `revolved`, the mesh is a section through an axis."""

    name: str
    dimension: int
    revolved: bool = False
    # The default tolerance.
    tol: float = 1e-6

    @property
    def plane(self) -> bool:
        return self.dimension == 2

    @property
    def mesh_dimension(self) -> int:
        return self.dimension - self.revolved

    @property
    def solid(self) -> bool:
        return self.mesh_dimension == 3


class Surroundings(NamedTuple):
    """What lies beyond the mesh, which ends on a `rim`. A `branch_cut` lies along the negative real axis."""

    rim: str
    branch_cut: bool


SOUND = Wave()
TM = Wave(
    "TM", permittivity_in="b", unknown="E_z, the electric field along the cylinders (TM)", symbol="$E_z$"
)
TE = Wave(
    "TE", held_by_conductors=False, unknown="H_z, the magnetic field along the cylinders (TE)", symbol="$H_z$"
)
VECTOR = Wave("vector", vector=True, symbol="E")

# Each digit costs far more around solids.
PLANE, REVOLVED, SOLID = Space("plane", 2), Space("axisymmetric", 3, True), Space("3d", 3, tol=1e-4)

OPEN_PLANE, OPEN_SPACE = Surroundings("circle", True), Surroundings("sphere", False)

# The light that each space can hold.
LIGHT = {PLANE: (TM, TE), REVOLVED: (VECTOR,), SOLID: ()}


def _chosen[T](key: str, word: object, choices: Iterable[tuple[str | None, T]]) -> T:
    named = dict(choices)
    for name, choice in named.items():
        if isinstance(word, str) and word.strip().lower() == str(name).lower():
            return choice
    *first, last = (f'"{name}"' for name in named)
    raise InputError(f"{key} must be {', '.join(first)} or {last}, not {word!r}")


def space_named(name: object) -> Space:
    return _chosen("space", name, ((space.name, space) for space in LIGHT))


class Kind(NamedTuple):
    wave: Wave
    space: Space
    surroundings: Surroundings

    @staticmethod
    def named(space: object = PLANE.name, polarization: object = None) -> "Kind":
        where, lights = space_named(space), ((wave.polarization, wave) for wave in (TM, TE, VECTOR))
        wave = SOUND if polarization is None else _chosen("polarization", polarization, lights)
        return Kind(wave, where, OPEN_PLANE if where.plane else OPEN_SPACE)


# Every kind that can be solved.
KINDS = [Kind.named(space.name, wave.polarization) for space in LIGHT for wave in (SOUND, *LIGHT[space])]
