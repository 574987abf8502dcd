"""What every solver is asked and what it returns, and the last step that they share."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy.linalg
from numpy.typing import NDArray

from scatres.operator.algebra.nonlinear import Images, Operator
from scatres.operator.algebra.pencil import Block
from scatres.operator.exterior.hankel import Complex
from scatres.problem.region import Region
from scatres.runtime.parallel import on_root, total
from scatres.solvers.reduced.area import Area

Progress = Callable[[str], None]

# The relative accuracy of eigenvalues that are reported, at which any number of ranks agree to 1e-10.
ACCURACY = 2e-11
# Values this close, relatively, have vectors that rounding may mix, so they are treated together.
CLOSE = 1e-6
# Values that take a Rayleigh step together. Its cost grows with the square of their number.
BATCH = 24
# Below this |Im k| / |k| the power balance gives Im k to more digits than k itself has.
NEARLY_REAL = 1e-8
# Im k is refined to this relative accuracy too, for Q, but no further than rounding in a residual allows.
Q_ACCURACY, FINEST = 1e-5, 1e-20


def silent(_: str) -> None:
    """Progress that goes nowhere."""


@dataclass(frozen=True, eq=False)
class Task:
    """Find the eigenvalues inside `box.contour()`, each to the relative `accuracy`."""

    box: Region
    accuracy: float = ACCURACY
    progress: Progress = silent
    # Values from a coarser mesh. They may spare a solver its first search, but never its count.
    guesses: Complex | None = None
    # Whether the count is wanted. A level that only serves to measure the next needs none.
    counted: bool = True
    # How far beyond the box a solver may look, where eigenvalues accumulate farther out.
    room: float = np.inf
    # The coarser mesh's `Count.sliced`. The responses of two meshes compare only if both or neither are.
    sliced: bool | None = None
    # For the default solver: the only parts of the box that are to be searched, if not all of it is.
    pieces: tuple[Region, ...] = ()

    @property
    def area(self) -> Area:
        return Area(self.pieces or [self.box])


class Count(NamedTuple):
    """The argument principle's count in `box`, or None where it could not be taken.

    `box` is the task's, widened slightly if an eigenvalue lay on its contour. `responses` holds Uᵀ B(k)⁻¹ U
    at points along its lower edge: until those converge, a mesh may hide resonances there.
    """

    box: Region
    expected: int | None
    responses: Complex
    sliced: bool = False


@dataclass(frozen=True, eq=False)
class Eigenpairs:
    """Eigenvalues, repeated by multiplicity, and their `vectors` with uᵀB'(k)u = 1.

    `residuals` are ‖B(k)u‖ / (‖B(k)‖ ‖u‖), and `errors` the relative errors against the exact eigenvalues
    of this B(k). `notes` are for the user.
    """

    k: Complex
    vectors: Block
    residuals: NDArray[np.float64]
    errors: NDArray[np.float64]
    count: Count
    notes: tuple[str, ...] = field(default=())

    def taken(self, at: NDArray[np.int64]) -> "Eigenpairs":
        """Those with the indices `at`."""
        parts = self.k[at], self.vectors.take(at, axis=1), self.residuals[at], self.errors[at]
        return Eigenpairs(*parts, self.count, self.notes)

    def inside(self, count: Count) -> "Eigenpairs":
        """Those in the box of a `count`, by size, with that count."""
        at = np.flatnonzero(count.box.encloses(self.k))
        return replace(self.taken(at[np.argsort(np.abs(self.k[at]))]), count=count)


Solver = Callable[[Operator, Task], Eigenpairs]


def allowed(k: Complex, task: Task) -> NDArray[np.float64]:
    """The relative error that each value may have."""
    return np.clip(Q_ACCURACY * np.abs(k.imag / k), FINEST, task.accuracy)


def surroundings(task: Task) -> Area:
    """Values of a model that lie just outside the box may yet move in."""
    return task.area.padded(min(0.02 * min(task.box.width, task.box.height), task.room))


def clusters(k: Complex, radii: NDArray[np.float64]) -> list[NDArray[np.int64]]:
    """Groups of indices whose discs of `radii` about `k` overlap."""
    overlap = np.abs(k[:, None] - k) <= radii[:, None] + radii
    labels = np.arange(len(k))
    while ((least := np.where(overlap, labels, labels[:, None]).min(axis=1, initial=len(k))) != labels).any():
        labels = least[least]
    return [np.flatnonzero(labels == label) for label in np.unique(labels)]


def orthonormaliser(gram: Complex) -> Complex:
    """C with Cᵀ G C = I, for a complex symmetric G, that changes nearly orthogonal vectors least."""
    scale = 1 / np.sqrt(np.diag(gram))
    if np.abs(gram * np.outer(scale, scale)).max() > 10:  # nearly isotropic vectors, such as exp(inθ)
        scale = np.ones(len(gram))
    return scale[:, None] * np.linalg.inv(scipy.linalg.sqrtm(gram * np.outer(scale, scale)))


def _separated(k: Complex, values: Complex, slopes: Complex) -> tuple[Complex, Complex]:
    """Rayleigh-Ritz in a cluster, from XᵀB(k_j)x_j and XᵀB'(k_j)x_j: the values, and combinations of X."""
    if len(k) == 1:
        return k - values[0] / slopes[0], 1 / np.sqrt(slopes)
    steps, mix = np.linalg.eig(np.diag(k - k[0]) - np.linalg.solve(slopes, values))
    return k[0] + steps, mix @ orthonormaliser(mix.T @ (slopes + slopes.T) @ mix / 2)


