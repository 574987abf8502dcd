"""From guesses to eigenpairs of the full B(k): validate each by inverse iteration, and merge repeats."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy.linalg

from scatres.operator.algebra.bordered import Resolvent
from scatres.operator.algebra.nonlinear import Operator
from scatres.operator.algebra.pencil import Block
from scatres.problem.array_types import Complex, Mask, Real
from scatres.runtime.parallel import on_root, total
from scatres.solvers.eigenpairs import CLOSE, clusters, norms, rayleigh, scaled_residuals

# Values this close, relatively, are validated together, by one factorisation.
REACH = 2e-3
# The shift lies this share of the reach off the guess, so that it is never an eigenvalue itself.
OFFSET = 0.03 + 0.04j
# Columns beyond the values that are expected. They reveal a multiplicity that the search did not see.
SPARE = 2
# A guess may move this far, relatively, in each of so many Newton steps, before it counts as false.
WANDER, MOVES = 0.1, 4
# Sweeps of inverse iteration to sort out the nearby values; each gains the reach over the gap to the next.
SWEEPS = 3
# Residual inverse iteration gains as much in a step, and reaches rounding well within this many.
MOST_STEPS = 12
# An eigenpair has a scaled residual under this; rounding leaves 1e-15, and a false value 1e-6 or more.
RESIDUAL = 1e-10
# A value that still moves by more than this, relatively, is rounding noise, however small its residual.
NOISE = 1e-4
# A unit vector this near to the span of others with the same value is a repeat.
REPEAT = 1e-3


class Found(NamedTuple):
    """Eigenvalues, their relative errors and their vectors."""

    k: Complex
    errors: Real
    vectors: Block

    def at(self, which: np.ndarray) -> "Found":
        return Found(self.k[which], self.errors[which], self.vectors[:, which])


class Guess(NamedTuple):
    """About `values` eigenvalues may lie within the relative distance `reach` of `k`."""

    k: complex
    values: int = 1
    reach: float = REACH


def together(operator: Operator, parts: Sequence[Found]) -> Found:
    nothing = Found(np.zeros(0, complex), np.zeros(0), np.zeros((operator.pencil.rows, 0), complex))
    return Found(*(np.concatenate(arrays, axis=-1) for arrays in zip(nothing, *parts, strict=True)))


def guesses_at(k: Complex, reach: float = REACH) -> list[Guess]:
    """One guess for each cluster of `k`."""
    groups = [k[group] for group in clusters(k, reach / 4 * np.abs(k))]
    return [Guess(g.mean(), len(g), reach + np.abs(g / g.mean() - 1).max()) for g in groups]


def noise(operator: Operator, columns: int, seed: int) -> Block:
    """Random vectors that are the same however the rows are split, so that all groups have the same."""
    stream = np.random.PCG64(seed).advance(2 * columns * int(operator.pencil.columns.local_range[0]))
    return np.random.Generator(stream).uniform(-1, 1, (operator.pencil.rows, 2 * columns)).view(complex)


def _orthonormal(operator: Operator, block: Block) -> Block:
    """A QR factorisation on each rank, and one of the stacked triangles."""
    local, triangle = scipy.linalg.qr(block, mode="economic", check_finite=False)
    triangles = operator.comm.allgather(triangle)
    first = sum(map(len, triangles[: operator.comm.rank]))
    return (
        local @ on_root(operator.comm, lambda: np.linalg.qr(np.vstack(triangles))[0])[first:][: len(triangle)]
    )


def _linearised(resolvent: Resolvent, shift: complex, columns: int) -> tuple[Complex, Block]:
    """The eigenpairs of B(shift) + (k - shift) B'(shift) that are nearest to the shift."""
    operator = resolvent.operator
    images = noise(operator, columns, seed=0)
    for _ in range(SWEEPS):
        basis = _orthonormal(operator, images)
        images = resolvent.solve(operator.apply(shift, basis, derivative=True))
    values, mix = on_root(
        operator.comm, partial(np.linalg.eig, total(operator.comm, basis.conj().T @ images))
    )
    return shift - 1 / values, images @ mix


def _ritz(k: Complex, values: Complex, slopes: Complex) -> tuple[Complex, Complex]:
    offsets, mix = scipy.linalg.eig(slopes * (k - k[0]) - values, slopes)
    return k[0] + offsets, mix


