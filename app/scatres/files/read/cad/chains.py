"""Join the strokes of a drawing end to end, into closed outlines and open screens."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from scatres.errors import InputError
from scatres.files.read.cad.curves import Paint, Piece, Stroke
from scatres.problem.drawings.drawing import place
from scatres.problem.geometry.bezier import bezier_points
from scatres.problem.geometry.shapes import NEGLIGIBLE, Points, as_xy

# Ends this close, as a share of the drawing, differ by the rounding of a file with six digits.
JOIN = 1e-5
# But ends are never joined over more than this share of a stroke, which would then collapse.
OF_STROKE = 0.25
# Free ends this close, as a share of their lines, are more likely a slip of the mouse than a slit.
SLIP = 0.02
# The `join` that is advised passes the widest gap by this factor, which outlasts its rounding to two digits.
AMPLE = 1.05

# A stroke by its index, and the end at which a chain enters it: 0 for its start.
Link = tuple[int, int]


class Gap(NamedTuple):
    width: float = 0.0
    start: complex = 0j
    end: complex = 0j


@dataclass(frozen=True)
class Chain:
    """Pieces that follow each other without a gap."""

    pieces: list[Piece]
    closed: bool
    paint: Paint = field(default_factory=Paint)

    @property
    def ends(self) -> tuple[complex, complex]:
        return _ends(self.pieces)


def _controls(pieces: Sequence[Piece]) -> Points:
    return np.vstack(pieces)[:, :2] @ np.array([1, 1j])


def _ends(pieces: Sequence[Piece]) -> tuple[complex, complex]:
    return complex(*pieces[0][0, :2]), complex(*pieces[-1][-1, :2])


def size_of(pieces: Sequence[Piece]) -> float:
    return float(np.ptp(np.vstack(pieces)[:, :2], axis=0).max())


def _nodes(strokes: Sequence[Stroke], reach: float) -> np.ndarray:
    """For both ends of each stroke, a number that it shares with the ends that it meets."""
    ends = np.array([_ends(stroke.pieces) for stroke in strokes]).ravel()
    limits = np.repeat([OF_STROKE * size_of(stroke.pieces) for stroke in strokes], 2)
    i, j = KDTree(as_xy(ends)).query_pairs(reach, output_type="ndarray").T
    near = np.abs(ends[i] - ends[j]) <= np.minimum(limits[i], limits[j])
    graph = coo_array((np.ones(near.sum()), (i[near], j[near])), (len(ends), len(ends)))
    return connected_components(graph, directed=False)[1].reshape(-1, 2)


def _distinct(strokes: Sequence[Stroke], nodes: np.ndarray, reach: float) -> list[int]:
    """The strokes without those that were drawn a second time on their layer."""
    seen: dict[object, list[Points]] = defaultdict(list)
    kept = []
    for i, stroke in enumerate(strokes):
        t = np.array([0.25, 0.5, 0.75])
        trace = np.concatenate([bezier_points(_controls([piece]), piece[:, 3], t) for piece in stroke.pieces])
        others = seen[(*sorted(nodes[i]), len(trace), stroke.layers)]
        if not any(np.abs(other - way).max() <= reach for other in others for way in (trace, trace[::-1])):
            others.append(trace)
            kept.append(i)
    return kept


def _meeting(members: Sequence[int], nodes: np.ndarray) -> dict[int, list[Link]]:
    meeting = defaultdict(list)
    for i in members:
        for end in (0, 1):
            meeting[nodes[i, end]].append((i, end))
    return meeting


def _walks(members: Sequence[int], nodes: np.ndarray) -> Iterator[tuple[list[Link], bool]]:
    """The longest runs of strokes through nodes where just two meet, and whether each is closed."""
    meeting, done = _meeting(members, nodes), set[int]()
    starts = [link for links in meeting.values() if len(links) != 2 for link in links]
    for first in [*starts, *((i, 0) for i in members)]:
        walk, link = [], first
        while link[0] not in done:
            walk.append(link)
            done.add(link[0])
            leaving = (link[0], 1 - link[1])
            if len(there := meeting[nodes[leaving]]) == 2:
                link = there[there[0] == leaving]
        if walk:
            yield walk, bool(nodes[leaving] == nodes[first])


def _dangling(members: Sequence[int], nodes: np.ndarray) -> set[int]:
    """The strokes that lead only to free ends, as a fin on a body does."""
    meeting, loose = _meeting(members, nodes), set[int]()
    tips = [node for node, links in meeting.items() if len(links) == 1]
    while tips:
        for i, end in meeting[tips.pop()]:
            loose.add(i)
            meeting[other := nodes[i, 1 - end]].remove((i, 1 - end))
            tips += [other] * (len(meeting[other]) == 1)
    return loose


def _sorted_walks(
    strokes: Sequence[Stroke], members: list[int], nodes: np.ndarray
) -> list[tuple[list[Link], bool]]:
    """Outlines that close within one layer come first, so that layers may share corners and sides."""
    walks, layers = [], defaultdict(list)
    for i in members:
        layers[strokes[i].layers].append(i)
    for own in layers.values():
        loose = _dangling(own, nodes)
        walks += [
            (walk, True) for walk, closed in _walks([i for i in own if i not in loose], nodes) if closed
        ]
    rest = sorted(set(members) - {i for walk, _ in walks for i, _ in walk})
    loose = _dangling(rest, nodes)
    for walk, closed in _walks([i for i in rest if i not in loose], nodes):
        if not closed:
            first, end = walk[0]
            raise InputError(
                f"three or more lines meet at {place(_ends(strokes[first].pieces)[end])}, and it is "
                "unclear which make an outline; draw each as a closed polyline, or on a layer of its own"
            )
        walks.append((walk, True))
    return walks + list(_walks(sorted(loose), nodes))


def _joined(pieces: Sequence[Piece], closed: bool) -> tuple[Chain, Gap]:
    """The chain, with the widest gap that was closed. Lines give way to curves."""
    pieces, widest = [piece.copy() for piece in pieces], Gap()
    for i in range(0 if closed else 1, len(pieces)):
        before, after = pieces[i - 1], pieces[i]
        start, end = complex(*before[-1, :2]), complex(*after[0, :2])
        if abs(end - start) > widest.width:
            widest = Gap(abs(end - start), start, end)
        after[0, :2] = before[-1, :2] = before[-1, :2] if len(before) > len(after) else after[0, :2]
    return Chain(pieces, closed), widest


def _widest_slip(screens: Sequence[Chain], nodes: Sequence[int], degrees: np.ndarray) -> Gap:
    """Among the pairs of free ends that almost meet."""
    ends = np.array([screen.ends for screen in screens]).ravel()
    sizes = np.repeat([size_of(screen.pieces) for screen in screens], 2)
    slips = [Gap()]
    for i in np.flatnonzero(degrees[list(nodes)] == 1).tolist():
        gaps = np.where(np.arange(len(ends)) == i, np.inf, np.abs(ends - ends[i]))
        if (gap := gaps[j := int(gaps.argmin())]) <= SLIP * sizes[i] and nodes[i] != nodes[j]:
            slips.append(Gap(gap, ends[i], ends[j]))
    return max(slips, key=lambda slip: slip.width)


def _chained(lines: Sequence[Stroke], reach: float, same: float) -> tuple[list[tuple[Chain, Gap]], int, Gap]:
    """The chains of open strokes, how many of these repeat another, and the widest slip that is left."""
    nodes = _nodes(lines, reach)
    members, found, tips = _distinct(lines, nodes, same), [], []
    for walk, closed in _sorted_walks(lines, members, nodes):
        pieces = [p[:: 1 - 2 * end] for i, end in walk for p in lines[i].pieces[:: 1 - 2 * end]]
        found.append(_joined(pieces, closed))
        tips += [] if closed else [nodes[walk[0]], nodes[walk[-1][0], 1 - walk[-1][1]]]
    screens = [chain for chain, _ in found if not chain.closed]
    return found, len(lines) - len(members), _widest_slip(screens, tips, np.bincount(nodes[members].ravel()))


def _slip_error(lines: Sequence[Stroke], slip: Gap, same: float) -> InputError:
    """Joining makes longer chains, beside which wider gaps are slips too. The advice closes them all."""
    while (wider := _chained(lines, AMPLE * slip.width, same)[2]).width > AMPLE * slip.width:
        slip = wider
    join = "" if wider.width else f", or give its obstacle join = {AMPLE * slip.width:.2g} in a case file"
    return InputError(
        f"has a gap of {slip.width:.3g} between the ends {place(slip.start)} and {place(slip.end)}; close it "
        f"and any narrower ones in the drawing{join}. If it is a slit in a thin screen, give join = 0"
    )


def chains_of(strokes: Sequence[Stroke], join: float | None) -> tuple[list[Chain], list[str]]:
    """The chains, and notes. Ends within `join` are joined; without it, a small gap is refused."""
    size = size_of([piece for stroke in strokes for piece in stroke.pieces])
    reach, notes = max(JOIN * size, join or 0), []
    found = []
    for stroke in (stroke for stroke in strokes if stroke.closed):
        start, end = _ends(stroke.pieces)
        if abs(end - start) > reach:
            raise InputError(
                f"a {stroke.kind} is marked as closed, but has a gap of {abs(end - start):.3g} "
                f"at {place(start)}; close it"
            )
        chain, gap = _joined(stroke.pieces, True)
        found.append((replace(chain, paint=stroke.paint), gap))
    if lines := [stroke for stroke in strokes if not stroke.closed]:
        chained, repeated, slip = _chained(lines, reach, JOIN * size)
        if slip.width and join is None:
            raise _slip_error(lines, slip, JOIN * size)
        found += chained
        if repeated:
            notes.append(f"left out {repeated} of the lines, which the file has twice")
    widest = max((gap for _, gap in found), key=lambda gap: gap.width)
    if widest.width > NEGLIGIBLE * size:
        across = f"across up to {widest.width:.3g} at {place(widest.end)}"
        notes.append(f"ends that did not quite meet were joined, {across}")
    return [chain for chain, _ in found], notes
