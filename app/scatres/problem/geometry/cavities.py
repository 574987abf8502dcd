"""Leave out the cavities that no wave from outside can reach."""

from dataclasses import replace

import numpy as np
import shapely

from scatres.problem.array_types import Indices
from scatres.problem.geometry.arcs import as_xy
from scatres.problem.geometry.frame import Frame
from scatres.problem.geometry.network import VOID, Network, Stretch, cycles, following, swept, walks
from scatres.problem.solids.polyhedra import components

# This many points of a part of the network vote on which face holds it: a few may lie in a narrow gap.
VOTERS = 15


def _faces(network: Network) -> Indices:
    """The face on the left and right of each stretch. The one that reaches infinity has the number -1."""
    after = following(network.ends, network.bearings())
    labels = cycles(after)
    firsts = np.unique(labels, return_index=True)[1]
    halves = [half for z in map(Stretch.polygon, network.stretches) for half in (z, z[::-1])]
    rings = [np.concatenate([halves[half] for half in walk]) for walk in walks(after)]
    areas = np.array([swept(ring - ring[0]) for ring in rings])
    parts = components(len(network.points), network.ends)[network.ends.ravel()[firsts]]
    # Of the cycles of a connected part, one runs clockwise around it all, and each other one bounds a face.
    outermost = [min(np.flatnonzero(parts == part), key=areas.__getitem__) for part in np.unique(parts)]
    rims = [cycle for cycle in np.argsort(areas) if cycle not in outermost]
    filled = np.array([shapely.Polygon(as_xy(rings[rim])) for rim in rims], object)
    tree, faces = shapely.STRtree(filled), np.arange(len(rings))
    for cycle in outermost:
        z = rings[cycle][:: len(rings[cycle]) // VOTERS + 1]
        around = (
            rims[i]
            for i in np.sort(tree.query(shapely.multipoints(as_xy(z))))
            if parts[rims[i]] != parts[cycle] and shapely.contains_xy(filled[i], z.real, z.imag).mean() > 0.5
        )
        faces[cycle] = next(around, -1)
    return faces[labels].reshape(-1, 2)


def without_cavities(network: Network, frame: Frame) -> Network:
    """The network of what waves can reach, with a note for each cavity that they cannot."""
    kinds = np.array([stretch.kind for stretch in network.stretches])
    sides, walls = kinds[:, :2], kinds[:, 2]
    notes = []
    if (walls > 0).any():
        faces = _faces(network) + 1
        spaces = components(int(faces.max()) + 1, faces[walls == 0])
        shut = (spaces[faces] != spaces[0]) & (sides != VOID)
        for space in np.unique(spaces[faces[shut]]):
            rows = np.flatnonzero((shut & (spaces[faces] == space)).any(axis=1) & (walls > 0))
            point = network.stretches[rows[0]].spread(np.array([0.5]))[0]
            notes.append(
                f"no wave can reach the cavity behind the wall at {frame.place(point)}, so it is left out: "
                "its own modes do not radiate, and are no resonances"
            )
        sides[shut] = VOID
    stretches = [
        replace(stretch, left=left, right=right)
        for stretch, (left, right) in zip(network.stretches, sides.tolist(), strict=True)
        if max(left, right) != VOID
    ]
    return replace(network, stretches=stretches, notes=(*network.notes, *notes))
