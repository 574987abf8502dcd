"""Real units: lengths, frequencies and wavelengths, and how they relate to k."""

import math
import re
from dataclasses import dataclass
from typing import Any

from scatres.errors import InputError
from scatres.problem.values import finite, positive

# m/s: light in vacuum, and sound in air at 20 °C.
LIGHT_SPEED, SOUND_SPEED = 299_792_458.0, 343.0
# In metres.
LENGTHS = {"km": 1e3, "m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9, "in": 0.0254, "ft": 0.3048}
HERTZ = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9, "THz": 1e12, "PHz": 1e15}
# The frequency of a photon of 1 eV: e/h, which the SI fixes.
ELECTRONVOLT = 1.602176634e-19 / 6.62607015e-34
FREQUENCIES = HERTZ | {"rad/s": 1 / math.tau, "eV": ELECTRONVOLT, "meV": ELECTRONVOLT / 1e3}
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(\S*)\s*")


def _spelt(unit: str) -> str:
    """The table's spelling. Case is free but for an initial m or M, which is milli or mega."""
    unit = unit.replace("µ", "u").replace("μ", "u")
    alike = (name for name in LENGTHS | FREQUENCIES if name.lower() == unit.lower())
    return next((name for name in alike if name[0] == unit[0] or name[0] not in "mM"), unit)


def length_unit(unit: Any) -> str:
    if not isinstance(unit, str) or _spelt(unit) not in LENGTHS:
        raise InputError(
            f"unit is that of the lengths, and must be one of {', '.join(LENGTHS)}, not {unit!r}"
        )
    return _spelt(unit)


def quantity(name: str, text: Any) -> tuple[float, str]:
    """The number and the unit of text such as "2 kHz". The unit is empty if there is none."""
    if not isinstance(text, str):
        return finite(name, text), ""
    match = _QUANTITY.fullmatch(text)
    if not match or _spelt(match[2]) not in ("", *LENGTHS, *FREQUENCIES):
        raise InputError(
            f"{name} must be a number with a unit, such as 200Hz or 1.55um, not {text!r}. "
            f"The units are {', '.join(FREQUENCIES | LENGTHS)}"
        )
    return finite(name, float(match[1])), _spelt(match[2])


@dataclass(frozen=True)
class Units:
    """Any `unit` of length, and the wave: light in a `background` index, or sound of a `wave_speed`."""

    unit: str | None = None
    light: bool = False
    background: float = 1.0
    wave_speed: float = SOUND_SPEED

    @staticmethod
    def checked(unit: Any, light: bool, background: Any, wave_speed: Any) -> "Units":
        if light and wave_speed is not None:
            raise InputError(
                "wave_speed is for sound; with a polarization, give the open medium's background"
            )
        if background is not None and not light:
            raise InputError("background is an index, and needs a polarization; for sound, give a wave_speed")
        if wave_speed is not None and unit is None:
            raise InputError(
                'wave_speed is in m/s, so the lengths need a unit too, such as unit = "mm" or --unit mm'
            )
        return Units(
            None if unit is None else length_unit(unit),
            light,
            1.0 if background is None else positive("background", background),
            SOUND_SPEED if wave_speed is None else positive("wave_speed", wave_speed),
        )

    @property
    def speed(self) -> float:
        """In the open medium, in m/s."""
        return LIGHT_SPEED / self.background if self.light else self.wave_speed

    def frequency(self, k: Any) -> Any:
        """In Hz, of a real k."""
        assert self.unit is not None
        return k * self.speed / (math.tau * LENGTHS[self.unit])

    @property
    def per_micron(self) -> float:
        """The units of length in a micron."""
        return float(self.wavelength(self.wavenumber("a wavelength", "1 um")))

    def wavelength(self, k: Any) -> Any:
        """In the unit, of a real k: in vacuum for light."""
        return math.tau * self.background / k

    def wavenumber(self, name: str, text: Any) -> float:
        """The k of a frequency or a wavelength, such as "2 kHz" or "1.55 um"."""
        number, unit = quantity(name, text)
        if not unit:
            raise InputError(f"{name} needs a unit, such as {number:g}Hz or {number:g}um")
        if self.unit is None:
            raise InputError(
                f'{name} is in {unit}, so the lengths need a unit too; give one, such as unit = "mm" or '
                f"--unit mm"
            )
        if number < 0 or (unit in LENGTHS and not number):
            raise InputError(f"{name} must be positive, not {text!r}")
        if unit in LENGTHS:
            return self.wavelength(number * LENGTHS[unit] / LENGTHS[self.unit])
        return number * FREQUENCIES[unit] / self.frequency(1.0)

    def rate(self, name: str, value: Any) -> float:
        """A rate of a material, as ω/c₀ in 1/length. A plain number is that already."""
        number, unit = quantity(name, value)
        return self.wavenumber(name, value) / self.background if unit else number

    def as_dict(self) -> dict[str, Any]:
        speed = {"background": self.background} if self.light else {"wave_speed": self.wave_speed}
        return {"unit": self.unit, **(speed if self.unit or self.light else {})}

    @staticmethod
    def from_dict(data: dict[str, Any]) -> "Units":
        return Units.checked(
            data.get("unit"), "background" in data, data.get("background"), data.get("wave_speed")
        )

    def described(self) -> str | None:
        """What frequencies are computed from, in words."""
        if self.unit is None:
            return None
        if not self.light:
            return (
                f"lengths are in {self.unit}, and sound travels at {self.wave_speed:g} m/s in the open medium"
            )
        return (
            f"lengths are in {self.unit}, wavelengths are in vacuum, and the open medium has index "
            f"{self.background:g}"
        )


def hertz_unit(frequency: float) -> str:
    """The largest multiple of the hertz in which a frequency is at least 1, up to THz as opticians count."""
    return [name for name, size in HERTZ.items() if size <= max(1, min(frequency, HERTZ["THz"]))][-1]
