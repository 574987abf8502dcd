"""What a Problem and a MeshProblem both say besides their geometry: the space, the wave and the units."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from scatres.errors import InputError
from scatres.problem.kind import LIGHT, Kind
from scatres.problem.materials.physics import Physics, is_open_medium, is_optical, is_penetrable
from scatres.problem.units import Units
from scatres.problem.values import store


def _check_light(kind: Kind, parts: Sequence[Physics]) -> None:
    wave, lights = kind.wave, LIGHT[kind.space]
    conductors = any(part.boundary == "conductor" for part in parts)
    if not lights and (wave.light or conductors or any(map(is_optical, parts))):
        raise InputError(
            'space = "3d" is for sound: give a medium its density and sound_speed. Light is solved in the '
            'plane, and on bodies of revolution with space = "axisymmetric"'
        )
    options = "polarization = " + " or ".join(f'"{light.polarization}"' for light in lights)
    if not wave.light and any(map(is_optical, parts)):
        name = "an index" if any(part.index is not None for part in parts) else "a permittivity"
        raise InputError(f"{name} needs a polarization: set {options}")
    if not wave.light and conductors:
        raise InputError(f"a conductor needs a polarization: set {options}")
    if wave.light and wave not in lights:
        other = next(space.name for space in LIGHT if wave in LIGHT[space])
        raise InputError(
            f'polarization = "{wave.polarization}" goes with space = "{other}"; here, set {options}'
        )
    for part in parts if wave.vector else ():
        acoustic = is_penetrable(part) and not is_optical(part) and not is_open_medium(part)
        if acoustic or part.boundary not in (None, "conductor"):
            raise InputError(
                "for Maxwell's equations each obstacle needs an index, a permittivity or "
                'boundary = "conductor"; hard, soft, impedance and density are for sound'
            )


@dataclass(frozen=True, kw_only=True, eq=False)
class Statement:
    space: str = "plane"
    unit: str | None = None
    wave_speed: float | None = None
    background: float | None = None
    # What the reader of a file has to tell, such as what it read. A result shows these among its notes.
    notes: tuple[str, ...] = field(default=(), compare=False, repr=False)

    def __getstate__(self) -> dict[str, object]:
        """The scene holds closures, which cannot be sent to another rank. It is made again there."""
        return {name: value for name, value in vars(self).items() if name != "scene"}

    def _settle(self, polarization: str | None, parts: Sequence[Physics]) -> tuple[Kind, Units]:
        """Check these fields against the `parts`, and store them as they are spelt here."""
        kind = Kind.named(self.space, polarization)
        _check_light(kind, parts)
        units = Units.checked(self.unit, kind.wave.light, self.background, self.wave_speed)
        store(self, space=kind.space.name, polarization=kind.wave.polarization)
        store(self, unit=units.unit, notes=tuple(self.notes))
        return kind, units
