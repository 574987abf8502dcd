"""The curves of a laid-out drawing as a network to mesh, in the problem's frame."""

from dataclasses import replace

import numpy as np
from numpy.polynomial import chebyshev

from scatres.problem.array_types import Indices, Mask, Points, Real
from scatres.problem.drawings.drawing import NOISE, Drawing, Loop
from scatres.problem.drawings.layout import Layout
from scatres.problem.geometry import meridian
from scatres.problem.geometry.chain import Chain
from scatres.problem.geometry.frame import Frame
from scatres.problem.geometry.network import VOID, Network, Stretch, cut
from scatres.problem.geometry.overlay import SNAP, finished


def _on_line(points: Points, start: Points, end: Points, slack: float) -> Mask:
    return np.asarray(np.abs(((points - start) * np.conj(end - start)).imag) <= slack * np.abs(end - start))


def _bends(z: Points, straight: Mask, closed: bool) -> Indices:
    """Which of the curves between the points `z` do not just go on along the last one's straight line."""
    slack = NOISE * np.abs(z).max()
    passing = straight & np.roll(straight, 1) & _on_line(z[:-1], np.roll(z[:-1], 1), z[1:], slack)
    passing[0] &= closed and not passing.all()
    bends = np.flatnonzero(~passing)
    # Many faint bends may add up to a curve.
    sides = np.searchsorted(bends, np.arange(len(passing)), "right") - 1
    first, last = z[bends[sides]], z[bends[(sides + 1) % len(bends)]]
    last[(sides == len(bends) - 1) & (not closed)] = z[-1]
    curved = np.isin(
        sides % len(bends), sides[passing & ~_on_line(z[:-1], first, last, 2 * slack)] % len(bends)
    )
    return np.flatnonzero(~passing | curved)


def _chain(drawing: Drawing, run: Loop, closed: bool, frame: Frame) -> Chain:
    curves, against = run.T
    z = drawing.points[np.append(drawing.ends[curves, against], drawing.ends[curves[-1], 1 - against[-1]])]
    kept = _bends(z, drawing.straight[curves], closed)
    knots = (z[np.append(kept, kept[0] if closed else -1)] - frame.center) / frame.size
    offsets = drawing.offsets[curves[kept]] / frame.size
    offsets = offsets[:, : np.flatnonzero(offsets.any(axis=0)).max(initial=0) + 1]
    offsets[:, 1::2] *= 1 - 2 * against[kept, None]

    def pieces(i: Indices, t: Real) -> Points:
        off = chebyshev.chebval(2 * t - 1, np.moveaxis(offsets[i], -1, 0), tensor=False)
        return knots[i] + (knots[i + 1] - knots[i]) * t + off

    return Chain(pieces, drawing.straight[curves[kept]], closed, float(np.finfo(float).eps))


def network_of(drawing: Drawing, layout: Layout, frame: Frame) -> Network:
    """The obstacles' curves. The drawing's own outer boundary is no part of it."""
    sides = np.append(layout.materials, VOID)[drawing.sides]
    tips = [
        (drawing.ends[run[0, 0], run[0, 1]], drawing.ends[run[-1, 0], 1 - run[-1, 1]]) for run in layout.runs
    ]
    vertices, ends, degrees = np.unique(tips, return_inverse=True, return_counts=True)
    points, stretches = (drawing.points[vertices] - frame.center) / frame.size, dict[Chain, Stretch]()
    for run, (a, b) in zip(layout.runs, ends.reshape(-1, 2).tolist(), strict=True):
        chain, (curve, against) = _chain(drawing, run, bool(a == b and degrees[a] == 2), frame), run[0]
        kind = int(sides[curve, against]), int(sides[curve, 1 - against]), int(layout.walls[curve])
        stretches[chain] = Stretch(chain, 0.0, float(len(chain)), (a, b), *kind)
    network = Network(points, list(stretches.values()))
    if layout.meridian:
        network = cut(
            [*stretches, meridian.axis()], [(i, len(stretches)) for i in range(len(stretches))], SNAP
        )
        drawn = [
            replace(stretches[each.chain], start=each.start, stop=each.stop, ends=each.ends)
            for each in network.stretches
            if each.chain in stretches
        ]
        network = meridian.halved(replace(network, stretches=drawn), SNAP)
        if meridian.unmirrored([chain.polygon for chain in stretches]):
            note = "the section crosses the axis unevenly: only its part at r > 0 is turned about the axis"
            network = replace(network, notes=(note,))
    # The file's coordinates are rounded where they lie, which may be far from the frame's centre.
    return finished(replace(network, misfit=(drawing.misfit + NOISE * abs(frame.center)) / frame.size), frame)
