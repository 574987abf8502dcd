"""B(k), as solvers see it: B(k) = Σ f_j(k) A_j - U diag(σ(k)) Uᵀ."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from mpi4py import MPI
from numpy.typing import ArrayLike

from scatres.operator.algebra.pencil import Block, Pencil, real_product
from scatres.operator.exterior.protocol import Exterior
from scatres.problem.array_types import Complex, Indices, Real
from scatres.runtime.parallel import total


class Images(NamedTuple):
    """A_j X for each j, and UᵀX: all that B(k) X needs, at any k."""

    products: list[Block]
    moments: Complex


@dataclass(frozen=True, eq=False)
class Operator:
    """The complex symmetric B(k). `u` holds the real U's rows `rim`, this rank's on Γ_R; the rest are 0."""

    pencil: Pencil
    dtn: Exterior
    rim: Indices
    u: Real

    @property
    def comm(self) -> MPI.Comm:
        return self.pencil.comm

    @property
    def solid(self) -> bool:
        """Whether the mesh fills three dimensions, as many columns to an order show. Its factors are dear."""
        return bool(np.bincount(self.dtn.orders, minlength=1).max() > 2)

    def moments(self, block: Block) -> Block:
        """UᵀX, on every rank."""
        return self.on_rim(block[self.rim])

    def on_rim(self, rows: Block) -> Block:
        """The same from the rows `rim` of X alone."""
        return total(self.comm, real_product(self.u.T, rows))

    def images(self, block: Block) -> Images:
        return Images(self.pencil.products(block), self.moments(block))

    def combine(self, k: ArrayLike, images: Images, derivative: bool = False) -> Block:
        """B(k) X or B'(k) X from the images of X. `k` is one number, or one for each column."""
        symbols = self.dtn.symbols(np.atleast_1d(k))
        sigma = symbols.derivative if derivative else symbols.sigma
        factors = self.pencil.factors(k, derivative)
        result = factors[0] * images.products[0]
        for factor, product in zip(factors[1:], images.products[1:], strict=True):
            result += factor * product
        result[self.rim] -= real_product(self.u, sigma.T * images.moments)
        return result

    def apply(self, k: ArrayLike, block: Block, derivative: bool = False) -> Block:
        """B(k) X or B'(k) X."""
        return self.combine(k, self.images(block), derivative)

    def norm(self, k: ArrayLike) -> Real:
        """The scale of B(k) against which residuals are measured: Σ |f_j(k)| max |diag A_j|."""
        largest = np.abs(self.pencil.diagonals).max(axis=0, initial=0)
        self.comm.Allreduce(MPI.IN_PLACE, largest, MPI.MAX)
        return np.tensordot(largest, np.abs(self.pencil.factors(k)), 1)
