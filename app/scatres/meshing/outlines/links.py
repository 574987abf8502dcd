"""The smooth arcs that are to be meshed: those of a network of outlines, and Γ_R around them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from scatres.meshing.cells.triangulation import AXIS, INTERFACE, OUTER
from scatres.meshing.outlines.smoothing import arcs_of
from scatres.meshing.widening import Widening
from scatres.problem.array_types import Indices
from scatres.problem.geometry.arcs import Arc
from scatres.problem.geometry.network import VOID, Network
from scatres.problem.geometry.shapes import Disk


@dataclass(frozen=True)
class Link:
    """An arc between the vertices `ends`, which lie at `places`, with a material on each of its `sides`.

    Where several links meet, it leaves its ends at the angles `bearings`. Its edges get its `tag`, and are at
    most `edge_length` long, but for any `widening`. `metal` is 1 or -1 if it has a metal on its left or right
    alone, else 0.
    """

    arc: Arc
    ends: tuple[int, int]
    places: tuple[complex, complex]
    sides: tuple[int, int]
    tag: int
    edge_length: float
    bearings: tuple[float, float] = (0.0, 0.0)
    rounding: float = 0.0
    metal: int = 0
    widening: Widening | None = None


@dataclass(frozen=True, eq=False)
class Outlines:
    """A `network` inside Γ_R of `radius`, for cells of at most `cell_sizes[material]`.

    Of the breaks of stretch i, those in `kept[i]` become vertices; between them, one arc stands for all the
    pieces, and is shorter than they by the share `shortening` at most. `metals` are the materials in which
    the coefficient a is negative; those that touch their equals were welded into `bodies`.
    """

    network: Network
    kept: Sequence[Indices]
    radius: float
    cell_sizes: Mapping[int, float]
    metals: frozenset[int] = frozenset()
    shortening: float = 0.0
    widening: Widening | None = None
    bodies: Mapping[int, int] = field(default_factory=dict)

    def _rim(self, points: np.ndarray) -> Link:
        """Γ_R: a circle, or the half of it between the ends of the axis, which are put on it."""
        radius, ends = self.radius, (len(points), len(points))
        poles = [end for each in self.network.stretches if each.wall == AXIS for end in each.ends]
        link = Link(Disk(radius).arcs()[0], ends, (radius, radius), (0, VOID), OUTER, self.cell_sizes[0])
        if not poles:
            return link
        ends = min(poles, key=lambda v: points[v].imag), max(poles, key=lambda v: points[v].imag)
        points[list(ends)] = places = complex(0, -radius), complex(0, radius)
        arc = Arc.part(lambda t: radius * np.exp(1j * t), -np.pi / 2, np.pi / 2)
        return replace(link, arc=arc, ends=ends, places=places)

    @cached_property
    def links(self) -> list[Link]:
        """Γ_R comes first."""
        network, points = self.network, self.network.points.copy()
        links, fresh = [replace(self._rim(points), widening=self.widening)], len(points) + 1
        degrees = np.bincount(network.ends.ravel())
        for stretch, kept, bearings in zip(network.stretches, self.kept, network.bearings(), strict=True):
            (first, last), sides = stretch.ends, stretch.kind[:2]
            loop = first == last and degrees[first] == 2
            arcs = (
                [Arc.line(*points[[first, last]])] if stretch.wall == AXIS else arcs_of(stretch, kept, loop)
            )
            places = [complex(arc.at(np.zeros(1))[0]) for arc in arcs]
            places = [*places, places[0]] if loop else [points[first], *places[1:], points[last]]
            vertices = [first, *range(fresh, fresh + len(arcs) - 1), last]
            fresh += len(arcs) - 1
            length = min(self.cell_sizes[side] for side in sides if side != VOID)
            metal = 0 if stretch.wall else (sides[0] in self.metals) - (sides[1] in self.metals)
            tag = stretch.wall or INTERFACE
            shared = sides, tag, length, tuple(bearings), stretch.chain.rounding, metal, self.widening
            links += [
                Link(Arc.line(*at) if arc.straight else arc, ends, at, *shared)
                for arc, ends, at in zip(arcs, pairwise(vertices), pairwise(places), strict=True)
            ]
        return links
