"""Grow a reduced model until it solves B(k) z = f(k) at every k of a sweep.

Errors are measured by the residual r, in the energy r̄ᵀP(shift)⁻¹r. An output cᵀz errs by much less: B is
symmetric, so its error is sᵀB⁻¹r, where s is the residual of the dual problem B(k) w = c in the same basis.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from scatres.operator.algebra.pencil import Block, real_product
from scatres.operator.exterior.hankel import Complex, Real
from scatres.operator.sources.loads import Load
from scatres.runtime.parallel import on_root
from scatres.solvers.driven import Driven, Scale, Sketch
from scatres.solvers.eigenpairs import norms
from scatres.solvers.reduced.reduction import Reduction

# From k, the coordinates y and random numbers for the columns of U, to the c of a random mixture of outputs:
# its coefficients of U, and the factors of each A_j z̄. Errors of outputs count against the scale.
Outputs = Callable[[Real, Complex, Complex], tuple[Complex, Complex]]

# The wavenumbers that steer the basis in one round. All the others are checked once these are met.
STEERING = 8
# A large basis takes this share of its size instead, so that it is diagonalised only a few times.
GROWTH = 1 / 24
# Random sums of the residuals at all wavenumbers. Six understate an error threefold with odds of 1e-4.
SUMS = 6
# Each round gains a digit or so; when three gain less than a factor of 2, rounding has stopped them,
MOST_ROUNDS, PATIENCE = 60, 3
# unless corrections are still this share of the solutions: errors stay while the basis lacks modes.
LACKING = 1e-4
# A round is taken to gain what the one before did, up to this factor. That spares measuring the last.
FORESEEN = 12.0
# Snapshots aim this far below the accuracy: they measure against the load, not the scattered wave.
SNAPSHOT_SHARE = 3e-3


def _stalled(history: list[float]) -> bool:
    return not min(history[-PATIENCE:]) <= history[-PATIENCE - 1] / 2 or len(history) > MOST_ROUNDS


@dataclass(eq=False)
class Sweep:
    """A load at the wavenumbers `k`. All errors are relative to `scale`."""

    reduction: Reduction
    load: Load
    k: Real
    scale: Scale
    # The error to which steering has brought the basis.
    reached: float = np.inf
    random: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))

    def __post_init__(self) -> None:
        if not len(self.reduction.basis):
            self.reduction.start()

    @property
    def driven(self) -> Driven:
        return Driven.of(self.reduction, self.load)

    def _noise(self, rows: int, columns: int) -> Complex:
        return self.random.standard_normal((rows, 2 * columns)).view(complex) / np.sqrt(2)

    def _mix(self, count: int) -> Complex:
        """Sums whose squares add up to about those of `count` vectors."""
        return np.eye(count, dtype=complex) if count <= STEERING else self._noise(count, SUMS) / np.sqrt(SUMS)

    def _measured(self, residuals: Block) -> tuple[float, Block]:
        """The root of their joint energy, and P(shift)⁻¹ times them."""
        corrections, energies = self.reduction.corrected(residuals)
        return float(np.sqrt(energies.sum())), corrections

    def _within(self, residuals: Block) -> float:
        """The same for the part that the basis could have removed, which no dual residual makes smaller."""
        basis, no_dtn = self.reduction.basis, np.zeros(1, complex)
        loads = basis.project(residuals)
        solved = on_root(basis.operator.comm, partial(basis.solve, self.reduction.shift, no_dtn, loads))
        return float(np.sqrt(np.abs((loads.conj() * solved).sum(axis=0)).sum()))

    def _few(self, count: int = STEERING) -> Real:
        """Random ones, closer together toward the ends of the range, where errors are largest."""
        if len(self.k) <= count:
            return self.k
        strata = (np.arange(count) + self.random.random(count)) / count
        return np.sort(self.k)[(np.sin(np.pi / 2 * strata) ** 2 * len(self.k)).astype(int)]

    def _grown(self, sketch: Sketch, corrections: Block, history: list[float]) -> bool:
        """Extend the basis, unless the `history` of the errors shows that to be in vain."""
        if np.linalg.norm(norms(self.reduction.operator, corrections)) > LACKING * np.linalg.norm(
            sketch.sums
        ):
            history[:-1] = [np.inf] * (len(history) - 1)
        return not _stalled(history) and self.reduction.extend(corrections)

    def steer(self, accuracy: float) -> None:
        """Grow the basis by the errors at a few k, until they suggest that all are below `accuracy`."""
        history, last = [np.inf] * PATIENCE, 0.0
        while not self.reached <= accuracy:
            few = self._few(max(STEERING, int(GROWTH * len(self.reduction.basis))))
            sketch = self.driven.sketch(few, self.scale, np.eye(len(few), dtype=complex), None)
            error, corrections = self._measured(sketch.residuals)
            # The few stand for all, whose squared errors add up.
            self.reached = error * np.sqrt(len(self.k) / len(few))
            history.append(self.reached)
            if self.reached <= accuracy or not self._grown(sketch, corrections, history):
                return
            self.reached /= np.clip(last / error, 1, FORESEEN)
            last = error

    def unchecked(self, accuracy: float) -> Complex:
        """The coordinates y in the basis as it is."""
        return self.driven.coordinates(self.k, SNAPSHOT_SHARE * accuracy)

    def dual_error(self, outputs: Outputs, sharp: Real) -> float:
        """The most that the dual residual of `outputs` is over the range, if it peaks only at `sharp`."""
        operator, basis = self.reduction.operator, self.reduction.basis
        k = np.unique(np.concatenate([self._few(), [self.k.min(), self.k.max()], sharp]))
        driven, symbols = self.driven, operator.dtn.symbols(k)
        y = driven.solved(k, symbols, self.load.values(k))
        on_rim, factors = outputs(k, y, self._noise(operator.u.shape[1], len(k)))
        inside = factors[:, None] * y.conj()
        loads = real_product(basis.moments, on_rim) + (basis.matrices @ inside).sum(axis=0)
        w, mix = driven.answers(k, symbols, loads), self._mix(len(k))
        on_rim = on_rim + symbols.sigma.T * real_product(basis.moments.T, w)
        inside -= operator.pencil.factors(k)[:, None] * w
        return self._measured(basis.combined(on_rim @ mix, inside @ mix))[0]

    def converge(self, accuracy: float, dual: float = 1.0) -> tuple[Complex, float]:
        """Grow the basis until the error in energy at each k, times `dual`, is below `accuracy`.

        Returns the coordinates y, and the bound that was reached. Many k are solved by way of snapshots,
        for as long as those are accurate enough.
        """
        shortcut, history = None, [np.inf] * PATIENCE
        if len(self.k) > STEERING:
            self.steer(accuracy / dual)
            shortcut = SNAPSHOT_SHARE * accuracy
        while True:
            sketch = self.driven.sketch(self.k, self.scale, self._mix(len(self.k)), shortcut)
            error, corrections = self._measured(sketch.residuals)
            within = self._within(sketch.residuals) if shortcut else 0.0
            bound = max(dual * error, within)
            history.append(bound)
            if bound > accuracy and within > accuracy / 2:
                shortcut = None
            elif bound <= accuracy or not self._grown(sketch, corrections, history):
                return sketch.y, bound
