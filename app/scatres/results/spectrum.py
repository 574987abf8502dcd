"""The result of a solve."""

import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from scatres.errors import InputError
from scatres.problem.region import Region
from scatres.problem.units import Units
from scatres.problem.values import positive
from scatres.results.evidence import Evidence

if TYPE_CHECKING:
    from dolfinx.fem import Function
    from dolfinx.mesh import Mesh, MeshTags
    from matplotlib.axes import Axes

    from scatres.operator.equations.assemble import Discretisation
    from scatres.results.rebuilt import Rebuilt
    from scatres.results.site import Site

FORMAT = 1
# Above this Q, radiation from the mesh's own roughness would take any number of unknowns to remove.
HIGHEST_Q = 1e13
# A fixed discretisation has no error estimate. Its values are shown to the accuracy of its own eigenvalues.
DISCRETE_ERROR = 1e-9

# What a spectrum can be sorted by. The highest Q comes first.
_KEYS = {
    "k": lambda r: abs(r.k),
    "q": lambda r: -r.q,
    "frequency": lambda r: r.k.real,
    "wavelength": lambda r: -r.k.real,
    "order": lambda r: (r.order or 0, abs(r.k)),
}


@dataclass(frozen=True)
class Resonance:
    """One complex wavenumber, with a mode for each unit of its multiplicity.

    Attributes:
        k: The wavenumber in the open medium, in the inverse of the unit of length.
        multiplicity: The number of independent modes.
        error: The estimated relative error of k against the true resonance; None on a fixed discretisation.
        q_error: The same for Q.
        residual: ‖B(k)u‖ / (‖B(k)‖ ‖u‖).
        on_edge: Whether k is within its error of the region's edge, so that the true value may lie outside.
        modes: DOLFINx functions in your own coordinates, with uᵀB'(k)u = 1.
        order: On a body of revolution, the azimuthal order m. If m > 0, each mode is listed twice, since it
            goes with cos mφ and with sin mφ.
        frequency: In Hz, from Re k, if the problem has a unit.
        wavelength: In that unit; for light, in vacuum.
        fit_error: With a measured material, the relative error of k that the misfit of its model causes. It
            adds to `error`, which is against the model. None if the problem has no table.
        q_fit_error: The same for Q.
    """

    k: complex
    multiplicity: int
    error: float | None
    q_error: float | None
    residual: float
    on_edge: bool
    modes: Sequence["Function"] = field(repr=False, compare=False)
    order: int | None = None
    frequency: float | None = None
    wavelength: float | None = None
    fit_error: float | None = None
    q_fit_error: float | None = None

    @property
    def q(self) -> float:
        """The quality factor Re k / (2 |Im k|)."""
        return self.k.real / (2 * abs(self.k.imag)) if self.k.imag else float("inf")

    @property
    def q_at_least(self) -> float | None:
        """A lower bound, if that is all that is known of Q; else None.

        That is so above 1e13, and where the errors of Q add up to 100 % or more.
        """
        error, q_error = errors_of(self)
        error, q_error = error + (self.fit_error or 0) * abs(self.k), q_error + (self.q_fit_error or 0)
        if self.k.real <= error or (q_error < 1 and self.q <= HIGHEST_Q):
            return None
        depth = abs(self.k.imag) + (min(error, q_error * abs(self.k.imag)) if self.k.imag else error)
        return min(HIGHEST_Q, (self.k.real - error) / (2 * depth)) if depth else HIGHEST_Q

    @property
    def mode(self) -> "Function":
        """The first of `modes`."""
        return self.modes[0]


def errors_of(resonance: Resonance) -> tuple[float, float]:
    """The numerical errors, on a fixed discretisation too: absolute of k, and relative of Q."""
    k, q_error = resonance.k, resonance.q_error
    error = abs(k) * (DISCRETE_ERROR if resonance.error is None else resonance.error)
    if q_error is None:
        q_error = error / abs(k.real) + error / abs(k.imag) if k.real and k.imag else math.inf
    return error, q_error


