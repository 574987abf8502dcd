"""The response to a source on one discretisation, in the units of the frame."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import cast

import numpy as np
from numpy.typing import NDArray

from scatres.operator.algebra.pencil import real_product
from scatres.operator.equations.assemble import Discretisation
from scatres.operator.exterior.hankel import Complex
from scatres.operator.exterior.protocol import Outside
from scatres.operator.sources.channels import WHOLE, Channel
from scatres.operator.sources.incident import IncidentLoad
from scatres.operator.sources.loads import Load, LoadInPlane
from scatres.operator.sources.point_load import PointLoad
from scatres.results.wave import TINY, Model, Part, Wave
from scatres.solvers.driven import Driven, batches
from scatres.solvers.reduced.basis import Basis
from scatres.solvers.reduced.reduction import Reduction
from scatres.solvers.sweep import Sweep

Real = NDArray[np.float64]


def _outside(basis: Basis) -> Outside:
    return cast(Outside, basis.operator.dtn)


def _traces(basis: Basis, load: Load, k: Real, y: Complex) -> Complex:
    """Those of the outgoing wave on Γ_R, a row for each k."""
    return (real_product(basis.moments.T, y) - load.incoming(k)).T


def scale_of(basis: Basis, load: Load, k: Real, y: Complex) -> Real:
    """The root of the power that is scattered."""
    amplitudes = _outside(basis).radiated(k, _traces(basis, load, k, y))
    return np.maximum(np.sqrt(k) * np.linalg.norm(amplitudes, axis=1), TINY)


def _absorbed(basis: Basis, k: Real, y: Complex) -> Real:
    """-Im(z̄ᵀP(k)z) / k: the power that media and walls turn into heat, not a difference of fluxes."""
    lost = np.zeros(len(k))
    for factor, matrix in zip(basis.operator.pencil.factors(k).imag, basis.matrices, strict=True):
        if factor.any():
            lost -= factor * np.einsum("ij,ij->j", y.conj(), real_product(matrix, y)).real
    return lost / k


@dataclass(frozen=True, eq=False)
class Response:
    """The solutions z = V y of one channel. `reduction` bounds their relative errors against the full B."""

    discretisation: Discretisation
    model: Driven
    k: Real
    y: Complex
    reduction: float = 0.0
    channel: Channel = WHOLE

    def at(self, k: Real) -> "Response":
        """The same model at other wavenumbers."""
        return replace(self, k=k, y=self.model.coordinates(k), reduction=0.0)

    @cached_property
    def part(self) -> Part:
        basis = self.model.basis
        outside, traces = _outside(basis), _traces(basis, self.model.load, self.k, self.y)
        return Part(self.channel, outside, basis.blocks, self.y, traces, outside.radiated(self.k, traces))

    @property
    def amplitudes(self) -> Complex:
        return self.part.amplitudes

    @cached_property
    def emitted(self) -> Real | None:
        """The power of a point source in a lossy medium. z lacks its singular field, and what that loses."""
        load, rows = self.model.load, self.model.rows
        if not (isinstance(load, PointLoad) and load.in_loss):
            return None
        parts = [load.emitted(self.k[at], real_product(rows, self.y[:, at])) for at in batches(len(self.k))]
        return np.concatenate([np.zeros(0), *parts])

    @cached_property
    def absorption(self) -> Real:
        if self.emitted is None:
            return _absorbed(self.model.basis, self.k, self.y)
        return self.emitted - (np.abs(self.amplitudes) ** 2).sum(axis=1)


@dataclass(frozen=True, eq=False)
class Superposition:
    """The `responses` of all channels at the same k. `tail` is the relative error of leaving out the rest."""

    responses: tuple[Response, ...]
    tail: Real | float = 0.0

    @staticmethod
    def of(response: "Response | Superposition") -> "Superposition":
        return response if isinstance(response, Superposition) else Superposition((response,))

    def at(self, k: Real) -> "Superposition":
        return Superposition(tuple(response.at(k) for response in self.responses))

    @property
    def k(self) -> Real:
        return self.responses[0].k

    @property
    def load(self) -> Load:
        """That of the first channel."""
        return self.responses[0].model.load

    @property
    def model(self) -> Model:
        discretisation = self.responses[0].discretisation
        in_plane = discretisation.kind.space.plane
        return Model(discretisation, cast(LoadInPlane, self.load) if in_plane else None)

    @cached_property
    def wave(self) -> Wave:
        parts = tuple(response.part for response in self.responses)
        absorption = np.sum([response.absorption for response in self.responses], axis=0)
        return Wave(
            self.k, parts, absorption, self.load.incident if isinstance(self.load, IncidentLoad) else None
        )

    @property
    def emitted(self) -> Real | None:
        return self.responses[0].emitted

    @property
    def reduction(self) -> float:
        return float(np.linalg.norm([response.reduction for response in self.responses]))

    @property
    def scale(self) -> Real:
        """The root of the power that is scattered."""
        return np.sqrt(self.k * self.wave.cross_section)

    @property
    def strength(self) -> Real:
        """That over the root mean square of the unknowns."""
        squares = np.sum([(np.abs(response.y) ** 2).sum(axis=0) for response in self.responses], axis=0)
        return (self.scale + TINY) / (np.sqrt(squares / self.model.discretisation.size) + TINY)


def sweep_of(reduction: Reduction, load: Load, k: Real) -> Sweep:
    """Errors are measured against the root of the power that is scattered."""
    return Sweep(reduction, load, k, partial(scale_of, reduction.basis, load))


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
    return Response(discretisation, sweep.driven, sweep.k, y, error)
