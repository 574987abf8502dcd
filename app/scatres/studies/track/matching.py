"""Which resonance at one value of a parameter becomes which at the next, and whether that is certain.

Each end predicts the other by dk/dp. The trapezoidal rule joins the right pair to third order in the step,
so its defect tells apart even paths that meet, by their slopes.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from scatres.operator.exterior.hankel import Complex, Real
from scatres.problem.units import Units
from scatres.problem.window import Window
from scatres.results.spectrum import Resonance

# A pair is believed if its defect, and the miss of either prediction, are these shares of its motion,
DEFECT, MISS = 0.1, 0.35
# or of this share of the distance to the next resonance, which serves where a path turns or rests.
SPACING = 0.2
# A value without a partner has left if its prediction comes this near the edge, as a share of its step.
LEAVING = 0.25
# Paths that seem to pass at a distance d trade places if they couple by g > d/2. From a distance D, that
# shows as a defect of g²/D. So they are looked at more closely until d² is this many times defect · D.
CLEARANCE = 8.0
# Paths that stay within this many times their errors of each other are one multiple resonance.
TOGETHER = 10.0
# Two modes have traded places if that makes their far fields this many times more alike.
DECISIVE = 2.0
# A step is cut no nearer to its ends than this share, unless two paths meet there.
LEAST_CUT = 0.25

_T = np.linspace(0, 1, 33)


@dataclass(frozen=True, eq=False)
class Station:
    """The resonances at one `value`, repeated by multiplicity, with their derivatives and absolute errors.

    `patterns` has the amplitudes of each mode's far field, as a row of unit norm.
    """

    value: float
    k: Complex
    dk: Complex
    errors: Real
    patterns: Complex
    expected: int | None = None
    shortfalls: tuple[str, ...] = ()
    # On a body of revolution, a number for each order and parity. No path changes it.
    kinds: NDArray[np.int64] | None = None
    # For the result alone: the resonances with their further errors, and the problem's units.
    resonances: tuple[Resonance, ...] = ()
    units: Units = field(default_factory=Units)

    def of_kind(self, kind: int) -> NDArray[np.intp]:
        return np.arange(len(self.k)) if self.kinds is None else np.flatnonzero(self.kinds == kind)

    def at(self, chosen: NDArray[np.intp]) -> "Station":
        parts = {name: getattr(self, name)[chosen] for name in ("k", "dk", "errors", "patterns")}
        return replace(self, **parts, kinds=None)

    @property
    def spacing(self) -> Real:
        """The distance from each value to the next other one, or to the branch point."""
        gaps = np.abs(self.k[:, None] - self.k)
        gaps[gaps <= TOGETHER * (self.errors[:, None] + self.errors)] = np.inf
        return np.minimum(gaps.min(axis=1, initial=np.inf), np.abs(self.k))


class Match(NamedTuple):
    """Value `starts[i]` becomes `ends[i]`. If in doubt, `cut` is the share of the step at which to look."""

    starts: NDArray[np.int64]
    ends: NDArray[np.int64]
    cut: float | None


def _gone(station: Station, lost: NDArray[np.int64], step: float, window: Window) -> bool:
    """Whether the `lost` values are all heading out of the region."""
    k, moves, errors = (a[lost] for a in (station.k, step * station.dk, station.errors))
    region = window.region
    # Resonances hug the real axis without crossing it, so that edge is no way out unless it is passed.
    inner = region._replace(im1=region.im1 + 2 * region.reach) if region.im1 >= 0 else region
    held = inner.holds(k + moves, -LEAVING * np.abs(moves) - TOGETHER * errors)
    if window.min_q or window.left_out:
        ahead = k + (1 + LEAVING) * moves
        held &= window._replace(region=inner).holds(ahead.real + 1j * np.minimum(ahead.imag, 0))
    return not (held & ((k + moves).imag <= region.im1 + np.abs(moves) / 2)).any()


def _closest(gaps: Complex, slopes: Complex) -> tuple[float, float]:
    """Where the cubic with these values and slopes at 0 and 1 is least in modulus, and that modulus."""
    rise = gaps[1] - gaps[0]
    cubic = np.array([slopes.sum() - 2 * rise, 3 * rise - 2 * slopes[0] - slopes[1], slopes[0], gaps[0]])
    turns = np.roots(np.polyder(np.convolve(cubic, cubic.conj()).real)).real
    t = np.append(_T, turns[(turns > 0) & (turns < 1)])
    distances = np.abs(np.polyval(cubic, t))
    return float(t[distances.argmin()]), float(distances.min())


def _encounter(k: Complex, moves: Complex, errors: Real, whole: int) -> float | None:
    """Where two of the paths come too close to be sure of.

    Each row holds a path's two ends. Of any two, one must be among the first `whole`, which do not leave.
    """
    reach = np.abs(moves).max(axis=1) + np.abs(k[:, 1] - k[:, 0])
    near = np.abs(k[:, None, 0] - k[:, 0]) < 2 * (reach[:, None] + reach)
    for i, j in np.argwhere(np.triu(near, 1)[:whole]):
        gaps, slopes, noise = k[i] - k[j], moves[i] - moves[j], errors[i] + errors[j]
        least, most = np.sort(np.abs(gaps))
        if least <= TOGETHER * noise:
            continue  # they meet at an end, where their slopes tell them apart, or else their modes
        t, distance = _closest(gaps, slopes)
        defect = max(abs(gaps[1] - gaps[0] - slopes.mean()), noise)
        if distance**2 < CLEARANCE * defect * most:
            return t if distance < least / 2 else float(np.clip(t, LEAST_CUT, 1 - LEAST_CUT))
    return None


def _match(start: Station, end: Station, window: Window) -> Match:
    step = end.value - start.value
    first, last, change = step * start.dk[:, None], step * end.dk, end.k - start.k[:, None]
    defects, misses = np.abs(change - (first + last) / 2), np.abs(last - first) / 2
    motion = np.maximum(np.abs(change), SPACING * np.minimum(start.spacing[:, None], end.spacing))
    noise = TOGETHER * (start.errors[:, None] + end.errors)
    believed = (defects <= DEFECT * motion + noise) & (misses <= MISS * motion + noise)
    costs = defects + DEFECT * misses
    starts, ends = linear_sum_assignment(np.where(believed, costs, 1 + costs[believed].sum()))
    starts, ends = starts[believed[starts, ends]], ends[believed[starts, ends]]
    left, came = np.delete(np.arange(len(start.k)), starts), np.delete(np.arange(len(end.k)), ends)
    # One that seems to leave near one that seems to enter may be a single path with a bend.
    bent = (np.abs(change) <= np.abs(first) + np.abs(last))[np.ix_(left, came)].any()
    if bent or not (_gone(start, left, step, window) and _gone(end, came, -step, window)):
        return Match(starts, ends, 0.5)
    # Those that leave or enter can meet others on their way, and are continued by their predictions.
    out, into = step * start.dk[left], step * end.dk[came]
    k = np.hstack(
        [
            [start.k[starts], end.k[ends]],
            [start.k[left], start.k[left] + out],
            [end.k[came] - into, end.k[came]],
        ]
    )
    moves = np.hstack([[step * start.dk[starts], step * end.dk[ends]], [out, out], [into, into]])
    errors = [np.maximum(start.errors[starts], end.errors[ends]), start.errors[left], end.errors[came]]
    return Match(starts, ends, _encounter(k.T, moves.T, np.concatenate(errors), len(starts)))


def match(start: Station, end: Station, window: Window) -> Match:
    """Each kind of mode is matched by itself, since different kinds cross freely."""
    kinds = {0} | {
        kind for station in (start, end) if station.kinds is not None for kind in station.kinds.tolist()
    }
    starts, ends, cut = [], [], None
    for kind in sorted(kinds):
        first, last = start.of_kind(kind), end.of_kind(kind)
        link = _match(start.at(first), end.at(last), window)
        starts.append(first[link.starts])
        ends.append(last[link.ends])
        cut = link.cut if cut is None else cut
    return Match(np.concatenate(starts), np.concatenate(ends), cut)


def _traded(before: Complex, after: Complex) -> bool:
    """Whether two modes, given by their far fields, are clearly in the other order afterwards."""
    shared = min(before.shape[1], after.shape[1])
    likeness = np.abs(before[:, :shared].conj() @ after[:, :shared].T)
    return bool(np.trace(likeness[::-1]) > DECISIVE * np.trace(likeness))


def untangle(stations: list[Station], members: NDArray[np.int64]) -> None:
    """Let paths that touch, with the same k and the same slope, go on as their modes do.

    `members` has for each path and station the index of the path's value, or -1. It is changed in place.
    """
    # For each pair of paths, the last station at which they were apart, and their indices there.
    apart = np.full((3, len(members), len(members)), -1)
    for column, station in enumerate(stations):
        rows = np.flatnonzero(members[:, column] >= 0)
        k, errors = station.k[members[rows, column]], station.errors[members[rows, column]]
        i, j = rows[np.argwhere(np.triu(np.abs(k[:, None] - k) > TOGETHER * (errors[:, None] + errors)))].T
        if station.kinds is not None:
            alike = station.kinds[members[i, column]] == station.kinds[members[j, column]]
            i, j = i[alike], j[alike]
        parting = (apart[0, i, j] >= 0) & (apart[0, i, j] < column - 1)
        for a, b in zip(i[parting], j[parting], strict=True):
            before = stations[apart[0, a, b]].patterns[apart[1:, a, b]]
            if _traded(before, station.patterns[members[[a, b], column]]):
                members[[a, b], column:] = members[[b, a], column:]
        apart[0, i, j], apart[1, i, j], apart[2, i, j] = column, members[i, column], members[j, column]
