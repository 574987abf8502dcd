"""The errors of k and of Q that come from the misfit of a measured material's model.

To first order δk = -δε uᵀ(∂B/∂ε)u, where uᵀB'(k)u = 1. The table gives δε on the real axis alone, so at the
resonance it is δε + i Im k δε', with both taken over the resonance's line.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scatres.operator.algebra.pencil import Block
from scatres.operator.equations.assemble import Discretisation
from scatres.operator.equations.matrices import Assembler
from scatres.operator.equations.terms import Part, parts_of
from scatres.operator.exterior.hankel import Complex
from scatres.problem.materials.permittivity import Dispersion, Permittivity
from scatres.problem.materials.physics import Medium
from scatres.problem.units import Units
from scatres.runtime.parallel import total

# A resonance that is nearer to a pole of the model than this share of its own depth is the pole's. A table
# hardly says where that lies: another fit, as good on the real axis, moves it by as much as it is deep.
AT_POLE = 0.5

# An azimuthal order, a k in the frame's units, and its modes.
Modes = tuple[int, complex, Block]


def _parts(discretisation: Discretisation, materials: list[int]) -> list[Part]:
    """Those of B(k) that go with the ε of the `materials`, or with 1/ε, for ε = 1."""
    domain, scene = discretisation.domain, discretisation.domain.scene

    def having(eps: complex) -> list[Part]:
        medium = Medium(dispersion=Dispersion((eps,), (1,)), disperses=scene.wave.permittivity_in)
        media = {tag: medium if tag in materials else Medium() for tag in scene.media}
        varied = replace(domain, scene=replace(scene, media=media))
        return parts_of(discretisation.equation, varied, discretisation.tagged, discretisation.space)

    return [part for part, other in zip(having(1), having(2), strict=True) if part.factor != other.factor]


def _rates(
    discretisation: Discretisation, model: Permittivity, materials: list[int], modes: Sequence[Modes]
) -> list[Complex]:
    """dk/dε in the user's units, for each branch into which a resonance may split."""
    domain, size = discretisation.domain, discretisation.domain.frame.size
    parts = [p for p in _parts(discretisation, materials) if any(p.integrand.weight(m[0]) for m in modes)]
    assembler = Assembler(discretisation.space, parts)
    terms = [(part.integrand.weight, term) for part in parts for term in assembler.terms(part)]
    pencil, rates = replace(assembler.pattern, terms=[term for _, term in terms]), []
    for order, k, block in modes:
        eps = model.at(k / size, domain.scene.units)
        slopes = [
            weight(order) * term.factor(k) * (1 if term.mass else -1 / eps**2) for weight, term in terms
        ]
        image = sum(slope * product for slope, product in zip(slopes, pencil.products(block), strict=True))
        rates.append(-np.linalg.eigvals(total(domain.comm, block.T @ image)) / size)
    return rates


def _errors(model: Permittivity, units: Units, k: complex, rates: Complex) -> tuple[float, float]:
    """Of k and of Q, relatively: the worst from any misfit over the line, and that from its slope."""
    if k.real < 0:
        k, rates = -k.conjugate(), -rates.conj()
    misfits, slope = model.misfits_around(k, units)
    shifts = [np.outer(rates, misfits), rates * 1j * k.imag * slope]
    if (np.abs(model.poles(units) - k) < AT_POLE * abs(k.imag)).any():
        shifts.append(np.array([(1 + 1j) * k.imag]))
    return (
        sum(np.abs(shift).max() for shift in shifts) / abs(k),
        sum(np.abs(shift.real / k.real - shift.imag / k.imag).max() for shift in shifts),
    )


def fit_errors(discretisation: Discretisation, modes: Sequence[Modes]) -> list[tuple[float | None, ...]]:
    """The relative errors of k and of Q for each of the `modes`; None if no material is measured.

    The parts of one material err together, and the errors of different materials add up.
    """
    scene, materials = discretisation.domain.scene, defaultdict(list)
    for number, model in scene.measured.items():
        materials[model].append(number)
    if not materials or not modes:
        return [(None, None)] * len(modes)
    errors = np.zeros((len(modes), 2))
    with np.errstate(all="ignore"):
        for model, numbers in materials.items():
            for row, (_, k, _), rates in zip(
                errors, modes, _rates(discretisation, model, numbers, modes), strict=True
            ):
                row += _errors(model, scene.units, k / scene.frame.size, rates)
    return list(map(tuple, np.where(np.isnan(errors), np.inf, errors).tolist()))
