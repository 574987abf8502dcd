"""A spectrum as text, with no more digits than are known. Terminals and notebooks share it."""

import math
from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, Decimal
from typing import Any

from scatres.problem.kind import Kind
from scatres.problem.region import Region
from scatres.problem.units import HERTZ, Units, hertz_unit
from scatres.results.spectrum import Resonance, Spectrum
from scatres.results.table import Table

HEADINGS = ("Re k", "Im k", "multiplicity", "Q", "error")
# A fixed discretisation has no error estimate. Its values are shown to the accuracy of its own eigenvalues.
DISCRETE_ERROR = 1e-9
# Double precision holds no more than this.
FINEST = 1e-15
# Q is read for its size; k carries the further digits.
Q_DIGITS = 5
# Beyond this many zeros after the point, an exponent is easier to read.
MOST_ZEROS = 4


def known_digits(value: float, error: float) -> str:
    """`value`, rounded so that a unit of its last digit is at least the absolute `error`."""
    if not math.isfinite(value) or not math.isfinite(error):
        return "?"
    place = math.ceil(math.log10(max(error, FINEST * abs(value)) or FINEST))
    rounded = Decimal(value).quantize(Decimal(1).scaleb(place))
    if not rounded:
        return f"{abs(rounded):f}" if place <= 0 else f"0e+{place}"
    return f"{rounded:e}" if place > 0 or rounded.adjusted() < -MOST_ZEROS else f"{rounded:f}"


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
    """The line that explains such a bound, if the rows have one."""
    bound = next((cell for row in rows for cell in row if cell.startswith("<")), None)
    return [f"{bound} bounds the size of a value that its error hides"] if bound else []


def _quality(q: float, error: float) -> str:
    if not math.isfinite(q) or error >= 1:
        return "?"
    if q == 0:
        return "0"
    leading = 10.0 ** math.floor(math.log10(abs(q)))
    text = known_digits(q, min(max(error * abs(q), abs(q) / 10**Q_DIGITS), leading))
    return f"~{text}" if error * abs(q) > leading else text


def cells(resonance: Resonance) -> tuple[str, ...]:
    """The entries under HEADINGS."""
    k, q_error = resonance.k, resonance.q_error
    error = abs(k) * (DISCRETE_ERROR if resonance.error is None else resonance.error)
    if q_error is None:
        q_error = error / abs(k.real) + error / abs(k.imag) if k.real and k.imag else math.inf
    # Close to the real axis, Im k can be known to more decimals than Re k is.
    imag_error = min(error, q_error * abs(k.imag)) if k.imag and q_error < 1 else error
    quality = _quality(resonance.q, q_error)
    if abs(k.real) <= error < abs(k.imag):
        quality = f"<{error_bound((abs(k.real) + error) / abs(2 * k.imag))}" if k.real else "0"
    return (
        shown(k.real, error),
        shown(k.imag, imag_error),
        str(resonance.multiplicity),
        quality,
        error_bound(resonance.error),
    )


def _unit_of_frequency(units: Units, region: Region) -> str:
    return hertz_unit(units.frequency(region.re1) / 10)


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
    share = error * abs(resonance.k / resonance.k.real)
    if share >= 1 and value == resonance.wavelength:
        return "?"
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
    columns = first | columns
    rows = list(zip(*columns.values(), strict=True))
    keys = 2 if "m" in columns and not first else 1
    return Table(
        caption(spectrum), list(columns), rows, [*legend(rows), *remarks(spectrum)], spectrum.shortfalls, keys
    )
