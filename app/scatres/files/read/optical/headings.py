"""What the name of a column says: its quantity and its unit. A name that is not known says nothing."""

import re
from typing import NamedTuple

from scatres.errors import InputError
from scatres.files.read.optical.curves import ALPHA, IM_EPS, RE_EPS, TANGENT, K, N
from scatres.problem.materials.formulas import Real
from scatres.problem.units import FREQUENCIES, LENGTHS, LIGHT_SPEED

WAVELENGTH, FREQUENCY, OMEGA, ENERGY, WAVENUMBER = "wavelength", "frequency", "omega", "energy", "wavenumber"
# Without a unit in the heading, wavelengths are in µm. Ones that all exceed this are more likely in nm.
LONGEST_UNNAMED = 100.0

# Units in lower case: lengths in µm, their inverses in 1/µm, and frequencies as the inverse wavelength.
_LENGTHS = {name: LENGTHS[name] * 1e6 for name in ("m", "cm", "mm", "um", "nm")}
_INVERSES = {
    form.format(name): 1 / size for name, size in _LENGTHS.items() for form in ("1/{}", "{}-1", "/{}")
}
_LENGTHS |= dict.fromkeys(
    ("micron", "microns", "micrometer", "micrometers", "micrometre", "micrometres"), 1.0
)
_LENGTHS |= dict.fromkeys(("nanometer", "nanometers", "nanometre", "nanometres"), 1e-3)
_LENGTHS |= dict.fromkeys(("å", "angstrom", "angstroms"), 1e-4)
_RATES = {name.lower(): size / (LIGHT_SPEED * 1e6) for name, size in FREQUENCIES.items()}
_ENERGIES = {"ev": _RATES["ev"], "mev": _RATES["mev"], "kev": 1e3 * _RATES["ev"]} | _INVERSES
_UNITS = {
    WAVELENGTH: _LENGTHS,
    FREQUENCY: _RATES | _ENERGIES,
    # ω in Hz may be with or without its 2π.
    OMEGA: {"rad/s": _RATES["rad/s"]} | _ENERGIES,
    ENERGY: _ENERGIES,
    WAVENUMBER: _INVERSES,
    ALPHA: _INVERSES,
}
AXES = (WAVELENGTH, FREQUENCY, OMEGA, ENERGY, WAVENUMBER)
_ANY_UNIT = _LENGTHS | _RATES | _ENERGIES

_EPS = "(ε|eps|epsilon|e|(relative)?permittivity|dielectric(constant|function))r?"
_INDEX = "(n|refractiveindex|indexofrefraction)"
_RE, _IM = "(re|real|realpart(of)?)", "(im|imag|imaginary|imaginarypart(of)?)"
# Names without their spaces, brackets and units.
_NAMES = {
    WAVELENGTH: "(vacuum)?(wavelengths?|wl|wvl|wav|wave|lambda|lam|λ|l)(λ|0)?",
    FREQUENCY: "(frequency|freq|f|ν|nu)[fν]?",
    OMEGA: "(angularfrequency|omega|ω)ω?",
    ENERGY: "(photon)?(energy|e|hν|hv|ħω)e?",
    WAVENUMBER: "wavenumbers?",
    N: f"{_RE}?{_INDEX}n?|{_INDEX}({_RE}|')",
    K: f"k|κ|kappa|extinction(coefficient|coeff)?[kκ]?|{_IM}{_INDEX}|{_INDEX}({_IM}|'')",
    ALPHA: "α|alpha|absorptioncoeff(icient)?(α|alpha)?",
    RE_EPS: f"{_RE}{_EPS}|{_EPS}({_RE}|1|')|(?!e$){_EPS}",
    IM_EPS: f"{_IM}{_EPS}|{_EPS}({_IM}|2|''|i)",
    TANGENT: "tan(δ|d|delta)|losstangent",
}
_PLAIN = str.maketrans(
    {"μ": "u", "ϵ": "ε", "′": "'", "’": "'", '"': "''", "^": "", "{": "", "}": "", "−": "-"}
)
# What stands for the unit of a pure number.
_NO_UNIT = ("-", "–", "unitless", "dimensionless")
# A single letter in a title means a quantity only if it is one of these.
_LETTERS = "nkελαω"


def _words(text: str) -> list[str]:
    plain = re.sub(r"\(1\)|\[1\]", "", text.lower().translate(_PLAIN))
    return [word for word in re.findall(r"[^\s()\[\],;:=_#$\\.]+", plain) if word not in _NO_UNIT]


def is_unit(text: str) -> bool:
    """Whether it can stand in a line of units."""
    return all(word in _ANY_UNIT for word in _words(text))


class Column(NamedTuple):
    """The `quantity` is empty if the `name` is not known."""

    name: str
    quantity: str = ""
    unit: str = ""

    @staticmethod
    def named(name: str, below: str = "") -> "Column":
        """Its unit ends the `name`, or stands `below` it."""
        words = _words(name)
        words += [word for word in _words(below) if word not in words]
        if words and words[-1] not in _ANY_UNIT and (after := words[-1].partition("/"))[2] in _ANY_UNIT:
            words[-1:] = after[::2]  # as in λ/nm
        unit = words.pop() if words and words[-1] in _ANY_UNIT else ""
        if unit and words[-1:] in (["in"], ["/"]):
            words.pop()
        bare = "".join(words)
        if not bare and unit:
            return Column(name, WAVELENGTH if unit in _LENGTHS else FREQUENCY, unit)
        fitting = (own for own, pattern in _NAMES.items() if re.fullmatch(pattern, bare))
        # With a unit, n or k is something else: a density, or a wavenumber.
        return Column(name, next((own for own in fitting if own in _UNITS or not unit), ""), unit)

    def _size(self) -> float:
        units = _UNITS[self.quantity]
        if self.unit not in units:
            known = ", ".join(name for name in units if len(name) < 6 and name[0] != "/")
            raise InputError(
                f"the column {self.name!r} needs a unit that suits it, in brackets after its name: one of "
                f"{known.replace('hz', 'Hz').replace('ev', 'eV')}"
            )
        return units[self.unit]

    def values(self, numbers: Real) -> Real:
        """An absorption coefficient comes in 1/µm."""
        return numbers * self._size() if self.quantity in _UNITS else numbers

    def wavelengths(self, numbers: Real) -> Real:
        """In µm, from the numbers of an axis."""
        if numbers.min() <= 0:
            raise InputError(
                f"has the {self.quantity} {numbers.min():g}, which must be positive; remove its row"
            )
        if self.quantity != WAVELENGTH:
            return 1 / self.values(numbers)
        if not self.unit and (numbers.min() > LONGEST_UNNAMED or numbers.max() < 1 / LONGEST_UNNAMED):
            raise InputError(
                f"has wavelengths from {numbers.min():g} to {numbers.max():g}, which hardly are in µm; "
                'name their unit in the heading, such as "wavelength (nm), n, k"'
            )
        return self.values(numbers) if self.unit else numbers


def columns_told(text: str) -> list[Column]:
    """The quantities and units that a free text mentions."""
    columns = (Column.named(word) for word in _words(text) if len(word) > 1 or word in _LETTERS)
    return [column for column in columns if column.quantity]
