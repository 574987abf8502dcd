"""How a source drives the channels: which azimuthal orders it needs, and the load in each."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import count, groupby

import numpy as np
from scipy.special import jv

from scatres.errors import InputError
from scatres.meshing.cells.triangulation import AXIS, OUTER
from scatres.meshing.domain import Domain, Level
from scatres.meshing.plane import PlaneDomain
from scatres.operator.algebra.nonlinear import Operator
from scatres.operator.equations.assemble import Discretisation
from scatres.operator.exterior.hankel import Real
from scatres.operator.sources.channels import WHOLE, Channel
from scatres.operator.sources.dipole_field import DipoleField
from scatres.operator.sources.dipole_load import DipoleLoad, Emitter
from scatres.operator.sources.incident import Incident, IncidentLoad
from scatres.operator.sources.loads import Load, WallLoad, vibration_of
from scatres.operator.sources.point_load import PointLoad
from scatres.operator.sources.vibration import FINEST_AROUND, Vibration
from scatres.problem.arrays import some_of
from scatres.problem.sources import Dipole, NeumannData, PlaneWave, PointSource, Source
from scatres.studies.scatter.errors import CHECKED
from scatres.studies.scatter.sweep_job import SweepJob
from scatres.studies.shared.orders import MOST_ORDERS

# A source is surveyed on a mesh of this degree, and a permittivity at this many k.
SURVEY_DEGREE, SAMPLED = 4, 200
# An order with less than this share of the data is rounding.
NOISE_DIGITS = 13
NOISE = 10.0**-NOISE_DIGITS
# Every k is looked at with this many azimuths, lest an order that only some of them have be missed.
GLANCE = 13
# The highest orders of the survey stand for those that fold into the low ones, to within this factor.
FOLDING = 3.0
# No survey shows a jump to be smaller than this, which a fixed discretisation must accept.
LOOSEST = 1e-2
# Past twice the orders that can travel, this many more are solved at most. The rest then count as an error.
MOST_FURTHER = 40
# The heat of a dipole's order m goes at worst as m² exp(-2m · decay). From m = this over the decay on, each
# order has less than exp(-decay) of the last.
SETTLED = 2.0
# A dipole's own wave takes about k times its distance in multipoles. This many keep a job within minutes.
FARTHEST = 200.0


@dataclass(frozen=True, eq=False)
class Excitation:
    """A source. On a body of revolution, the sum over orders may stop from the order `fewest` on.

    Wall data are sampled at `around` azimuths, have `strengths` in their channels, and are `folded` by that
    share of their size. The orders of a `dipole` fall with m at least as exp(-m · `decay`).
    """

    source: Source
    incident: Incident | None = None
    revolved: bool = False
    fewest: int = 0
    around: int = 0
    strengths: dict[Channel, float] = field(default_factory=dict)
    folded: float = 0.0
    dipole: DipoleField | None = None
    decay: float = np.inf

    @property
    def orders(self) -> list[int] | None:
        """All that it drives, unless they have no end."""
        if not self.revolved:
            return [0]
        if self.dipole:
            return self.dipole.orders
        if self.incident:
            return None if self.incident.only_order is None else [self.incident.only_order]
        return sorted({channel.order or 0 for channel in self.strengths})

    def channels(self) -> Iterator[list[Channel]]:
        """Those of one order after another."""
        if not self.revolved:
            return iter([[WHOLE]])
        if wave := self.incident or self.dipole:
            return map(wave.channels, self.orders or count())
        return (list(group) for _, group in groupby(self.strengths, lambda channel: channel.order))

    def ahead(self, order: int) -> float:
        """What higher orders add at most, over what this one did, once each radiates less than the last."""
        if self.orders is None:
            return max(1.0, float(1 / np.expm1(self.decay)))
        if self.dipole:
            return 0.0
        orders, sizes = np.array([(c.order, size) for c, size in self.strengths.items()]).T
        own, later = float(sizes[orders == order].sum()), float(sizes[orders > order].sum())
        return later and later / own

    def most(self, fewest: int, tol: float) -> float:
        """The order at which a sum that may stop from `fewest` on is given up."""
        return 2 * fewest + MOST_FURTHER - np.log(tol) / self.decay

    def shared(self, discretisation: Discretisation, k: Real) -> Vibration | Emitter | None:
        """What the loads of all channels share, at wavenumbers in the range of `k`."""
        if self.dipole:
            return Emitter(discretisation, self.dipole, k)
        if not isinstance(self.source, NeumannData):
            return None
        return vibration_of(discretisation, self.source, self.around)

    def load(
        self,
        discretisation: Discretisation,
        operator: Operator,
        channel: Channel,
        shared: Vibration | Emitter | None,
    ) -> Load:
        if self.incident:
            return IncidentLoad(operator, self.incident, channel)
        if isinstance(self.source, PointSource):
            return PointLoad(discretisation, self.source)
        if isinstance(shared, Emitter):
            return DipoleLoad(shared, channel)
        assert shared is not None
        return WallLoad(discretisation, shared, channel)


def _reach(domain: Domain) -> float:
    """About how far the obstacles reach from the axis."""
    if not isinstance(domain, PlaneDomain):
        return 1.0
    mesh = domain.coarse
    ends = mesh.points[mesh.edges[~np.isin(mesh.tags, (OUTER, AXIS))]]
    # An edge bulges by less than a quarter of its chord.
    return min(1.0, (ends.real.max(axis=1) + np.abs(np.diff(ends)[:, 0]) / 4).max()) if len(ends) else 1.0


def _index(job: SweepJob, domain: Domain) -> float:
    """The highest real part of a refractive index."""
    indices = [1.0]
    for medium in domain.media.values():
        for k in some_of(job.k, SAMPLED if medium.dispersion else 1):
            own = medium.at(k / domain.frame.size)
            indices.append(
                domain.index if callable(own.a) or callable(own.b) else np.sqrt(own.b / own.a).real
            )
    return max(indices)


def _fewest(job: SweepJob, domain: Domain) -> int:
    """Past this order no wave travels around the axis, or leaks too little to show at any k."""
    phase, index = job.k.max() * _reach(domain), _index(job, domain)
    order = int(phase) + 1
    while order < index * phase and abs(jv(order, phase)) > job.tol:
        order += 1
    return order


def _survey(domain: Domain) -> Discretisation:
    level = Level(SURVEY_DEGREE, 0, 0)
    return Discretisation(domain, level, domain.mesh(level))


def _decay(job: SweepJob, domain: Domain, dipole: DipoleField) -> float:
    """That of the dipole's near field on the outlines, if it shows: as heat, or in the field at a point."""
    media = [m.at(k / job.frame.size) for m in domain.media.values() for k in some_of(job.k, SAMPLED)]
    if not (len(job.points) or any(callable(medium.a) or medium.a.imag for medium in media)):
        return np.inf
    return dipole.decay(Emitter(_survey(domain), dipole, job.k).edge.points)