def _iterated(resolvent: Resolvent, k: Complex, vectors: Block) -> tuple[Found, Mask]:
    """Residual inverse iteration (Neumaier, 1985) until rounding stops it, and which pairs converged."""
    operator, worst = resolvent.operator, np.inf
    for step in range(MOST_STEPS):
        vectors = vectors / norms(operator, vectors)
        images = operator.images(vectors)
        grams = total(
            operator.comm, [vectors.T @ operator.combine(k, images, slope) for slope in (False, True)]
        )
        new, mix = on_root(operator.comm, partial(_ritz, k, *grams))
        if not (np.abs(new / k.mean() - 1) < 1).all():
            return Found(k, np.ones(len(k)), vectors), np.zeros(len(k), bool)
        errors = np.abs(new[:, None] - k).min(axis=1) / np.abs(new)
        k, vectors = new, vectors @ mix
        residuals = operator.apply(k, vectors)
        sizes = scaled_residuals(operator, k, vectors, residuals)
        if (step > 1 and sizes.max() > worst / 3) or step == MOST_STEPS - 1:
            break
        worst, vectors = sizes.max(), vectors - resolvent.solve(residuals)
    return Found(k, errors, vectors), (sizes < RESIDUAL) & (errors < NOISE)


def validated(resolvent: Resolvent, guess: Guess, moves: int = MOVES) -> Found:
    """The eigenpairs at a guess, with their full multiplicity; none if the guess is false."""
    operator, shift = resolvent.operator, guess.k * (1 + OFFSET * guess.reach)
    resolvent.move(np.log(shift))
    columns = min(guess.values + SPARE, operator.pencil.size)
    while True:
        k, vectors = _linearised(resolvent, shift, columns)
        distances = np.abs(k / guess.k - 1)
        near = distances < guess.reach
        if not near.all() or 2 * columns > operator.pencil.size:
            break
        columns *= 2
    parts, again = [], []
    if near.any():
        found, converged = _iterated(resolvent, k[near], vectors[:, near])
        parts, again = [found.at(converged)], guesses_at(found.k[~converged], guess.reach / 10)
    elif distances.min() < WANDER:
        again = [Guess(k[distances.argmin()], guess.values, min(guess.reach, REACH))]
    return together(operator, parts + [validated(resolvent, new, moves - 1) for new in again if moves])


def checked(operator: Operator, k: Complex, vectors: Block, accuracy: float) -> tuple[Found, Complex]:
    """The pairs that their residual shows to have the `accuracy`, and the values of the others.

    After a Rayleigh step the error is rᵀB⁻¹r, and B⁻¹ is about u uᵀ over the gap to the next value.
    """
    if not len(k):
        return together(operator, []), k
    small = scaled_residuals(operator, k, vectors, operator.apply(k, vectors)) < RESIDUAL
    if not small.any():
        return together(operator, []), k
    distinct = merged(operator, Found(k, np.zeros(len(k)), vectors).at(small))
    new, vectors, residuals = rayleigh(operator, distinct.k, distinct.vectors)
    mass = operator.pencil.weights[:, None]
    weighted = norms(operator, residuals / np.sqrt(np.where(mass > 0, mass, 1)))
    apart = np.abs(new[:, None] - k) / np.abs(new[:, None])
    gaps = np.where(apart > CLOSE, apart, 1).min(axis=1, initial=REACH) * np.abs(new)
    errors = (weighted * norms(operator, np.sqrt(mass) * vectors)) ** 2 / (gaps * np.abs(new))
    # Q needs Im k to digits that k as a whole does not.
    good = errors < accuracy * np.minimum(1, np.abs(new.imag / new) / REACH)
    return Found(new, errors, vectors).at(good), np.append(k[~small], distinct.k[~good])


def _independent(gram: Complex) -> list[int]:
    """The vectors outside the span of those before them, by Cholesky's method on their Gram matrix."""
    scale = np.sqrt(np.diag(gram).real)
    rest, kept = gram / np.outer(scale, scale), []
    for i in range(len(rest)):
        if rest[i, i].real > REPEAT**2:
            kept.append(i)
            rest = rest - np.outer(rest[:, i], rest[i]) / rest[i, i]
    return kept


def merged(operator: Operator, found: Found) -> Found:
    """Each eigenpair once. A multiple value stays as often as it has independent vectors."""
    kept = []
    for group in clusters(found.k, np.maximum(CLOSE / 2, 3 * found.errors) * np.abs(found.k)):
        group = group[np.argsort(found.errors[group], kind="stable")]
        gram = total(operator.comm, found.vectors[:, group].conj().T @ found.vectors[:, group])
        kept += group[on_root(operator.comm, partial(_independent, gram))].tolist()
    return found.at(np.array(kept, int))
