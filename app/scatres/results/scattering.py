"""The result of a scattering problem."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from scatres.errors import InputError
from scatres.operator.exterior.hankel import Complex, Real
from scatres.problem.kind import Kind
from scatres.problem.meshed import MeshProblem
from scatres.problem.obstacles import Problem
from scatres.problem.sources import E_FIELDS, Dipole, PlaneWave, PointSource, Source
from scatres.problem.units import Units
from scatres.results import scattering_tables as tables
from scatres.results.kept_wave import KeptWave
from scatres.results.multipoles import Multipoles
from scatres.results.plain import listed
from scatres.results.spectrum import FORMAT, Spectrum

if TYPE_CHECKING:
    from dolfinx.fem import Function
    from matplotlib.axes import Axes

# Frequencies are rounded to this many digits, so that 440 Hz comes back from its k as it was given.
DIGITS = 14
# The columns after the first four, where a result has them.
FURTHER = ("extinction", "frequency", "wavelength", "purcell", "radiated_share")


def _rounded(values: Real) -> Real:
    return np.array([float(f"{value:.{DIGITS}g}") for value in values.tolist()])


@dataclass(frozen=True, eq=False)
class CrossSections:
    """Powers over the intensity of a unit plane wave: lengths in the plane, and areas in space.

    Those of a `Dipole` are over its power in the open medium, and count its own wave as scattered.

    Attributes:
        k: The wavenumbers. The other arrays have a value for each.
        cross_section: The power that is scattered: |u_∞|² integrated over all directions.
        absorption: The power that media and walls turn into heat.
        error: The estimated relative error of both, and of the far field; None on a fixed discretisation.
        multipoles: For Maxwell's equations, the electric and magnetic parts of `cross_section`; else None.
    """

    k: Real
    cross_section: Real
    absorption: Real
    error: Real | None
    units: Units = field(repr=False)
    multipoles: Multipoles | None = field(default=None, repr=False, kw_only=True)
    # Whether the source is a dipole.
    emits: bool = field(default=False, repr=False, kw_only=True)

    @property
    def extinction(self) -> Real:
        """The sum of the two: all the power that the obstacles take from a plane wave."""
        return self.cross_section + self.absorption

    @property
    def purcell(self) -> Real | None:
        """Of a `Dipole`, its whole power over its power in the open medium; else None."""
        return self.extinction if self.emits else None

    @property
    def radiated_share(self) -> Real | None:
        """The share of that which reaches the far field. The rest becomes heat."""
        return self.cross_section / self.extinction if self.emits else None

    @property
    def frequency(self) -> Real | None:
        """In Hz, if the problem has a unit."""
        return _rounded(self.units.frequency(self.k)) if self.units.unit else None

    @property
    def wavelength(self) -> Real | None:
        """In the problem's unit, if it has one; for light, in vacuum."""
        return _rounded(self.units.wavelength(self.k)) if self.units.unit else None


def columns(result: CrossSections) -> dict[str, list[Any]]:
    """The lists of JSON and CSV files. New ones come last, so that the others keep their places."""
    further = {name: getattr(result, name) for name in FURTHER}
    return {
        "k": result.k.tolist(),
        "cross_section": result.cross_section.tolist(),
        "absorption": result.absorption.tolist(),
        "error": [None] * len(result.k) if result.error is None else listed(result.error),
        **{name: values.tolist() for name, values in further.items() if values is not None},
    }


def _multipoles(result: CrossSections) -> dict[str, Any]:
    return {"multipoles": result.multipoles.as_dict()} if result.multipoles else {}


def _described(source: Source, kind: Kind) -> dict[str, Any]:
    if isinstance(source, PointSource):
        return {"kind": "point", "position": list(source.position)}
    if isinstance(source, Dipole):
        return {"kind": "dipole", "position": list(source.position), "direction": list(source.direction)}
    if not isinstance(source, PlaneWave):
        return {"kind": "neumann"}
    described: dict[str, Any] = {"kind": "plane", "angle": source.angle}
    if not kind.space.plane:
        described["phi"] = source.phi
    if kind.wave.vector:
        described["e_field"] = listed(np.array(source.e_field or E_FIELDS["p"], complex))
    return described


