"""A passive Drude-Lorentz model of a measured table, near a band of wavelengths."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from scatres.errors import InputError
from scatres.problem.materials.formulas import Formula, Real
from scatres.problem.materials.permittivity import MICRONS, Drude, Lorentz, Permittivity, built
from scatres.problem.materials.poles import MOST_TERMS, Samples, Terms
from scatres.problem.materials.table import Table
from scatres.problem.values import store, whole

# The least and the greatest wavelength, in µm.
Band = tuple[float, float]

KEYS = ("table", "formula", "file", "material", "band", "terms")
# A job's fit also heeds the rows beside its band, since ε off the real axis depends on them: those within
# this ratio of wavelengths, and at least this many on each side.
MARGIN, MARGIN_ROWS = 1.1, 2
# The nearest of them count by this share, and the further ones ever less.
BESIDE = 0.2
# The fit uses this many rows at most, in the band and on each side. The misfit that it states is of all.
MOST_ROWS, MOST_BESIDE = 100, 10
# A band with fewer rows gets points between them, so that there are enough for one term.
FEWEST_ROWS = 3
# Wavelengths that agree to this share are the same, but for the rounding of their units.
SAME = 1e-9
# A term that gives less than this share of Re ε and of Im ε everywhere is dropped, with its pole.
FAINT = 1e-6
# A smaller misfit is stated as this: no table has more digits.
LEAST_PERCENT = 1e-4


def _some(values: Real, most: int) -> Real:
    return values[np.unique(np.linspace(0, len(values) - 1, min(most, len(values))).round().astype(int))]


def _within(table: Table, band: Band) -> Real:
    """The band's ends, and the table's wavelengths between them."""
    between = table.grid[(table.grid > band[0] * (1 + SAME)) & (table.grid < band[1] * (1 - SAME))]
    return np.unique(np.r_[band, between])


def _beside(table: Table, band: Band) -> Real:
    below = table.grid[table.grid < band[0] * (1 - SAME)][::-1]
    above = table.grid[table.grid > band[1] * (1 + SAME)]
    sides = ((below, below > band[0] / MARGIN), (above, above < band[1] * MARGIN))
    return np.concatenate([_some(side[: max(near.sum(), MARGIN_ROWS)], MOST_BESIDE) for side, near in sides])


def _samples(table: Table, band: Band, wavelengths: Real, middle: float, depth: float) -> Samples:
    """At the falling `wavelengths`, with frequencies in units of that of the `middle` one."""
    rows = table.columns[0] if table.columns[2].any() else table.grid
    # Rows that were passed over show nothing to the fit.
    passed = (rows < wavelengths[0]) & (rows > wavelengths[-1]) & ~np.isin(rows, wavelengths)
    rows = rows[~passed] if np.isin(rows, wavelengths).sum() > FEWEST_ROWS else rows
    outside = np.abs(np.log(wavelengths / np.clip(wavelengths, *band)))
    share = np.where(outside > 0, BESIDE / (1 + (2 * outside / np.log(MARGIN)) ** 2), 1.0)
    return Samples(middle / wavelengths, table.permittivity(wavelengths), share, middle / rows[::-1], depth)


def _model(terms: Terms, samples: Samples, middle: float) -> Permittivity:
    electronvolt = MICRONS.wavenumber("a rate", "1 eV")

    def rate(value: float) -> str:
        return f"{value * 2 * np.pi / middle / electronvolt:.12g} eV"

    w, eps, drude, lorentz = samples.w, samples.eps, [], []
    for weight, centre, damping in np.column_stack([terms.weights[1:], *terms[1:]]).tolist():
        part = weight / (centre**2 - w * (w + 1j * damping))
        if (np.abs(part) <= FAINT * np.abs(eps)).all() and (part.imag <= FAINT * eps.imag).all():
            continue
        if centre:
            lorentz.append(Lorentz(weight / centre**2, rate(centre), rate(damping)))
        else:
            drude.append(Drude(rate(weight**0.5), rate(damping)))
    return Permittivity(1 + float(terms.weights[0]), drude, lorentz)


def _percent(share: float) -> str:
    return f"{max(float(f'{100 * share:.2g}'), LEAST_PERCENT):g} %"


def _origin(model: Permittivity, table: Table, band: Band) -> str:
    """How well the model follows the table in the band."""
    wavelengths = _within(table, band)
    eps, own = table.permittivity(wavelengths), model.at(2 * np.pi / wavelengths, MICRONS)
    real, lossy = np.abs((own - eps).real) / np.maximum(np.abs(eps), 1), eps.imag > 0
    text = (
        f"{len(model.drude)} Drude and {len(model.lorentz)} Lorentz terms were fitted to the "
        f"{'formula' if table.formula else 'table'} from {band[0]:.4g} to {band[1]:.4g} µm. They miss Re ε "
        f"by up to {_percent(real.max())} of |ε|"
    )
    if lossy.any():
        imag = np.abs(own.imag[lossy] / eps.imag[lossy] - 1)
        text += (
            f", and Im ε by {_percent(np.median(imag))} typically and {_percent(imag.max())} at most, at "
            f"{wavelengths[lossy][imag.argmax()]:.4g} µm"
        )
    if own.imag[~lossy].any():
        text += f". Where the table has no loss, their Im ε is up to {own.imag[~lossy].max():.2g}"
    if (np.interp(wavelengths, *table.columns[::2]) < 0).any():
        text += ". The table's negative k were taken as 0"
    return f"{text}; the numerical errors of k are against the fitted model"


@dataclass(frozen=True)
class Source:
    """The table behind a model, with the user's own `band` and number of `terms` for its fit, if any."""

    table: Table = field(repr=False)
    band: Band | None = None
    terms: int | None = None
    # Whether its model is to stay as it is for any job, as along a path.
    held: bool = field(default=False, compare=False)

    @staticmethod
    def of(keys: Any) -> "Source":
        """From the keys of a case's permittivity, once its file has been read."""
        for key in keys.keys() - KEYS:
            raise InputError(
                f"a permittivity from a table has no key {key!r}; it takes file or material, band and terms"
            )
        if "table" not in keys:
            raise InputError(
                "in Python, read a permittivity with scatres.read_permittivity(path) or "
                "scatres.read_material(name)"
            )
        formula = built(Formula, "a formula", keys["formula"]) if "formula" in keys else None
        return Source.checked(Table(keys["table"], formula), keys.get("band"), keys.get("terms"))

    @staticmethod
    def checked(table: Table, band: Any, terms: Any) -> "Source":
        if band is not None:
            if isinstance(band, str) or not hasattr(band, "__len__") or len(band) != 2:
                raise InputError(
                    f'the band of a fit must be two ends, such as ["400 nm", "900 nm"], not {band!r}'
                )
            ends = (MICRONS.wavenumber("the band of a fit", end) for end in band)
            low, high = sorted(2 * np.pi / end if end else np.inf for end in ends)
            band = max(low, table.span[0]), min(high, table.span[1])
            if band[1] <= band[0] * (1 + SAME):
                raise InputError(
                    f"the band of the fit, {low:.4g} to {high:.4g} µm, holds nothing of the table, which "
                    f"runs from {table.span[0]:g} to {table.span[1]:g} µm"
                )
        return Source(table, band, None if terms is None else whole("terms", terms, 1, 2 * MOST_TERMS))

    def described(self) -> dict[str, Any]:
        """The keys that `of` takes."""
        own = {"band": self.band and [f"{end!r} um" for end in self.band], "terms": self.terms}
        return self.table.described() | {key: value for key, value in own.items() if value}

    def fitted(self, asked: Band = (0, np.inf), depth: float = np.inf) -> Permittivity:
        """The model for the user's band, or else near the one `asked` for, or else for the whole table.

        Resonances will be sought down to the `depth`, which is |Im k| over Re k.
        """
        low, high = max(asked[0], self.table.span[0]), min(asked[1], self.table.span[1])
        band = self.band or ((low, high) if low <= high else self.table.span)
        # Rounded, so that a band has one fit in whatever unit it came.
        return _fitted(
            self, tuple(float(f"{end:.12g}") for end in band), np.inf if self.band else float(f"{depth:.3g}")
        )


