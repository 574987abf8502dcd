"""The load of a point source, in the units of the frame."""

from dataclasses import replace

import numpy as np

from scatres.errors import InputError
from scatres.meshing.cells.triangulation import Indices
from scatres.operator import sampling
from scatres.operator.algebra.pencil import Block
from scatres.operator.equations import forms
from scatres.operator.equations.assemble import Discretisation
from scatres.operator.exterior import circle_waves as waves
from scatres.operator.exterior.hankel import Complex, Real
from scatres.operator.probes import Probes
from scatres.operator.sources.channels import WHOLE
from scatres.operator.sources.vibration import EXTRA_POINTS
from scatres.problem.arrays import places
from scatres.problem.materials.physics import Medium
from scatres.problem.sources import PointSource
from scatres.runtime.parallel import total


class PointLoad:
    """The singular field Φ of a point source is taken out of the whole material M in which it lies.

    There the total field is z + Φ - L, where L has Φ's values at the nodes on ∂M and is zero at all others.
    So z is continuous and as smooth as the elements need, and f(v) = a_M(L, v) - ∫_∂M a ∂Φ/∂n v ds.
    """

    def __init__(self, discretisation: Discretisation, source: PointSource) -> None:
        domain, tagged, space = discretisation.domain, discretisation.tagged, discretisation.space
        self.channel, self.place = WHOLE, (source.position - domain.frame.origin) / domain.frame.size
        self.material = int(Probes(discretisation, self.place[None]).materials[0])
        if self.material < 0:
            if np.linalg.norm(self.place) <= 1:
                raise InputError("the point source lies inside an obstacle that no wave enters; move it out")
            self.material = 0
        medium = domain.media[self.material]
        a, b = medium.a, medium.b
        if callable(a) or callable(b) or medium.dispersion:
            raise InputError("a point source must lie in a uniform medium with no dispersion; move it to one")
        if a.imag or a.real <= 0:
            raise InputError(
                "a point source would lose infinite power in this medium, whose density or TE permittivity "
                "is not real and positive; move it out"
            )
        self.a, self.index, self.in_loss = a.real, np.sqrt(complex(b) / a.real), bool(b.imag)

        _, facets = sampling.border(space, domain.radius, 0j, tagged.materials == self.material)
        self.edge = sampling.on_facets(space, facets, discretisation.level.degree + EXTRA_POINTS)
        alone = {tag: medium if tag == self.material else Medium(0j, 0j) for tag in domain.media}
        self.pencil = Discretisation(
            replace(domain, scene=replace(domain.scene, media=alone, walls={})), discretisation.level, tagged
        ).pencil(0)
        nodes = np.column_stack([space.tabulate_dof_coordinates()[:, :2], forms.facet_dofs(space, facets)])
        nodes = self.pencil.ghosted(nodes[: self.pencil.rows])
        self.lifted = np.flatnonzero(nodes[:, 2])
        self.nodes = nodes[self.lifted, :2]
        couplings = [matrix[:, self.lifted] for matrix in self.pencil.matrices]
        held = forms.facet_dofs(space, discretisation.held_facets(0))[: self.pencil.rows]
        self.rows = np.flatnonzero((np.diff(couplings[0].indptr) > 0) & ~held)
        self.couplings = [matrix[self.rows] for matrix in couplings]
        self.integrals = self.edge.matrix[:, self.rows].T * self.edge.rule.weights

    def _own(self, k: Real, points: Real) -> Complex:
        return waves.fundamental(self.index * k, places(points - self.place)).T / self.a

    def _flux(self, k: Real) -> Complex:
        offsets, normals = places(self.edge.points - self.place), places(self.edge.rule.normals)
        return waves.fundamental_slope(self.index * k, offsets, normals).T

    def _lift_at(self, k: Real, samples: sampling.Samples) -> Complex:
        own = self.lifted < self.pencil.rows
        return replace(samples, matrix=samples.matrix[:, self.lifted[own]]).of(self._own(k, self.nodes[own]))

    def values(self, k: Real) -> Block:
        lift, factors = self._own(k, self.nodes), self.pencil.factors(k)
        inside = sum(factor * (matrix @ lift) for factor, matrix in zip(factors, self.couplings, strict=True))
        return inside - self.integrals @ self._flux(k)

    def emitted(self, k: Real, z: Block) -> Real:
        """The source's power Im u / k at its own place, from the `rows` of z.

        By Green's identity, which has twice the digits of a value at a point, z - L there is
        f(z) - a_M(L, L) + ∫_∂M a ∂Φ/∂n (2L - Φ) ds.
        """
        own, lift = self.lifted < self.pencil.rows, self._own(k, self.nodes)
        local = np.einsum("ij,ij->j", self.values(k), z)
        for factor, matrix in zip(self.pencil.factors(k), self.pencil.matrices, strict=True):
            local -= factor * np.einsum(
                "ij,ij->j", lift[own], matrix[self.lifted[own]][:, self.lifted] @ lift
            )
        on_edge = 2 * self._lift_at(k, self.edge) - self._own(k, self.edge.points)
        regular = total(self.pencil.comm, local) + self.edge.rule.weights @ (self._flux(k) * on_edge)
        return (regular.imag + (1 - 2 * np.angle(self.index) / np.pi) / (4 * self.a)) / k

    def incoming(self, k: Real) -> float:
        return 0.0

    def incident(self, k: Real, points: Real) -> Complex:
        """The wave that the source would make in empty space, or zero if it is inside an obstacle."""
        return np.zeros((len(points), len(k)), complex) if self.material else self._own(k, points)

    def missing(self, k: Real, samples: sampling.Samples, materials: Indices) -> Complex:
        """The total field less z, at points in cells of these `materials`."""
        extra = self._own(k, samples.points) - self._lift_at(k, samples)
        return np.where(materials[:, None] == self.material, extra, 0)
