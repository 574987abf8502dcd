"""What distinguishes one kind of wave from another. All else in the package is shared."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np
from dolfinx import fem
from numpy.typing import NDArray

from scatres.operator.exterior.hankel import Complex
from scatres.operator.exterior.protocol import Outside
from scatres.operator.facets import FacetRule
from scatres.problem.materials.physics import Medium

Real = NDArray[np.float64]


class Integrand(NamedTuple):
    """Part of the stiffness or, if `mass`, of the mass, less its coefficient.

    `weight` is its factor at order m.
    """

    mass: bool
    expression: Any
    weight: Callable[[int], float] = lambda _: 1.0
    # Whether it is zero for a constant u, which assembly then makes exact.
    annuls_constants: bool = False
    # Whether it is the square of a curl, whose weight is lowered in the tiniest cells: see `slackening`.
    slackens: bool = False


class Equation(Protocol):
    """∫ a (stiffness) - k² b (mass) inside Γ_R."""

    def element(self, degree: int) -> Any: ...

    def integrands(self, u: Any, v: Any, x: Any) -> list[Integrand]: ...

    def on_wall(self, u: Any, v: Any, x: Any) -> Any:
        """The integrand of an impedance wall."""

    def coefficients(self, medium: Medium) -> Medium:
        """The medium with the factors of the stiffness and the mass as its a and b."""

    def holds_axis(self, order: int) -> bool:
        """Whether the unknowns on the axis are zero."""

    def moments(self, space: fem.FunctionSpace, rule: FacetRule, exterior: Outside, order: int) -> Real:
        """For each facet of the `rule`, the rows of U that its cell's basis functions get from it."""

    def unresolved(
        self, space: fem.FunctionSpace, local: Complex, k: complex, order: int, a: Real, b: Real
    ) -> Real:
        """The energy of the second highest and the highest degree in each cell, as two rows.

        `local` has the unknowns of this rank with its ghosts, and `a` and `b` weigh each cell.
        """

    def scales(self, space: fem.FunctionSpace, size: float, order: int) -> Real:
        """Each unknown on the frame's mesh, over that of the same field on a mesh `size` times as large."""

    def field_element(self, degree: int) -> Any:
        """The Lagrange element of the field that results show."""

    def field(
        self, space: fem.FunctionSpace, local: Complex, k: complex, order: int, target: fem.FunctionSpace
    ) -> Complex:
        """That field's array in the `target` space of that element."""

    def tangential(self, values: Complex, points: Real) -> Complex:
        """From the field's `values` at `points` of Γ_R, what the exterior's harmonics are multiplied by."""
