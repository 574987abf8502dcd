"""The outlines of a problem as a planar graph: stretches of curves that meet only at their ends."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from scatres.problem.array_types import Indices, Points, Real
from scatres.problem.geometry.arcs import as_xy
from scatres.problem.geometry.chain import Chain
from scatres.problem.geometry.crossings import meetings
from scatres.problem.solids.polyhedra import components

# The material of a side with no cells, and the wall of a stretch of the axis of a body of revolution.
VOID, AXIS = -1, -2
# Points that are each within the snapping distance of two curves are within this many of each other.
CLUSTER = 3.0
# Curves that leave a vertex are told apart at this distance, where tangent ones have parted.
BEARING = 1e-2
# The parameters at which they are sampled for that.
RAY = np.append(0, np.geomspace(1e-7, 0.4, 400))


@dataclass(frozen=True)
class Stretch:
    """A chain from the parameter `start` to `stop`, between the vertices `ends`.

    It has a material on its `left` and `right`, and the number of its `wall`, or 0 if waves pass through it.
    """

    chain: Chain
    start: float
    stop: float
    ends: tuple[int, int]
    left: int = 0
    right: int = 0
    wall: int = 0

    @property
    def kind(self) -> tuple[int, int, int]:
        return self.left, self.right, self.wall

    def breaks(self) -> Real:
        """The parameters at its ends and wherever a new piece starts. A single closed piece has no start."""
        inner = np.arange(np.floor(self.start) + 1, self.stop) if len(self.chain) > 1 else np.zeros(0)
        return np.concatenate([[self.start], inner, [self.stop]])

    def polygon(self) -> Points:
        """Points that follow it closely, from end to end."""
        grid = np.append(self.chain.grid[:-1], self.chain.grid + len(self.chain))
        inner = grid[np.searchsorted(grid, self.start, "right") : np.searchsorted(grid, self.stop)]
        return self.chain.at(np.concatenate([[self.start], inner, [self.stop]]))

    def spread(self, shares: Real) -> Points:
        return self.chain.at(self.start + (self.stop - self.start) * shares)


@dataclass(frozen=True, eq=False)
class Network:
    """`stretches` between `points`, in the problem's frame, which are `misfit` off the true outlines."""

    points: Points
    stretches: Sequence[Stretch]
    misfit: float = 0.0
    notes: tuple[str, ...] = ()
    # The widest gap between outlines that was closed.
    gap: float = 0.0

    @property
    def ends(self) -> Indices:
        return np.array([stretch.ends for stretch in self.stretches], int).reshape(-1, 2)

    def bearings(self) -> Real:
        """The direction in which each stretch leaves each of its ends, if more than two meet there."""
        ends = self.ends.ravel()
        angles = np.zeros(len(ends))
        for vertex in np.flatnonzero(np.bincount(ends) > 2):
            halves, rays = np.flatnonzero(ends == vertex).tolist(), []
            for stretch, last in ((self.stretches[half // 2], half % 2) for half in halves):
                breaks = stretch.breaks()
                rays.append(stretch.chain.arc(*(breaks[-2:] if last else breaks[:2])).at(np.abs(last - RAY)))
            angles[halves] = bearings_of(np.array(rays), BEARING)
        return angles.reshape(-1, 2)

    def areas(self, radius: float) -> dict[int, float]:
        """The area of each material inside a circle, or the half circle that the axis closes."""
        halved = any(stretch.wall == AXIS for stretch in self.stretches)
        areas = {0: np.pi * radius**2 / (1 + halved)}
        for stretch in self.stretches:
            area = swept(stretch.polygon())
            for material, sign in ((stretch.left, 1), (stretch.right, -1)):
                areas[material] = areas.get(material, 0.0) + sign * area
        return {material: area for material, area in areas.items() if material != VOID}


def swept(z: Points) -> float:
    """The area that a line through the points sweeps out about the origin, counterclockwise."""
    return float((z[:-1].conj() * z[1:]).imag.sum() / 2)


def bearings_of(rays: Points, farthest: float) -> Real:
    """The directions from a vertex to the curves that leave it, sampled at RAY, all at the same distance."""
    rays = rays[:, 1:] - rays[:, :1]
    distances, angles = np.maximum.accumulate(np.abs(rays), axis=1), np.unwrap(np.angle(rays))
    reach = min(farthest, distances[:, -1].min())
    return np.angle(np.exp([1j * np.interp(reach, *each) for each in zip(distances, angles, strict=True)]))


def simple_loops(walk: Sequence[int]) -> list[list[int]]:
    """The steps of a closed walk through these vertices, taken apart wherever it comes back to one."""
    loops, path, position = [], list[int](), dict[int, int]()
    for step, vertex in enumerate([*walk, walk[0]]):
        if vertex in position:
            loops.append(path[position[vertex] :])
            for _ in loops[-1]:
                del position[walk[path.pop()]]
        position[vertex] = len(path)
        path.append(step)
    return loops


def following(ends: Indices, bearings: Real) -> Indices:
    """For each half of an edge, the next one around the face on its left.

    Half 2i leaves `ends[i, 0]` at the angle `bearings[i, 0]`, and half 2i + 1 comes back along the same edge.
    """
    tails = ends.ravel()
    order = np.lexsort((bearings.ravel(), tails))
    clockwise = np.arange(len(order)) - 1
    firsts = np.flatnonzero(np.diff(tails[order], prepend=-1))
    clockwise[firsts] = np.append(firsts[1:], len(order)) - 1
    after = np.empty(len(order), int)
    after[order ^ 1] = order[clockwise]
    return after


def cycles(after: Indices) -> Indices:
    """A label for each half of an edge, which those around one rim of one face share."""
    return components(len(after), np.column_stack([np.arange(len(after)), after]))


def walks(after: Indices) -> Iterator[list[int]]:
    """The members of each of those cycles in order, from its lowest."""
    unused = dict(enumerate(after.tolist()))
    for first in range(len(after)):
        if first in unused:
            walk = [first]
            while (step := unused.pop(walk[-1])) != first:
                walk.append(step)
            yield walk


def _at_knots(chain: Chain, u: Real, snap: float) -> Real:
    whole = np.rint(u)
    u = np.where(np.abs(chain.at(whole) - chain.at(u)) <= CLUSTER * snap, whole, u)
    return u % len(chain) if chain.closed else u


def cut(chains: Sequence[Chain], pairs: Iterable[tuple[int, int]], snap: float) -> Network:
    """The chains, cut wherever those of a pair meet. A vertex lies on the last chain through it."""
    cuts = [[] if chain.closed else [0.0, float(len(chain))] for chain in chains]
    met = []
    for i, j in pairs:
        for u, v in meetings(chains[i], chains[j], snap).tolist():
            cuts[i].append(u)
            first = i, len(cuts[i]) - 1
            cuts[j].append(v)
            met.append((first, (j, len(cuts[j]) - 1)))
    params = [_at_knots(chain, np.array(u or [0.0]), snap) for chain, u in zip(chains, cuts, strict=True)]
    firsts = np.cumsum([0, *map(len, params)])
    z = np.concatenate([chain.at(u) for chain, u in zip(chains, params, strict=True)])
    joined = np.array([[firsts[i] + row for i, row in pair] for pair in met], int).reshape(-1, 2)
    close = KDTree(as_xy(z)).query_pairs(snap, output_type="ndarray")
    vertices = components(len(z), np.concatenate([joined, close]))
    points = np.zeros(vertices.max() + 1, complex)
    points[vertices] = z

    stretches = []
    for chain, u, own in zip(chains, params, np.split(vertices, firsts[1:-1]), strict=True):
        u, rows = np.unique(u, return_index=True)
        stops = list(zip(u.tolist(), own[rows].tolist(), strict=True))
        if chain.closed:
            stops.append((stops[0][0] + len(chain), stops[0][1]))
        for (start, a), (stop, b) in pairwise(stops):
            stretch = Stretch(chain, start, stop, (a, b))
            if a != b or np.abs(stretch.spread(np.array([0.3, 0.5])) - points[a]).max() > 2 * CLUSTER * snap:
                stretches.append(stretch)
    return Network(points, stretches)


def joined_up(network: Network) -> Network:
    """The network without the vertices at which a chain only goes on as before."""
    degrees = Counter(network.ends.ravel().tolist())

    def continues(one: Stretch, other: Stretch) -> bool:
        alike = one.chain is other.chain and one.kind == other.kind
        # A polyline that runs over itself comes to the same vertex at other parameters too.
        skipped = (other.start - one.stop + 0.5) % len(one.chain) - 0.5
        return alike and abs(skipped) < 0.5 and one.ends[1] == other.ends[0] and degrees[one.ends[1]] == 2

    def joined(one: Stretch, other: Stretch) -> Stretch:
        stop = other.stop + (len(one.chain) if other.start < one.start else 0)
        return replace(one, stop=stop, ends=(one.ends[0], other.ends[1]))

    by_chain: dict[Chain, list[Stretch]] = {}
    for stretch in network.stretches:
        run = by_chain.setdefault(stretch.chain, [])
        run.append(joined(run.pop(), stretch) if run and continues(run[-1], stretch) else stretch)
    points = network.points
    for chain, run in by_chain.items():
        if chain.closed and len(run) > 1 and continues(run[-1], run[0]):
            run.append(joined(run.pop(), run.pop(0)))
        if chain.closed and continues(run[0], run[0]):
            run[0] = replace(run[0], start=0.0, stop=float(len(chain)), ends=(len(points), len(points)))
            points = np.append(points, chain.knots[0])
    return replace(network, points=points, stretches=[each for run in by_chain.values() for each in run])


def touching_equals(network: Network, media: Mapping[int, int]) -> dict[int, int]:
    """For each material that touches others with the same of `media`, the first of those."""
    seams = [
        s.kind[:2] for s in network.stretches if not s.wall and media.get(s.left, -1) == media.get(s.right)
    ]
    labels = components(max(media, default=0) + 1, np.array(seams, int).reshape(-1, 2))
    return {n: int(np.argmax(labels == labels[n])) for seam in seams for n in seam}


def welded(network: Network, bodies: Mapping[int, int]) -> Network:
    """The network with each material replaced by that in `bodies`, less the seams that then part nothing."""
    stretches = [
        replace(each, left=bodies.get(each.left, each.left), right=bodies.get(each.right, each.right))
        for each in network.stretches
    ]
    kept = [each for each in stretches if each.wall or each.left != each.right]
    return network if len(kept) == len(stretches) else joined_up(replace(network, stretches=kept))
