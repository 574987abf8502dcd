"""A scattered wave as arrays: its channels at each k, in the units of the frame."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from mpi4py import MPI
from scipy.sparse import eye_array

from scatres.operator.algebra.pencil import Block, times
from scatres.operator.equations.assemble import Discretisation
from scatres.operator.equations.forms import with_ghosts
from scatres.operator.exterior.hankel import Complex, Real
from scatres.operator.exterior.protocol import Outside
from scatres.operator.probes import Probes
from scatres.operator.sampling import Samples
from scatres.operator.sources.channels import Channel, meridian, turned
from scatres.operator.sources.dipole_field import DipoleField
from scatres.operator.sources.dipole_load import Emitter
from scatres.operator.sources.incident import Incident
from scatres.operator.sources.point_load import PointLoad
from scatres.problem.arrays import NOTHING
from scatres.results.site import Site

# Stands for a scale that is zero, as that of the response to g = 0 is.
TINY = 1e-140


class Evaluator(NamedTuple):
    """The DOLFINx objects that a field is evaluated with. z lacks a `point`'s or an `emitter`'s own field."""

    discretisation: Discretisation
    point: PointLoad | None
    emitter: Emitter | None


class PartialWave(NamedTuple):
    """One channel. Its unknowns are the `blocks`, side by side, times `y`, which has a column for each k.

    The `traces` of its outgoing wave on Γ_R and the `amplitudes` of its far field have a row for each.
    """

    channel: Channel
    outside: Outside
    blocks: list[Block]
    y: Complex
    traces: Complex
    amplitudes: Complex

    def unknowns(self, columns: slice) -> Block:
        return times(np.hstack(self.blocks), self.y[:, columns])

    def compact(self) -> "PartialWave":
        """With the solutions in place of the basis, if they take less room."""
        count = self.y.shape[1]
        if 2 * count >= len(self.y):
            return self
        return self._replace(blocks=[self.unknowns(slice(None))], y=np.eye(count, dtype=complex))


@dataclass(frozen=True, eq=False)
class ScatteredWave:
    """The sum of the `parts`. An `incident` plane wave or a `dipole` gives azimuths their 0."""

    k: Real
    parts: tuple[PartialWave, ...]
    absorption: Real
    incident: Incident | None = None
    dipole: DipoleField | None = None

    @property
    def turn(self) -> float:
        return source.phi if (source := self.incident or self.dipole) else 0.0

    @cached_property
    def cross_section(self) -> Real:
        return np.sum([(np.abs(part.amplitudes) ** 2).sum(axis=1) for part in self.parts], axis=0)

    def at(self, index: int) -> "ScatteredWave":
        """At one of its wavenumbers."""
        at = [index]
        parts = (
            p._replace(y=p.y[:, at], traces=p.traces[at], amplitudes=p.amplitudes[at]) for p in self.parts
        )
        return replace(self, k=self.k[at], parts=tuple(parts), absorption=self.absorption[at])

    def far_field(self, directions: Real) -> Complex:
        """About the frame's centre, by k, row of `directions` and component."""
        tables = (part.channel.harmonics(part.outside, directions, self.turn) for part in self.parts)
        return np.add.reduce(
            [np.tensordot(p.amplitudes, t, (1, 1)) for p, t in zip(self.parts, tables, strict=True)]
        )

    def sizes(self, values: Complex, dimension: int) -> Real:
        """What errors of a field count against, by k and point: its size, or the outgoing wave's on Γ_R."""
        outside = self.parts[0].outside
        area = outside.norm**2 * 2 * np.pi * (dimension - 1)
        squares = np.sum([(np.abs(part.traces) ** 2).sum(axis=1) for part in self.parts], axis=0)
        return np.maximum(np.linalg.norm(values, axis=2), np.sqrt(squares / area)[:, None] + TINY)

    @property
    def highest(self) -> int:
        """The last azimuthal order that was solved. Higher ones of the incident wave pass unchanged."""
        return self.parts[-1].channel.order or 0

    def field(self, evaluator: Evaluator, x: Real, scattered: bool = False) -> Complex:
        """The total or scattered u or E, by k, row of `x` and component. It is NaN where no wave enters."""
        discretisation, point, emitter = evaluator
        revolved = discretisation.kind.space.revolved
        section, phi = meridian(x) if revolved else (x, np.zeros(len(x)))
        probes = Probes(discretisation, section)
        count, inside = len(probes.samples), probes.materials >= 0
        beyond = ~inside & (np.linalg.norm(x, axis=1) > 1)
        values = np.zeros((len(self.k), len(x), count), complex)
        for channel, outside, blocks, y, traces, _ in self.parts:
            basis = np.concatenate([probes.of(block, channel.order or 0) for block in blocks], axis=2)
            own = np.moveaxis(basis @ y, -1, 0)
            if emitter:
                lift, weights = emitter.lift(channel, self.k)
                lifted = np.moveaxis(probes.of(lift, channel.order or 0) @ weights, -1, 0)
                own -= lifted * (probes.materials == emitter.material)[:, None]
            for i, k in enumerate(self.k.tolist() if beyond.any() else ()):
                outgoing = outside.outgoing(k, traces[i], section[beyond])
                own[i, beyond] = outgoing.reshape(beyond.sum(), -1)[:, :count]
            values += channel.cartesian(own, phi, self.turn)
        incident = np.zeros_like(values)
        if point:
            values[..., 0] += point.missing(self.k, probes.samples[0], probes.materials).T
            incident[..., 0] = point.incident(self.k, x).T
        elif emitter:
            own, within = emitter.own(self.k, x)[..., :count], probes.materials == emitter.material
            values[:, within] += own[:, within]
            incident = incident if emitter.material else own
        elif self.incident:
            incident = self.incident.at(self.k, x)[..., :count]
            if revolved:
                values[:, inside] += self.incident.beyond_order(self.highest, self.k, x[inside])[..., :count]
        if scattered:
            values[:, inside] -= incident[:, inside]
        else:
            values[:, beyond] += incident[:, beyond]
        values[:, ~inside & ~beyond] = NOTHING
        return values

    def array(self, evaluator: Evaluator, site: Site, phi: float, faded: bool = False) -> Complex:
        """The total field at the first k, for a function on the `site`; if revolved, at the azimuth `phi`.

        It is 0 at a node on a point source or a dipole. For a picture, a dipole's own field is `faded`.
        """
        (discretisation, point, emitter), k = evaluator, self.k[:1]
        space, width = discretisation.space, site.space.dofmap.index_map_bs

        def at_nodes(z: Block, channel: Channel) -> Complex:
            local, order = next(with_ghosts(space, z)), channel.order or 0
            own = discretisation.equation.field(space, local, k[0], order, site.space)
            return own.reshape(-1, width) * channel.factors(phi - self.turn, width)

        values = np.zeros(1, complex)
        for part in self.parts:
            z = part.unknowns(slice(1))
            if point:
                z = np.nan_to_num(z + _missing_at_nodes(point, discretisation, k))
            values = values + at_nodes(z, part.channel)
        if emitter:
            own = turned(emitter.own(k, _nodes_at(phi, site, discretisation), faded)[0], -phi)
            own -= sum(at_nodes(np.matmul(*emitter.lift(p.channel, k)), p.channel) for p in self.parts)
            within = site.space.dofmap.list[discretisation.tagged.materials == emitter.material]
            values[within] = np.nan_to_num(values[within] + own[within])
        if self.incident and discretisation.kind.space.revolved:
            x = _nodes_at(phi, site, discretisation)
            values += turned(self.incident.beyond_order(self.highest, k, x)[0], -phi)
        return values.ravel()


def _nodes_at(phi: float, site: Site, discretisation: Discretisation) -> Real:
    """Rows of (x, y, z) in the frame, of a section's nodes at that azimuth."""
    frame = discretisation.domain.frame
    r, z = ((site.space.tabulate_dof_coordinates()[:, :2] - frame.origin) / frame.size).T
    return np.column_stack([r * np.cos(phi), r * np.sin(phi), z])


def _missing_at_nodes(point: PointLoad, discretisation: Discretisation, k: Real) -> Complex:
    space = discretisation.space
    nodes, rows = space.tabulate_dof_coordinates()[:, :2], space.dofmap.index_map.size_local
    materials = np.zeros(len(nodes), int)
    materials[space.dofmap.list] = discretisation.tagged.materials[:, None]
    samples = Samples(MPI.COMM_SELF, nodes[:rows], eye_array(rows, format="csr"))
    return point.missing(k, samples, materials[:rows])
