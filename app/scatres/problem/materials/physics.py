"""Boundary conditions and media."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from scatres.errors import InputError
from scatres.problem.kind import Wave
from scatres.problem.materials.fit import model_from
from scatres.problem.materials.permittivity import Dispersion, Permittivity
from scatres.problem.units import Units
from scatres.problem.values import finite_complex, store

# A number, or a function that maps the UFL position x to a UFL expression.
Coefficient = complex | Callable[[Any], Any]

BOUNDARIES = ("hard", "soft", "impedance", "conductor")


@dataclass(frozen=True)
class Wall:
    """u = 0 if `soft`; else ∂u/∂ν + ikβu = 0, where the admittance β is 0 on a hard wall."""

    soft: bool = False
    admittance: complex = 0j


@dataclass(frozen=True)
class Medium:
    """The coefficients of div(a∇u) + k²bu = 0. For Maxwell's equations they are those of TE: a = 1/ε.

    With a `dispersion`, the coefficient that `disperses` follows ε(k), and its field only serves to size the
    cells.
    """

    a: Coefficient = 1 + 0j
    b: Coefficient = 1 + 0j
    dispersion: Dispersion | None = None
    disperses: str = ""

    @property
    def varies(self) -> bool:
        """Whether it is a function of position."""
        return callable(self.a) or callable(self.b)

    def having(self, permittivity: complex) -> "Medium":
        """The dispersive medium with this ε in the place of its own."""
        value = complex(permittivity)
        return replace(self, b=value) if self.disperses == "b" else replace(self, a=1 / value)

    def scaled(self, factor: float) -> "Medium":
        """The uniform medium with this many times its a."""
        dispersion = self.dispersion and Dispersion(
            tuple(c / factor for c in self.dispersion.numerator), self.dispersion.denominator
        )
        return replace(self, a=derived(lambda a: a * factor, self.a), dispersion=dispersion)

    def at(self, k: complex) -> "Medium":
        """The medium as it is at one wavenumber."""
        if self.dispersion is None:
            return self
        return replace(self.having(self.dispersion(k)), dispersion=None, disperses="")


def derived(formula: Callable[..., Any], *inputs: Coefficient) -> Coefficient:
    """A formula of coefficients: a number if they all are, else a function of position."""
    if any(map(callable, inputs)):
        return lambda x: formula(*(value(x) if callable(value) else value for value in inputs))
    return complex(formula(*inputs))


@dataclass(frozen=True, kw_only=True)
class Physics:
    """What something is made of: a boundary condition, or a medium relative to the one outside."""

    boundary: str | None = None
    admittance: complex | None = None
    index: Coefficient | None = None
    density: Coefficient | None = None
    sound_speed: Coefficient | None = None
    permittivity: Coefficient | Permittivity | Mapping[str, Any] | None = None

    def __post_init__(self) -> None:
        if isinstance(self.permittivity, Mapping):
            store(self, permittivity=model_from(self.permittivity))
        for name in ("index", "density", "sound_speed", "permittivity"):
            value = getattr(self, name)
            if (
                not isinstance(value, Permittivity | None)
                and not callable(value)
                and finite_complex(name, value) == 0
            ):
                raise InputError(f"{name} must not be zero")
        if self.index is not None and self.permittivity is not None:
            raise InputError("give either index or permittivity, which is its square, but not both")
        if is_optical(self) and (self.density is not None or self.sound_speed is not None):
            name = "permittivity" if self.index is None else "index"
            raise InputError(f"give either {name}, or density and sound_speed, but not both")
        if is_penetrable(self):
            if self.boundary is not None or self.admittance is not None:
                raise InputError(
                    "a penetrable obstacle has no boundary or admittance; remove one or the other"
                )
            return
        if self.boundary is None:
            store(self, boundary="hard" if self.admittance is None else "impedance")
        if self.boundary not in BOUNDARIES:
            raise InputError(f"boundary must be one of {', '.join(BOUNDARIES)}, not {self.boundary!r}")
        if (self.boundary == "impedance") != (self.admittance is not None):
            raise InputError('boundary = "impedance" and admittance go together; give both or neither')
        if self.admittance is not None:
            finite_complex("admittance", self.admittance)


def is_optical(part: Physics) -> bool:
    return part.index is not None or part.permittivity is not None


def is_penetrable(part: Physics) -> bool:
    return is_optical(part) or part.density is not None or part.sound_speed is not None


def is_open_medium(part: Physics) -> bool:
    """Whether it only carves a hole into earlier obstacles."""
    return (
        is_penetrable(part)
        and not is_optical(part)
        and all(v in (1, None) for v in (part.density, part.sound_speed))
    )


def wall_of(part: Physics, wave: Wave) -> Wall:
    """A conductor holds the tangential E at zero: that is u itself in TM, and its normal derivative in TE."""
    soft = wave.held_by_conductors if part.boundary == "conductor" else part.boundary == "soft"
    return Wall(soft, complex(part.admittance or 0))


def medium_of(part: Physics, wave: Wave, units: Units = Units()) -> Medium:  # noqa: B008 (frozen)
    if not is_optical(part):
        density = 1 if part.density is None else part.density
        speed = 1 if part.sound_speed is None else part.sound_speed
        return Medium(
            derived(lambda rho: 1 / rho, density),
            derived(lambda rho, c: 1 / (rho * c * c), density, speed),
        )
    host = units.background**2
    given: Any = part.permittivity
    if isinstance(given, Permittivity):
        dispersion = given.relative(units)
        if len(dispersion.denominator) > 1:
            return Medium(dispersion=dispersion, disperses=wave.permittivity_in)
        given = given.infinity
    ratio = derived(lambda e: e / host, given if part.index is None else derived(lambda n: n * n, part.index))
    return Medium(b=ratio) if wave.permittivity_in == "b" else Medium(a=derived(lambda e: 1 / e, ratio))
