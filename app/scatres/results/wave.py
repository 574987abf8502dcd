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
from scatres.operator.exterior.hankel import Complex
from scatres.operator.exterior.protocol import Outside
from scatres.operator.probes import Probes
from scatres.operator.sampling import Samples
from scatres.operator.sources.channels import Channel, Real
from scatres.operator.sources.incident import Incident
from scatres.operator.sources.loads import LoadInPlane
from scatres.problem.arrays import NOTHING
from scatres.results.modes import meridian
from scatres.results.site import Site

# Stands for a scale that is zero, as that of the response to g = 0 is.
TINY = 1e-140
# Which of a channel's two factors goes with u, or with each of E_r, E_φ, E_z, H_r, H_φ and H_z.
FACTOR_OF = np.array([0, 1, 0, 1, 0, 1])


class Model(NamedTuple):
    """The DOLFINx objects that a wave's field is evaluated with. Only the plane needs its `load`."""

    discretisation: Discretisation
    load: LoadInPlane | None


class Part(NamedTuple):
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

    def compact(self) -> "Part":
        """With the solutions in place of the basis, if they take less room."""
        count = self.y.shape[1]
        if 2 * count >= len(self.y):
            return self
        return self._replace(blocks=[self.unknowns(slice(None))], y=np.eye(count, dtype=complex))


def _turned(values: Complex, phi: Real) -> Complex:
    """From the r, φ and z components of vectors, along the second axis, to the Cartesian ones."""
    if values.shape[1] == 1:
        return values
    cos, sin = np.cos(phi)[:, None, None], np.sin(phi)[:, None, None]
    r, across, result = values[:, ::3], values[:, 1::3], values.copy()
    result[:, ::3], result[:, 1::3] = cos * r - sin * across, sin * r + cos * across
    return result


@dataclass(frozen=True, eq=False)
class Wave:
    """The sum of the `parts`. In space it may have an `incident` plane wave, which gives azimuths their 0."""

    k: Real
    parts: tuple[Part, ...]
    absorption: Real
    incident: Incident | None = None

    @property
    def turn(self) -> float:
        return self.incident.phi if self.incident else 0.0

    @cached_property
    def cross_section(self) -> Real:
        return np.sum([(np.abs(part.amplitudes) ** 2).sum(axis=1) for part in self.parts], axis=0)

    def at(self, index: int) -> "Wave":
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

    def field(self, model: Model, x: Real, scattered: bool = False) -> Complex:
        """The total or scattered u or E, by k, row of `x` and component. It is NaN where no wave enters."""
        section, phi = meridian(x) if model.discretisation.kind.space.revolved else (x, np.zeros(len(x)))
        probes = Probes(model.discretisation, section)
        count, inside = len(probes.samples), probes.materials >= 0
        beyond = ~inside & (np.linalg.norm(x, axis=1) > 1)
        values = np.zeros((len(x), count, len(self.k)), complex)
        for channel, outside, blocks, y, traces, _ in self.parts:
            own = np.concatenate([probes.of(block, channel.order or 0) for block in blocks], axis=2) @ y
            for i, k in enumerate(self.k.tolist() if beyond.any() else ()):
                own[beyond, :, i] = outside.outgoing(k, traces[i], section[beyond]).reshape(beyond.sum(), -1)[
                    :, :count
                ]
            values += own * channel.factors(phi - self.turn)[:, FACTOR_OF[:count], None]
        values, incident = _turned(values, phi), np.zeros_like(values)
        if model.load:
            samples = replace(probes.samples[0], points=x @ [1, 1j])
            values[:, 0] += model.load.missing(self.k, samples, probes.materials)
            incident[:, 0] = model.load.incident(self.k, samples.points)
        elif self.incident:
            incident = self.incident.at(self.k, x)[:, :count]
            if model.discretisation.kind.space.revolved:
                values[inside] += self.incident.beyond_order(self.highest, self.k, x[inside])[:, :count]
        if scattered:
            values[inside] -= incident[inside]
        else:
            values[beyond] += incident[beyond]
        values[~inside & ~beyond] = NOTHING
        return np.moveaxis(values, -1, 0)

    def array(self, model: Model, site: Site, phi: float) -> Complex:
        """The total field at the first k, for a function on the `site`; if revolved, at the azimuth `phi`.

        It is 0 at a node on a point source.
        """
        discretisation, k = model.discretisation, self.k[:1]
        space, width = discretisation.space, site.space.dofmap.index_map_bs
        values = np.zeros(1, complex)
        for part in self.parts:
            z = part.unknowns(slice(1))
            if model.load:
                z = np.nan_to_num(z + _missing_at_nodes(model.load, discretisation, k))
            own = discretisation.equation.field(
                space, next(with_ghosts(space, z)), k[0], part.channel.order or 0, site.space
            )
            values = (
                values + own.reshape(-1, width) * part.channel.factors(phi - self.turn)[FACTOR_OF[:width]]
            )
        if self.incident and discretisation.kind.space.revolved:
            frame = discretisation.domain.frame
            r, z = ((site.space.tabulate_dof_coordinates()[:, :2] - frame.origin) / frame.size).T
            rest = self.incident.beyond_order(
                self.highest, k, np.column_stack([r * np.cos(phi), r * np.sin(phi), z])
            )
            values += _turned(rest, np.full(len(r), -phi))[..., 0]
        return values.ravel()


def _missing_at_nodes(load: LoadInPlane, discretisation: Discretisation, k: Real) -> Complex:
    space = discretisation.space
    nodes, rows = space.tabulate_dof_coordinates() @ [1, 1j, 0], space.dofmap.index_map.size_local
    materials = np.zeros(len(nodes), int)
    materials[space.dofmap.list] = discretisation.tagged.materials[:, None]
    return load.missing(
        k, Samples(MPI.COMM_SELF, nodes[:rows], eye_array(rows, format="csr")), materials[:rows]
    )
