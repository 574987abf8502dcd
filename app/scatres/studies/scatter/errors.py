"""The error of a response at each k, by source."""

from dataclasses import dataclass

import numpy as np

from scatres.operator.equations.resolution import ROUNDING_SAFETY
from scatres.operator.exterior.hankel import Real
from scatres.operator.sources.loads import WallLoad
from scatres.problem.arrays import some_of
from scatres.results.response import Response
from scatres.results.wave import TINY, ScatteredWave
from scatres.studies.solve.entries import WIDEST_JOIN
from scatres.studies.solve.estimate import GEOMETRY_SENSITIVITY, SAFETY
from scatres.studies.solve.outcome import Outcome

# Any mesh errs in the far field by this share of the whole field, and two levels may do so alike.
ROUNDING = 1e-13
# Wall data are checked at this many k of a sweep.
CHECKED = 5
# No error moves a peak with this |Im k| / |k| far enough to hide it from both meshes. Beside a place of
# accumulation such resonances converge slowly, and the response does not wait for them.
BROAD = WIDEST_JOIN / 2


@dataclass(frozen=True, eq=False)
class Bounds:
    """Relative errors. `blur` is no part of the total: it is the most of `mesh` that may be rounding.

    `orders` is that of the azimuthal orders that were left out.
    """

    mesh: Real
    model: float
    rounding: Real
    data: Real
    peak: Real
    blur: Real
    orders: Real | float = 0.0

    @property
    def total(self) -> Real:
        return self.mesh + self.model + self.rounding + self.data + self.peak + self.orders

    def floor(self, tol: float) -> str | None:
        """What keeps the response from the tolerance, if refining the mesh further cannot help."""
        short = ~(self.total <= tol)
        if (self.rounding > tol * (1 + self.mesh))[short].all():
            return "so little is scattered there that rounding allows no less"
        if self.model > tol and (self.mesh < self.model)[short].all():
            return "rounding, where little is scattered, or the digits of the geometry's curves allow no less"
        if (self.orders > np.maximum(tol, self.mesh))[short].all():
            return (
                "the sum over azimuthal orders converges too slowly; move points or a dipole off the surfaces"
            )
        if ((self.blur > ROUNDING_SAFETY * tol) & (self.mesh + self.peak < self.blur))[short].all():
            return "that is on a peak so narrow that rounding in its place allows no less"
        return None


def _apart(now: ScatteredWave, before: ScatteredWave) -> Real:
    """The norm of the difference of two far fields. Either may lack channels and columns."""
    one, other = ({part.channel: part.amplitudes for part in wave.parts} for wave in (now, before))
    squares, none = np.zeros(len(now.k)), np.zeros((len(now.k), 0))
    for channel in one | other:
        short, long = sorted((one.get(channel, none), other.get(channel, none)), key=lambda a: a.shape[1])
        padded = np.pad(short, ((0, 0), (0, long.shape[1] - short.shape[1])))
        squares += (np.abs(long - padded) ** 2).sum(axis=1)
    return np.sqrt(squares)


def changes(now: Response, before: Response, points: Real) -> Real:
    """At each k, the largest relative change of far field, cross sections and field at rows of `points`."""
    new, old = now.wave, before.wave
    powers = [
        np.maximum(np.abs(r.wave.absorption), 0 if r.emitted is None else np.abs(r.emitted))
        for r in (now, before)
    ]
    scattered = np.maximum(new.cross_section, old.cross_section) + TINY**2
    parts = [
        _apart(new, old) / np.sqrt(scattered),
        np.abs(new.cross_section - old.cross_section) / scattered,
        np.abs(new.absorption - old.absorption) / (np.maximum(*powers) + TINY),
    ]
    if new.dipole:
        now_share, share = (w.cross_section / (w.cross_section + w.absorption) for w in (new, old))
        parts.append(np.abs(share / now_share - 1))
    if len(points):
        values, earlier = new.field(now.evaluator, points), old.field(before.evaluator, points)
        shares = np.linalg.norm(values - earlier, axis=2) / new.sizes(values, points.shape[1])
        parts.append(np.nan_to_num(shares, nan=1).max(axis=1))
    return np.max(parts, axis=0)


def _beside_poles(k: Real, poles: Outcome | None) -> tuple[Real, Real]:
    """`peak` and `blur`. Two meshes may both put a narrow peak beside a k that is on it, and then agree."""
    peak, blur = np.zeros(len(k)), np.zeros(len(k))
    if poles is None or poles.estimate is None:
        return peak, blur
    values, dispersive = poles.solution.pairs.k, poles.solution.discretisation.domain.scene.is_dispersive
    errors, rounding = (
        np.minimum(e, WIDEST_JOIN) * np.abs(values) for e in (poles.estimate.total, poles.estimate.rounding)
    )
    for pole, error, noise in zip(values, errors, rounding, strict=True):
        if dispersive and abs(pole.imag) > BROAD * abs(pole):
            continue
        distances = np.abs(k - pole) + TINY
        peak = np.maximum(peak, np.where(distances < 2 * error, 2 * error / distances, 0))
        blur += 2 * noise / distances * np.where(distances < 2 * error, 2, abs(pole.imag) / distances)
    return peak, blur


def bounds_of(now: Response, before: Response, points: Real, poles: Outcome | None) -> Bounds:
    """From the response of the level `before`, and the `poles` near the wavenumbers if they were sought."""
    earlier = before if now.k is before.k else before.at(now.k)
    data = np.zeros(len(now.k))
    if isinstance(now.load, WallLoad) and len(now.k):
        channels = [part.channel for part in now.wave.parts]
        missed = max(now.load.vibration.missed(k, channels) for k in some_of(now.k, CHECKED))
        data = np.minimum(2 * missed / (now.scale + TINY), 1)
    return Bounds(
        SAFETY * changes(now, earlier, points),
        now.reduction + GEOMETRY_SENSITIVITY * now.discretisation.domain.misfit,
        ROUNDING / now.strength,
        data,
        *_beside_poles(now.k, poles),
        now.tail,
    )