def in_units(resonance: Resonance, units: Units) -> Resonance:
    """The resonance with its frequency and wavelength, if there is a unit."""
    if units.unit is None:
        return resonance
    k = resonance.k.real
    return replace(resonance, frequency=units.frequency(k), wavelength=units.wavelength(k) if k else math.inf)


def _entry(resonance: Resonance) -> dict[str, Any]:
    entry = {
        "k": [resonance.k.real, resonance.k.imag],
        "multiplicity": resonance.multiplicity,
        "q": resonance.q if np.isfinite(resonance.q) else None,
        **{
            name: getattr(resonance, name)
            for name in ("q_at_least", "error", "q_error", "residual", "on_edge")
        },
    }
    for name in ("order", "frequency", "wavelength", "fit_error", "q_fit_error"):
        if (value := getattr(resonance, name)) is not None:
            entry[name] = value if math.isfinite(value) else None
    return entry


@dataclass(frozen=True, repr=False)
class Spectrum:
    """The resonances in a region, sorted by |k|. It prints as its table.

    Indexing and iteration follow `k`, which repeats a value by its multiplicity: `spectrum[i].k` is
    `spectrum.k[i]`, and each repeat has its own `mode`. A spectrum holds only arrays, so any number may be
    kept.

    Attributes:
        problem: What was solved.
        region: Where, as (re0, re1, im0, im1).
        resonances: One `Resonance` for each distinct value.
        expected: The argument principle's count, or None if rounding defeated it.
        dofs: The number of unknowns.
        settings: The discretisation that was used.
        seconds: The time that each stage took.
        shortfalls: Why it is not `complete`; empty if it is.
        notes: All else that a reader of the values should know.
        left_out: Rectangles of the region that were not searched, since resonances accumulate in them.
        evidence: What `complete` rests on. It is None for a saved result that does not hold it.

    Example:
        >>> spectrum = solve(Problem([Obstacle(Disk())]))
        >>> sharpest = spectrum.sorted("q")[0]
    """

    problem: Any
    region: Region
    resonances: tuple[Resonance, ...]
    expected: int | None
    dofs: int
    settings: dict[str, Any]
    seconds: dict[str, float]
    shortfalls: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    left_out: tuple[Region, ...] = ()
    evidence: Evidence | None = None
    # The rest is internal: the units, the mesh, B(k) unless it was loaded, and if so what computed it.
    units: Units = field(default=Units(), kw_only=True)
    site: "Site | None" = field(default=None, compare=False, kw_only=True)
    origin: "Rebuilt[Discretisation] | None" = field(default=None, compare=False, kw_only=True)
    versions: dict[str, str] | None = field(default=None, compare=False, kw_only=True)

    def __post_init__(self) -> None:
        # A mode is drawn from its function alone, which the site makes, so the site must know its order.
        for entry in self.resonances if self.site else ():
            for own in getattr(entry.modes, "fields", ()):
                self._placed().orders[id(own.array)] = entry.order

    @property
    def k(self) -> NDArray[np.complex128]:
        """The wavenumbers, repeated by multiplicity."""
        return np.array([r.k for r in self.resonances for _ in range(r.multiplicity)], complex)

    @property
    def q(self) -> NDArray[np.float64]:
        """The quality factor of each of `k`."""
        return np.array([resonance.q for resonance in self])

    def _with_unit(self, name: str) -> NDArray[np.float64]:
        if self.units.unit is None:
            raise InputError(
                f'a {name} needs the unit of the lengths; give the problem one, such as unit="mm"'
            )
        return np.array([getattr(resonance, name) for resonance in self])

    @property
    def frequency(self) -> NDArray[np.float64]:
        """The frequency of each of `k` in Hz. The problem must have a `unit`."""
        return self._with_unit("frequency")

    @property
    def wavelength(self) -> NDArray[np.float64]:
        """The wavelength of each of `k` in the problem's `unit`; for light, in vacuum."""
        return self._with_unit("wavelength")

    @property
    def complete(self) -> bool:
        """Whether the `evidence` shows that every resonance was found, and each is to the tolerance."""
        return not self.shortfalls

    def _placed(self) -> "Site":
        if self.site is None:
            raise InputError("this spectrum has no mesh; only one from solve or load has")
        return self.site

    @property
    def mesh(self) -> "Mesh":
        """The DOLFINx mesh of the modes, in your own coordinates."""
        return self._placed().mesh

    @property
    def cell_tags(self) -> "MeshTags":
        """Each cell's material: 0 for the open medium, else the number of its obstacle or group, from 1."""
        return self._placed().cell_tags()

    @property
    def facet_tags(self) -> "MeshTags | None":
        """0 on the outer boundary, a wall's number on that wall, and -2 on an axis of revolution.

        It is None for a saved result that does not hold them.
        """
        return self._placed().facet_tags()

    def __len__(self) -> int:
        return sum(resonance.multiplicity for resonance in self.resonances)

    def __iter__(self) -> Iterator[Resonance]:
        for entry in self.resonances:
            modes: Any = entry.modes
            for i in range(entry.multiplicity):
                yield replace(entry, modes=modes[i:] + modes[:i])

    def __getitem__(self, index: int) -> Resonance:
        return list(self)[index]

    def sorted(self, by: str = "q") -> "Spectrum":
        """The same resonances in another order.

        Args:
            by: "q" puts the highest Q first. "k" (its modulus), "frequency", "wavelength" and "order" rise.
        """
        if not isinstance(by, str) or by.lower() not in _KEYS:
            raise InputError(f"a spectrum is sorted by one of {', '.join(_KEYS)}, not {by!r}")
        return replace(self, resonances=tuple(sorted(self.resonances, key=_KEYS[by.lower()])))

    def filtered(self, min_q: float) -> "Spectrum":
        """Those resonances whose Q is at least `min_q`. The count is then of these."""
        least = max(positive("min_q", min_q), self.settings.get("min_q") or 0)
        kept = replace(self, resonances=tuple(r for r in self.resonances if r.q >= min_q))
        expected = None if self.expected is None else self.expected - (len(self) - len(kept))
        return replace(kept, expected=expected, settings=self.settings | {"min_q": least})

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the resonances in the complex plane, on `ax` or on new axes.

        `scatres.plots.plot_q` draws their Q against the frequency instead.
        """
        from scatres.plots.spectrum import plot_spectrum

        return plot_spectrum(self, ax)

    def save(self, folder: str | os.PathLike[str], *, format: str = "png") -> None:
        """Write values, modes and pictures, for `scatres.load` and ParaView. Every rank must call it.

        Args:
            folder: Where to write. It is made if need be, and an earlier result in it is replaced.
            format: That of the pictures: "png", "pdf" or "svg".
        """
        from scatres.files.saved.spectrum import save

        save(self, folder, format)

    def __repr__(self) -> str:
        from scatres.results.display import spectrum_table

        return spectrum_table(self).text()

    def _repr_html_(self) -> str:
        from scatres.results.display import spectrum_table

        return spectrum_table(self).html()

    def as_dict(self) -> dict[str, Any]:
        """What `scatres solve --json` prints."""
        return {
            "format": FORMAT,
            "resonances": [_entry(resonance) for resonance in self.resonances],
            "count": {"expected": self.expected, "found": len(self)},
            "complete": self.complete,
            "evidence": self.evidence and self.evidence.as_dict(),
            "shortfalls": list(self.shortfalls),
            "notes": list(self.notes),
            "region": list(self.region),
            "left_out": [list(part) for part in self.left_out],
            "units": self.units.as_dict(),
            "dofs": self.dofs,
            "settings": self.settings,
            "seconds": self.seconds,
        }
