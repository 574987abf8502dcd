"""The channels of one azimuthal order share a B(k) and a basis."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product
from typing import Any, NamedTuple, cast

import numpy as np

from scatres.operator.algebra.nonlinear import Operator
from scatres.operator.algebra.pencil import Block
from scatres.operator.exterior.hankel import Complex, Real
from scatres.operator.exterior.maxwell import MaxwellSphere
from scatres.operator.exterior.protocol import Outside
from scatres.operator.sources.loads import Load
from scatres.problem.arrays import some_of
from scatres.results.response import sweep_of
from scatres.solvers.driven import Indices
from scatres.solvers.reduced.basis import Basis
from scatres.solvers.shifted import Shifted, ShiftedWithKernel
from scatres.solvers.sweep import Sweep

# Maxwell's B(k) is only k² on gradients, so one factorisation measures errors over this ratio of k at most.
WIDEST_SPAN = 4.0
# Around a small obstacle the energy of the residuals stalls at rounding, below this share of the weak wave.
ROUNDING_AT_MOST = 1e-2
# Hardly any of that radiates. What does is measured at this many k, and taken this many times for the others.
PROBED, FAR_SAFETY = 12, 30.0


class Target(NamedTuple):
    """Solve at `k` to the relative `accuracy`. Errors count against a scale of at least `floor`.

    If `far`, the field itself is wanted at no point.
    """

    k: Real
    accuracy: float
    floor: Real
    far: bool


@dataclass(frozen=True, eq=False)
class Solved:
    """The `vectors` of a basis, its projections, and for each target and load y and its error."""

    vectors: Block
    matrices: Block
    moments: Block
    shift: complex
    answers: list[list[tuple[Complex, float]]]

    def basis(self, operator: Operator) -> Basis:
        """With the operator's functions of k, but not its matrices: all orders' would fill the memory."""
        terms = [replace(term, values=np.zeros(0)) for term in operator.pencil.terms]
        basis = Basis(replace(operator, pencil=replace(operator.pencil, terms=terms)))
        basis.blocks = [np.ascontiguousarray(self.vectors)]
        basis.matrices, basis.moments = self.matrices, self.moments
        return basis


def _spans(k: Real, widest: float) -> list[tuple[float, float]]:
    """The ranges of k that get a factorisation each."""
    count = 1 + int(np.log(k.max() / k.min()) / np.log(widest))
    return list(pairwise([0.0, *np.geomspace(k.min(), k.max(), count + 1)[1:-1], np.inf]))


def _converged(sweep: Sweep, target: Target) -> tuple[Complex, float]:
    """y and its error. If rounding is all that is left of the residuals, only their far field may count."""
    y, error = sweep.converge(target.accuracy)
    if not (target.far and target.accuracy < error < ROUNDING_AT_MOST):
        return y, error
    k, operator = np.array(some_of(sweep.k, PROBED)), sweep.reduction.operator
    residuals = sweep.driven.sketch(k, sweep.scale, np.eye(len(k), dtype=complex), None).residuals
    traces = operator.moments(sweep.reduction.corrected(residuals)[0]).T
    radiated = np.sqrt(k) * np.linalg.norm(cast(Outside, operator.dtn).radiated(k, traces), axis=1)
    return y, min(error, FAR_SAFETY * float(radiated.max()))


def _joined(basis: Basis, spans: Sequence[tuple[Indices, Complex, float]]) -> tuple[Complex, float]:
    """y and its error, from those at the columns of each span, when the basis may have been smaller."""
    y = np.zeros((len(basis), sum(len(at) for at, _, _ in spans)), complex)
    for at, part, _ in spans:
        y[: len(part), at] = part
    return y, float(np.max([error for _, _, error in spans], initial=0))


def solve_order(operator: Operator, loads: Sequence[Load], targets: Sequence[Target]) -> Solved:
    """All `targets` lie within the range of the first."""
    found: dict[tuple[int, int], list[Any]] = defaultdict(list)
    k = targets[0].k
    with_kernel = isinstance(operator.dtn, MaxwellSphere) and np.ptp(k) > 0
    reduction = ShiftedWithKernel(operator, float(k.max())) if with_kernel else Shifted(operator)
    with reduction:
        for low, high in _spans(k, WIDEST_SPAN if with_kernel else np.inf):
            within = [np.flatnonzero((low <= target.k) & (target.k < high)) for target in targets]
            here = np.concatenate([target.k[at] for target, at in zip(targets, within, strict=True)])
            for (i, target), (j, load) in product(enumerate(targets), enumerate(loads)):
                if len(at := within[i]):
                    reduction.move(here)
                    sweep = sweep_of(reduction, load, target.k[at], target.floor[at])
                    found[i, j].append((at, *_converged(sweep, target)))
    basis = reduction.basis
    answers = [[_joined(basis, found[i, j]) for j in range(len(loads))] for i in range(len(targets))]
    return Solved(np.hstack(basis.blocks), basis.matrices, basis.moments, reduction.shift, answers)
