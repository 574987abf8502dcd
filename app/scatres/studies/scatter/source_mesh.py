"""What a scattering job needs: a region to search for resonances, DtN orders, and a mesh for its source."""

from dataclasses import replace
from functools import reduce

import numpy as np
from scipy.special import jv

from scatres.errors import InputError
from scatres.meshing.domain import Domain, Level
from scatres.meshing.outlines.focus import focused
from scatres.meshing.outlines.follow_data import Along, on_walls, resolving, with_jumps
from scatres.meshing.plane import PlaneDomain
from scatres.operator.exterior.hankel import Real
from scatres.operator.sources.dipole_field import DipoleField
from scatres.operator.sources.vibration import ring_data, wall_data
from scatres.problem.arrays import some_of
from scatres.problem.geometry.shapes import Points, as_xy
from scatres.problem.region import NOTCH, Region
from scatres.problem.scene import Scene
from scatres.problem.sources import Dipole, PlaneWave, PointSource
from scatres.problem.sweeps import MOST_WAVENUMBERS
from scatres.studies.scatter.sweep_job import SweepJob
from scatres.studies.shared import levels

# Resonances are sought this deep under a sweep, in units of 1/size. Deeper ones make no peak of their own.
DEPTH = 1.0
# The region is at least this share of k wide, so that a zoom on a peak has room for a contour. Around one k
# it need only be wider than the error of the coarsest mesh.
NARROWEST, AROUND_ONE = 0.02, 0.002
# Below this k · size, the wave that a hard obstacle scatters is lost in the rounding of the incident one.
LOWEST = 10 * NOTCH
# The worst k of a sweep errs up to twice as much as most, so corners are graded this much further for it.
SWEEP_GRADING = 3.0
# Around solids each order costs many columns, and a scattered wave holds little energy in the high ones. So
# the DtN map may cut off this many times more of such a wave; the change between levels shows the error.
SOLID_CUT = 100.0
# Wall data are followed by polynomials of this degree, to this share of the tolerance,
DATA_DEGREE, DATA_SHARE = 16, 0.1
# at this many k of a sweep.
DATA_CHECKED = 3
# On a body of revolution they are followed along a mixture of these many meridians, by these weights.
MERIDIANS = np.exp(1j * np.arange(7) ** 2)


def region_under(k: Real, scene: Scene) -> Region:
    size = scene.frame.size
    if k.min() * size < LOWEST:
        least = f", which is {scene.units.frequency(LOWEST / size):.3g} Hz," if scene.units.unit else ""
        raise InputError(
            f"k must be at least {LOWEST / size:.3g}{least} around obstacles of radius {size:.3g}, "
            f"not {k.min():g}"
        )
    if len(k) > MOST_WAVENUMBERS:
        raise InputError(f"a sweep takes at most {MOST_WAVENUMBERS} wavenumbers; peaks need no fine grid")
    spare = max(0.0, (NARROWEST if np.ptp(k) else AROUND_ONE) * k.max() - np.ptp(k)) / 2
    low, high = float(k.min() - spare), float(k.max() + spare)
    depth = min(DEPTH / size, (high - low) / 2)
    return Region(low, high, -depth, depth if scene.may_amplify else 0.0)


def orders_needed(job: SweepJob, domain: Domain, target: float) -> int:
    """The DtN order for the scattered wave, and for the series of a plane wave or of a dipole's own."""
    free = replace(job, settings=replace(job.settings, modes=None))
    cut = target * (SOLID_CUT if domain.scene.space.solid else 1)
    order, phase = free.modes(domain, cut), job.k.max() * domain.radius
    dipole = isinstance(job.source, Dipole)
    if isinstance(job.source, Dipole):
        phase = job.k.max() * np.linalg.norm(DipoleField.of(job.source, job.scene).place)
    # A dipole's multipole of degree l goes with the Bessel function of order l - 1.
    while (dipole or isinstance(job.source, PlaneWave)) and (
        order < phase or abs(jv(order - dipole, phase)) > target
    ):
        order += 1
    return order


def level_for(job: SweepJob, domain: Domain, level: Level) -> Level:
    """A level for resonances, with the DtN order and the corners that the response needs."""
    settings, target = job.settings, level.target
    if settings.modes is None:
        level = replace(level, modes=orders_needed(job, domain, target or settings.tol))
    return replace(level, target=target / SWEEP_GRADING) if target and job.is_sweep else level


def domain_for(job: SweepJob, domain: Domain) -> Domain:
    """The domain with edges and corners for the source."""
    source, frame, settings = job.source, domain.frame, job.settings
    most_edges = settings.max_dofs // levels.LOWEST_DEGREE**2
    if isinstance(source, PlaneWave) or not isinstance(domain, PlaneDomain):
        return domain
    if isinstance(source, PointSource):
        return focused(
            domain, (complex(*source.position) - frame.center) / frame.size, most_edges, "point source"
        )
    if isinstance(source, Dipole):
        return focused(domain, complex(*DipoleField.of(source, job.scene).section), most_edges, "dipole")

    def data(k: float) -> Along:
        def values(points: Points, normals: Points) -> Points:
            x = as_xy(frame.center + frame.size * points)
            if domain.scene.space.plane:
                return wall_data(source, x, as_xy(normals), k)
            return ring_data(source, x, as_xy(normals), k, len(MERIDIANS)) @ MERIDIANS

        return on_walls(values)

    checked = [data(k / frame.size) for k in some_of(job.k, DATA_CHECKED)]
    with job.timed("mesh"):
        for along in checked:
            domain = resolving(domain, along, DATA_DEGREE, DATA_SHARE * job.tol, most_edges)
        return reduce(with_jumps, checked, domain)