@lru_cache(maxsize=64)
def _fitted(source: Source, band: Band, depth: float) -> Permittivity:
    table, middle = source.table, (band[0] * band[1]) ** 0.5
    wavelengths = _some(_within(table, band), MOST_ROWS)
    if len(wavelengths) < FEWEST_ROWS and band[1] > band[0] * (1 + SAME):
        wavelengths = np.append(wavelengths, middle)
    wavelengths = np.union1d(wavelengths, [] if source.band else _beside(table, band))[::-1]
    samples = _samples(table, band, wavelengths, middle, depth)
    model = _model(samples.terms(source.terms), samples, middle)
    span = float(wavelengths[-1]), float(wavelengths[0])
    store(model, origin=_origin(model, table, band), span=span, source=source)
    return model


def model_from(keys: Mapping[str, Any]) -> Permittivity:
    """The permittivity of a case: by its terms, or by data to be fitted. A saved one has both."""
    if keys.keys() & {"table", "file", "material"}:
        return Source.of(keys).fitted()
    model = built(Permittivity, "permittivity", {key: keys[key] for key in keys if key != "source"})
    if "source" in keys:
        if not isinstance(keys["source"], Mapping):
            raise InputError("permittivity has no key 'source'; name a table by file or material")
        store(model, source=Source.of(keys["source"]))
    return model