def _of_dipole(job: SweepJob, domain: Domain, source: Dipole) -> Excitation:
    """Its near field reaches every wave that can travel around the axis, however little that leaks."""
    dipole, size = DipoleField.of(source, domain.scene), job.frame.size
    if job.k.max() * np.linalg.norm(dipole.place) > FARTHEST:
        raise InputError(
            f"the dipole is more than {FARTHEST / job.k.max() * size:.3g} from the obstacles' centre, which "
            f"is too many wavelengths; check its units, or send a plane wave from its direction"
        )
    if dipole.orders:
        return Excitation(source, revolved=True, dipole=dipole)
    decay = _decay(job, domain, dipole)
    if -np.log(job.settings.tol) / (2 * decay) > MOST_ORDERS:
        raise InputError(
            f"the dipole is so close to a surface, for its distance from the axis, that it needs more than "
            f"{MOST_ORDERS} azimuthal orders; put it on the axis or farther out, or loosen the tolerance"
        )
    travelling = job.k.max() * max(_index(job, domain) * _reach(domain), dipole.place[0])
    fewest = int(max(travelling, SETTLED / decay)) + 2
    return Excitation(source, revolved=True, fewest=fewest, dipole=dipole, decay=decay)


def _surveyed_k(vibration: Vibration, k: Real) -> set[float]:
    """A few k, with those at which a glance at all of them shows each order of g to be strongest."""
    rule, glance = vibration.surface.rule, replace(vibration, around=GLANCE)
    sizes = np.array([np.abs(np.fft.fft(glance.sampled(rule, each))).sum(axis=0) for each in k.tolist()])
    shares = (sizes / (sizes.max(axis=1, keepdims=True) + 1e-300)).round(NOISE_DIGITS)
    return {*some_of(k, CHECKED), *k[shares.argmax(axis=0)].tolist()}


def _surveyed(job: SweepJob, domain: Domain, source: NeumannData) -> Excitation:
    """The Fourier series of g around the axis."""
    vibration = vibration_of(_survey(domain), source, FINEST_AROUND)
    channels = [
        Channel(m, sine) for m in range(FINEST_AROUND // 2) for sine in (False, True) if m or not sine
    ]
    sizes = np.array(
        [np.abs(vibration.weighted(k, channels)).sum(axis=0) for k in _surveyed_k(vibration, job.k)]
    )
    shares = (sizes / (sizes.max(axis=1, keepdims=True) + 1e-300)).max(axis=0)
    folded = FOLDING * float(shares[-len(shares) // 8 :].max())
    if folded > (LOOSEST if job.fixed else job.tol):
        raise InputError(
            f"g jumps or varies too fast around the axis: its azimuthal orders give it only to {folded:.1g}. "
            f"Smooth it, or ask for a tolerance above that"
        )
    strengths = {c: share for c, share in zip(channels, shares.tolist(), strict=True) if share > NOISE}
    highest = max((channel.order or 0 for channel in strengths), default=0)
    # The orders that were seen need 2 · highest + 1 azimuths. The rest serve k that were not surveyed.
    around = min(FINEST_AROUND, 4 * highest + 7)
    fewest = _fewest(job, domain)
    return Excitation(source, None, True, fewest, around, strengths or {Channel(0): 1.0}, folded)


def excitation_for(job: SweepJob, domain: Domain) -> Excitation:
    source, scene = job.source, domain.scene
    incident = Incident.of(source, scene) if isinstance(source, PlaneWave) else None
    if not scene.space.revolved:
        return Excitation(source, incident)
    if isinstance(source, Dipole):
        return _of_dipole(job, domain, source)
    if isinstance(source, NeumannData):
        return _surveyed(job, domain, source)
    return Excitation(source, incident, True, _fewest(job, domain))