def _balanced(operator: Operator, k: Complex, vectors: Block, images: Images) -> Complex:
    """k, with Im k taken from Im(ūᵀB(k)u) = 0 where it is tiny: the power lost over the energy stored."""
    at = np.flatnonzero((np.abs(k.imag) < NEARLY_REAL * np.abs(k)) & (k.real > 0))
    if not len(at):
        return k
    real = k.real[at]
    energies = [np.einsum("ij,ij->j", vectors[:, at].conj(), p[:, at]).real for p in images.products]
    inside, outside = total(operator.comm, energies), np.abs(images.moments[:, at].T) ** 2
    lost = (operator.pencil.factors(real).imag * inside).sum(0) - (operator.dtn.leakage(real) * outside).sum(
        1
    )
    stored = (operator.pencil.factors(real, derivative=True).real * inside).sum(0)
    stored -= (operator.dtn.symbols(real).derivative.real * outside).sum(1)
    balanced = k.copy()
    balanced[at] = real - 1j * lost / stored
    return balanced


def _rayleigh(
    operator: Operator, k: Complex, vectors: Block, coupled: bool = False
) -> tuple[Complex, Block, Block]:
    vectors = np.ascontiguousarray(vectors, complex)
    products, moments = operator.images(vectors)
    grams = total(operator.comm, [vectors.T @ product for product in products])

    def projected(k: Complex, mix: Complex) -> list[Complex]:
        """XᵀB(k_j)x_j and XᵀB'(k_j)x_j for the combinations X of the vectors."""
        symbols, inside, traces = operator.dtn.symbols(k), mix.T @ grams @ mix, moments @ mix
        return [
            np.einsum("jl,jil->il", operator.pencil.factors(k, derivative), inside)
            - traces.T @ (sigma.T * traces)
            for derivative, sigma in ((False, symbols.sigma), (True, symbols.derivative))
        ]

    def step(k: Complex) -> tuple[Complex, Complex]:
        first = np.eye(len(k), dtype=complex)
        values, slopes = projected(k, first)
        if coupled and len(k) > 1:
            k, first = np.linalg.eig(np.diag(k) - np.linalg.solve(slopes, values))
            values, slopes = projected(k, first)
        mix = np.zeros_like(values)
        for group in clusters(k, CLOSE / 2 * np.abs(k)):
            block = np.ix_(group, group)
            k[group], mix[block] = _separated(k[group], values[block], slopes[block])
        return k, first @ mix

    k, mix = on_root(operator.comm, partial(step, np.array(k, complex)))
    vectors, images = vectors @ mix, Images([products.pop(0) @ mix for _ in grams], moments @ mix)
    k = _balanced(operator, k, vectors, images)
    return k, vectors, operator.combine(k, images)


def rayleigh(operator: Operator, k: Complex, vectors: Block) -> tuple[Complex, Block, Block]:
    """Approximate eigenpairs after a Rayleigh step in the full B(k), with uᵀB'(k)u = 1, and B(k)u.

    A mode is its own left eigenvector, so the step squares the vector's error.
    """
    if len(k) <= BATCH:
        return _rayleigh(operator, k, vectors)
    groups = clusters(k, CLOSE / 2 * np.abs(k))
    new, modes, residuals = (np.empty(shape, complex) for shape in (k.shape, vectors.shape, vectors.shape))
    for first in range(0, len(groups), BATCH // 2):
        at = np.concatenate(groups[first : first + BATCH // 2])
        new[at], modes[:, at], residuals[:, at] = _rayleigh(operator, k[at], vectors.take(at, axis=1))
    return new, modes, residuals


def norms(operator: Operator, block: Block) -> NDArray[np.float64]:
    parts = np.ascontiguousarray(block, complex).view(float)
    return np.sqrt(total(operator.comm, np.einsum("ij,ij->j", parts, parts).reshape(-1, 2).sum(axis=1)))


def scaled_residuals(operator: Operator, k: Complex, vectors: Block, residuals: Block) -> NDArray[np.float64]:
    """‖B(k)u‖ / (‖B(k)‖ ‖u‖), given the `residuals` B(k)u."""
    return norms(operator, residuals) / (operator.norm(k) * norms(operator, vectors))


def measured(
    operator: Operator,
    inverse: Callable[[Block], Block],
    task: Task,
    k: Complex,
    vectors: Block,
    coupled: bool = False,
) -> tuple[Eigenpairs, Block]:
    """Approximate eigenpairs with their errors in the full B(k), and the `inverse` of each residual.

    `inverse` solves with B or its sparse part at a shift. Vectors are `coupled` if each may hold a little of
    the others, as those from a model that is not symmetric do. The Rayleigh step then parts them.
    """
    k, vectors, residuals = (
        _rayleigh(operator, k, vectors, True) if coupled else rayleigh(operator, k, vectors)
    )
    corrections = inverse(residuals)
    # The error of k is rᵀB⁻¹r to first order; the shift stands in for k, and r̄ prevents cancellation.
    errors = np.abs(total(operator.comm, np.einsum("ij,ij->j", residuals.conj(), corrections)) / k)
    uncounted = Count(task.box, None, np.zeros((1, 0, 0), complex))
    return Eigenpairs(
        k, vectors, scaled_residuals(operator, k, vectors, residuals), errors, uncounted
    ), corrections
