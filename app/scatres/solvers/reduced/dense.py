"""The projected B(k) as it stands: any terms, any basis, and a dense factorisation at each k."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from mpi4py import MPI
from numpy.polynomial.polynomial import polymul, polyroots, polysub
from scipy.linalg.blas import dgemm

from scatres.operator.algebra.nonlinear import Operator
from scatres.operator.algebra.pencil import Block, times
from scatres.operator.exterior.hankel import Complex
from scatres.operator.exterior.protocol import Exterior, Symbols
from scatres.problem.region import NOTCH
from scatres.runtime.parallel import on_root
from scatres.solvers.reduced.model import Mask, each, log_determinant

# A wave has |h'/h| of about the radius. This many times more shows a pole of its σ nearby.
STEEP = 1.5


@dataclass(frozen=True, eq=False)
class DenseModel:
    """A `Model` from the `matrices` VᵀA_jV and the `moments` W = VᵀU. It is regular at `shift`."""

    operator: Operator
    shift: complex
    matrices: Block
    moments: Block

    @property
    def comm(self) -> MPI.Comm:
        return self.operator.comm

    @property
    def dtn(self) -> Exterior:
        return self.operator.dtn

    def _sum(self, factors: Complex, sigma: Complex) -> Complex:
        """Σ f_j VᵀA_jV - W diag(σ) Wᵀ."""
        matrix = times(self.moments, -sigma[:, None] * self.moments.T)
        parts, weights = (
            self.matrices.reshape(len(factors), -1),
            np.asarray(factors).view(float).reshape(-1, 2),
        )
        dgemm(
            1.0, weights.T, parts.T, 1.0, matrix.view(float).reshape(-1, 2).T, trans_b=True, overwrite_c=True
        )
        return matrix

    def matrix(self, k: complex, sigma: Complex) -> Complex:
        return self._sum(self.operator.pencil.factors(k), sigma)

    @cached_property
    def poles(self) -> Complex:
        """The eigenvalues of the tangent at the shift, as a function of k²."""
        k, symbols = self.shift, self.dtn.symbols(self.shift)

        def tangent() -> Complex:
            slope = self._sum(self.operator.pencil.factors(k, derivative=True), symbols.derivative)
            return np.linalg.eigvals(np.linalg.solve(self.matrix(k, symbols.sigma), slope))

        with np.errstate(divide="ignore", invalid="ignore"):
            return np.nan_to_num(np.sqrt(k**2 - 2 * k / on_root(self.comm, tangent)), nan=np.inf)

    def estimates(self, k: complex) -> Complex:
        """Rough roots, on every branch of each dispersive factor f, from the model near k.

        One eigenproblem gives the values of f that make the model singular there. They hardly depend on k for
        a plasmon, and go as k² for a mode inside the medium, so each is taken as linear in k².
        """
        pencil, symbols, found = self.operator.pencil, self.dtn.symbols(k), [np.zeros(0, complex)]
        matrix, slope = self.matrix(k, symbols.sigma), self._sum(pencil.factors(k, True), symbols.derivative)
        for term, part in zip(pencil.terms, self.matrices, strict=True):
            if (factor := term.factor).polynomial is None:
                inverses, y = np.linalg.eig(np.linalg.solve(matrix, part))
                rates = (factor(k, True) - (y * (slope @ y)).sum(0) / (y * times(part, y)).sum(0)) / (2 * k)
                lines = np.column_stack([factor(k) - 1 / inverses - rates * k * k, 0 * rates, rates])
                for line in lines[np.isfinite(lines).all(axis=1)]:
                    found.append(polyroots(polysub(factor.numerator, polymul(factor.denominator, line))))
        return np.concatenate(found)

    @cached_property
    def singularities(self) -> Complex:
        poles = np.concatenate([term.factor.poles for term in self.operator.pencil.terms])
        return poles[np.abs(poles) > NOTCH]

    def _steep(self, symbols: Symbols) -> Mask:
        return np.abs(symbols.dh) > STEEP * self.dtn.radius

    def near(self, k: complex, distance: float) -> Mask:
        """The columns whose σ has a pole near k. The others are smooth enough at any distance."""
        return self._steep(self.dtn.symbols(k))

    def size(self, near: Mask) -> int:
        return len(self.moments) + int(near.sum())

    def bordered(self, k: complex, symbols: Symbols, near: Mask, derivative: bool = True) -> list[Complex]:
        """T = [[VᵀBV without the near columns, -W σ], [-Wᵀ, I]]. T' is that of T diag(I, h)."""
        pencil, w = self.operator.pencil, self.moments[:, near]
        result = [self.matrix(k, np.where(near, 0, symbols.sigma))]
        if derivative:
            result.append(self._sum(pencil.factors(k, True), np.where(near, 0, symbols.derivative)))
        if near.any():
            result[0] = np.block([[result[0], -w * symbols.sigma[near]], [-w.T, np.eye(w.shape[1])]])
        if near.any() and derivative:
            result[1] = np.block([[result[1], -w * symbols.dg[near]], [0 * w.T, np.diag(symbols.dh[near])]])
        return result

    def coordinates(self, k: complex, sigma: Complex, near: Mask, solution: Complex) -> Complex:
        return solution[: len(self.moments)]

    def logarithm(self, k: complex, symbols: Symbols) -> tuple[complex, complex]:
        near = self._steep(symbols)
        value, slope = log_determinant(*self.bordered(k, symbols, near))
        return value + symbols.log_h.sum(), slope + symbols.dh[~near].sum()

    def response(self, k: complex, sigma: Complex) -> Complex:
        return times(self.moments.T, np.linalg.solve(self.matrix(k, sigma), self.moments))

    def solve(self, k: complex, symbols: Symbols, loads: Complex) -> Complex:
        return np.linalg.solve(self.matrix(k, symbols.sigma), loads)

    def solve_each(self, k: Complex, symbols: Symbols, loads: Complex) -> Complex:
        columns = [self.solve(*given) for given in zip(k, each(symbols), loads.T, strict=True)]
        return np.array(columns, complex).reshape(len(k), len(loads)).T
