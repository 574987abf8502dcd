"""A permittivity that depends on the frequency: a sum of Drude and Lorentz terms."""

from collections.abc import Mapping, Sequence
from dataclasses import MISSING, asdict, dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.polynomial import Polynomial

from scatres.errors import InputError
from scatres.problem.units import Units, quantity
from scatres.problem.values import finite, positive, store

if TYPE_CHECKING:
    from scatres.problem.materials.fit import Source

# A number in 1/length, or text such as "9 eV".
Rate = float | str
# The units of a table: wavelengths in µm, in vacuum.
MICRONS = Units("um", light=True)


def _rate(name: str, value: Any, may_vanish: bool = False) -> Rate:
    number, unit = quantity(name, value)
    if number < 0 or not (number or may_vanish):
        hint = "; loss is a positive damping here, since time goes as exp(-iωt)" if may_vanish else ""
        raise InputError(f"{name} must be positive, not {value!r}{hint}")
    return value if unit else number


@dataclass(frozen=True)
class Drude:
    """The term -plasma² / (w² + i damping w) of free electrons."""

    plasma: Rate
    damping: Rate = 0.0

    def __post_init__(self) -> None:
        store(self, plasma=_rate("plasma", self.plasma), damping=_rate("damping", self.damping, True))


@dataclass(frozen=True)
class Lorentz:
    """The term strength · center² / (center² - w² - i damping w) of bound charges."""

    strength: float
    center: Rate
    damping: Rate = 0.0

    def __post_init__(self) -> None:
        store(self, strength=finite("strength", self.strength), center=_rate("center", self.center))
        store(self, damping=_rate("damping", self.damping, True))


def built(kind: Any, name: str, table: Any) -> Any:
    """The dataclass `kind` from the keys of a case's `table`."""
    if isinstance(table, kind):
        return table
    keys = [key.name for key in fields(kind) if key.compare and key.init]
    if not isinstance(table, Mapping):
        raise InputError(f"{name} must be a table with the keys {', '.join(keys)}, not {table!r}")
    for key in table.keys() - {key.name for key in fields(kind) if key.init}:
        raise InputError(f"{name} has no key {key!r}; it takes {', '.join(keys)}")
    for key in fields(kind):
        if key.default is MISSING and key.name not in table:
            raise InputError(f"{name} needs its {key.name}")
    return kind(**table)


@dataclass(frozen=True)
class Dispersion:
    """A permittivity over the open medium's, as a quotient of polynomials in k, the constants first."""

    numerator: tuple[complex, ...]
    denominator: tuple[complex, ...]

    def __call__(self, k: Any) -> Any:
        return Polynomial(self.numerator)(k) / Polynomial(self.denominator)(k)

    def scaled(self, size: float) -> "Dispersion":
        """The same as a function of k · size."""
        top, bottom = (
            np.array(part) / size ** np.arange(len(part)) for part in (self.numerator, self.denominator)
        )
        return Dispersion(tuple((top / bottom[-1]).tolist()), tuple((bottom / bottom[-1]).tolist()))


