"""The forms of B(k), each with its function of k."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
import ufl
from dolfinx import fem
from numpy.typing import NDArray

from scatres.meshing.cells.distribute import TaggedMesh
from scatres.meshing.domain import Domain
from scatres.operator.algebra.factors import Factor, Measured
from scatres.operator.equations import forms
from scatres.operator.equations.equation import Equation, Integrand
from scatres.operator.equations.slackening import slackening
from scatres.problem.materials.physics import Coefficient, Medium
from scatres.problem.tabulated import Tabulated


class Part(NamedTuple):
    """`factor`(k) times the matrix of `form`, which is assembled in `dtype` with a rule of `degree`.

    If it is the integrand times a real number in each cell, `in_cells` has those numbers.
    """

    factor: Factor
    integrand: Integrand
    form: Callable[[], ufl.Form]
    dtype: Any
    degree: int
    in_cells: NDArray[np.float64] | None


def _dispersive(medium: Medium, size: float) -> Factor:
    """1/ε for the stiffness, or -k²ε for the mass. A Drude term's pole at k = 0 cancels."""
    assert medium.dispersion is not None
    dispersion = medium.dispersion.scaled(size)
    top, bottom = dispersion.numerator, dispersion.denominator
    table = Measured(medium.dispersion, size, 1) if isinstance(medium.dispersion, Tabulated) else None
    if medium.disperses == "a":
        return Factor(bottom, top, measured=table and table._replace(exponent=-1))
    top = (0j, 0j, *(-c for c in top))
    while not top[0] and not bottom[0]:
        top, bottom = top[1:], bottom[1:]
    return Factor(top, bottom, measured=table and table.times(-1, 2))


def _tables(media: dict[int, Medium], mass: bool, size: float) -> list[tuple[Factor, dict[int, Coefficient]]]:
    """The coefficient of the stiffness or of the mass, as functions of k times values in each material.

    Real forms assemble four times faster, so a complex number is given as two real tables.
    """
    name, plain = ("b", Factor.monomial(-1, 2)) if mass else ("a", Factor.monomial(1, 0))
    steady = {tag: getattr(medium, name) for tag, medium in media.items() if medium.disperses != name}
    tables = [(plain, steady)]
    if not any(map(callable, steady.values())):
        tables = [(plain, {tag: value.real for tag, value in steady.items()})]
        if any(value.imag for value in steady.values()):
            tables.append((plain.times(1j), {tag: value.imag for tag, value in steady.items()}))
    varying = {tag: _dispersive(medium, size) for tag, medium in media.items() if tag not in steady}
    for factor in dict.fromkeys(varying.values()):
        tables.append((factor, {tag: 1.0 for tag in varying if varying[tag] == factor}))
    return tables


def parts_of(equation: Equation, domain: Domain, tagged: TaggedMesh, space: fem.FunctionSpace) -> list[Part]:
    """S¹ - k² S² - ik Σ β ∫ a u v ds. The first part that an order uses is one of S¹."""
    u, v, x = ufl.TrialFunction(space), ufl.TestFunction(space), ufl.SpatialCoordinate(space.mesh)
    media = {tag: equation.coefficients(medium) for tag, medium in domain.media.items()}
    dx = forms.cell_measure(space, domain.scene.space.revolved)

    degree = dx.metadata()["quadrature_degree"]

    @cache
    def slack() -> NDArray[np.float64]:
        return slackening(space.mesh, space.ufl_element().embedded_superdegree, domain.scene.least_k)

    def form(
        table: dict[int, Coefficient], dtype: Any, integrand: Integrand, measure: ufl.Measure
    ) -> ufl.Form:
        weight = forms.in_cells(tagged, slack(), dtype) if integrand.slackens else 1
        return weight * forms.field(tagged, domain.frame, table, dtype) * integrand.expression * measure

    def parts(
        integrand: Integrand, measure: ufl.Measure, coefficient: complex = 1, power: int = 0
    ) -> list[Part]:
        found = []
        for factor, table in _tables(media, integrand.mass, domain.frame.size):
            dtype = np.complex128 if any(map(callable, table.values())) else np.float64
            in_cells = None
            if measure is dx and dtype is np.float64:
                in_cells = np.array([table.get(tag, 0.0) for tag in range(max(media) + 1)])[tagged.materials]
                in_cells *= slack() if integrand.slackens else 1
            make = partial(form, table, dtype, integrand, measure)
            found.append(Part(factor.times(coefficient, power), integrand, make, dtype, degree, in_cells))
        return found

    result = [part for integrand in equation.integrands(u, v, x) for part in parts(integrand, dx)]
    for admittance in dict.fromkeys(wall.admittance for wall in domain.walls.values() if wall.admittance):
        facets = forms.facets_of(
            tagged, [t for t, wall in domain.walls.items() if wall.admittance == admittance]
        )
        ds = forms.facet_measure(space, facets, degree)
        result += parts(Integrand(False, equation.on_wall(u, v, x)), ds, -1j * admittance, 1)
    return result
