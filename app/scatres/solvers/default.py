"""The default solver: a reduced model for each slice of the box, with the slices shared out over ranks."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from scatres.operator.algebra.bordered import Resolvent
from scatres.operator.algebra.groups import most_groups, side_by_side
from scatres.operator.algebra.nonlinear import Operator
from scatres.operator.algebra.pencil import real_product
from scatres.operator.exterior.hankel import Complex
from scatres.problem.region import Region
from scatres.solvers.eigenpairs import Count, Eigenpairs, Task
from scatres.solvers.reduced import solver as reduced
from scatres.solvers.slices import Slice, slices_of
from scatres.solvers.window.series import shift_in
from scatres.solvers.window.solver import solve_window

# Slices overlap by this share of the box's shorter side, and by this many times a value's error at least.
OVERLAP, OVERLAP_ERRORS = 1e-3, 10.0
# Fixed mixtures of the columns of U, whose responses stand for those of all.
MIXTURES = 3
# In a box no deeper than this over the radius, a wave grows so little that its middle stands for its edge.
SHALLOW = 0.5
# The accuracy of values that only show a model to be sound.
ROUGH = 1e-6


def _response(resolvent: Resolvent) -> Complex:
    """Uᵀ B⁻¹ U times the mixtures, as the first columns of a square matrix."""
    operator, count = resolvent.operator, resolvent.operator.u.shape[1]
    mixtures = np.exp(2j * np.pi * np.random.default_rng(0).random((count, MIXTURES)))[:, :count]
    loads = np.zeros((operator.pencil.rows, mixtures.shape[1]), complex)
    loads[operator.rim] = real_product(operator.u, mixtures)
    result = np.zeros((1, count, count), complex)
    result[0, :, :MIXTURES] = operator.moments(resolvent.solve(loads))
    return result


def _tested_at(operator: Operator, box: Region) -> complex:
    """Where levels compare their responses: the corner that the mesh resolves worst, if the box is deep."""
    return shift_in(box) if -box.im0 * operator.dtn.radius <= SHALLOW else complex(box.re1, box.im0)


def _solved(operator: Operator, task: Task, slices: list[Slice], numbers: range) -> list[Eigenpairs]:
    """The eigenpairs of some of the slices. The last of all carries the response."""
    results, tested = [], _tested_at(operator, task.box)
    with Resolvent(operator) as resolvent:
        for number in numbers:
            box, series = slices[number]
            task.progress(f"slice {number + 1} of {len(slices)}" if len(slices) > 1 else "searching")
            part = replace(task, box=box)
            if series is None:
                results.append(reduced.solve(operator, replace(part, progress=lambda _: None)))
                continue
            pairs = solve_window(resolvent.move(np.log(series.shift)), series, part)
            if number == len(slices) - 1:
                response = _response(resolvent if tested == series.shift else resolvent.move(np.log(tested)))
                pairs = replace(pairs, count=pairs.count._replace(responses=response, sliced=True))
            results.append(pairs)
    return results


def _shared_out(operator: Operator, task: Task, slices: list[Slice]) -> list[Eigenpairs]:
    count = min(len(slices), most_groups(operator.comm, operator.pencil.size))
    shares = side_by_side(
        [operator] * count, lambda first, own: _solved(own, task, slices, range(first, len(slices), count))
    )
    return [shares[number % count][number // count] for number in range(len(slices))]


def _cut(left: Eigenpairs, right: Eigenpairs, low: float, high: float) -> float:
    """The Re k between `low` and `high` that is farthest from all values, so both sides agree on each."""
    values = np.append(left.k, right.k).real
    marks = np.sort(np.append(values[(low < values) & (values < high)], [low, high]))
    widest = np.diff(marks).argmax()
    return float(marks[widest : widest + 2].mean())


def joined(box: Region, slices: list[Slice], parts: list[Eigenpairs]) -> Eigenpairs:
    """Each value once. The count is the sum of the slices' counts, less the values that two of them share."""
    cuts = [
        _cut(*pair, right.box.re0, left.box.re1)
        for pair, (left, right) in zip(pairwise(parts), pairwise(slices), strict=True)
    ]
    kept = [
        np.flatnonzero(box.encloses(pairs.k) & (low <= pairs.k.real) & (pairs.k.real < high))
        for pairs, (low, high) in zip(parts, pairwise([-np.inf, *cuts, np.inf]), strict=True)
    ]
    k, residuals, errors = (
        np.concatenate([getattr(pairs, name)[at] for pairs, at in zip(parts, kept, strict=True)])
        for name in ("k", "residuals", "errors")
    )
    lacking = [p.count.expected - len(p.k) for p in parts if p.count.expected is not None]
    # A surplus in one slice must not make up for a lack in another.
    sound = len(lacking) == len(parts) and min(lacking) * max(lacking) >= 0
    count = parts[-1].count._replace(box=box, expected=len(k) + sum(lacking) if sound else None)
    order = np.argsort(np.abs(k))
    vectors = np.empty((len(parts[0].vectors), len(k)), complex)
    for places, at in zip(
        np.split(np.argsort(order), np.cumsum([len(at) for at in kept])[:-1]), kept, strict=True
    ):
        vectors[:, places] = parts.pop(0).vectors[:, at]
    return Eigenpairs(k[order], vectors, residuals[order], errors[order], count)


def _slices(operator: Operator, task: Task) -> list[Slice]:
    box = task.box
    shorter = min(box.width, box.height)
    overlap = max(OVERLAP * shorter, min(OVERLAP_ERRORS * task.accuracy * box.reach, shorter / 10))
    return slices_of(operator, box, overlap, task.sliced)


def solve(operator: Operator, task: Task) -> Eigenpairs:
    if task.pieces or (slices := _slices(operator, task))[-1].series is None:
        return reduced.solve(operator, task)
    parts = _shared_out(operator, task, slices)
    return parts[0] if len(parts) == 1 else joined(task.box, slices, parts)


def count_eigenvalues(operator: Operator, box: Region) -> Count:
    """The count alone, for solvers with a search of their own."""
    return solve(operator, Task(box, ROUGH)).count