@dataclass(frozen=True)
class Permittivity:
    """ε(w) = infinity + the `drude` and `lorentz` terms, with w = ω/c₀.

    If it was fitted to a table, `origin` says how well, `span` has the fitted wavelengths in µm, and `source`
    has the table. A copy with other terms has no `source`, so that no new fit can undo the change.

    The methods take the open medium's k in a problem's `units`, and give ε over that of the background.
    """

    infinity: float = 1.0
    drude: Sequence[Drude] = ()
    lorentz: Sequence[Lorentz] = ()
    origin: str | None = field(default=None, compare=False)
    span: Sequence[float] | None = field(default=None, compare=False)
    source: "Source | None" = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        store(self, infinity=positive("infinity", self.infinity))
        for name, kind in (("drude", Drude), ("lorentz", Lorentz)):
            terms = getattr(self, name)
            terms = terms if isinstance(terms, list | tuple) else [terms]
            store(self, **{name: tuple(built(kind, f"a {name} term", term) for term in terms)})

    @property
    def has_gain(self) -> bool:
        return any(term.strength < 0 for term in self.lorentz)

    def described(self) -> dict[str, Any]:
        """As plain data, from which `model_from` restores it without a new fit."""
        terms = {"drude": list(map(asdict, self.drude)), "lorentz": list(map(asdict, self.lorentz))}
        fit = {"origin": self.origin, "span": self.span, "source": self.source and self.source.described()}
        return {"infinity": self.infinity} | terms | {key: value for key, value in fit.items() if value}

    def _weights(self, units: Units) -> dict[tuple[float, float], float]:
        """The terms as weight / (w² + i damping w - center²), by (center, damping)."""
        rate = units.rate
        fractions = [(-(rate("plasma", t.plasma) ** 2), 0.0, rate("damping", t.damping)) for t in self.drude]
        for term in self.lorentz:
            center = rate("center", term.center)
            fractions.append((-term.strength * center**2, center, rate("damping", term.damping)))
        # Terms with the same poles are one: a repeated denominator would be a false double pole.
        weights: dict[tuple[float, float], float] = {}
        for weight, center, damping in fractions:
            weights[center, damping] = weights.get((center, damping), 0.0) + weight
        return {poles: weight for poles, weight in weights.items() if weight}

    def relative(self, units: Units) -> Dispersion:
        """The model as a quotient of polynomials in k = background · w."""
        w = Polynomial([0, 1 / units.background + 0j])
        top, bottom = Polynomial([self.infinity + 0j]), Polynomial([1 + 0j])
        for (center, damping), weight in self._weights(units).items():
            own = w * w + 1j * damping * w - center**2
            top, bottom = top * own + weight * bottom, bottom * own
        return Dispersion(tuple((top / units.background**2).coef.tolist()), tuple(bottom.coef.tolist()))

    def at(self, k: Any, units: Units) -> Any:
        """The model's values, term by term, which keeps the digits of a faint loss."""
        w, terms = np.asarray(k, complex) / units.background, self._weights(units).items()
        parts = (weight / (w * w + 1j * damping * w - center**2) for (center, damping), weight in terms)
        return sum(parts, np.full_like(w, self.infinity)) / units.background**2

    def poles(self, units: Units) -> Any:
        """The k at which a Lorentz term is infinite, with Re k ≥ 0."""
        lines = [(center, damping) for center, damping in self._weights(units) if center]
        center, damping = np.reshape(lines, (-1, 2)).T
        return units.background * (np.sqrt(center**2 - damping**2 / 4 + 0j) - 0.5j * damping)

    def near(self, k: Any, units: Units) -> "Permittivity":
        """The model fitted anew for the range of Re k. The user's own band and number of terms still hold.

        Its poles shun the depth that k reaches, or any depth if k is real.
        """
        if self.source is None or self.source.held:
            return self
        wavelengths = microns(k, units)
        below, least = float(np.abs(np.imag(k)).max()), float(np.abs(np.real(k)).min())
        depth = below / least if below and least else np.inf
        return self.source.fitted((float(wavelengths.min()), float(wavelengths.max())), depth)

    def held(self) -> "Permittivity":
        """The same model and table, which `near` leaves as they are."""
        model = replace(self)
        store(model, source=self.source and replace(self.source, held=True))
        return model

    def measured(self, k: Any, units: Units) -> Any:
        """The table's own ε at Re k. Beyond it, that at its end plus the model's change from there."""
        if self.source is None:
            return self.at(np.real(k), units)
        asked, table = microns(k, units), self.source.table
        nearest = np.clip(asked, *table.span)
        there, here = (self.at(2 * np.pi / each, MICRONS) for each in (asked, nearest))
        eps = table.permittivity(nearest) + (there - here)
        return (eps.real + 1j * np.maximum(eps.imag, 0)) / units.background**2

    def misfit(self, k: Any, units: Units) -> Any:
        """The table's ε less the model's, at Re k. It is 0 without a table."""
        return self.measured(k, units) - self.at(np.real(k), units)

    def misfits_around(self, k: complex, units: Units) -> tuple[Any, complex]:
        """Misfits over the width of a line at k, out to the table's next rows; and their mean slope by k.

        A single one may vanish by chance. Beyond the table, the model's whole change is in doubt.
        """
        assert self.source is not None
        rows = microns(1.0, units) / self.source.table.grid[::-1]
        first = np.searchsorted(rows, k.real - abs(k.imag), "right") - 1
        first = np.clip(first, 0, len(rows) - 2)
        own = rows[first : max(np.searchsorted(rows, k.real + abs(k.imag)), first + 1) + 1]
        misfits = self.misfit(own, units)
        here = self.measured(np.clip(k.real, rows[0], rows[-1]), units) - self.at(k.real, units)
        return np.append(misfits, here), (misfits[-1] - misfits[0]) / (own[-1] - own[0])


def microns(k: Any, units: Units) -> Any:
    """The wavelength in vacuum in µm. A k of 0 has an infinite one."""
    with np.errstate(divide="ignore"):
        return units.wavenumber("the wavelength of a table", "1 um") / np.abs(np.real(k))
