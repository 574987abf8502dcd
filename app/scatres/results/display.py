"""A spectrum as text, with no more digits than are known. Terminals and notebooks share it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Any

from scatres.problem.kind import Kind
from scatres.problem.region import Region
from scatres.problem.units import HERTZ, Units, hertz_unit
from scatres.results.spectrum import DISCRETE_ERROR, Resonance, Spectrum, errors_of
from scatres.results.table import Table

HEADINGS = ("Re k", "Im k", "multiplicity", "Q", "error")
# Double precision holds no more than this.
FINEST = 1e-15
# Q is read for its size; k carries the further digits.
Q_DIGITS = 5
# Beyond this many zeros after the point, or digits of a rounded whole number, an exponent is easier to read.
MOST_ZEROS, MOST_DIGITS = 4, 5


def _written(rounded: Decimal) -> str:
    long = rounded.adjusted() >= MOST_DIGITS and int(rounded.as_tuple().exponent) > 0
    return f"{rounded:e}" if long or rounded.adjusted() < -MOST_ZEROS else f"{rounded:f}"


def known_digits(value: float, error: float) -> str:
    """`value`, rounded so that a unit of its last digit is at least the absolute `error`."""
    if not math.isfinite(value) or not math.isfinite(error):
        return "?"
    place = math.ceil(math.log10(max(error, FINEST * abs(value)) or FINEST))
    rounded = Decimal(value).quantize(Decimal(1).scaleb(place))
    if not rounded:
        return f"{abs(rounded):f}" if place <= 0 else f"0e+{place}"
    return _written(rounded)


def error_bound(error: float | None) -> str:
    """An error estimate to one digit, rounded up."""
    if error is None:
        return "-"
    if not math.isfinite(error):
        return "?"
    exact = Decimal(repr(float(error)))
    return f"{exact.quantize(Decimal(1).scaleb(exact.adjusted()), ROUND_CEILING):.0e}" if error else "0"


def shown(value: float, error: float) -> str:
    """`known_digits`; but a value that would round to zero is shown by a bound on its size, such as <2e-6."""
    text = known_digits(value, error)
    return text if text == "?" or not value or float(text) else f"<{error_bound(abs(value) + error)}"


def legend(rows: Iterable[Sequence[str]]) -> list[str]:
    """The lines that explain the bounds and the signs that the rows have."""
    texts = [cell for row in rows for cell in row]
    meanings = {
        "<": "{} bounds the size of a value that its error hides",
        ">": "Q {} is a lower bound: the loss is too small to be told from none",
        "±": "± includes the error of the fit to the measured table; Re k and Im k are those of the fit",
    }
    first = {sign: next((text for text in texts if sign in text), None) for sign in meanings}
    return [meanings[sign].format(text) for sign, text in first.items() if text]


def _with_error(value: float, error: float) -> str:
    """Such as 545 ± 20: the error is rounded up to one digit, and the value ends at that digit."""
    bound = Decimal(error_bound(error))
    rounded = Decimal(value).quantize(bound)
    if "e" not in _written(rounded):
        return f"{rounded:f} ± {bound:f}"
    power = rounded.adjusted()
    return f"({rounded.scaleb(-power):f} ± {bound.scaleb(-power):f})e{power:+d}"


def _lower_bound(value: float) -> str:
    """To one digit, rounded down."""
    exact = Decimal(repr(float(value)))
    rounded = exact.quantize(Decimal(1).scaleb(exact.adjusted()), ROUND_FLOOR)
    return f"> {_written(rounded).replace('e+', 'e')}"


def quality(resonance: Resonance) -> str:
    """Q, to the digits that the mesh and the materials give; or a bound on it."""
    k, q, (error, q_error) = resonance.k, resonance.q, errors_of(resonance)
    if abs(k.real) <= error < abs(k.imag):
        return f"<{error_bound((abs(k.real) + error) / abs(2 * k.imag))}" if k.real else "0"
    if least := resonance.q_at_least:
        return _lower_bound(least)
    share = q_error + (resonance.q_fit_error or 0)
    if not math.isfinite(q) or share >= 1:
        return "?"
    if q == 0:
        return "0"
    spread, leading = max(share, 10.0**-Q_DIGITS) * abs(q), 10.0 ** math.floor(math.log10(abs(q)))
    if resonance.q_fit_error is not None:
        return _with_error(q, spread)
    text = known_digits(q, min(spread, leading))
    # Zeros that only fill up a whole number are no digits of it.
    return f"≈ {text}" if spread > leading or (spread > 1 and "e" not in text) else text


def cells(resonance: Resonance) -> tuple[str, ...]:
    """The entries under HEADINGS."""
    k, (error, q_error) = resonance.k, errors_of(resonance)
    # Close to the real axis, Im k can be known to more decimals than Re k is.
    imag = shown(k.imag, min(error, q_error * abs(k.imag)) if k.imag and q_error < 1 else error)
    if least := replace(resonance, fit_error=None, q_fit_error=None).q_at_least:
        imag = f"<{error_bound(k.real / (2 * least))}"
    return (
        shown(k.real, error),
        imag,
        str(resonance.multiplicity),
        quality(resonance),
        error_bound(resonance.error),
    )


def _unit_of_frequency(units: Units, region: Region) -> str:
    return hertz_unit(units.frequency(region.re1) / 10)


def named(k: complex, units: Units, region: Region) -> str:
    """A resonance in a note, as the first column of its table has it."""
    if units.unit is None or k.real <= 0:
        return f"k = {k:.6g}"
    if units.light:
        return f"{units.wavelength(k.real):.6g} {units.unit}"
    name = _unit_of_frequency(units, region)
    return f"{units.frequency(k.real) / HERTZ[name]:.6g} {name}"


def band_in_words(units: Units, region: Region, min_q: float) -> str:
    name = _unit_of_frequency(units, region)
    low, high = (units.frequency(k) / HERTZ[name] for k in region[:2])
    span = f"{low:.6g} to {high:.6g} {name}"
    if units.light and region.re0:
        span = (
            f"{units.wavelength(region.re1):.6g} to {units.wavelength(region.re0):.6g} {units.unit} ({span})"
        )
    shallow = -2 * min_q * region.im0 < region.re1 * (1 - 1e-9)
    width = f", and a linewidth of at most {units.frequency(-2 * region.im0) / HERTZ[name]:.3g} {name}"
    return f"from {span} with Q >= {min_q:g}{width if shallow else ''}"


def caption(spectrum: Spectrum) -> str:
    region, min_q = spectrum.region, spectrum.settings.get("min_q")
    if min_q and spectrum.settings.get("band"):
        return f"Resonances {band_in_words(spectrum.units, region, min_q)}"
    re0, re1, im0, im1 = (f"{edge:.12g}" for edge in region)
    least = f", and Q >= {min_q:g}" if min_q else ""
    return f"Resonances with {re0} <= Re k <= {re1} and {im0} <= Im k <= {im1}{least}"


def summary(spectrum: Spectrum) -> str:
    count = (
        "but the argument principle gave no count"
        if spectrum.expected is None
        else f"{spectrum.expected} counted by the argument principle"
    )
    if spectrum.evidence and spectrum.evidence.searched < 1:
        count += f", in the {math.floor(100 * spectrum.evidence.searched)} % of the region that was searched"
    return f"{len(spectrum)} found, {count}; {spectrum.dofs} unknowns, {spectrum.seconds['total']:.1f} s"


def remarks(spectrum: Spectrum) -> list[str]:
    """The lines below the table."""
    unknown = Kind.named(polarization=getattr(spectrum.problem, "polarization", None)).wave.unknown
    facts = spectrum.units.described(), unknown and f"u is {unknown}"
    return [summary(spectrum), *filter(None, facts), *(f"note: {note}" for note in spectrum.notes)]


def real_part(resonance: Resonance, value: float | None) -> str:
    """A quantity that is proportional to Re k, or to its inverse."""
    error = DISCRETE_ERROR if resonance.error is None else resonance.error
    if not resonance.k.real:
        return "0" if value == 0 else "-"
    assert value is not None
    share = (error + (resonance.fit_error or 0)) * abs(resonance.k / resonance.k.real)
    if share >= 1 and value == resonance.wavelength:
        return "?"
    if resonance.fit_error is not None and share < 1:
        return _with_error(value, abs(value) * max(share, FINEST))
    return shown(value, abs(value) * share)


def spectrum_table(spectrum: Spectrum) -> Table:
    """With a unit, the frequency comes first, and for light the wavelength before it."""
    entries, units = spectrum.resonances, spectrum.units
    columns = dict(zip(HEADINGS, zip(*map(cells, entries), strict=True), strict=False))
    first: dict[str, Any] = {}
    if units.unit and units.light:
        first[f"wavelength ({units.unit})"] = [real_part(r, r.wavelength) for r in entries]
    if units.unit:
        name = _unit_of_frequency(spectrum.units, spectrum.region)
        first[f"frequency ({name})"] = [real_part(r, (r.frequency or 0) / HERTZ[name]) for r in entries]
    if any(r.order is not None for r in entries):
        columns = {"m": tuple(str(r.order) for r in entries), **columns}
    if any(r.fit_error is not None for r in entries):
        columns["fit error"] = tuple(error_bound(r.fit_error) for r in entries)
    columns = first | columns
    rows = list(zip(*columns.values(), strict=True))
    keys = 2 if "m" in columns and not first else 1
    return Table(
        caption(spectrum), list(columns), rows, [*legend(rows), *remarks(spectrum)], spectrum.shortfalls, keys
    )
