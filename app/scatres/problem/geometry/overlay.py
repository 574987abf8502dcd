"""Lay shapes over each other, so that the later one wins, and keep the curves that then part two things."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from scatres.problem.array_types import Mask, Points
from scatres.problem.geometry import meridian
from scatres.problem.geometry.arcs import as_xy
from scatres.problem.geometry.cavities import without_cavities
from scatres.problem.geometry.chain import Chain
from scatres.problem.geometry.frame import Frame
from scatres.problem.geometry.network import VOID, Network, Stretch, cut, joined_up, swept
from scatres.problem.geometry.outline import Shape

# Outlines closer than this share of the smallest obstacle touch: no mesh fits between them.
SNAP = 1e-7
# A gap below this share of the frame is rounding, and closing it is not worth a note.
ROUNDING = 1e-11
# Closing a gap bends one edge of ten or more, so the outline as a whole moves by this share of the gap.
BENT_SHARE = 0.1
# Where along a stretch its sides are looked up. It may lie very close to another outline at some of them.
PROBES = np.array([0.11, 0.31, 0.5, 0.71, 0.91])


def _sides(chain: Chain, probes: Points, tangents: Points, snap: float) -> tuple[Mask, Mask]:
    """For stretches with rows of `probes`: whether each lies on a chain, and has its inside on each side."""
    foot = chain.nearest(probes.ravel(), snap)
    offsets, rows = foot.offsets.reshape(probes.shape), np.arange(len(probes))
    on, clearest = (np.abs(offsets) <= snap).all(axis=1), np.abs(offsets).argmax(axis=1)
    if not chain.closed:
        return on, np.zeros((len(probes), 2), bool)
    offset, z, turn = offsets[rows, clearest], probes[rows, clearest], swept(chain.polygon - chain.polygon[0])
    contained = shapely.contains_xy(shapely.Polygon(as_xy(chain.polygon)), z.real, z.imag)
    inside = np.where(np.isfinite(offset), offset.imag * turn > 0, contained)
    left = (foot.tangents.reshape(probes.shape).conj() * tangents).real.sum(axis=1) * turn > 0
    return on, np.where(on[:, None], np.column_stack([left, ~left]), inside[:, None])


def _painted(
    stretches: Sequence[Stretch], chains: Sequence[Chain], penetrable: Sequence[bool], snap: float
) -> list[Stretch]:
    """The stretches that part two things, each once, with their materials and walls."""
    numbers = {chain: number for number, chain in enumerate(chains, 1)}
    own = np.array([numbers[stretch.chain] for stretch in stretches])
    u = np.array([stretch.start + (stretch.stop - stretch.start) * PROBES for stretch in stretches])
    probes, tangents = np.zeros((2, *u.shape), complex)
    for chain, number in numbers.items():
        at = u[own == number]
        probes[own == number] = chain.at(at)
        pieces, t = at.ravel().astype(int) % len(chain), at.ravel() % 1
        tangents[own == number] = chain.tangents(pieces, t).reshape(at.shape)
    owners, screens, last = np.zeros((len(own), 2), int), np.zeros(len(own), int), own.copy()
    for chain, number in numbers.items():
        on, inside, others = own == number, np.zeros(owners.shape, bool), own != number
        if chain.closed:
            inside[on, int(swept(chain.polygon - chain.polygon[0]) < 0)] = True
        if others.any():
            on[others], inside[others] = _sides(chain, probes[others], tangents[others], snap)
        owners[inside], last[on] = number, number
        screens[on & (not chain.closed)] = number
    # A screen is covered by later bodies on both its sides, or by a later wall along it.
    screens[screens < owners.min(axis=1)] = 0
    solid = ~np.array([True, *penetrable])[owners]
    sides, walls = np.where(solid, VOID, owners), np.maximum(screens, (owners * solid).max(axis=1))
    kept = (last == own) & ~solid.all(axis=1) & ((sides[:, 0] != sides[:, 1]) | (walls > 0))
    # A polyline may run back over itself.
    once = {
        (own[i], *sorted(stretches[i].ends), *np.round([probes[i, 2].real, probes[i, 2].imag], 9)): i
        for i in np.flatnonzero(kept).tolist()
    }
    return [
        replace(stretches[i], left=int(sides[i, 0]), right=int(sides[i, 1]), wall=int(walls[i]))
        for i in sorted(once.values())
    ]


def _hidden(network: Network, numbers: Sequence[int]) -> tuple[str, ...]:
    seen = {number for stretch in network.stretches for number in stretch.kind}
    return tuple(
        f"obstacle {number} has no effect: it is covered by later ones, or lies where no wave enters. "
        "Where obstacles overlap the later one wins, so list the outer one first"
        for number in numbers
        if number not in seen
    )


def finished(network: Network, frame: Frame) -> Network:
    """The network as it is meshed: without cavities and needless vertices, with its gaps accounted for."""
    network = joined_up(without_cavities(network, frame))
    ends = network.points[network.ends]
    gaps = np.abs([stretch.spread(np.array([0.0, 1.0])) for stretch in network.stretches] - ends)
    network = replace(network, gap=float(gaps.max()))
    if network.gap <= ROUNDING:
        return network
    note = (
        f"outlines that miss or overlap each other by {gaps.max() * frame.size:.1e} at "
        f"{frame.place(ends.ravel()[gaps.argmax()])} are taken to touch there; a true gap or overlap, "
        "however small, may give another k"
    )
    return replace(network, misfit=network.misfit + BENT_SHARE * gaps.max(), notes=(*network.notes, note))


def overlay(shapes: Sequence[Shape], penetrable: Sequence[bool], frame: Frame, halved: bool) -> Network:
    """The network of obstacles 1, 2, ..., in the `frame`; if `halved`, that of their parts at r ≥ 0."""
    chains = [Chain.of_shape(shape, frame) for shape in shapes]
    smallest = min(1.0, *(np.abs(chain.polygon - chain.polygon[0]).max() for chain in chains))
    snap = max(SNAP * smallest, ROUNDING, 4 * np.finfo(float).eps * abs(frame.center) / frame.size)
    lines = [*chains, meridian.axis()] if halved else chains
    boxes = shapely.buffer(shapely.envelope([chain.line for chain in lines]), [snap + c.sag for c in lines])
    near = sorted(map(tuple, shapely.STRtree(boxes).query(boxes).T.tolist()))
    network = cut(lines, [(i, j) for i, j in near if i < j or (i == j and not lines[i].closed)], snap)
    drawn = [stretch for stretch in network.stretches if not halved or stretch.chain is not lines[-1]]
    network = replace(network, stretches=_painted(drawn, chains, penetrable, snap))
    if halved:
        network = meridian.halved(network, snap)
    counted = [n for n, chain in enumerate(chains, 1) if not halved or chain.polygon.real.max() > snap]
    return finished(replace(network, notes=_hidden(network, counted)), frame)
