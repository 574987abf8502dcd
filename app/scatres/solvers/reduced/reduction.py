"""Grow the basis until the projected B(k) stands for the full one all over a box."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from scatres.operator.algebra.direct import Factorisation
from scatres.operator.algebra.nonlinear import Operator
from scatres.operator.algebra.pencil import Block, real_product
from scatres.operator.exterior.hankel import Complex
from scatres.problem.geometry.network import swept
from scatres.problem.region import Region
from scatres.runtime.parallel import on_root, shared_map, total
from scatres.solvers.reduced.area import Area
from scatres.solvers.reduced.basis import Basis
from scatres.solvers.reduced.modal import build_model
from scatres.solvers.reduced.model import Model, each

# The squared energy error, for the worst source and summed over the sample points, at which the model is
# trusted. By Rouché's theorem it has the count of B(k) while the error at each point is below 1.
TRUSTED = 0.1
# Random sources in the volume. They reveal modes that barely reach Γ_R, up to this multiplicity.
PROBES = 4
# A wave whose σ varies by less than this over the box decays within a thin layer, much the same at any k.
STATIC = 0.25
# Sample points on the contour in each round, besides its corners; and around a part that is left out.
SAMPLES, AROUND_HOLE = 6, 4
# The narrowest block of errors that is sketched; the odds that all hide an error are 1e-8.
NARROWEST = 6
# Rounds converge in ten or so. Rounding has stopped them after this many, or this many that gain nothing.
MOST_ROUNDS, PATIENCE = 60, 4
# The model is inverted this far from an eigenvalue, relatively: it is regular, and steps still gain digits.
OFFSET = 1e-5j


def shift_for(box: Region) -> complex:
    """A wavenumber above the real axis, where P(k) is regular, from which the box's k² looks compact."""
    far = max(box.re1, -box.re0, 0.5 * box.reach)
    low, high = max(box.re0, 0.0) ** 2, far**2
    depth = far * max(-box.im0, box.im1, 0.0)
    return complex(np.sqrt(0.4 * low + 0.6 * high + 0.25j * max(high - low, depth, 0.1 * far)))