@dataclass(frozen=True, eq=False)
class Scattering(CrossSections):
    """The response of `problem` to `source`, at the wavenumbers that were asked for, in their order.

    It holds arrays alone, so any number can be kept. Under MPI, every rank must call `field`, `function` and
    `plot`, with the same arguments.

    Attributes:
        resonances: For a sweep, those just under it.
        peaks: Further samples across those of them that are too narrow for `k`.
        points: The rows of coordinates that were given to `scatter`.
        values: The total field there, as `field` gives it.
        shortfalls: Why the tolerance was not met; empty when it was.
        notes: What else there is to know.

    Example:
        >>> result = scatter(Problem([Obstacle(Disk())]), [1.0, 2.0])
        >>> backward, lost = result.far_field(180), result.extinction
    """

    problem: Problem | MeshProblem = field(repr=False)
    source: Source
    resonances: Spectrum | None = field(repr=False)
    peaks: CrossSections = field(repr=False)
    dofs: int
    settings: dict[str, Any] = field(repr=False)
    seconds: dict[str, float] = field(repr=False)
    shortfalls: tuple[str, ...]
    notes: tuple[str, ...]
    points: Real = field(repr=False)
    values: Complex = field(repr=False)
    # This one is internal.
    response: KeptWave = field(repr=False)

    @property
    def complete(self) -> bool:
        """Whether the tolerance was met, and every resonance under a sweep was found."""
        return not self.shortfalls

    def far_field(self, angles: Any, phi: Any = None) -> Complex:
        """u_∞ in the given directions, with k along a first axis.

        For Maxwell's equations, a last axis has the θ and φ components of E_∞. A dipole's is that of the
        total field.

        Args:
            angles: In degrees. In the plane they are from the x-axis, and u_s ~ exp(ikr) u_∞ / √r. In space
                they are polar angles θ from the z-axis, and u_s ~ exp(ikr) u_∞ / r.
            phi: In space, the azimuth of each; 0 if not given.
        """
        return self.response.far_field(angles, phi)

    def function(self, index: int = 0, phi: float | None = None) -> "Function":
        """The total field inside Γ_R as a DOLFINx function. For light it has E and H by r, φ and z.

        Args:
            index: It is that at `k[index]`.
            phi: On a body of revolution, the azimuth in degrees of the half-plane; 0 if not given.
        """
        if phi is not None and not self.problem.scene.space.revolved:
            raise InputError("phi chooses a half-plane of a body of revolution; leave it out")
        return self.response.function(self.response.one(index), phi or 0.0)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the cross sections of a sweep with its resonances, or the field of a single k."""
        from scatres.plots.scattering import plot_field, plot_sweep

        return plot_sweep(self, ax) if np.ptp(self.k) else plot_field(self, ax)

    def as_dict(self, angles: Any = (), phi: float | None = None) -> dict[str, Any]:
        """What `scatres scatter --json` prints, with the far field at `angles` and the azimuth `phi`."""
        kind = self.problem.scene.kind
        far = {"angles": np.asarray(angles).tolist(), "values": listed(self.far_field(angles, phi))}
        return {
            "format": FORMAT,
            **columns(self),
            **_multipoles(self),
            "space": self.problem.space,
            **self.units.as_dict(),
            "source": _described(self.source, kind),
            "far_field": far if kind.space.plane else far | {"phi": np.asarray(phi or 0.0).tolist()},
            "field": {"points": self.points.tolist(), "values": listed(self.values)},
            "resonances": None if self.resonances is None else self.resonances.as_dict()["resonances"],
            "peaks": columns(self.peaks) | _multipoles(self.peaks),
            "complete": self.complete,
            "shortfalls": list(self.shortfalls),
            "notes": list(self.notes),
            "dofs": self.dofs,
            "settings": self.settings,
            "seconds": self.seconds,
        }

    def __str__(self) -> str:
        return tables.cross_sections(self).text()

    def _repr_html_(self) -> str:
        return tables.cross_sections(self).html()

    def field(self, points: Any, *, scattered: bool = False) -> Complex:
        """The field anywhere, with k along a first axis. It is NaN inside an obstacle that no wave enters.

        For Maxwell's equations, a last axis has E_x, E_y and E_z. Only the `points` that were given to
        `scatter` are held to the tolerance.

        Args:
            points: (x, y), or in space (x, y, z), or rows of them.
            scattered: Whether the incident wave is taken away, or that of a source in the open medium.
        """
        return self.response.field(points, scattered)
