"""The section of a body of revolution: x is the distance r from the axis, and only r ≥ 0 counts."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from scatres.errors import InputError
from scatres.problem.array_types import Points
from scatres.problem.geometry.arcs import Arc, as_xy
from scatres.problem.geometry.chain import Chain
from scatres.problem.geometry.frame import Frame
from scatres.problem.geometry.network import AXIS, CLUSTER, VOID, Network, Stretch, following

# The axis is drawn this far up and down the frame, well past the obstacles.
LENGTH = 2.0
# Halves that agree to this share of the section's size are mirror images: their samples tell no more.
SYMMETRIC = 1e-5
# So many points of an outline are compared with the other half.
COMPARED = 200
# What reaches less than this share of its size past the axis lies on it.
ON_AXIS = 1e-7

WRONG_SIDE = "x is the distance r from the axis, and the part with r > 0 is turned about it"


def axis() -> Chain:
    return Chain.of_arcs([Arc.line(-1j * LENGTH, 1j * LENGTH)], closed=False)


def half_frame(lines: Sequence[Points], origin: complex = 0j) -> Frame:
    """The frame, centred on the axis, of the parts at r ≥ 0 of lines measured from `origin` on it."""
    kept = [z[z.real >= 0] for z in lines]
    for z in lines:
        at = np.flatnonzero(z.real[:-1] * z.real[1:] < 0)
        kept.append(z[at] - (z[at + 1] - z[at]) * z.real[at] / (z.real[at + 1] - z.real[at]))
    points, everything = np.concatenate(kept), np.concatenate(lines)
    if points.real.max(initial=0) <= ON_AXIS * np.abs(everything - everything[0]).max():
        raise InputError(f"the section has no part at r > 0: {WRONG_SIDE}. Move it or mirror it to x > 0")
    frame = Frame.around(np.append(points, -points.conj()), origin)
    return Frame(complex(0, frame.center.imag), frame.size)


def unmirrored(lines: Sequence[Points]) -> list[int]:
    """Which lines, in the frame, reach into r < 0 and are not the mirror image of what lies at r > 0."""
    crossing = [i for i, z in enumerate(lines) if z.real.min() < -ON_AXIS]
    if not crossing:
        return []
    whole = shapely.MultiLineString([as_xy(z) for z in lines])
    shapely.prepare(whole)

    def mirrored(z: Points) -> bool:
        z = np.append(z[:: len(z) // COMPARED + 1], z[z.real.argmin()])
        return bool(shapely.dwithin(whole, shapely.points(as_xy(-z.conj())), SYMMETRIC).all())

    return [i for i in crossing if not mirrored(lines[i])]


def halved(network: Network, snap: float) -> Network:
    """Of a network that was cut by the axis, the stretches at r > 0, and the axis between them."""
    shares = np.linspace(0.1, 0.9, 5)
    stretches = [stretch for stretch in network.stretches if stretch.spread(shares).real.max() > snap]
    used = np.unique(replace(network, stretches=stretches).ends)
    points = np.append(network.points, [-1j * LENGTH, 1j * LENGTH])
    poles = used[np.abs(points[used].real) <= CLUSTER * snap]
    points[poles] = 1j * points[poles].imag
    stops = [len(points) - 2, *poles[np.argsort(points[poles].imag)].tolist(), len(points) - 1]
    chain, u = axis(), (1 + points.imag / LENGTH) / 2
    along = [Stretch(chain, u[a], u[b], (a, b), VOID, 0, AXIS) for a, b in pairwise(stops)]
    network = replace(network, points=points, stretches=[*stretches, *along])
    # What lies beside the axis is what lies beside the next stretch around the same face.
    after = following(network.ends, network.bearings())[2 * len(stretches) + 1 :: 2]
    sides = np.array([stretch.kind[:2] for stretch in network.stretches]).ravel()
    along[1:] = [
        replace(each, right=int(side)) for each, side in zip(along[1:], sides[after[1:]], strict=True)
    ]
    return replace(network, stretches=[*stretches, *along])
