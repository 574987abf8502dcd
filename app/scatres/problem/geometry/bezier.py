"""Chains of rational Bézier curves, which hold the lines, arcs, ellipses and splines of a drawing exactly."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from scatres.errors import InputError
from scatres.problem.array_types import Points, Real
from scatres.problem.geometry.arcs import NEGLIGIBLE, Arc
from scatres.problem.geometry.outline import Shape
from scatres.problem.values import finite, positive, store


def bezier_points(controls: Points, weights: Real, t: Real) -> Points:
    """The curve Σ wᵢ Pᵢ Bᵢ(t) / Σ wᵢ Bᵢ(t) at `t`, with Bernstein's polynomials Bᵢ."""
    degree, i, s = len(controls) - 1, np.arange(len(controls)), np.asarray(t)[..., None]
    terms = weights * [math.comb(degree, j) for j in i] * s**i * (1 - s) ** (degree - i)
    return controls[0] + terms @ (controls - controls[0]) / terms.sum(axis=-1)


def _checked_piece(number: int, piece: Any) -> tuple[tuple[float, float, float], ...]:
    try:
        rows = [(x, y, weight) for x, y, weight in ((*row, 1) if len(row) == 2 else row for row in piece)]
    except (TypeError, ValueError):
        rows = []
    if len(rows) < 2:
        raise InputError(
            f"piece {number} must be two or more rows of (x, y) or (x, y, weight), not {piece!r}"
        )
    name = f"a control point of piece {number}"
    return tuple((finite(name, x), finite(name, y), positive(f"the weight of {name}", w)) for x, y, w in rows)


@dataclass(frozen=True)
class Bezier(Shape):
    """A chain of rational Bézier curves: a body if it ends where it began, and else a thin screen.

    Args:
        pieces: The control points of each curve, as rows of (x, y) or (x, y, weight). Two rows make a line,
            three a conic and four a cubic. Each curve begins at the last point of the one before.

    A quarter of the unit disk is
    `Bezier([[(0, 0), (1, 0)], [(1, 0), (1, 1, 0.5**0.5), (0, 1)], [(0, 1), (0, 0)]])`.
    """

    pieces: Any

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.pieces, list | tuple | np.ndarray) or not len(self.pieces):
            raise InputError(f"pieces must be a list of curves, each a list of points, not {self.pieces!r}")
        pieces = tuple(_checked_piece(number, piece) for number, piece in enumerate(self.pieces, 1))
        controls = [np.array(piece) @ [1, 1j, 0] for piece in pieces]
        tiny = NEGLIGIBLE * np.abs(np.concatenate(controls) - controls[0][0]).max()
        for number, own in enumerate(controls, 1):
            if np.abs(own - own[0]).max() <= tiny:
                raise InputError(f"piece {number} has no length; remove it")
            if number > 1 and (gap := abs(own[0] - controls[number - 2][-1])) > tiny:
                raise InputError(
                    f"piece {number} begins {gap:.3g} away from the end of the one before; join them"
                )
        store(self, pieces=pieces, closed=bool(abs(controls[-1][-1] - controls[0][0]) <= tiny))
        if self.closed:
            self._check_simple()

    def own_arcs(self) -> list[Arc]:
        arcs = []
        for piece in map(np.array, self.pieces):
            controls = piece @ [1, 1j, 0]
            curved = partial(bezier_points, controls, piece[:, 2])
            arcs.append(Arc.line(*controls) if len(piece) == 2 else Arc(curved))
        return arcs
