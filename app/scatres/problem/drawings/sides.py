"""From the cells of a mesh to a drawing: the sides that are not simply between two like cells."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from scatres.errors import InputError
from scatres.problem.array_types import Indices, Points, Real
from scatres.problem.drawings.drawing import NOISE, VOID, Drawing, area, place, stacked


def pair_keys(ends: Indices) -> Indices:
    """One number for each pair of nodes, whatever their order."""
    return ends.min(axis=-1).astype(np.int64) << 32 | ends.max(axis=-1)


def looked_up(keys: Indices, values: Indices, wanted: Indices, default: int) -> Indices:
    order = np.argsort(keys)
    found = np.append(order, -1)[np.searchsorted(keys[order], wanted)]
    return np.where(np.append(keys, -1)[found] == wanted, np.append(values, default)[found], default)


@dataclass(frozen=True, eq=False)
class Sides:
    """Sides of cells, as curves of a `Drawing` from `corners[:, 0]` to `[:, 1]`, with `parts` on the left."""

    ends: Indices
    corners: Points
    offsets: Points
    parts: Indices
    marks: Indices

    @staticmethod
    def of(nodes: Indices, z: Points, t: Real, parts: Indices, marks: Indices) -> "Sides":
        """`nodes` and `z` hold the number and place of each node of each side of each cell, once around it.

        The nodes of a side lie at the parameters `t`, from 0 to 1.
        """
        turned = (area(z.reshape(-1, z.shape[1] * len(t))) < 0)[:, None, None]
        nodes, z = (np.where(turned, a[..., ::-1], a).reshape(-1, len(t)) for a in (nodes, z))
        chords = z[:, -1:] - z[:, :1]
        for point in z[chords[:, 0] == 0, 0]:
            raise InputError(f"a cell at {place(point)} has a side of no length; merge the nodes there")
        off = z - z[:, :1] - chords * t
        off[:, -1] = 0
        off[np.abs((off / chords).imag * chords).max(axis=1) <= NOISE * np.abs(z).max(initial=0)] = 0
        offsets = off @ np.linalg.inv(chebyshev.chebvander(2 * t - 1, len(t) - 1)).T
        return Sides(
            nodes[:, [0, -1]], z[:, [0, -1]], offsets, np.repeat(parts, marks.shape[1]), marks.ravel()
        )

    @staticmethod
    def joined(blocks: Sequence["Sides"]) -> "Sides":
        columns = {name: [vars(block)[name] for block in blocks] for name in vars(blocks[0])}
        offsets = stacked(columns.pop("offsets"))
        return Sides(offsets=offsets, **{name: np.concatenate(column) for name, column in columns.items()})

    @property
    def longest(self) -> float:
        return float(np.abs(np.diff(self.corners)).max(initial=0))

    def twins(self) -> Indices:
        """For each side, the one that runs against it in the next cell, or -1."""
        keys = pair_keys(self.ends)
        order = np.lexsort((self.ends[:, 0], keys))
        first = np.flatnonzero(np.diff(keys[order]) == 0)
        a, b = order[first], order[first + 1]
        twins = np.full(len(keys), -1)
        twins[a], twins[b] = b, a
        return twins

    def overlap(self) -> complex | None:
        """A place where two cells lie on the same side of an edge."""
        _, first, count = np.unique(self.ends @ [1 << 32, 1], return_index=True, return_counts=True)
        return next(iter(self.corners[first[count > 1], 0]), None)

    def telling(self, curved: bool) -> "Sides":
        """Those on a boundary, between two parts or in a group; with `curved`, all that are curved too."""
        twins = self.twins()
        kept = (twins < 0) | (self.parts != self.parts[twins]) | (self.marks > 0) | (self.marks[twins] > 0)
        if curved:
            kept |= self.offsets.any(axis=1) | self.offsets[twins].any(axis=1)
        return Sides(**{name: column[kept] for name, column in vars(self).items()})

    def drawing(self, points: Points, **fields: Any) -> Drawing:
        """Each side once. `ends` must index `points`."""
        twins = self.twins()
        once = np.flatnonzero(twins < np.arange(len(twins)))
        sides = np.column_stack([self.parts, np.append(self.parts, VOID)[twins]])
        marks = np.maximum(self.marks, np.append(self.marks, 0)[twins])
        return Drawing(points, self.ends[once], self.offsets[once], sides[once], marks[once], **fields)


def refuse_overlap(point: complex | None) -> None:
    if point is not None:
        raise InputError(f"cells overlap or are folded at {place(point)}; mesh it again")
