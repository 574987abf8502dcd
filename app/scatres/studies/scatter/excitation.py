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
from scatres.operator.sources.incident import Incident, IncidentLoad
from scatres.operator.sources.loads import Load, WallLoad, vibration_of
from scatres.operator.sources.point_load import PointLoad
from scatres.operator.sources.vibration import FINEST_AROUND, Vibration
from scatres.problem.arrays import some_of
from scatres.problem.sources import NeumannData, PlaneWave, PointSource, Source
from scatres.studies.scatter.errors import CHECKED
from scatres.studies.scatter.sweep_job import SweepJob

# Wall data are surveyed on a mesh of this degree, and a permittivity at this many k.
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


@dataclass(frozen=True, eq=False)
class Excitation:
    """A source. On a body of revolution, the sum over orders may stop from the order `fewest` on.

    Wall data are sampled at `around` azimuths, have `strengths` in their channels, and are `folded` by that
    share of their size.
    """

    source: Source
    incident: Incident | None = None
    revolved: bool = False
    fewest: int = 0
    around: int = 0
    strengths: dict[Channel, float] = field(default_factory=dict)
    folded: float = 0.0

    @property
    def orders(self) -> list[int] | None:
        """All that it drives, unless they have no end."""
        if not self.revolved:
            return [0]
        if self.incident:
            return None if self.incident.only_order is None else [self.incident.only_order]
        return sorted({channel.order or 0 for channel in self.strengths})

    def channels(self) -> Iterator[list[Channel]]:
        """Those of one order after another."""
        if not self.revolved:
            return iter([[WHOLE]])
        if self.incident:
            return map(self.incident.channels, self.orders or count())
        return (list(group) for _, group in groupby(self.strengths, lambda channel: channel.order))

    def ahead(self, order: int) -> float:
        """What higher orders add at most, over what this one did, once each radiates less than the last."""
        if self.orders is None:
            return 1.0
        orders, sizes = np.array([(c.order, size) for c, size in self.strengths.items()]).T
        own, later = float(sizes[orders == order].sum()), float(sizes[orders > order].sum())
        return later and later / own

    def vibration(self, discretisation: Discretisation) -> Vibration | None:
        if not isinstance(self.source, NeumannData):
            return None
        return vibration_of(discretisation, self.source, self.around)

    def load(
        self,
        discretisation: Discretisation,
        operator: Operator,
        channel: Channel,
        vibration: Vibration | None,
    ) -> Load:
        if self.incident:
            return IncidentLoad(operator, self.incident, channel)
        if isinstance(self.source, PointSource):
            return PointLoad(discretisation, self.source)
        assert vibration is not None
        return WallLoad(discretisation, vibration, channel)


def _reach(domain: Domain) -> float:
    """About how far the obstacles reach from the axis."""
    if not isinstance(domain, PlaneDomain):
        return 1.0
    mesh = domain.coarse
    ends = mesh.points[mesh.edges[~np.isin(mesh.tags, (OUTER, AXIS))]]
    # An edge bulges by less than a quarter of its chord.
    return min(1.0, (ends.real.max(axis=1) + np.abs(np.diff(ends)[:, 0]) / 4).max()) if len(ends) else 1.0


def _fewest(job: SweepJob, domain: Domain) -> int:
    """Past this order no wave travels around the axis, or leaks too little to show at any k."""
    indices = [1.0]
    for medium in domain.media.values():
        for k in some_of(job.k, SAMPLED if medium.dispersion else 1):
            own = medium.at(k / domain.frame.size)
            indices.append(
                domain.index if callable(own.a) or callable(own.b) else np.sqrt(own.b / own.a).real
            )
    phase = job.k.max() * _reach(domain)
    order = int(phase) + 1
    while order < max(indices) * phase and abs(jv(order, phase)) > job.tol:
        order += 1
    return order


def _surveyed_k(vibration: Vibration, k: Real) -> set[float]:
    """A few k, with those at which a glance at all of them shows each order of g to be strongest."""
    rule, glance = vibration.surface.rule, replace(vibration, around=GLANCE)
    sizes = np.array([np.abs(np.fft.fft(glance.sampled(rule, each))).sum(axis=0) for each in k.tolist()])
    shares = (sizes / (sizes.max(axis=1, keepdims=True) + 1e-300)).round(NOISE_DIGITS)
    return {*some_of(k, CHECKED), *k[shares.argmax(axis=0)].tolist()}


def _surveyed(job: SweepJob, domain: Domain, source: NeumannData) -> Excitation:
    """The Fourier series of g around the axis."""
    level = Level(SURVEY_DEGREE, 0, 0)
    vibration = vibration_of(Discretisation(domain, level, domain.mesh(level)), source, FINEST_AROUND)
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
    if isinstance(source, NeumannData):
        return _surveyed(job, domain, source)
    return Excitation(source, incident, True, _fewest(job, domain))
