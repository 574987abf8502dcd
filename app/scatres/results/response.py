"""The response to a source on one discretisation, in the units of the frame."""

from dataclasses import dataclass, replace
from functools import reduce
from operator import add
from typing import cast

import numpy as np

from scatres.operator.algebra.pencil import real_product
from scatres.operator.equations.assemble import Discretisation
from scatres.operator.exterior.hankel import Complex, Real
from scatres.operator.exterior.protocol import Outside
from scatres.operator.sources.dipole_load import DipoleLoad
from scatres.operator.sources.incident import IncidentLoad
from scatres.operator.sources.loads import Load
from scatres.operator.sources.point_load import PointLoad
from scatres.results.wave import TINY, Evaluator, PartialWave, ScatteredWave
from scatres.solvers.driven import Driven, batches
from scatres.solvers.reduced.basis import Basis
from scatres.solvers.reduced.reduction import Reduction
from scatres.solvers.sweep import Sweep


def _outside(basis: Basis) -> Outside:
    return cast(Outside, basis.operator.dtn)


def _traces(basis: Basis, load: Load, k: Real, y: Complex) -> Complex:
    """Those of the outgoing wave on Γ_R, a row for each k."""
    return (real_product(basis.moments.T, y) - load.incoming(k)).T


def _amplitudes(basis: Basis, load: Load, k: Real, traces: Complex) -> Complex:
    """Those of the far field. A dipole's has its own wave too."""
    amplitudes = _outside(basis).radiated(k, traces)
    return amplitudes + load.direct(k) if isinstance(load, DipoleLoad) else amplitudes


def _absorbed(basis: Basis, k: Real, y: Complex) -> Real:
    """-Im(z̄ᵀP(k)z) / k: the power that media and walls turn into heat, not a difference of fluxes."""
    lost = np.zeros(len(k))
    for factor, matrix in zip(basis.operator.pencil.factors(k).imag, basis.matrices, strict=True):
        if factor.any():
            lost -= factor * np.einsum("ij,ij->j", y.conj(), real_product(matrix, y)).real
    return lost / k


def _emitted(model: Driven, k: Real, y: Complex) -> Real | None:
    """The power of a point source in a lossy medium. z lacks its singular field, and what that loses."""
    load = model.load
    if not (isinstance(load, PointLoad) and load.in_loss):
        return None
    parts = [load.emitted(k[at], real_product(model.rows, y[:, at])) for at in batches(len(k))]
    return np.concatenate([np.zeros(0), *parts])


@dataclass(frozen=True, eq=False)
class Response:
    """The `wave` that the reduced `models` give, one for each of its channels. Responses add up.

    `reduction` bounds its relative error against the full B(k), and `tail` is that of the channels left out.
    `emitted` is the power of a point source in a lossy medium.
    """

    discretisation: Discretisation
    models: tuple[Driven, ...]
    wave: ScatteredWave
    emitted: Real | None
    reduction: float
    tail: Real | float = 0.0

    @staticmethod
    def of(
        discretisation: Discretisation, model: Driven, k: Real, y: Complex, error: float = 0.0
    ) -> "Response":
        """That of one channel, from the solutions z = V y."""
        basis, load, outside = model.basis, model.load, _outside(model.basis)
        traces, emitted = _traces(basis, load, k, y), _emitted(model, k, y)
        part = PartialWave(
            load.channel, outside, basis.blocks, y, traces, _amplitudes(basis, load, k, traces)
        )
        if emitted is None:
            absorption = _absorbed(basis, k, y)
        else:
            absorption = emitted - (np.abs(part.amplitudes) ** 2).sum(axis=1)
        incident = load.incident if isinstance(load, IncidentLoad) else None
        dipole = load.emitter.field if isinstance(load, DipoleLoad) else None
        wave = ScatteredWave(k, (part,), absorption, incident, dipole)
        return Response(discretisation, (model,), wave, emitted, error)

    def __add__(self, other: "Response") -> "Response":
        parts, absorption = self.wave.parts + other.wave.parts, self.wave.absorption + other.wave.absorption
        return replace(
            self,
            models=self.models + other.models,
            wave=replace(self.wave, parts=parts, absorption=absorption),
            reduction=float(np.hypot(self.reduction, other.reduction)),
        )

    def at(self, k: Real) -> "Response":
        """The same models at other wavenumbers."""
        return reduce(add, (Response.of(self.discretisation, m, k, m.coordinates(k)) for m in self.models))

    @property
    def k(self) -> Real:
        return self.wave.k

    @property
    def load(self) -> Load:
        """That of the first channel."""
        return self.models[0].load

    @property
    def evaluator(self) -> Evaluator:
        load = self.load
        emitter = load.emitter if isinstance(load, DipoleLoad) else None
        return Evaluator(self.discretisation, load if isinstance(load, PointLoad) else None, emitter)

    @property
    def scale(self) -> Real:
        """The root of the power that is scattered."""
        return np.sqrt(self.k * self.wave.cross_section)

    @property
    def strength(self) -> Real:
        """That over the root mean square of the unknowns."""
        squares = np.sum([(np.abs(part.y) ** 2).sum(axis=0) for part in self.wave.parts], axis=0)
        return (self.scale + TINY) / (np.sqrt(squares / self.discretisation.size) + TINY)


def sweep_of(reduction: Reduction, load: Load, k: Real, floor: Real | None = None) -> Sweep:
    """Errors count against the root of the power that is scattered, with a `floor`² from other channels."""
    basis, order = reduction.basis, np.argsort(k)

    def scale(at: Real, y: Complex) -> Real:
        amplitudes = _amplitudes(basis, load, at, _traces(basis, load, at, y))
        own = np.maximum(np.sqrt(at) * np.linalg.norm(amplitudes, axis=1), TINY)
        return own if floor is None else np.hypot(own, np.interp(at, k[order], floor[order]))

    return Sweep(reduction, load, k, scale)


def far_field_error(sweep: Sweep, poles: Complex) -> float:
    """The dual error of far field, cross section and absorption, in a basis that holds the modes of `poles`.

    A mode that it lacked would amplify errors near its own k, unseen.
    """
    basis = sweep.reduction.basis

    # Both cross sections are squares, and so have twice the error of their roots.
    def outputs(k: Real, y: Complex, noise: Complex) -> tuple[Complex, Complex]:
        radiated = 2 * np.sqrt(k) * _outside(basis).radiated(k, noise.T).T
        lost = np.maximum(k * np.abs(_absorbed(basis, k, y)), TINY)
        return radiated, 2 * basis.operator.pencil.factors(k).imag * sweep.scale(k, y) / lost

    return sweep.dual_error(outputs, sweep.k[[np.abs(sweep.k - pole).argmin() for pole in poles.real]])


def respond(discretisation: Discretisation, sweep: Sweep, accuracy: float, dual: float = 1.0) -> Response:
    y, error = sweep.converge(accuracy, dual)
    return Response.of(discretisation, sweep.driven, sweep.k, y, error)
