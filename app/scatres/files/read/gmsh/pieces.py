"""Follow a parametrised curve with polynomials, which end at its knots."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from scatres.errors import InputError
from scatres.problem.array_types import Points
from scatres.problem.drawings.drawing import NOISE, place

# This degree follows a whole circle or ellipse to rounding.
DEGREE = 32
# A curve is followed to this many times the noise of its own points.
OVER_NOISE = 8.0
# A piece may miss by this factor more at its end. Halving the way past a cubic's knot gains as much.
PAST_KNOT = 8.0
# Past this many pieces a curve is rough, not a spline.
MOST_PIECES = 20_000
# Knots are sought to this share of the parameter's range: it has no more digits.
FINEST = 4e-16

# Every other point fits, and those between test. The ends are among them, so that no knot hides there.
_X = chebyshev.chebpts2(2 * DEGREE + 1)
_FIT = np.linalg.inv(chebyshev.chebvander(_X[::2], DEGREE))
_TEST = chebyshev.chebvander(_X[1::2], DEGREE)


class Piece(NamedTuple):
    """From `start` to `end`, off the chord by the Chebyshev series `offsets`, and `misfit` off the curve."""

    start: complex
    end: complex
    offsets: Points
    misfit: float


def _piece(curve: Callable[[np.ndarray], Points], a: float, b: float) -> Piece:
    z = curve((a * (1 - _X) + b * (1 + _X)) / 2)
    off = z - z[0] - (z[-1] - z[0]) * (1 + _X) / 2
    offsets = _FIT @ off[::2]
    return Piece(z[0], z[-1], offsets, float(np.abs(_TEST @ offsets - off[1::2]).max()))


def _cleaned(piece: Piece, slack: float) -> Piece:
    """Without the terms that are noise, which would look like corners; and with none if it is straight."""
    terms = int(np.flatnonzero(np.abs(piece.offsets) > slack / OVER_NOISE).max(initial=1)) + 1
    offsets = piece.offsets[:terms].copy()
    offsets[:2] -= offsets[::2].sum(), offsets[1::2].sum()
    chord = piece.end - piece.start
    if chord and np.abs((offsets * chord.conjugate()).imag).sum() <= slack * abs(chord):
        return piece._replace(offsets=np.zeros(1, complex))
    lost = np.abs(_TEST @ (piece.offsets - np.pad(offsets, (0, DEGREE + 1 - terms)))).max()
    return piece._replace(offsets=offsets, misfit=piece.misfit + float(lost))


def _end(curve: Callable[[np.ndarray], Points], start: float, slack: float) -> float:
    """Where the piece from `start` ends: at a knot or just past it, where it just starts to miss."""
    good, bad = start, 1.0
    while bad - good > FINEST:
        middle = (good + bad) / 2
        misfit = _piece(curve, start, middle).misfit
        if slack < misfit <= PAST_KNOT * slack:
            return middle
        good, bad = (middle, bad) if misfit <= slack else (good, middle)
    return good


def pieces(curve: Callable[[np.ndarray], Points]) -> list[Piece]:
    """The pieces of t ↦ curve(t) on [0, 1], each as long as one polynomial follows it."""
    scale = float(np.abs(curve(np.linspace(0, 1, 17))).max())
    # Spans this short are smooth, unless one holds a knot, so their misfit is the noise.
    noise = np.median([_piece(curve, t, t + 1e-5).misfit for t in np.linspace(0.013, 0.983, 9)])
    slack = max(OVER_NOISE * float(noise), NOISE * scale)
    found, start = list[Piece](), 0.0
    while (piece := _piece(curve, start, 1.0)).misfit > slack:
        end = _end(curve, start, slack)
        if end == start or len(found) > MOST_PIECES:
            raise InputError(f"is rough or broken near {place(piece.start)}; draw it again")
        found.append(_piece(curve, start, end))
        start = end
    return [_cleaned(each, slack) for each in (*found, piece)]
