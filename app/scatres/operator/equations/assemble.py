"""Assemble B(k) on a mesh."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from dolfinx import fem
from numpy.typing import NDArray

from scatres.meshing.cells.distribute import TaggedMesh
from scatres.meshing.cells.triangulation import AXIS
from scatres.meshing.domain import Domain, Level
from scatres.operator.algebra.factors import Factor
from scatres.operator.algebra.nonlinear import Operator
from scatres.operator.algebra.pencil import Pencil, Term
from scatres.operator.equations import equation_of, forms
from scatres.operator.equations.equation import Equation
from scatres.operator.equations.matrices import Assembler
from scatres.operator.equations.moments import Rim
from scatres.operator.equations.terms import Part, parts_of
from scatres.operator.exterior import exterior_of
from scatres.operator.exterior.protocol import Outside
from scatres.problem.kind import Kind

# Orders past N measure the truncation: enough for a wave to fall by e to this power on its way to Γ_R,
DECAY_BEYOND = 2.5
# and enough to meet the next order that a symmetric obstacle excites. No solid's symmetry skips six.
LEAST_BEYOND, BEYOND_SOLIDS = 16, 6


def _hold_at_zero(pencil: Pencil, fixed: NDArray[np.bool_]) -> None:
    """Impose u = 0. The unit diagonal goes into S¹ alone: in S² too it would make a false k = 1."""
    marks = pencil.ghosted(fixed[: pencil.rows, None].astype(float))[:, 0] > 0
    rows = pencil.entry_rows
    touched = marks[rows] | marks[pencil.indices]
    for term in pencil.terms:
        term.values[touched] = 0
    pencil.terms[0].values[touched & (rows == pencil.indices)] = 1


@dataclass(eq=False)
class Discretisation:
    """A domain at one level, with a B(k) for each azimuthal order.

    Only bodies of revolution have others than 0. If `plain`, DOLFINx assembles every form.
    """

    domain: Domain
    level: Level
    tagged: TaggedMesh
    plain: bool = False
    # The matrices of the parts, as far as an order has needed them, and the last order's B(k).
    _assembled: dict[int, list[Term]] = field(default_factory=dict, init=False)
    _pattern: Pencil | None = field(default=None, init=False)
    _last: tuple[int, Operator] | None = field(default=None, init=False)

    @property
    def kind(self) -> Kind:
        return self.domain.scene.kind

    @property
    def equation(self) -> Equation:
        return equation_of(self.kind)

    @cached_property
    def space(self) -> fem.FunctionSpace:
        return fem.functionspace(self.tagged.mesh, self.equation.element(self.level.degree))

    @property
    def size(self) -> int:
        """The number of unknowns."""
        return int(self.space.dofmap.index_map.size_global)

    @property
    def operator(self) -> Operator:
        return self.operator_of(0)

    def exterior(self, order: int) -> Outside:
        return exterior_of(self.kind, self.domain.radius, max(self.level.modes, order), order)

    def extended(self, order: int) -> Outside:
        """The exterior with the further orders that measure its truncation."""
        exterior = self.exterior(order)
        further = max(LEAST_BEYOND, min(4 * exterior.modes, int(DECAY_BEYOND / np.log(exterior.radius))))
        return exterior.up_to(exterior.modes + (BEYOND_SOLIDS if self.kind.space.solid else further))

    @cached_property
    def rim(self) -> Rim:
        return Rim(self.equation, self.space, self.tagged)

    @cached_property
    def parts(self) -> list[Part]:
        return parts_of(self.equation, self.domain, self.tagged, self.space)

    def _assemble(self, numbers: list[int]) -> None:
        """The pattern is made anew for them, so that its memory is free while B(k) is solved."""
        if numbers:
            assembler = Assembler(self.space, [self.parts[number] for number in numbers], self.plain)
            self._pattern = self._pattern or assembler.pattern
            self._assembled |= {number: assembler.terms(self.parts[number]) for number in numbers}

    def pencil(self, order: int) -> Pencil:
        """The sparse part of B(k)."""
        weights = {n: weight for n, part in enumerate(self.parts) if (weight := part.integrand.weight(order))}
        self._assemble([number for number in weights if number not in self._assembled])
        sums: dict[tuple[Factor, bool], NDArray[np.float64]] = {}
        for number, weight in weights.items():
            for term in self._assembled[number]:
                # With one order the matrices have no other use, and are not copied.
                values = weight * term.values if self.kind.space.revolved else term.values
                key = term.factor, term.mass
                sums[key] = sums[key] + values if key in sums else values
        assert self._pattern is not None
        pencil = replace(
            self._pattern, terms=[Term(factor, values, mass) for (factor, mass), values in sums.items()]
        )
        if len(held := self.held_facets(order)) or self.domain.comm.size > 1:
            _hold_at_zero(pencil, forms.facet_dofs(self.space, held))
        return pencil

    def held_facets(self, order: int) -> NDArray[np.int32]:
        """The facets on which the unknowns are zero."""
        tags = [tag for tag, wall in self.domain.walls.items() if wall.soft]
        tags += [AXIS] if self.kind.space.revolved and self.equation.holds_axis(order) else []
        return forms.facets_of(self.tagged, tags)

    def operator_of(self, order: int) -> Operator:
        if self._last is None or self._last[0] != order:
            pencil, exterior = self.pencil(order), self.exterior(order)
            u = self.rim.moments(exterior, order)
            u[pencil.weights[self.rim.rows] == 0] = 0
            self._last = order, Operator(pencil, exterior, self.rim.rows, u)
        return self._last[1]


def assemble(
    domain: Domain, level: Level, tagged: TaggedMesh, order: int = 0, plain: bool = False
) -> Discretisation:
    """The discretisation, with the B(k) of `order` made."""
    discretisation = Discretisation(domain, level, tagged, plain)
    discretisation.operator_of(order)
    return discretisation
