"""The load of an electric dipole on a body of revolution, in the units of the frame.

As for a point source, its singular field Φ is taken out of the whole material M in which it lies. There the
total field is z + Φ - L, where L has Φ's tangential part on ∂M, and no other unknowns. So z is as smooth as
the elements need, and f(v) = a_M(L, v) - ∫_∂M v · cross(curl Φ, n) ds. M has no loss, so z has all the heat.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander
from scipy.special import jv

from scatres.errors import InputError
from scatres.meshing.cells.triangulation import AXIS, Indices
from scatres.operator import sampling
from scatres.operator.algebra.pencil import Block
from scatres.operator.equations import forms
from scatres.operator.equations.assemble import Discretisation
from scatres.operator.exterior.hankel import Complex, Real
from scatres.operator.probes import Probes
from scatres.operator.sources.channels import Channel, turned
from scatres.operator.sources.dipole_field import DipoleField
from scatres.operator.sources.tangential import Tangential
from scatres.problem.materials.physics import Medium

# The load is interpolated in κ by a polynomial that leaves out this share of exp(iκR).
LEFT_OUT = 1e-15
# A picture fades Φ within this share of the way to the nearest surface, where it would outshine all else.
FADED = 0.5
# Maxwell's forms have the inverses of a medium's coefficients, and so nothing of this one.
ABSENT = Medium(np.inf, np.inf)


class _Table(NamedTuple):
    """Entire functions of κ at the `nodes`, a column each: κ²L in the rows `lifted`, κ²f in the `rows`, and
    the amplitudes of Φ's far field.
    """

    nodes: Real
    lifted: Indices
    lift: Block
    rows: Indices
    load: Block
    far: Complex

    def weights(self, kappa: Real) -> Real:
        """Those of the nodes, a column for each κ."""
        count, half = len(self.nodes), np.ptp(self.nodes) / 2 or 1.0
        here, there = (chebvander((x - self.nodes.mean()) / half, count - 1) for x in (self.nodes, kappa))
        return np.linalg.solve(here.T, there.T).astype(float, copy=False)


class Emitter:
    """The dipole's `field` on one discretisation, for the range of `k`. All channels share it."""

    def __init__(self, discretisation: Discretisation, field: DipoleField, k: Real) -> None:
        domain, tagged, space = discretisation.domain, discretisation.tagged, discretisation.space
        self.discretisation, self.field = discretisation, field
        self.material = int(Probes(discretisation, field.section[None]).materials[0])
        if self.material < 0:
            if np.linalg.norm(field.place) <= 1:
                raise InputError("the dipole lies inside a conductor, or where no wave enters; move it out")
            self.material = 0
        kappa = self.kappa(k)
        self.span = float(kappa.min()), float(kappa.max())
        _, facets = sampling.border(space, domain.radius, 0j, tagged.materials == self.material)
        on_axis = np.isin(facets @ [3, 1], forms.facets_of(tagged, [AXIS]) @ [3, 1])
        self.edge = Tangential(space, facets[~on_axis])
        media = {tag: Medium() if tag == self.material else ABSENT for tag in domain.media}
        alone = replace(domain, scene=replace(domain.scene, media=media, walls={}))
        self._alone = Discretisation(alone, discretisation.level, tagged)
        self._tables: dict[Channel, _Table] = {}

    def kappa(self, k: Real) -> Real:
        """The wavenumbers in the dipole's medium."""
        scene = self.discretisation.domain.scene
        medium, name = scene.media[self.material], scene.name_of(self.material)
        if callable(medium.a):
            raise InputError(f"a dipole must lie in a uniform medium, and {name} varies; move it out")
        eps = np.asarray(medium.dispersion(k / scene.frame.size) if medium.dispersion else 1 / medium.a)
        if eps.imag.any():
            raise InputError(
                f"the dipole lies in {name}, whose permittivity is not real, so its power would be infinite; "
                f"move it out, or put a small sphere with a real index around it"
            )
        if (eps.real <= 0).any():
            raise InputError(f"the dipole lies in {name}, a metal in which no wave travels; move it out")
        return k * np.sqrt(eps.real)

    def _nodes(self) -> Real:
        low, high = self.span
        reach = np.linalg.norm(self.field.place) + 1
        count = int(phase := reach * (high - low) / 2) + 1
        while abs(jv(count, phase)) > LEFT_OUT:
            count += 1
        # Two more serve the powers of κ before the exponential.
        return (low + high) / 2 + (high - low) / 2 * chebpts1(count + 2 * (count > 1))

    def _tabulated(self, channel: Channel) -> _Table:
        discretisation, order, nodes = self.discretisation, channel.order or 0, self._nodes()
        values, pencil = self.field.on_rings(channel, nodes, self.edge.points), self._alone.pencil(order)
        field, curl = values[..., :3], values[..., 3:] * nodes[:, None, None] ** 2
        lift = np.ascontiguousarray(self.edge.interpolated(order, field, curl))
        load = -self.edge.flux(order, curl)
        for factor, product in zip(pencil.factors(nodes), pencil.products(lift), strict=True):
            load += factor * product
        held = forms.facet_dofs(discretisation.space, discretisation.held_facets(order))[: pencil.rows]
        lifted, rows = np.flatnonzero(lift.any(axis=1)), np.flatnonzero(load.any(axis=1) & ~held)
        outside = discretisation.exterior(order)
        far = np.zeros((len(nodes), len(outside.orders)), complex)
        if not self.material:
            far = self.field.radiated(channel, outside, nodes)
        return _Table(nodes, lifted, lift[lifted], rows, load[rows], far.T)

    def table(self, channel: Channel) -> _Table:
        if channel not in self._tables:
            self._tables[channel] = self._tabulated(channel)
        return self._tables[channel]

    def lift(self, channel: Channel, k: Real) -> tuple[Block, Real]:
        """L at each k, as a block of this rank's unknowns times a matrix."""
        table, kappa = self.table(channel), self.kappa(k)
        block = np.zeros((self.discretisation.space.dofmap.index_map.size_local, len(table.nodes)), complex)
        block[table.lifted] = table.lift
        return block, table.weights(kappa) / kappa**2

    def own(self, k: Real, x: Real, faded: bool = False) -> Complex:
        """Φ and its H, by k, row of `x` and Cartesian component. If `faded`, they go to 0 at the dipole."""
        values = self.field.at(self.kappa(k), x)
        values[..., 3:] /= 1j * k[:, None, None]
        if faded:
            gap = np.linalg.norm(self.edge.points - self.field.section, axis=1).min(initial=1)
            distances = np.linalg.norm(x - turned(self.field.place, np.array(self.field.phi)), axis=1)
            values *= -np.expm1(-((distances[:, None] / (FADED * gap)) ** 6))
        return values


class DipoleLoad:
    """One channel of it. On Γ_R, z is outgoing."""

    def __init__(self, emitter: Emitter, channel: Channel) -> None:
        self.emitter, self.channel, self.table = emitter, channel, emitter.table(channel)
        self.rows = self.table.rows

    def values(self, k: Real) -> Block:
        kappa = self.emitter.kappa(k)
        return self.table.load @ (self.table.weights(kappa) / kappa**2)

    def incoming(self, k: Real) -> float:
        return 0.0

    def direct(self, k: Real) -> Complex:
        """The amplitudes of the far field that z lacks, a row for each k."""
        return (self.table.far @ self.table.weights(self.emitter.kappa(k))).T