class Reduction:
    """A rational Krylov space of P(shift)⁻¹, from one factorisation, steered by the error.

    Each round solves the model for random mixtures of sources at points around the `area` of the box that is
    searched, and adds P(shift)⁻¹ times the residuals in the full B(k). Real and imaginary parts go in apart:
    that keeps a real pencil real, and is as good as a second shift at the conjugate.
    Use it in a `with` block.
    """

    def __init__(self, operator: Operator, box: Region, area: Area | None = None) -> None:
        self.operator, self.box, self.shift = operator, box, shift_for(box)
        self.factors = Factorisation(operator.pencil.assembled(self.shift), not operator.solid)
        self.contours = (area or Area([box])).contours
        # For each unknown, how much its diagonal entry of P(k) changes over the box.
        pencil, corners = operator.pencil, np.concatenate(self.contours)
        changes = np.abs(pencil.factors(corners) - pencil.factors([self.shift])).max(axis=1)
        self.variances = np.abs(pencil.diagonals) @ changes * (pencil.weights > 0)
        self.basis = Basis(operator)
        self.random = np.random.default_rng(0)
        self.probes = np.zeros((operator.pencil.rows, 0))
        self.projected_probes = np.zeros((0, 0))
        # Sources on Γ_R of about unit energy.
        self.weights = np.sqrt(np.abs(operator.dtn.symbols(1j * box.reach).sigma))
        # The model of the present basis, once something has needed it.
        self.known: Model | None = None

    def __enter__(self) -> "Reduction":
        return self

    def __exit__(self, *failure: object) -> None:
        self.factors.__exit__(*failure)  # type: ignore[arg-type]

    @property
    def model(self) -> Model:
        if self.known is None:
            self.known = build_model(self.basis, self.shift)
        return self.known

    def extend(self, vectors: Block) -> bool:
        """Add `vectors`, which are overwritten, to the basis. Returns whether it grew."""
        if not self.basis.extend(vectors):
            return False
        self.known = None
        new = total(self.operator.comm, self.basis.blocks[-1].T @ self.probes)
        self.projected_probes = np.concatenate([self.projected_probes, new])
        return True

    def corrected(self, residuals: Block) -> tuple[Block, NDArray[np.float64]]:
        """P(shift)⁻¹ r for each column r of `residuals`, and its energy |r̄ᵀP(shift)⁻¹r|."""
        corrections = self.factors.solve(residuals)
        return corrections, np.abs(
            total(self.operator.comm, np.einsum("ij,ij->j", residuals.conj(), corrections))
        )

    def inverted(self, k: Complex, residuals: Block) -> Block:
        """What the model makes of B⁻¹ times each column of `residuals`, just beside its eigenvalue in `k`."""
        z, loads = k * (1 + OFFSET), self.basis.project(residuals)
        return self.basis.lift(self.model.solve_each(z, self.operator.dtn.symbols(z), loads))

    def add_probes(self, count: int) -> Block:
        """White noise that drives every interior mode near the box with about unit energy."""
        pencil = self.operator.pencil
        random = np.random.default_rng([self.probes.shape[1], pencil.comm.rank])
        new = np.sqrt(self.variances)[:, None] * random.standard_normal((pencil.rows, count))
        self.probes = np.hstack([self.probes, new])
        self.projected_probes = np.hstack([self.projected_probes, self.basis.project(new)])
        return new

    def start(self) -> None:
        """The first block. Columns of U whose waves hardly depend on k ride in pairs in a complex solve."""
        u = self.operator.u * self.weights
        alone = np.abs(self.operator.dtn.symbols(self.shift).sigma / self.weights**2 + 1) > STATIC
        paired = np.pad(u[:, ~alone], ((0, 0), (0, int(np.count_nonzero(~alone)) % 2)))
        u = np.hstack([u[:, alone], np.ascontiguousarray(paired).view(complex)])
        sources = np.zeros((self.operator.pencil.rows, u.shape[1] + PROBES // 2), complex)
        sources[self.operator.rim, : u.shape[1]] = u
        sources[:, u.shape[1] :] = self.add_probes(PROBES).view(complex)
        self.extend(self.factors.solve(sources))

    def _points(self) -> Complex:
        points = []
        for corners in self.contours:
            closed, inner = np.append(corners, corners[0]), swept(np.append(corners, corners[0])) < 0
            along, count = np.append(0, np.cumsum(np.abs(np.diff(closed)))), AROUND_HOLE if inner else SAMPLES
            points.append(
                np.interp((np.arange(count) + self.random.random()) / count * along[-1], along, closed)
            )
            points.append(corners[: 0 if inner else 3 if len(corners) <= 6 else None])
        return np.concatenate(points)

    def _residuals(self, width: int) -> Block:
        """`width` random sums, over sample points and sources, of f - B(k) V y."""
        operator, basis = self.operator, self.basis
        model = None if basis.lossy else self.model
        points, columns = self._points(), len(self.weights)
        sources = np.hstack([basis.moments * self.weights, self.projected_probes])
        mixes = self.random.standard_normal((len(points), sources.shape[1], 2 * width)).view(complex) / 2**0.5
        symbols = each(operator.dtn.symbols(points))

        def solved(i: int) -> Complex:
            k, loads = points[i], real_product(sources, mixes[i])
            return model.solve(k, symbols[i], loads) if model else basis.solve(k, symbols[i].sigma, loads)

        y = np.array(shared_map(operator.comm, solved, list(range(len(points)))))
        moments = basis.moments.T @ y
        # A response that depth or a resonance amplifies F times needs its error F^(1/2) times smaller only.
        gains = np.linalg.norm(self.weights[:, None] * moments, axis=(1, 2)) / np.sqrt(width)
        scales = 1 / np.sqrt(np.maximum(1, gains / np.sqrt(columns)))
        mix = np.tensordot(scales, mixes, 1)
        outgoing = np.einsum("s,sn,snw->nw", scales, np.array([s.sigma for s in symbols]), moments)
        result = basis.combined(
            self.weights[:, None] * mix[:columns] + outgoing,
            -np.tensordot(operator.pencil.factors(points) * scales, y, 1),
        )
        result += real_product(self.probes, mix[columns:])
        return result

    def settle(self, trusted: float = TRUSTED) -> bool:
        """Grow until the error all around the box is below `trusted`. Returns whether it got there."""
        comm = self.operator.comm
        if not len(self.basis):
            self.start()
        width = max(NARROWEST, len(self.weights) // 4)
        history = [np.inf] * PATIENCE
        while True:
            residuals = self._residuals(width)
            corrections = self.factors.solve(residuals)
            gram = total(comm, residuals.conj().T @ corrections)
            del residuals
            errors = on_root(comm, partial(np.linalg.svdvals, gram)) / width
            # A narrow block is cheap to keep, and shortens the refinement that follows.
            if errors[0] < trusted and width > 3 * NARROWEST:
                return True
            history.append(errors.sum())
            # Errors may rise while the basis lacks modes of the box; small ones stall only by rounding.
            stalled = 1 > history[-1] > history[-1 - PATIENCE] / 2 or len(history) > MOST_ROUNDS
            if not self.extend(corrections) or errors[0] < trusted or stalled:
                return bool(errors[0] < 1)
            # Each round divides the errors by a hundred or so, so small ones need only be checked.
            large = int(np.sum(errors > trusted))
            widest = min(2 * width, max(len(self.weights) // 2, len(self.basis) // 5, width))
            width = max(NARROWEST, len(self.weights) // 7, widest if large == width else large)
