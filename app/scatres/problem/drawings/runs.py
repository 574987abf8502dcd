"""Chain the curves of a drawing into runs, which end at junctions and wherever their kind changes."""

import numpy as np

from scatres.problem.array_types import Indices
from scatres.problem.drawings.drawing import Drawing, Loop


def runs_of(drawing: Drawing, curves: Indices, sides: Indices, walls: Indices) -> list[Loop]:
    """Each of `curves` in one run, along which the materials on the `sides` and the `walls` stay the same."""
    # Half 2i follows curve i, and half 2i + 1 runs against it.
    tails = drawing.ends[curves].ravel()
    kinds = np.column_stack([sides[curves].ravel(), sides[curves, ::-1].ravel(), np.repeat(walls[curves], 2)])
    passing = np.flatnonzero(np.bincount(tails)[tails] == 2)
    one, other = passing[np.argsort(tails[passing])].reshape(-1, 2).T
    alike = (kinds[one ^ 1] == kinds[other]).all(axis=1)
    after = np.full(len(tails), -1)
    after[one[alike] ^ 1], after[other[alike] ^ 1] = other[alike], one[alike]

    following, unused, runs = after.tolist(), [True] * len(curves), []
    for half in [*np.flatnonzero(after[np.arange(len(tails)) ^ 1] < 0).tolist(), *range(0, len(tails), 2)]:
        halves = []
        while half >= 0 and unused[half // 2]:
            unused[half // 2] = False
            halves.append(half)
            half = following[half]
        if halves:
            rows, against = np.divmod(halves, 2)
            runs.append(np.column_stack([curves[rows], against]))
    return runs
